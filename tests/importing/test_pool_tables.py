"""Tables as people save them give the same pool as a clean one."""

import csv
import datetime
import gzip
import re

import pytest

from kepfair.importing.table.layout import UnclearColumns
from kepfair.importing.table.sheets import UnclearSheet
from kepfair.importing.table.template import template_bytes
from tests.importing.saved_forms import (
    ARCS,
    HEADER,
    POOL,
    ROWS,
    arcs,
    as_csv,
    as_xlsx,
    load,
    refusal,
    warned,
    with_column,
    with_parts,
)

CLEAN = as_csv(ROWS)
GERMAN = ["Spender", "Gruppe S", "Empfänger", "Gruppe E", "Antikörper", "Passt zu"]


def headed(*header):
    return [list(header), *ROWS[1:]]


def listed(separator):
    return with_column("compatible_with", [separator.join(row[5].split()) for row in ROWS[1:]])


SILENT = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "Unicode text": as_csv(ROWS, delimiter="\t").encode("utf-16"),
    "semicolons and decimal commas": as_csv(listed(","), delimiter=";").replace("12.5", "12,5"),
    "quoted decimal comma": CLEAN.replace("12.5", '"12,5"'),
    "all quoted": as_csv(ROWS, quoting=csv.QUOTE_ALL),
    "spaces": CLEAN.replace(",", " , "),
    "spaces around quotes": as_csv(ROWS, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "sep line": "sep=;\n" + as_csv(ROWS, delimiter=";"),
    "title": "Run 4, spring; draft, do not share\n\n" + CLEAN,
    "title with a comma, over semicolons": "Pool, May\n" + as_csv(listed(", "), delimiter=";"),
    "semicolons in the title and in every list": "Run 4; May\n"
    + as_csv(with_column("compatible_with", [row[5] + ";" for row in ROWS[1:]])),
    "empty rows": CLEAN.replace("\nD3", "\n\n,,,,,\n  \nD3") + ",,,,,\n\n",
    "empty columns": [["", *row, ""] for row in ROWS],
    "reversed": [row[::-1] for row in [HEADER, *ROWS[:0:-1]]],
    "header repeated": [*ROWS[:3], HEADER, *ROWS[3:]],
    "capitals": headed(*(f" {name.upper().replace('_', '  ')} " for name in HEADER)),
    "synonyms": headed(
        "Donor ID", "Donor ABO", "Recipient", "ABO (recipient)", "cPRA %", "Matches"
    ),
    "two-row header": [
        ["Donor", "", "Recipient", "", "", "Compatible with"],
        *headed("ID", "ABO", "ID", "ABO", "cPRA", ""),
    ],
    **{f"lists with {s!r}": listed(s) for s in (",", ", ", ";", "; ", "\n", " | ")},
    "printed lists": with_column("compatible_with", [str(row[5].split()) for row in ROWS[1:]]),
    "a dash for no match": with_column("compatible_with", [row[5] or "-" for row in ROWS[1:]]),
    "percent signs": with_column("pra", ["85%", "12,5 %", "0%", "0", ""]),
    "Rhesus signs": with_column("donor_blood_group", ["A+", "b neg", "A2 Rh-", "0", "0 Rh(D) pos"]),
    "patient's details given once": with_column("pra", ["85", "12.5", "", "0", ""]),
    "compressed": gzip.compress(CLEAN.encode()),
    "Excel": as_xlsx(Pool=[["Spring run"], [], *with_column("pra", [85, 12.5, 0, 0, ""])]),
}
WITH_A_WARNING = {
    "read as fractions (0.85 as 85%)": with_column("pra", ["0.85", "0.125", "0", "0", ""]),
    "D (ABO) was read as the patient's": headed("donor", "ABO", "patient", "ABO", *HEADER[4:]),
    "more of the list": CLEAN.replace(" ", ","),
    "totals": [*ROWS, ["Total", "", "", "", "97.5", ""]],
    "no donor or patient": [HEADER, ["", "", "", "", "%", ""], *ROWS[1:]],
    "p3 as patient P3": CLEAN.replace("P1 P3", "P1 p3"),
    "'NDD' were read as altruists": CLEAN.replace("O,,,,", "O,NDD,-,-,"),
    "'NA' were read as altruists": CLEAN.replace("O,,,,", "O,NA,NA,NA,"),
    "is not cut short": CLEAN.replace("AB,0,\n", "AB,0\n").replace("\n", "\r\n"),
    "no heading": [[number or "", *row] for number, row in enumerate(ROWS)],
    "compatible with their own donor": CLEAN.replace("85,P2", "85,P1 P2"),
    "counted once": CLEAN.replace("85,P2", "85,P2 P2"),
    "donor D1 to patient P9": CLEAN.replace("85,P2", "85,P2 P9") + ",,P9,A,10,\n",
    "sheet Notes": as_xlsx(Notes=[["Checked on Monday"]], Pool=ROWS),
}


@pytest.mark.parametrize("form", SILENT)
def test_a_saved_form_gives_the_same_pool_without_a_word(form):
    loaded = load(SILENT[form])
    assert (loaded.pool, loaded.warnings) == (POOL, ())


@pytest.mark.parametrize("phrase", WITH_A_WARNING)
def test_an_odd_form_gives_the_same_pool_and_says_what_was_done(phrase):
    loaded = load(WITH_A_WARNING[phrase])
    assert loaded.pool == POOL
    assert warned(loaded, phrase)


def test_a_transplant_against_blood_groups_and_a_missing_pra_are_kept_with_warnings():
    loaded = load(CLEAN.replace("D1,A,P1,B,85", "D1,AB,P1,B,n/a"))
    assert arcs(loaded.pool) == ARCS
    assert loaded.pool.patient_by_id["P1"].pra is None
    assert warned(loaded, "blood-group rules", "donor D1 (AB) to patient P2 (A)")
    assert warned(loaded, "no PRA", "P1")


def test_a_small_pra_among_percentages_is_a_percentage_and_says_so():
    loaded = load(with_column("pra", ["85", "0.9", "1", "1", ""]))
    assert [patient.pra for patient in loaded.pool.patients] == [85, 0.9, 1]
    assert warned(loaded, "0.9 is 0.9%")


@pytest.mark.parametrize(("code_page", "centre"), [("cp1252", "Besançon"), ("cp1251", "Київ")])
def test_a_code_page_is_assumed_aloud_or_chosen(code_page, centre):
    data = as_csv(with_column("centre", [centre] * 5)).encode(code_page)
    assumed, chosen = load(data), load(data, encoding=code_page)
    assert warned(assumed, "cp1252", "line 2")
    assert assumed.pool.patients[0].attributes == {
        "centre": data[-len(centre) - 1 : -1].decode("cp1252")
    }
    assert (chosen.pool.patients[0].attributes, chosen.warnings) == ({"centre": centre}, ())


def test_ids_stay_as_typed_or_come_back_from_what_excel_made_of_them():
    loaded = load("donor,patient,compatible_with\n1,007,NA 12\n2.0,NA,7\n3,12.0,007;NA\n4,,12.0\n")
    assert [patient.id for patient in loaded.pool.patients] == ["007", "12", "NA"]
    expected = [("1", "12"), ("1", "NA"), ("2", "007"), ("3", "007"), ("3", "NA"), ("4", "12")]
    assert arcs(loaded.pool) == expected
    assert warned(loaded, "7 as patient 007")


def test_ids_may_hold_spaces_and_commas():
    rows = [["a", "P 1", "P 2; Lee, K"], ["b", "P 2", "Lee, K"], ["c", "Lee, K", "P 1, P 2"]]
    pool = load([["donor", "patient", "compatible_with"], *rows]).pool
    assert arcs(pool) == [
        ("a", "Lee, K"),
        ("a", "P 2"),
        ("b", "Lee, K"),
        ("c", "P 1"),
        ("c", "P 2"),
    ]


def test_scores_follow_a_colon():
    cells = ["P2:1,5", "P1:2,5 P3:3", "", "P1:4.5, P2:5", "P1:6,P3:-7"]
    pool = load(with_column("compatible_with", cells)).pool
    assert [t.score for t in pool.compatibilities] == [1.5, 2.5, 3, 4.5, 5, 6, -7]


def test_further_columns_describe_the_patient_unless_they_cannot():
    rows = with_column("Centre", ["N", "S", "East", "east", "W"])
    rows = with_column("Donor age", ["31", "32", "33", "34", "35"], rows)
    rows = with_column("relation", ["wife", "son", "aunt", "friend", ""], rows)
    loaded = load(with_column("points", ["1", "2", "3", "3.0", ""], rows))
    assert loaded.pool.patient_by_id["P3"].attributes == {"Centre": "East", "points": "3"}
    assert loaded.pool.donor_by_id["D4"].attributes == {"age": "34", "relation": "friend"}
    assert loaded.pool.donor_by_id["D5"].attributes == {"age": "35", "Centre": "W"}
    assert warned(loaded, "relation", "kept as the donors'")


@pytest.mark.parametrize(
    ("cells", "separator", "numbers", "unsure"),
    [
        (["3,5", "1.200,25", "7"], ";", [3.5, 1200.25, 7], False),
        (["1,200.5", "2,000", "7"], ",", [1200.5, 2000, 7], False),
        (["1,200", "3", "7"], ",", [1200, 3, 7], True),
        (["1,200", "3", "7"], ";", [1.2, 3, 7], True),
        (["1.200", "3", "7"], ",", [1.2, 3, 7], False),
        (["1.200", "3", "7"], ";", [1.2, 3, 7], True),
    ],
)
def test_a_column_of_numbers_can_be_read_by_float(cells, separator, numbers, unsure):
    loaded = load(as_csv(with_column("waiting", [*cells, "", ""]), delimiter=separator))
    assert [float(patient.attributes["waiting"]) for patient in loaded.pool.patients] == numbers
    assert warned(loaded, "was read as") == unsure


def test_excel_cells_are_read_as_they_are_shown():
    def style(sheet):
        sheet["B2"].number_format = "000"
        sheet["C2"].number_format = "0%"
        sheet["C3"].number_format = '0"%"'

    header = ["donor", "patient", "pra", "listed", "compatible_with"]
    rows = [header, [1, 7, 0.01, datetime.date(2024, 2, 1), 12.0], [2, 12.0, 85, 0.1 + 0.2, "007"]]
    loaded = load(as_xlsx(style, Pool=rows))
    found = [(p.id, p.pra, p.attributes["listed"]) for p in loaded.pool.patients]
    assert found == [("007", 1, "2024-02-01"), ("12", 85, "0.3")]
    assert (arcs(loaded.pool), loaded.warnings) == ([("1", "12"), ("2", "007")], ())


def test_a_patient_merged_over_two_donors_does_not_make_an_altruist():
    def merge(sheet):
        for letter in "CDE":
            sheet.merge_cells(f"{letter}4:{letter}5")

    assert load(as_xlsx(merge, Pool=ROWS)).pool == POOL


def with_sheet_xml(workbook, pattern, replacement):
    return with_parts(workbook, lambda _, part: re.sub(pattern, replacement, part))


def test_a_formula_gives_its_saved_result_and_is_refused_without_one():
    workbook = as_xlsx(Pool=with_column("pra", ["=80+5", 12.5, 0, 0, ""]))
    assert "sheet Pool, row 2, column E: this formula" in str(refusal(workbook))
    assert load(with_sheet_xml(workbook, rb"<v ?/>|<v></v>", b"<v>85</v>")).pool == POOL


def test_a_sheet_that_understates_its_size_is_read_whole():
    assert load(with_sheet_xml(as_xlsx(Pool=ROWS), b'ref="A1:F6"', b'ref="A1:B2"')).pool == POOL


def test_unknown_headings_are_asked_about_and_can_be_chosen():
    rows = [["Lauf 4"], *headed(*GERMAN)]
    error = refusal(rows)
    assert isinstance(error, UnclearColumns)
    columns = error.review.sheets["pool.csv"].columns.values()
    assert [c.values for c in columns if c.heading == "Empfänger"] == [("P1", "P2", "P3")]
    for names in (GERMAN, "ABCDEF", [f"{c.letter} ({c.heading})" for c in columns]):
        assert load(rows, columns=dict(zip(HEADER, names, strict=True))).pool == POOL
    assert "no free column 'Nope'" in str(refusal(ROWS, columns={"pra": "Nope"}))
    assert "'age' is not a column of ours" in str(refusal(ROWS, columns={"age": "A"}))


@pytest.mark.parametrize(
    "header",
    [
        ["donor", "patient", "ABO", "ABO", "compatible_with"],
        ["Donor", "Donor ID", "patient", "pra", "compatible_with"],
    ],
)
def test_a_column_that_could_be_either_is_never_guessed(header):
    error = refusal([header, ["a", "b", "A", "B", ""]])
    assert isinstance(error, UnclearColumns)
    assert "could be" in str(error)


def test_two_tables_of_donors_are_asked_about():
    workbook = as_xlsx(April=ROWS[:2], May=ROWS)
    assert isinstance(refusal(workbook), UnclearSheet)
    assert load(workbook, sheet="may").pool == POOL
    assert "April, May" in str(refusal(workbook, sheet="June"))


def test_the_template_loads_as_it_is():
    loaded = load(template_bytes())
    assert (len(loaded.pool.patients), len(loaded.pool.altruists), loaded.warnings) == (3, 1, ())


def test_all_problems_come_at_once_with_their_places():
    rows = [
        *with_column("centre", ["N", "S", "E", "W", ""]),
        ["D1", "A", "P1", "B", "85", "P2", ""],
        ["D2", "Q", "P1", "B", "140", "P7", ""],
        ["D8", "A", "P2", "O", "12.5", "", ""],
        ["", "A", "", "", "", "P1", ""],
    ]
    problems = refusal(as_xlsx(Run=rows), names=["pool.xlsx"]).problems
    faults = {p.place.removeprefix("pool.xlsx, sheet Run, "): p.fault for p in problems}
    expected = {
        "row 5, column G (centre)": "'W' here, and 'E' in row 4",
        "row 7, column A (donor)": "listed twice",
        "row 8, column A (donor)": "paired with two patients",
        "row 8, column B (donor_blood_group)": "'Q' is not a blood group",
        "row 8, column E (pra)": "'140' is not a possible PRA",
        "row 8, column F (compatible_with)": "no patient 'P7'",
        "row 9, column D (patient_blood_group)": "'O' here, and 'A' in row 3",
        "row 10, column A (donor)": "no id",
    }
    assert faults.keys() == expected.keys()
    assert all(expected[place] in fault for place, fault in faults.items())
    assert all(problem.remedy for problem in problems)


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (b"", "the file is empty"),
        (",,\n,,\n", "every cell is empty"),
        (CLEAN.replace("O,,,,", "O,#N/A,,,"), "#N/A is an error, not an id"),
        ([HEADER], "no patient with a donor"),
        (CLEAN.replace("D2,", '"D2,'), "row 3: a quotation mark"),
        (as_csv([row[::-1] for row in ROWS]).replace("12.5", "12,5"), "wider than the header"),
        (with_column("altruist", ["no", "yes", "no", "no", "yes"]), "marked as an altruist"),
        (with_column("compatible_with", ["P2:1 P2:2", "", "", "", ""]), "different scores"),
        (as_xlsx(Pool=with_column("compatible_with", [5.7, "", "", "", ""])), "column as text"),
        (as_xlsx(Pool=ROWS)[:900], "damaged workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "save a copy as .xlsx"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_table_says_why(content, phrase):
    assert phrase in str(refusal(content))
