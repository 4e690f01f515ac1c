"""Compatibilities from tables of typings, and the reasons that are given for them."""

import io

import pytest
from openpyxl import load_workbook

from kepfair.cli import main
from kepfair.importing.pools import OUTPUT_FORMATS, pool_bytes
from kepfair.importing.reading.explanation import needed_typings, why
from kepfair.importing.table.template import template_bytes
from tests.importing.saved_forms import as_csv, book, graph, grid, load, refusal, settled, warned

TYPED = """
donor|donor ABO|donor HLA|patient|patient ABO|pra|unacceptable antigens
Da|O|A1 A25 B8 DR17 DQ2|Pa|O|60|A1 A2
Db|A|A2 A10 B44 DR4|Pb|O|40|DR3
Dc|O|A3 B7 DR15|Pc|A|55|A26 B7 DQ7
"""
ARCS = "Da>Pc Dc>Pa Dc>Pb"
PEOPLE = "donor|donor ABO|patient|patient ABO|pra // Da|O|Pa|O|60 // Db|A|Pb|O|40 // Dc|O|Pc|A|55"


def beside(more):
    return [[*one, *other] for one, other in zip(grid(PEOPLE), grid(more), strict=True)]


LOCI = "1|25|8||17|2|A1 A2 // 2|10|44|-|4||DR3 // 3||7||15||A26 B7 DQ7"
SPANNED = beside("Donor HLA||||||Unacceptable // " + LOCI)
FORMS = {
    "a column for each locus": (
        beside("Donor A1|Donor A2|Donor B1|Donor B2|Donor HLA-DR|donor_dq|UA // " + LOCI),
        {},
    ),
    "a registry's short names": (beside("DA1|DA2|DB1|DB2|DDR1|DDQ1|Avoids // " + LOCI), {}),
    "no owner": (beside("A 1|A 2|B 1|B 2|DR|DQ|HLA antibodies // " + LOCI), {"hla": "donor"}),
    "a heading over the loci": (
        [[""] * 5 + ["Donor HLA"], *beside("A|A|B|B|DR|DQ|Unacceptable // " + LOCI)],
        {},
    ),
    "loci under the headings": (
        [SPANNED[0], ["", "", "", "", "", "A", "A", "B", "B", "DR", "DQ"], *SPANNED[1:]],
        {},
    ),
    "both people typed": (
        "donor|ABO|HLA|patient|ABO|HLA|pra|UA class I|UA class II // "
        "Da|O|A1 A25 B8 DR17 DQ2|Pa|O|A3|60|A1 A2| // Db|A|A2 A10 B44 DR4|Pb|O|A3|40||DR3 // "
        "Dc|O|A3 B7 DR15|Pc|A|A1|55|A26 B7|DQ7",
        {},
    ),
    "more antigens under another heading": (
        [
            [*r, c]
            for r, c in zip(
                grid(TYPED.replace("A1 A2\n", "A1\n")),
                ["Repeat mismatches", "A2", "", ""],
                strict=True,
            )
        ],
        {"repeat-mismatches": "unacceptable"},
    ),
    "a sheet of antibodies": (
        book(
            Pairs=PEOPLE,
            Donor_typing="Donor|HLA-A|HLA-B|HLA-DRB1|HLA-DQB1 // Da|01, 25|08|17|02 // "
            "Db|2/10|44|04| // Dc|3|7|15|NT",
            Antibodies="Patient|Locus|Antigen|MFI // Pa|A|1|9000 // Pa|A|2|4,100 // Pa|B|7|600 // "
            "Pb|DR|3|3000 // Pc|A|26|2000 // Pc|B|7|>20000 // Pc|DQ|7|8000",
        ),
        {"mfi": "2000"},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_pool(form):
    content, answers = FORMS[form]
    pool, plain = settled(content, answers=answers).pool, settled(TYPED).pool
    assert graph(pool) == graph(plain) == ARCS
    assert [d.attributes["hla"] for d in pool.donors] == [d.attributes["hla"] for d in plain.donors]


def test_headings_in_any_language_can_be_assigned():
    rows = beside("Luov. A|Luov. A|Luov. B|Luov. B|Luov. DR|Luov. DQ|Kielletyt // " + LOCI)
    assert "donor_hla" in str(refusal(rows))
    for typing in ("F:K", "F+G+H+I+J+K"):
        columns = {"donor_hla": typing, "unacceptable_antigens": "Kielletyt"}
        assert graph(load(rows, columns=columns).pool) == ARCS


def test_antigens_as_flags():
    rows = beside(
        "Donor DR51|Donor DR52|Donor DR53|Donor Bw4|UA // "
        "N|N|N|pos|DR52 // N|Y||neg|none // N||||Bw4"
    )
    # Db is typed as without Bw4, so can give to Pc. Nothing says that Dc is without DR52.
    assert graph(load(rows).pool) == "Da>Pb Db>Pc Dc>Pb"
    assert load(rows).pool.donors[0].attributes == {"hla": "Bw4 DRB345*none"}


def reading(content):
    loaded = settled(content)
    return loaded.pool, loaded.record


def test_each_verdict_has_its_reason():
    found = reading(TYPED.replace("A1 A2\n", "A3 A2\n").replace("40|DR3", "40|DR3 Cw4"))
    reasons = {
        ("Db", "Pa"): "blood group A cannot give to O",
        ("Dc", "Pa"): "the donor has A3, which is unacceptable",
        ("Da", "Pb"): "the donor's DR17 counts as DR3",
        ("Db", "Pc"): "the donor's A10 may be A26",
        ("Dc", "Pb"): "To settle it, type at Cw",
        ("Da", "Pc"): "can give",
        ("Da", "Pa"): "they are a pair",
    }
    for arc, words in reasons.items():
        assert words in why(*found, *arc)


def test_the_typing_that_settles_most_comes_first():
    needs = needed_typings(
        *reading(TYPED.replace("A1 A2\n", "A1 DQ5\n").replace("40|DR3", "40|DR3 DQ6"))
    )
    assert [(n.donor, n.test, n.settles, n.partly) for n in needs] == [
        ("Dc", "type at DQ", ("Pa", "Pb"), []),
        ("Db", "type A10 more finely", (), ["Pc"]),
        ("Db", "type at DQ", (), ["Pc"]),
    ]


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ("A3 B7", "A3 B6", "row 4, column C (donor HLA): 'B6' is not a known HLA antigen"),
        ("40|DR3", "40|DR3 DR30", "row 3, column G (unacceptable antigens): 'DR30' is not"),
        ("40|DR3", "40|pending", "leave the patient out"),
        ("40|DR3", "40|DR3 ?", "row 3, column G"),
        ("Db|A|", "Db||", "row 3, column B (donor ABO): donor 'Db' has no blood group"),
        ("Pc|A|", "Pc|?|", "patient 'Pc' has no blood group"),
    ],
)
def test_a_gap_in_the_typings_is_a_problem(old, new, phrase):
    assert phrase in str(refusal(grid(TYPED.replace(old, new))))


def test_a_blank_list_is_none_with_a_warning():
    assert warned(settled(TYPED.replace("40|DR3", "40|")), "blank list", "Pb")
    assert not warned(settled(TYPED.replace("40|DR3", "0|None")), "Pb.")


def with_last(heading, *cells):
    return [[*row, cell] for row, cell in zip(grid(TYPED), [heading, *cells], strict=True)]


def test_a_list_that_replaces_the_typings_is_checked_by_them():
    loaded = settled(with_last("compatible_with", "Pb", "Pc", ""), answers={"list": "replace"})
    assert graph(loaded.pool) == "Da>Pb Db>Pc"
    assert warned(loaded, "typings forbid", "donor Da to patient Pb (the donor's DR17")
    assert warned(loaded, "typings leave undecided", "donor Db to patient Pc")
    assert loaded.pool.donors[0].attributes == {"HLA": "A1 A25 B8 DR17 DQ2"}


def test_refusals_and_results_narrow_the_typings():
    assert graph(load(with_last("Excluded donors", "", "Dc", "")).pool) == "Da>Pc Dc>Pa"
    results = "donor|patient|XM // Dc|Pb|pos // Db|Pc|neg"
    loaded = settled(TYPED, results, answers={"untested": "typings"})
    assert graph(loaded.pool) == "Da>Pc Db>Pc Dc>Pa"
    assert "rules it out" in why(loaded.pool, loaded.record, "Dc", "Pb")


def test_a_limit_that_typings_cannot_apply_is_asked_about():
    rows = with_last("Max donor age", "50", "", "")
    assert graph(settled(rows, answers={"max-donor-age": "ignore"}).pool) == ARCS


@pytest.mark.parametrize("suffix", OUTPUT_FORMATS)
def test_a_written_pool_keeps_its_typings(suffix):
    pool = settled(TYPED).pool
    again = load(pool_bytes(pool, suffix))
    assert again.pool == pool
    assert "counts as DR3" in why(again.pool, again.record, "Da", "Pb")


@pytest.mark.parametrize("typed", [True, False])
def test_the_template_takes_typings_but_never_makes_do_without_them(typed):
    workbook, out = load_workbook(io.BytesIO(template_bytes())), io.BytesIO()
    for row in range(2, 7):
        sheet = workbook["Pool"]
        sheet[f"G{row}"], sheet[f"H{row}"] = None, "A1" if typed else None
    sheet["I2"], sheet["I3"] = "A1", "none"
    workbook.save(out)
    expected = "D1>P2 D2>P3 D3a>P2 D3b>P2 D4>P2 D4>P3"
    assert graph(load(out.getvalue()).pool) == (expected if typed else "")


def test_check_reads_back_explains_and_lists_what_is_undecided(tmp_path, capsys):
    (path := tmp_path / "typed.csv").write_text(as_csv(with_last("ward", "1", "2", "3")))
    assert main(["check", str(path), "--why", "Da", "Pb"]) == 0
    printed = capsys.readouterr().out
    for words in (
        "3 pairs and 0 altruists take part, and nobody in the file is left out.",
        "Da can give to Pc, and cannot give to Pb.",
        "typed.csv, column H (ward)",
        "Donor Db: type at DQ. That is one of several needed for Pc.",
        "Donor Da cannot give to patient Pb: the donor's DR17 counts as DR3",
    ):
        assert words in printed
    assert main(["check", str(path), "--why", "Pb", "Da"]) == 2
