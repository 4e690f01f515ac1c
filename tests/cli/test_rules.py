"""A programme's own rule on the command line, in its files, and on cases worked by hand."""

import csv
import json
import math
from dataclasses import replace

import pytest

from kepfair import (
    CurrentRule,
    InputError,
    Policy,
    Pool,
    draw,
    lottery_bytes,
    preset,
    solve,
    verify,
    write_pool,
)
from kepfair.cli import main
from kepfair.lottery.solution import Forecast
from kepfair.pool.plan import Plan
from kepfair.records.lottery_checks import pool_faults
from kepfair.records.lottery_file import parse_lottery
from kepfair.records.policy_json import parse_policy, policy_document
from tests.schemes.test_cases import scored
from tests.schemes.test_rules_brute_force import aged_pool
from tests.solver.parts import pool_of

POOL = aged_pool(4, (7, 8))
UK = ["two-ways", "transplants", "three-ways", "back-arcs", "uk-score"]


@pytest.fixture
def run(tmp_path, capsys):
    write_pool(POOL, tmp_path / "pool.json")

    def run(command, *flags, code=0):
        assert main([command, str(tmp_path / "pool.json"), *map(str, flags)]) == code
        printed = capsys.readouterr()
        return (
            printed.err if code else json.loads(printed.out) if "--json" in flags else printed.out
        )

    return run


def with_claims(pool, **claims):
    patients = [replace(p, attributes={"wait": str(claims[p.id])}) for p in pool.patients]
    return Pool(patients, pool.donors, pool.compatibilities)


def test_a_cycle_goes_ahead_whole_and_a_chain_up_to_its_first_failure():
    solution = solve(pool_of("ab ba Xc cd"), Policy("utilitarian", failure=0.5, dropout=0.2))
    assert solution.chances == pytest.approx({"a": 0.16, "b": 0.16, "c": 0.32, "d": 0.128})
    assert solution.planned_transplants == 4


def test_a_back_arc_is_worth_the_cycle_that_it_saves():
    policy = Policy("utilitarian", failure=0.5, recourse="internal", criteria=["transplants"])
    # a and b swap if their two transplants hold and the cycle of three does not: 1/4 x 3/4.
    expected = {"a": 1 / 8 + 3 / 16, "b": 1 / 8 + 3 / 16, "c": 1 / 8}
    assert solve(pool_of("ab bc ca ba"), policy).chances == pytest.approx(expected)


@pytest.mark.parametrize("concept", ["rawls", "leximin", "nash"])
def test_three_times_the_claim_earns_three_times_the_chance(concept):
    pool = with_claims(pool_of("Xa Xb"), a=6, b=2)
    solution = solve(pool, Policy(concept, "single", claims="wait", even_ties=True))
    assert solution.chances == pytest.approx({"a": 0.75, "b": 0.25}, abs=1e-4)


def test_the_reference_of_nash_under_claims_and_failures():
    pool = with_claims(pool_of("Xa ab"), a=3, b=1)
    d2 = 1.5 * math.log(1.5 * 0.25 / 2) + 0.5 * math.log(0.5 * 0.25 / 2)
    assert solve(pool, Policy(claims="wait", failure=0.5)).reference == pytest.approx((0, d2))


def test_a_rule_with_no_room_says_so_and_one_that_allows_no_exchange_has_no_lottery():
    assert "no_room" in {
        note.code
        for note in solve(pool_of("ab bc ca ad da"), Policy(criteria=["transplants"])).notes
    }
    assert "no_room" not in {
        note.code
        for note in solve(pool_of("Xa Xb"), Policy("aristotle", criteria=["transplants"])).notes
    }
    assert solve(pool_of("ab bc ca"), Policy(criteria=["three-ways"])).matchable == ()


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_a_patient_whom_the_criteria_shut_out_still_keeps_a_plan_from_being_maximal(method):
    """X to d scores most. Beside it, Y's chain would have to go on to c, and be three wide."""
    pool = scored("Xd Ya ad da cd ac", [100, 1, 1, 1, 1, 1])
    policy = Policy("utilitarian", criteria=["three-ways"], utility="score", max_chain=2)
    assert solve(pool, policy, method=method).utility == 101
    assert solve(pool, replace(policy, maximal=True), method=method).utility == 2


def test_a_preset_fills_in_what_other_flags_can_change(run):
    whole = run("solve", "--preset", "uk", "--json")
    assert whole == run("solve", "--max-chain", 2, "--criteria", *UK, "--json")
    assert [level["name"] for level in whole["criteria"]] == UK
    changed = run("solve", "--preset", "uk", "--max-chain", 3, "--criteria", "score:10%", "--json")
    [level] = changed["criteria"]
    assert changed["policy"]["max_chain"] == 3
    assert level["tolerance"] == pytest.approx(level["best"] / 10)
    assert "not that programme's own software" in " ".join(run("solve", "--preset", "uk").split())


def test_a_policy_that_uses_none_of_it_keeps_format_1_and_its_keys(run):
    plain, failing = run("solve", "--json"), run("solve", "--failure", "20%", "--json")
    assert (plain["format"], failing["format"]) == (1, 2)
    assert set(failing) - set(plain) == {"planned_transplants", "planned_chances"}
    assert set(failing["policy"]) - set(plain["policy"]) == {"failure"}
    assert len(plain["policy"]) == 13


def test_points_make_the_scores_and_verify(run, tmp_path):
    table, out = tmp_path / "points.csv", tmp_path / "lottery.json"
    table.write_text("label,points,for each,when\nAny,100,,\nHard,125,,patient pra at least 80\n")
    answer = run("solve", "--points", table, "--criteria", "score:50", "--out", out, "--json")
    for transplant in (t for e in answer["plans"][0]["exchanges"] for t in e["transplants"]):
        assert transplant["score"] == 100 + 125 * (
            POOL.patient_by_id[transplant["patient"]].pra >= 80
        )
    assert verify(draw(out, "1"), out, pool=POOL)
    assert "dialysis" in run("solve", "--preset", "canada-2014", code=2)


def test_the_room_and_the_current_rule_in_words(run):
    found = run("room", "--preset", "uk", "--json")
    assert len(found["stages"]) == 6 and not found["stages"][-1]["possible"]
    assert run("room", "--preset", "uk").startswith("Under this rule the same patients are always")
    assert "(the current rule has " in run("solve", "--current", "uk", "--failure", "pra")


def test_a_study_takes_the_same_flags(run, tmp_path):
    flags = ["--failure", "pra", "--current", "uk", "--claims", "months", "--concept", "rawls"]
    run("study", "--out", tmp_path / "study", "--jobs", 1, "--scheme", "single", *flags)
    with open(tmp_path / "study" / "table.csv", encoding="utf-8-sig") as table:
        row = list(csv.DictReader(table))[-1]
    answer = run("solve", "--scheme", "single", "--json", *flags)
    for column in ("transplants", "planned_transplants", "current_transplants", "format"):
        assert float(row[column]) == pytest.approx(answer[column])
    assert main(["study", "--out", str(tmp_path / "study"), "--averages"]) == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--criteria fastest", "no criterion 'fastest'"),
        ("--criteria score:much", "tolerance of score"),
        ("--criteria score:-1", "tolerance of score"),
        ("--failure 20", "such as 0.2"),
        ("--failure often", "or pra"),
        ("--dropout 1", "below 1"),
        ("--recourse internal", "no meaning while nothing can fail"),
        ("--failure 0.1 --failure-bands 0:0.1", "no meaning unless failure is pra"),
        ("--failure pra --failure-bands 10:0.1", "rising from 0"),
        ("--failure pra --failure-bands 0", "Give a rate"),
        ("--claims shoe_size", "No patient has a value for shoe_size"),
        ("--claims centre", "each needs a number above 0"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(run, flags, message):
    assert message in run("solve", *flags.split(), code=2)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (Policy(failure="pra"), "PRA, and there is none for patients a, b"),
        (Policy(criteria=["score"]), "criterion score needs a score"),
        (Policy(current=CurrentRule(["score"])), "current rule does not fit"),
    ],
)
def test_what_the_pool_lacks_is_named(policy, message):
    with pytest.raises(InputError, match=message):
        solve(pool_of("ab ba", pra=None), policy)


def test_the_uk_score_needs_ages():
    pool = Pool(
        POOL.patients, [replace(d, attributes={}) for d in POOL.donors], POOL.compatibilities
    )
    with pytest.raises(InputError, match="each donor's age"):
        solve(pool, preset("uk"))


EVERYTHING = Policy(
    "rawls",
    criteria=["transplants:1"],
    failure="pra",
    failure_bands=[(0, 0.1), (80, 0.6)],
    dropout=0.1,
    recourse="internal",
    claims="months",
    current=CurrentRule.of(preset("uk")),
)


def test_a_saved_policy_comes_back_whole():
    for policy in (
        EVERYTHING,
        preset("canada-2014", current=CurrentRule.of(preset("canada-2014"))),
    ):
        assert parse_policy(json.loads(json.dumps(policy_document(policy)))) == policy


@pytest.mark.slow
def test_verify_finds_each_forged_figure():
    honest = solve(POOL, EVERYTHING)
    [level], exchange = honest.criteria, honest.baseline.exchanges[0]
    rosy = {**honest.forecasts, exchange: Forecast((1.0,) * len(exchange.transplants))}
    forgeries = {
        "states the best on transplants": {"criteria": (replace(level, best=level.best - 1),)},
        "too far from the best": {"plans": (Plan(), *honest.plans[1:])},
        "is stated to go ahead with": {"forecasts": rosy},
        "another extra weight": {"claims": dict.fromkeys(honest.claims, 1.0)},
        "In the current rule's plan": {"current": Plan(honest.current.exchanges[1:])},
    }
    assert list(pool_faults(honest, POOL)) == []
    for message, changes in forgeries.items():
        assert message in " ".join(pool_faults(replace(honest, **changes), POOL))


@pytest.mark.parametrize("key", ["criteria", "claims", "current"])
def test_a_file_that_lacks_a_part_of_its_policy_is_refused(key):
    document = json.loads(lottery_bytes(solve(POOL, EVERYTHING)))
    del document[key]
    with pytest.raises(InputError, match="cannot be read as a lottery file"):
        parse_lottery(json.dumps(document).encode())
