import csv
import math
from dataclasses import replace

import pytest

from kepfair import Donor, InputError, Patient, Policy, Pool, Transplant, solve
from kepfair.lottery.solution import Accuracy
from kepfair.reports.study_printout import printout
from kepfair.reports.study_questions import answers, conclusion, coverage, problems, solve_times
from kepfair.study.row import Row, outcome_row
from kepfair.study.table import parse_table, table_bytes, table_rows
from tests.dashboard.rivals import RIVALS

SCORED = Pool([Patient("P")], [Donor("D", "P"), Donor("A")], [Transplant("A", "P", 5)])


def row(pool, concept, scheme="single", status="optimal", **values):
    known = {"patients": 16, "matchable": 2, "baseline_transplants": 10, "seconds": 1.0} | values
    return Row(pool=pool, concept=concept, scheme=scheme, status=status, policy="{}", **known)


def nash(pool, **values):
    return row(pool, "nash", "nswp", **values)


# Pool b has no PRA. On pool c, nash ran out of time, so c counts in no average.
TABLE = [
    row("a", "utilitarian", score_nash=-math.inf, score_aristotle=1.0),
    row("a", "aristotle", score_aristotle=2.0, price_of_fairness=0.5, score_nash=0.0),
    nash(
        "a",
        price_of_fairness=0.1,
        fewest_transplants=5,
        support_size=4,
        score_nash=math.log(0.25),
        relative_distance_to_ideal=0.2,
        relative_distance_to_reference=0.9,
    ),
    row("b", "utilitarian", score_nash=0.0, patients=32),
    row("b", "aristotle", status="not_applicable", message="No PRA."),
    nash(
        "b",
        price_of_fairness=0.3,
        fewest_transplants=10,
        support_size=2,
        score_nash=0.0,
        patients=32,
        seconds=3.0,
    ),
    row("=c", "utilitarian", score_nash=0.0),
    row("=c", "aristotle", price_of_fairness=0.9),
    nash("=c", status="time_limit", price_of_fairness=0.9, message="Stopped."),
]


@pytest.mark.parametrize(
    ("question", "grid", "line", "column", "expected"),
    [
        (1, 0, "NSWP", "Nash", "0.200 ± 0.141 (2)"),
        (1, 0, "Single", "Aristotle", "0.500 (1)"),
        (2, 0, "Utilitarian", "Nash", "0.500 ± 0.707 (2)"),
        (2, 0, "NSWP", "Nash", "0.750 ± 0.354 (2)"),
        (2, 0, "Utilitarian", "Aristotle", "1.000 (1)"),
        (3, 0, "NSWP", "Nash", "0.750 ± 0.354 (2)"),
        (4, 0, "NSWP", "Nash", "2.000 ± 1.414 (2)"),
        (4, 1, "Nash, NSWP", "32", "3.000 (1)"),
        (5, 0, "NSWP", "Nash", "3.000 ± 1.414 (2)"),
        (6, 0, "NSWP", "Nash", "0.200 (1)"),
        (6, 1, "NSWP", "Nash", "0.900 (1)"),
        (7, 0, "Aristotle, Single", "Nash", "1.000 (1)"),
        (7, 1, "Nash, NSWP", "Nash", "0.500 (1)"),
    ],
)
def test_averages_equal_those_worked_by_hand(question, grid, line, column, expected):
    assert str(answers(TABLE)[question - 1].grids[grid].lines[line][column]) == expected
    assert expected in printout(TABLE)


def test_the_results_open_with_the_range_of_prices():
    opening = "On average over the pools, the fair policies give up between 20% and 50% of the"
    assert printout(TABLE).startswith(f"{opening} most transplants possible.")
    scored = [outcome_row(p := Policy(utility="score"), solve(SCORED, p), SCORED)]
    assert "policy gives up 0% of the highest total score" in conclusion(answers(scored), scored)
    assert "no results" in conclusion(answers(TABLE[:1]), TABLE[:1])


def test_a_pool_that_is_not_finished_counts_in_no_average():
    unfinished = [*TABLE, nash("d", price_of_fairness=1.0)]
    assert answers(unfinished) == answers(TABLE)


def test_the_profile_counts_unsolved_pools_but_not_those_where_a_policy_does_not_apply():
    times = {policy.name: solved for policy, solved in solve_times(TABLE).items()}
    assert times["nash nswp"] == ([1.0, 3.0], 3) and times["aristotle single"] == ([1.0, 1.0], 2)


def test_what_is_left_out_is_said():
    assert "9 results on 3 pools" in coverage(TABLE) and "use the 2 pools" in coverage(TABLE)
    assert [(p["Pool"], p["Why"]) for p in problems(TABLE)] == [
        ("b", "No PRA."),
        ("=c", "Stopped."),
    ]


def test_shared_work_is_not_passed_off_as_each_policys_time():
    shared = [replace(row, shared_plans=True) for row in TABLE]
    assert "do not compare" in printout(shared) and "do not compare" not in printout(TABLE)


def test_the_table_comes_back_whole_and_holds_no_formula():
    data = table_bytes(TABLE)
    assert parse_table(data, "table.csv") == TABLE
    assert table_bytes(parse_table(data, "table.csv")) == data
    assert b"\n=c" not in data


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b",1\r\n", b",3\r\n", "format 3.*Upgrade"),
        (b",", b";", "separated by commas"),
        (b"0.3,", b"much,", "row 7 is wrong.*price_of_fairness"),
        (b"aristotle,single", b"plato,single", "row 3 is wrong"),
        (b"\nb,", b"\na,", "row 5 repeats"),
        (b"pool", b"\xff", "not CSV in UTF-8"),
    ],
)
def test_a_damaged_table_is_refused(old, new, message):
    with pytest.raises(InputError, match=f"mine.csv.*{message}"):
        parse_table(table_bytes(TABLE).replace(old, new), "mine.csv")


def test_a_table_opens_however_long_a_message_is():
    csv.field_size_limit(131_072)  # as in a process that has read no pool
    rows = [nash("a", status="failed", message="A problem. " * 20_000)]
    assert parse_table(table_bytes(rows), "table.csv") == rows


def test_scores_count_those_whom_the_rules_shut_out():
    # No loss leaves one plan, with four of the five whom the caps allow.
    row = outcome_row(policy := Policy("rawls", max_loss=0), solve(RIVALS, policy), RIVALS)
    assert (row.matchable, row.shut_out, row.score_rawls, row.full_score_rawls) == (4, 1, 1, 0)
    table = [replace(row, pool="rivals", patients=7)]
    assert parse_table(table_bytes(table), "table.csv") == table
    assert table_rows(table)[1][-1] == 2
    answer = answers(table)[-1]
    everybody, the_rest = (next(iter(grid.lines.values())) for grid in answer.grids)
    assert [everybody[c].mean for c in ("Rawls", "Nash")] == [0, 0]
    assert [the_rest[c].mean for c in ("Rawls", "Nash")] == [1, 1]
    assert "same 5 patients" in answer.reading and "shut out 1 of them" in answer.reading

    old = answers([replace(table[0], shut_out=None)])[-1]
    assert "too old to count them" in old.reading
    assert [grid.title for grid in old.grids] == ["Scores, without those who are shut out"]


def test_a_table_keeps_the_accuracy():
    solution = replace(solve(RIVALS, Policy("rawls")), accuracy=Accuracy(0.25, None))
    row = replace(outcome_row(solution.policy, solution, RIVALS), pool="rivals")
    (read,) = parse_table(table_bytes([row]), "table.csv")
    assert (read.accuracy_transplants, read.accuracy_fairness) == (0.25, None)


def test_a_study_that_shuts_nobody_out_keeps_format_1():
    row = outcome_row(policy := Policy("rawls"), solve(RIVALS, policy), RIVALS)
    header, line = table_rows([row])
    assert line[-1] == 1 and "shut_out" not in header
