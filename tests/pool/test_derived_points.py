"""Points from a transplant's score, and from the columns that are worked out from the pool."""

import pytest

from kepfair import InputError, preset, read_pool, solve
from kepfair.cli import main
from kepfair.importing.points_file import points_bytes, read_points
from kepfair.importing.pools import pool_bytes
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.pool.points import with_points
from kepfair.records.lottery_file import parse_lottery

POOL = Pool(
    [Patient(name, "A", 10) for name in ("P1", "P2", "P3")],
    [
        Donor("D1", "P1", "A"),
        Donor("E1", "P1", "O"),
        Donor("D2", "P2", "A"),
        Donor("D3", "P3", None),
    ],
    [
        Transplant("D1", "P2", 30),
        Transplant("E1", "P2", 60),
        Transplant("E1", "P3", 90),
        Transplant("D2", "P1", 15),
        Transplant("D3", "P2", 0),
    ],
)
HEADER = "label,points,for each,when\n"
# Each line, and what it gives to D1-P2, D2-P1, D3-P2, E1-P2 and E1-P3.
LINES = {
    "Match,2,transplant score,": [60, 30, 0, 120, 180],
    "Own O,7,,patient own donor group is O": [0, 7, 0, 0, 0],
    "Own A,3,,patient own donor group is A": [3, 0, 3, 3, 0],
    "Suited,1,patient suited by,": [75, 25, 75, 75, 25],
    "Suits,1,patient suits,": [33.33, 66.67, 33.33, 33.33, 33.33],
    "Suits few,5,,patient suits at most 50": [5, 0, 5, 5, 5],
}


def table_of(folder, *lines):
    (path := folder / "points.csv").write_text(HEADER + "\n".join(lines))
    return read_points(path)


def scores(pool, table):
    return [t.score for _, t in sorted(with_points(pool, table).transplant_by_ids.items())]


@pytest.mark.parametrize("line", LINES)
def test_each_line_by_hand(tmp_path, line):
    assert scores(POOL, table_of(tmp_path, line)) == pytest.approx(LINES[line])


def test_a_column_of_the_pool_comes_before_one_that_is_worked_out(tmp_path):
    patients = [Patient(p.id, "A", 10, {"suits": "4"}) for p in POOL.patients]
    pool = Pool(patients, POOL.donors, POOL.compatibilities)
    assert scores(pool, table_of(tmp_path, "Suits,1,patient suits,")) == [4] * 5


def test_a_line_for_the_score_needs_scores(tmp_path):
    bare = Pool(POOL.patients, POOL.donors, [Transplant("D1", "P2", None)])
    with pytest.raises(InputError, match="donor D1 to patient P2 has none"):
        with_points(bare, table_of(tmp_path, "Match,2,transplant score,"))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_they_go_round_through_a_points_file(tmp_path, suffix):
    for table in (
        table_of(tmp_path, *LINES),
        preset("uk-waiting").points,
        preset("over-time").points,
    ):
        (path := tmp_path / f"again.{suffix}").write_bytes(points_bytes(table, suffix))
        assert read_points(path) == table


def test_they_go_round_through_a_lottery_file_and_verify(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = table_of(tmp_path, *LINES)
    (tmp_path / "pool.json").write_bytes(pool_bytes(POOL, "json"))
    flags = "--points points.csv --utility score --criteria score --rule-out E1 P3"
    assert main(f"solve pool.json {flags} --out lottery.json".split()) == 0
    assert main(["draw", "lottery.json", "--seed", "6", "--out", "record.json"]) == 0
    assert main(["verify", "record.json", "lottery.json", "--pool", "pool.json"]) == 0
    assert "The draw passes the check" in capsys.readouterr().out
    solution = parse_lottery((tmp_path / "lottery.json").read_bytes(), "lottery.json")
    assert solution.policy.points == table
    # The swap of D2 to P1 and E1 to P2. What is ruled out still counts in who suits whom.
    assert solution.utility == pytest.approx(sum(own[1] + own[3] for own in LINES.values()))


def test_the_waiting_points_say_what_a_first_rounds_pool_must_add(tmp_path):
    with pytest.raises(InputError, match="column headed rounds_in_pool to the pool, with 1 for"):
        solve(POOL, preset("uk-waiting"))
    (path := tmp_path / "pool.csv").write_text(
        "donor,patient,pra,compatible_with,rounds_in_pool\nD1,P1,0,P2,1\nD2,P2,0,P1,3"
    )
    assert scores(read_pool(path), preset("uk-waiting").points[:2]) == [100, 0]
