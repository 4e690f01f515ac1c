"""Who takes part, whose donor is whose, and each patient's PRA, as tables variously say it."""

import json

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from kepfair import InputError, Policy, Priority, solve
from kepfair.formats.pools import pool_bytes
from tests.formats.saved_forms import UK_JSON, book, graph, grid, load, refusal, settled, warned

FULL = "donor|patient|pra|compatible_with // Da|Pa|5|Pb Pc // Db|Pb|50|Pa Pc // Dc|Pc|95|Pa"
WITHOUT_C = "Da>Pb Db>Pa"


def plus(heading, *cells, rows=FULL):
    return [[*row, cell] for row, cell in zip(grid(rows), [heading, *cells], strict=True)]


def styled(cell, **style):
    def edit(sheet):
        for name, value in style.items():
            setattr(sheet[cell], name, value)

    return edit


def hide(sheet):
    sheet.row_dimensions[4].hidden = True


RED = PatternFill("solid", fgColor="FFFF0000")
LEAVING = {
    "a status": (plus("Pair status", "Active", "ACTIVE", "On hold"), {}),
    "a status with a date": (plus("List status", "waiting", "waiting", "Transplanted 2024-05"), {}),
    "only leavers marked": (plus("Status", "", "", "withdrawn (medical)"), {}),
    "in French": (plus("Statut", "actif", "actif", "greffé"), {}),
    "a flag": (plus("Active?", "Y", "Y", "N"), {}),
    "a flag for this run": (plus("include_in_run", "1", "1", "0"), {}),
    "a flag against": (plus("isSuspended", "FALSE", "", "TRUE"), {}),
    "the donor's": (plus("Donor status", "cleared", "cleared", "unfit"), {}),
    "a code": (plus("Status", "active", "active", "NT"), {"status-nt": "out"}),
    "a blank": (plus("Status", "active", "active", ""), {"status-blank": "out"}),
    "a date": (plus("Date of transplant", "", "-", "03/04/2025"), {"date-of-transplant": "out"}),
    "a remark": (plus("Notes", "left kidney", "", "died in May"), {"notes-died-in-may": "out"}),
    "a short remark": (plus("Comments", "", "", "tx 3/2/25"), {"comments-tx-3-2-25": "out"}),
    "a qualified status": (plus("CAND_STATUS", "Active", "Active", "7"), {"cand-status-7": "out"}),
    "a footnote": (FULL + " // Pc was withdrawn on Monday", {"note-on-Pc": "out"}),
    "a section": (FULL.replace("Dc|", "ON HOLD // Dc|"), {"on-hold": "out"}),
    "a star": (
        FULL.replace("Dc|", "Dc*|") + " // * suspended",
        {"mark-of-row-4": "out"},
    ),
    "a sheet": (
        book(Pool=FULL, Transplanted="patient|when // Pc|May"),
        {"sheet-transplanted": "out"},
    ),
    "a bare sheet": (book(Pool=FULL, Withdrawn="Dc"), {"sheet-withdrawn": "out"}),
    "a sheet in another language": (
        book(Pool=FULL, Poistetut="Potilas|Syy // Pc|muutto"),
        {"sheet-poistetut": "out"},
    ),
    "a status in another sheet": (
        book(Pool=FULL, Recipients="ID|Status // Pa|active // Pb|active // Pc|deceased"),
        {},
    ),
    "struck through": (
        book(styled("B4", font=Font(strike=True)), P=FULL),
        {"struck-through": "out"},
    ),
    "hidden": (book(hide, P=FULL), {"hidden-rows": "out"}),
    "red": (
        book(styled("A5", fill=RED), P="Rows in red are inactive // " + FULL),
        {"colour-of-row-5": "out"},
    ),
    "a comment": (
        book(styled("B4", comment=Comment("Transplanted elsewhere", "lab")), P=FULL),
        {"note-on-Pc": "out"},
    ),
}


@pytest.mark.parametrize("kind", LEAVING)
def test_somebody_who_has_left_is_left_out_and_listed(kind):
    content, answers = LEAVING[kind]
    loaded = settled(content, answers=answers)
    assert graph(loaded.pool) == WITHOUT_C
    assert [person.id[:2] for person in loaded.record.left_out] == ["Pc", "Dc"]
    assert warned(loaded, "left out", "patient Pc")


@pytest.mark.parametrize(
    "rows",
    [
        plus("CMV status", "pos", "neg", "pos"),
        plus("Marital status", "single", "married", "widowed"),
        plus("State", "OH", "IN", "OK"),
        plus("Previously transplanted", "yes", "no", "no"),
        plus("Waiting", "1", "0", "14"),
        plus("Notes", "left kidney", "also on the deceased donor list", ""),
        [["Incompatible pairs (transplanted ones removed)"], *plus("Status", *["active"] * 3)],
    ],
    ids=lambda rows: rows[0][-1],
)
def test_a_column_that_only_sounds_like_a_status_asks_nothing_and_is_listed(rows):
    loaded = load(rows)
    assert len(loaded.pool.patients) == 3 and not loaded.warnings
    assert rows[0][-1] in "".join(loaded.record.unused)


def test_an_answer_can_keep_everybody_and_the_written_pool_does_not_ask_again():
    pool = settled(plus("Status", "active", "active", "NT"), answers={"status-nt": "in"}).pool
    assert len(pool.patients) == 3
    for suffix in ("csv", "xlsx", "json"):
        assert load(pool_bytes(pool, suffix)).pool == pool
    assert len(settled(book(hide, P=FULL), answers={"hidden-rows": "in"}).pool.patients) == 3


def test_a_status_column_can_be_chosen_or_declined():
    rows = plus("Tila", "mukana", "mukana", "pois")
    answers = {"tila-mukana": "in", "tila-pois": "out"}
    assert graph(settled(rows, answers=answers, columns={"status": "Tila"}).pool) == WITHOUT_C
    assert len(load(plus("Status", "x", "y", "z"), columns={"status": ""}).pool.patients) == 3


def test_a_status_in_one_of_a_patients_rows():
    rows = FULL + " // Dd|Pc|95|Pb"
    one_donor = plus("Status", "active", "active", "withdrawn", "active", rows=rows)
    pool = settled(one_donor, answers={"status-of-Dc": "donor"}).pool
    assert (len(pool.patients), "Dc" in pool.donor_by_id) == (3, False)
    assert graph(load(plus("Status", *["active"] * 3, "transplanted", rows=rows)).pool) == WITHOUT_C


def test_one_id_struck_out_of_a_cell():
    text = CellRichText("Pb ", TextBlock(InlineFont(strike=True), "Pc"))
    loaded = settled(book(styled("D2", value=text), P=FULL), answers={"struck-through": "out"})
    assert graph(loaded.pool) == "Da>Pb Db>Pa Db>Pc Dc>Pa"


def test_a_status_in_json_counts():
    loaded = load(UK_JSON.replace('"3": {', '"3": {"withdrawn": true, '))
    assert list(loaded.pool.donor_by_id) == ["1", "2", "4"]


def test_a_history_is_asked_about_and_gives_one_round():
    document = json.loads(UK_JSON)
    document["recipients"]["1"] |= {"arrival": 0, "departure": 4, "temporary_departures": [2]}
    document["recipients"]["2"] |= {"arrival": 1, "departure": 4, "temporary_departures": []}
    document["data"]["4"] |= {"arrival": 3, "departure": 4}
    document["failing_transplants"] = [{"donor": "2", "recipient": 1}]
    text = json.dumps(document)
    assert "history of 4 rounds" in str(refusal(text))
    pools = [settled(text, answers={"round": str(round)}).pool for round in range(4)]
    assert [list(pool.donor_by_id) for pool in pools] == [
        ["1"],
        ["1", "2", "3"],
        ["2", "3"],
        list("1234"),
    ]
    assert graph(pools[3]) == "1>2 4>1"
    assert "'4' is no answer" in str(refusal(text, answers={"round": 4}))


def second(patient, donor="Da2", at=2):
    rows = grid("patient|pra|donor|compatible_with // Pa|5|Da1|Pb // Pb|50|Db1|Pa")
    return [*rows[:at], [patient, "", donor, "Pb" if at == 2 else "Pa"], *rows[at:]]


def owner(loaded, donor="Da2"):
    return loaded.pool.donor_by_id[donor].patient


@pytest.mark.parametrize(
    "mark", ['"', "''", "〃", "”", "ditto", "Idem", "same", "as above", '-"-', "^"]
)
def test_a_ditto_is_the_patient_above(mark):
    assert owner(load(second(mark))) == "Pa"


@pytest.mark.parametrize("unseen", ["Pa_x000D_", "Pa_x000d_\n", "\u2060Pa", "P\xada", "Pa\u202c"])
def test_what_cannot_be_seen_makes_no_new_patient(unseen):
    assert owner(load(second(unseen))) == "Pa"


@pytest.mark.parametrize("typo", ["pa", "PA", "Pa*"])
def test_one_patient_typed_in_two_ways_is_asked_about(typo):
    assert owner(settled(second(typo), answers={"patient-Pa": "same"})) == "Pa"


@pytest.mark.parametrize(("answer", "patient"), [("second-donor", "Pa"), ("altruist", None)])
def test_a_blank_patient_among_the_pairs_is_asked_about(answer, patient):
    assert owner(settled(second(""), answers={"blank-patient": answer})) == patient


def test_a_blank_patient_at_the_end_is_asked_about_only_with_a_reason():
    answers = {"blank-patient": "second-donor"}
    assert owner(settled(second("", "Db1b", 3), answers=answers), "Db1b") == "Pb"
    assert owner(settled(second("-", "Db1-2", 3), answers=answers), "Db1-2") == "Pb"
    assert owner(settled(FULL + " // Dd||95|Pa", answers=answers), "Dd") == "Pc"
    assert owner(settled(second("", at=3))) is None


@pytest.mark.parametrize(
    "rows",
    [
        second("", "NDD-1"),
        second("Unspecified donor"),
        second("", at=1),
        [
            [*row, kind]
            for row, kind in zip(
                second(""), ["type", "paired", "altruistic", "paired"], strict=True
            )
        ],
        [*second("")[:2], [], *second("")[2:]],
        [*second("")[:2], ["Altruists:"], *second("")[2:]],
    ],
)
def test_an_altruist_who_is_marked_or_stands_apart_needs_no_question(rows):
    pool = load(rows).pool
    assert (len(pool.altruists), len(pool.patients)) == (1, 2)


def test_blank_patients_can_be_answered_one_by_one():
    rows = [*second("")[:3], ["", "", "Dx", "Pa"], second("")[3]]
    answers = {"blank-patient": "each", "donor-Da2": "second-donor", "donor-Dx": "altruist"}
    loaded = settled(rows, answers=answers)
    assert (owner(loaded), owner(loaded, "Dx")) == ("Pa", None)


def pras(heading, *cells):
    return plus(heading, *cells, rows="donor|patient|matches // Da|Pa|Pb // Db|Pb|Pa")


PRA = {
    "a percent heading": (pras("cPRA (%)", "1", "0"), {}, [1, 0]),
    "a range in the heading": (pras("PRA (0-100)", "0", "1"), {}, [0, 1]),
    "only 0 and 1": (pras("PRA", "1", "0"), {"pra-scale": "percent"}, [1, 0]),
    "fractions under %": (pras("PRA %", "0.9", "0.1"), {"pra-scale": "fraction"}, [90, 10]),
    "bounds": (pras("cRF", "≥ 99.5%", "<5"), {}, [99.5, 0]),
    "ranges": (pras("PRA", "85+", "20-49"), {}, [85, 20]),
    "under the threshold": (pras("PRA", "<80", "80-100"), {}, [0, 80]),
    "across the threshold": (pras("PRA", ">50", "3"), {"pra-Pa": "88"}, [88, 3]),
    "a qualified heading": (pras("Current cPRA", "91", "3"), {}, [91, 3]),
    "two classes": (
        [[*r, c] for r, c in zip(pras("PRA I", "10", "70"), ["PRA-II", "90", "5"], strict=True)],
        {"pra": "highest"},
        [90, 70],
    ),
    "peak and current": (
        [[*r, c] for r, c in zip(pras("PRA", "10", "70"), ["peak_pra", "90", "75"], strict=True)],
        {"pra": "d"},
        [10, 70],
    ),
    "PRA and cPRA": (
        [[*r, c] for r, c in zip(pras("PRA", "10", "70"), ["cPRA", "90", "75"], strict=True)],
        {"pra": "e"},
        [90, 75],
    ),
}


@pytest.mark.parametrize("kind", PRA)
def test_pra_is_read_as_meant_or_asked_about(kind):
    rows, answers, expected = PRA[kind]
    assert [p.pra for p in settled(rows, answers=answers).pool.patients] == expected


def test_a_bound_is_set_against_the_policys_own_threshold():
    assert warned(load(pras("PRA", ">90", "3")), ">90 as 90%")
    assert "reach the 95%" in str(refusal(pras("PRA", ">90", "3"), priority_pra=95))


@pytest.mark.parametrize(
    "dates",
    [
        ("20190407", "20230115"),
        ("07042019", "15012023"),
        ("2019", "2023"),
        ("43562", "44941"),
        ("2019-04-07", "15/01/2023"),
    ],
)
def test_dates_are_refused_as_priority(dates):
    with pytest.raises(InputError, match="holds dates"):
        solve(
            load(pras("Since", *dates)).pool, Policy("aristotle", priority=Priority(column="Since"))
        )


def test_days_that_look_like_years_are_weights():
    pool = load(pras("Days waiting", "2019", "1999")).pool
    policy = Policy("aristotle", priority=Priority(column="Days waiting"))
    assert solve(pool, policy).priority == {"Pa": 2019, "Pb": 1999}


MATCHES = "donor|patient // Da|Pb // Db|Pa"
DETAILS = {
    "recipients apart": {
        "Donors": "Donor ID|Recipient ID|Blood group // Da|Pa|A // Db|Pb|B",
        "Candidates": "ID|Blood group|cPRA // Pb|A|3 // Pa|B|97",
    },
    "donors apart": {
        "Recipients": "Recipient|ABO|cPRA|Intended donor // Pa|B|97|Da // Pb|A|3|Db",
        "Donors": "Donor|ABO // Da|A // Db|B",
    },
    "all apart": {
        "Pairs": "donor|patient // Da|Pa // Db|Pb",
        "Sheet2": "Patient no|ABO|vPRA // Pa|B|97 // Pb|A|3",
        "Sheet3": "Donor no|ABO // Da|A // Db|B",
    },
    "joined by pair": {
        "One": "Pair ID|Recipient|ABO|cPRA // 1|Pa|B|97 // 2|Pb|A|3",
        "Two": "Pair ID|Donor|ABO // 2|Db|B // 1|Da|A",
    },
    "groups over the headings": {
        "Lab": "RECIPIENT|||DONOR| // Hosp No|ABO|cRF|Hosp No|ABO // "
        "Pa|B Pos|97|Da|A // Pb|A|3|Db|B"
    },
    "a row for each person": {
        "Export": "Pair|Role|ID|ABO|cPRA // 1|Recipient|Pa|B|97 // 1|Donor|Da|A| // "
        "2|Donor|Db|B| // 2|Recipient|Pb|A|3"
    },
}


@pytest.mark.parametrize("kind", DETAILS)
def test_details_come_from_every_sheet(kind):
    pool = settled(book(**DETAILS[kind], Matches=MATCHES)).pool
    assert [(p.id, p.blood_group, p.pra) for p in pool.patients] == [
        ("Pa", "B", 97),
        ("Pb", "A", 3),
    ]
    assert [(d.id, d.patient, d.blood_group) for d in pool.donors] == [
        ("Da", "Pa", "A"),
        ("Db", "Pb", "B"),
    ]
    assert graph(pool) == WITHOUT_C


def test_headings_in_any_language_can_be_assigned_in_any_sheet():
    workbook = book(
        Parit="Luovuttaja|Saaja|Veri // Da|Pa|A // Db|Pb|B",
        Saajat="Saaja|Veri|Herkistys // Pa|B|97 // Pb|A|3",
        Sopivat="Luovuttaja|Saaja|Pisteet // Da|Pb|4 // Db|Pa|6",
    )
    columns = {"donor": "Luovuttaja", "patient": "Saaja", "donor_blood_group": "C"}
    columns |= {"patient_blood_group": "Saajat!B", "pra": "Herkistys", "score": "Pisteet"}
    pool = load(workbook, sheet="Parit", columns=columns).pool
    assert [(p.blood_group, p.pra) for p in pool.patients] == [("B", 97), ("A", 3)]
    assert [t.score for t in pool.compatibilities] == [4, 6]


def test_sheets_that_disagree_are_refused():
    error = refusal(book(Pool=FULL, Recipients="patient|pra // Pa|99"))
    assert "has '99' here, and '5' in pool.csv, sheet Pool, row 2" in str(error)


def test_a_sheet_of_contacts_changes_nothing_unless_asked_to():
    workbook = book(Pool=FULL, Patients="patient|phone // Pa|1 // Pb|2 // Pc|3")
    loaded = load(workbook)
    assert loaded.pool == load(grid(FULL)).pool
    assert "column B (phone)" in "".join(loaded.record.unused)
    pool = load(workbook, answers={"sheet-patients": "use"}).pool
    assert pool.patients[0].attributes == {"phone": "1"}


def test_people_in_other_sheets_join_or_are_asked_about():
    pool = settled(book(Pool=FULL, Altruists="ID|ABO|Can give to // Dz|O|Pa")).pool
    assert graph(pool).endswith("Dz>Pa") and pool.donor_by_id["Dz"].patient is None
    more = book(Pool=FULL, North="donor|patient|pra // Dn|Pn|4")
    assert len(settled(more, answers={"sheet-north": "add"}).pool.patients) == 4
    stranger = book(Pool=FULL, Donors="donor|ABO // Da|O // Dq|A")
    assert not settled(stranger, answers={"donors-in-donors": "out"}).pool.altruists


def test_a_column_of_second_donors_is_not_passed_over():
    assert "row of their own" in str(refusal(plus("Donor 2", "Dx", "", "")))


@pytest.mark.parametrize(
    "text",
    [
        "p edge 3 2\ne 1 2\ne 2 1\n",
        "pairs: 2\narcs:\n  - [0, 1]\n  - [1, 0]\n",
        "N = 2\n1,2,5\n2,1,5\n",
        "<graphml/>",
        '{"nodes": []}',
        "%PDF-1.7",
    ],
)
def test_another_format_gets_one_message_with_ours(text):
    [problem] = refusal(text, names=["pool.txt"]).problems
    assert "kepfair reads" in problem.fault and "UK JSON" in problem.remedy


def test_a_table_with_no_headings_does_not_lose_its_first_row():
    columns = {"donor": "A", "patient": "B", "compatible_with": "C"}
    assert "ids, not headings" in str(refusal("D1,P1,P2\nD2,P2,P3\nD3,P3,P2\n", columns=columns))
