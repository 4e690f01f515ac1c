import json
import warnings
from datetime import date

import pytest
from openpyxl import Workbook

from kepfair import InputError, generate_history, read_history
from kepfair.formats.history.files import history_bytes, parse_history
from kepfair.formats.history.template import history_template
from kepfair.formats.reading.record import ReadingOptions
from kepfair.rounds.register import Register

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
    document = json.loads(path.read_text())
    document["recipients"]["P1"] |= {"arrival": 2, "departure": 1}
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="departure is before the arrival"):
        read_history(path)
