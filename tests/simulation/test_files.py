import json
import warnings
from datetime import date

import pytest
from openpyxl import Workbook

from kepfair import InputError, generate_history, read_history
from kepfair.importing.history.files import history_bytes, parse_history
from kepfair.importing.history.template import history_template
from kepfair.importing.reading.record import ReadingOptions
from kepfair.simulation.register import Register

ROUNDS = ["2024-01-15", "2024-04-15", "2024-07-15", "2024-10-15"]
TABLE = """donor,patient,compatible_with,arrival,departure,away,fails_with
D1,P1,P2,{0},,,P2
D2,P2,P1;P3,{1},{2},,
E2,P2,P1,,,,
D3,P3,P1,{0},,{3},
A1,,P3,{2},{4},,
"""
ISO = ["2023-12-01", "2024-04-15", "2024-07-15", "2024-03-01 to 2024-05-31", "2024-07-16"]
PRESENT = [{"P1", "P3"}, {"P1", "P2"}, {"P1", "P3", "A1"}, {"P1", "P3"}]


def load(text, rounds=ROUNDS, more=None, **options):
    files = {"history.csv": text.encode()} | (more or {})
    return parse_history(files, ReadingOptions(**options), rounds)


def present(history):
    pools = map(Register(history).pool, range(history.rounds))
    return [{*pool.patient_by_id, *(donor.id for donor in pool.altruists)} for pool in pools]


@pytest.mark.parametrize(
    "dates",
    [
        ISO,
        ["01/12/2023", "15/04/2024", "15.07.2024", "15/04/2024", "16/7/24"],
        ["12/1/2023", "4/15/2024 09:30", "7/15/2024", "3/1/2024 - 5/31/2024", "7/16/2024"],
        ["1 Dec 2023", '"April 15, 2024"', "15-Jul-24", "2024/04/15", "2024-07-16T10:00:00"],
    ],
)
def test_dates_become_rounds(dates):
    loaded = load(TABLE.format(*dates))
    assert present(loaded.history) == PRESENT
    assert loaded.history.failing == {("D1", "P2")}
    assert not any(
        one.attributes for one in (*loaded.history.pool.patients, *loaded.history.pool.donors)
    )
    assert ["gives no PRA" in warning for warning in loaded.warnings] == [True]


def test_rounds_may_be_numbers_or_come_from_a_file_or_a_sheet(tmp_path):
    assert present(load(TABLE.format(0, 1, 2, 1, 3), []).history) == PRESENT[:3]
    listed = "Round,Date\n" + "".join(f"{k},{day}\n" for k, day in enumerate(ROUNDS, 1))
    assert present(load(TABLE.format(*ISO), [], {"runs.csv": listed.encode()}).history) == PRESENT
    book = Workbook()
    for line in TABLE.format(*ISO).splitlines():
        book.active.append(
            [date.fromisoformat(c) if len(c) == 10 and c[0] == "2" else c for c in line.split(",")]
        )
    sheet = book.create_sheet("Rounds")
    for day in ROUNDS:
        sheet.append([date.fromisoformat(day)])
    book.save(tmp_path / "history.xlsx")
    with pytest.warns(UserWarning, match="gives no PRA"):
        assert present(read_history(tmp_path / "history.xlsx")) == PRESENT


def test_other_headings_are_known_or_chosen():
    text = TABLE.format(*ISO).replace("arrival,departure", "Date of registration,Einde")
    assert present(load(text, columns={"departure": "Einde"}).history) == PRESENT


def test_dates_that_can_be_read_in_two_ways_are_asked_about():
    text = TABLE.format("01/12/2023", "02/05/2024", "05/07/2024", "", "")
    with pytest.raises(InputError, match="date-order=day-first"):
        load(text)
    arrivals = [
        load(text, answers={"date-order": order}).history.patient_stays["P2"].arrival
        for order in ("day-first", "month-first")
    ]
    assert arrivals == [2, 1]


def test_a_last_status_takes_nobody_out_of_earlier_rounds():
    lines = TABLE.format(*ISO).splitlines()
    statuses = ["status", "transplanted", "withdrawn", "", "active", "active"]
    loaded = load(
        "\n".join(f"{line},{status}" for line, status in zip(lines, statuses, strict=True))
    )
    assert present(loaded.history) == PRESENT
    assert any("only arrivals and departures say" in warning for warning in loaded.warnings)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("D1,P1,P2,2023-12-01", "D1,P1,P2,2023-13-01", r"row 2, column D \(arrival\).*not a date"),
        ("D1,P1,P2,2023-12-01", "D1,P1,P2,45261", "not a date"),
        ("2024-07-16", "2024-07-01", "row 6.*is before"),
        ("2024-03-01 to 2024-05-31", "2024-03-01", "no round on"),
        (",,,P2", ",,,P9", "fails with 'P9'"),
        (
            "E2,P2,P1,,",
            "E2,P2,P1,,2024-05-01",
            "'E2' has a departure or an absence, but no arrival",
        ),
        ("arrival", "x", "one pool and no history"),
        ("away", "joined", "arrival could be"),
    ],
)
def test_faults_name_their_place(old, new, words):
    with pytest.raises(InputError, match=words):
        load(TABLE.format(*ISO).replace(old, new))


def table(*rows, more="arrival,departure,away"):
    return "\n".join([f"donor,patient,compatible_with,{more}", *rows])


@pytest.mark.parametrize(
    "day",
    ["20240416", "16th April 2024", "Tue 16 Apr 2024", "16/Apr/2024", "2024-04-16T09:00:00+01:00"],
)
def test_more_ways_to_write_a_date(day):
    text = "Donors\n" + table(f"D1,P1,P2,{day}", "D2,P2,P1,3 Sept 2024", more="Arrival (date)")
    assert present(load(text).history) == [set(), set(), {"P1"}, {"P1", "P2"}]


@pytest.mark.parametrize(
    "typed",
    [",".join(ROUNDS), " ".join(ROUNDS), "15 Jan 2024, 15 Apr 2024, 15 Jul 2024, 15 Oct 2024"],
)
def test_the_rounds_may_be_typed_on_one_line(typed):
    assert present(load(TABLE.format(*ISO), [typed]).history) == PRESENT


@pytest.mark.parametrize(
    ("top", "line"),
    [
        ("Round,Date,Patients,Notes\n", "1,{},12,3 altruists\n"),
        ("Exported,2015-08-22\nRound,Date\n", "1,{}\n"),
        ("Round date,Surgery date\n", "{},2025-01-01\n"),
        ("Rounds\nDate (ISO)\n", "{}\n"),
        ("Dates", ",{}"),
    ],
)
def test_the_rounds_are_found_among_other_cells(top, line):
    listed = top + "".join(map(line.format, ROUNDS))
    assert present(load(TABLE.format(*ISO), [], {"rounds.csv": listed.encode()}).history) == PRESENT


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ("From,To\n2024-01-15,2024-02-15\n2024-04-15,2024-05-15", "columns A and B have dates"),
        ("Date\n2024-01-15\nto be fixed\n2024-07-15", "row 3.*not a date"),
        ("Date\n45306", "has no date"),
    ],
)
def test_rounds_that_are_unclear_are_refused(listed, words):
    with pytest.raises(InputError, match=words):
        load(TABLE.format(*ISO), [], {"rounds.csv": listed.encode()})


@pytest.mark.parametrize(
    ("days", "rounds", "answer", "arrivals"),
    [
        (("24-01-10", "24-05-20"), ROUNDS, {"date-order": "year-first"}, [0, 2]),
        (
            ("01/02/2024", "05/01/2024"),
            ["15/01/2024", "15/04/2024", "15/07/2024"],
            {"date-order": "month-first"},
            [0, 2],
        ),
        (("2024-05-01", "14/01/2024"), ROUNDS, {"swapped-dates": "no"}, [2, 0]),
    ],
)
def test_dates_that_may_be_meant_otherwise_are_never_guessed(days, rounds, answer, arrivals):
    text = table("D1,P1,P2,{}", "D2,P2,P1,{}", more="arrival").format(*days)
    with pytest.raises(InputError, match="{}={}".format(*next(iter(answer.items())))):
        load(text, rounds)
    stays = load(text, rounds, answers=answer).history.patient_stays
    assert [stay.arrival for stay in stays.values()] == arrivals


def test_years_are_not_taken_for_rounds_and_what_is_not_known_is_said():
    with pytest.raises(InputError, match="'2021' is not a round"):
        load(table("D1,P1,P2,2021", "D2,P2,P1,2022"), [])
    warned = load(table("D1,P1,P2,0,unknown", "D2,P2,P1,0,2"), []).warnings
    assert any("counts as never: history.csv, row 2, column E" in text for text in warned)


def test_a_patients_dates_hold_in_whichever_donors_row_they_are():
    rows = "D1,P1,P2,0,4,", "D2,P2,P1,0,3,1", "E2,P2,P1,0,,"
    own = load(table(*rows, more="arrival,Patient departure,Patient away"), [])
    assert ["P2" in there for there in present(own.history)] == [True, False, True, False]
    donors = load(table(*rows), [])
    assert all("P2" in there for there in present(donors.history))
    assert any("stay on with another donor" in text for text in donors.warnings)
    undated = load(table(*rows[:2], "E2,P2,P1,,,"), [])
    assert present(undated.history) == present(own.history)


def test_failures_are_read_from_a_sheet_of_patients_and_never_dropped():
    text = table("D1,P1,P2,0", "D2,P2,P1,0", more="arrival")
    patients = b"patient,pra,fails with\nP1,10,D2\nP2,20,"
    assert load(text, [], {"patients.csv": patients}).history.failing == {("D2", "P1")}
    listed = b"donor,patient,failed crossmatch\nD1,P2,\nD2,P1,yes\nD1,P3,"
    people = "donor,patient,arrival\nD1,P1,0\nD2,P2,0\nD3,P3,0"
    with pytest.raises(InputError, match=r"matches\.csv"):
        load(people, [], {"matches.csv": listed})


def test_somebody_who_comes_twice_is_refused():
    with pytest.raises(InputError, match="D1"):
        load(table("D1,P1,P2,0,1,", "D2,P2,P1,0,4,", "D1,P1,P2,3,4,"), [])


def test_a_paired_donor_can_leave_without_an_arrival_of_their_own():
    document = json.loads(history_bytes(load(TABLE.format(*ISO)).history))
    document["donors"]["D1"] |= {"departure": 2.0}
    del document["donors"]["D1"]["arrival"]
    loaded = parse_history({"history.json": json.dumps(document).encode()}, ReadingOptions())
    assert ["P1" in there for there in present(loaded.history)] == [True, True, False, False]


def test_dates_need_the_dates_of_rounds_and_those_in_no_round_are_named():
    with pytest.raises(InputError, match="not the dates of its rounds"):
        load(TABLE.format(*ISO), [])
    loaded = load(TABLE.format(*ISO), ROUNDS[:1])
    assert "patient P2; altruist A1" in loaded.warnings[1]


def test_the_example_table_asks_nothing():
    loaded = parse_history({"history.xlsx": history_template()}, ReadingOptions())
    assert (loaded.warnings, loaded.history.rounds, len(loaded.history.failing)) == ((), 4, 1)


def test_uk_json_goes_round(tmp_path):
    history = generate_history(0, rounds=3, pairs=40)
    (path := tmp_path / "history.json").write_bytes(history_bytes(history))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = read_history(path)
    assert (present(again), again.failing) == (present(history), history.failing)
    assert again.pool.compatibilities == history.pool.compatibilities
    document = json.loads(path.read_text("utf-8"))
    document["recipients"]["P1"] |= {"arrival": 2, "departure": 1}
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="departure is before the arrival"):
        read_history(path)
