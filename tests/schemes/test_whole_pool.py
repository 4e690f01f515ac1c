"""`--confirm` and `verify` work out what the rules allow again, with CBC on the whole pool."""

import random
from dataclasses import replace

import numpy as np
import pytest

from kepfair import (
    CurrentRule,
    Donor,
    InputError,
    Patient,
    Policy,
    Pool,
    SolverError,
    draw,
    lottery_bytes,
    solve,
    verify,
)
from kepfair.cli import main
from kepfair.lottery.solution import BEST_UNPROVEN, MATCHABLE_UNSETTLED, RULES_UNPROVEN, Level, Note
from kepfair.pool.plan import Plan
from kepfair.pool.reach import NO_EXCHANGE, NO_PLAN, unmatchable
from kepfair.records import lottery_checks
from kepfair.records.lottery_checks import check_pool, pool_faults
from kepfair.schemes.instance import criteria, eligibility
from kepfair.schemes.maximiser import Maximiser
from kepfair.schemes.result import allowed
from kepfair.solver.clock import Clock
from kepfair.solver.engines import exhaustive
from kepfair.solver.engines.fast import FastEngine
from kepfair.solver.params import FormulationParams
from kepfair.solver.statistics import Statistics
from tests.conftest import ROOT
from tests.lottery.by_hand import SOLUTION
from tests.rule_truth import RuleTruth
from tests.schemes.stops import tick_by_seconds
from tests.schemes.test_brute_force import seeds, with_option
from tests.schemes.test_rules_brute_force import CAPS, aged_pool, with_piece
from tests.solver.parts import pool_of
from tests.truth import every_exchange, every_plan

# The patient a is in a cycle with any one of b, c and d. Its largest plan has all of a, e and f.
STAR = pool_of("ab ba ac ca ad da ae ef fa")


def assert_caught(pool, policy, fault):
    """With the solver still broken, its lottery is called optimal, and both checks refuse it."""
    wrong = solve(pool, policy)
    assert wrong.status == "optimal"
    with pytest.raises(SolverError, match=f"DISAGREES on the whole pool.*{fault}"):
        solve(pool, policy, confirm=True)
    lottery = lottery_bytes(wrong)
    assert fault in " ".join(verify(draw(lottery, "1"), lottery, pool=pool).differences)
    with pytest.raises(InputError, match="nothing was drawn"):
        draw(lottery, "1", pool=pool)


@pytest.mark.parametrize(
    "rules", [{"max_loss": 1}, {"must_match": ["a"]}, {"criteria": ["two-ways"]}], ids=str
)
def test_a_search_that_loses_matchable_patients_is_caught(monkeypatch, rules):
    monkeypatch.setattr(Maximiser, "reaches", lambda *_: False)
    monkeypatch.setattr(eligibility, "_search_for_unseen", lambda *_, **__: None)
    assert_caught(STAR, Policy("rawls", **rules), "unmatchable, though an allowed plan has them")


def test_a_solve_that_loses_everybody_is_caught(monkeypatch):
    monkeypatch.setattr("kepfair.schemes.instance.building.is_anybody_matchable", lambda _: False)
    assert_caught(STAR, Policy("rawls", criteria=["two-ways"]), "an allowed plan has them")


def test_a_walk_that_overlooks_a_patient_is_caught(monkeypatch):
    def blind(*arguments):
        return unmatchable(*arguments) | {"d": NO_EXCHANGE}

    for module in ("schemes.instance.building", "schemes.result.allowed", "lottery.audit"):
        monkeypatch.setattr(f"kepfair.{module}.unmatchable", blind)
    assert_caught(STAR, Policy("rawls"), "unmatchable, though an exchange has them: d")


def one_short(real):
    return lambda *arguments, **options: real(*arguments, **options) - 1


def test_a_largest_plan_that_is_too_small_is_caught(monkeypatch):
    monkeypatch.setattr(eligibility, "prove_best", one_short(eligibility.prove_best))
    assert_caught(STAR, Policy("rawls", max_loss=0), "2 transplants of 3 possible")


@pytest.mark.parametrize("broken", [0, 1])
def test_each_best_that_is_too_poor_is_caught(monkeypatch, broken):
    policy, real = Policy("rawls", criteria=["transplants:1", "two-ways"]), criteria.prove_best

    def spoilt(maximiser, criterion, *others):
        return real(maximiser, criterion, *others) - (criterion == policy.criteria[broken])

    monkeypatch.setattr(criteria, "prove_best", spoilt)
    assert_caught(STAR, policy, f"states the best on {policy.criteria[broken].name}")


def test_a_file_with_a_poor_baseline_does_not_verify():
    honest = solve(STAR, Policy("rawls", "single"))
    small = min(honest.plans, key=lambda plan: len(plan.transplants))
    forged = replace(honest, baseline=small)
    assert list(pool_faults(forged, STAR)) == [
        "The baseline plan has 2 transplants, and the largest allowed plan has 3."
    ]
    assert not list(pool_faults(replace(forged, status="time_limit"), STAR))


def test_verify_needs_neither_the_maximiser_nor_the_fast_method(monkeypatch):
    rule = CurrentRule(criteria=["two-ways"])
    policy = Policy("utilitarian", criteria=["transplants:1"], max_loss=1, current=rule)
    lottery = lottery_bytes(solve(STAR, policy))
    monkeypatch.delattr(Maximiser, "maximise")
    monkeypatch.delattr(FastEngine, "maximise")
    verdict = verify(draw(lottery, "1"), lottery, pool=STAR)
    assert verdict and not verdict.notes and "(CBC) agrees" in verdict.checked[-1]


def test_only_the_matchable_need_the_values_that_the_rules_use():
    pool = aged_pool(3)
    pool = Pool(
        [*pool.patients, Patient("Z")], [*pool.donors, Donor("Z", "Z")], pool.compatibilities
    )
    policy = Policy("rawls", criteria=["uk-score:50%", "expected:50%"], failure="pra")
    assert solve(pool, policy, confirm=True).confirmed


def stopped(solution, *codes, **changes):
    notes = tuple(Note(code, "") for code in codes)
    return replace(solution, status="time_limit", gap=None, notes=notes, **changes)


def test_a_stopped_lottery_is_held_to_the_bests_that_it_found():
    """Its only plan is a cycle of two, although a plan of three is possible."""
    honest = solve(STAR, Policy("utilitarian", max_cycle=2))
    policy = Policy("utilitarian", criteria=["transplants", "two-ways"], max_loss=0)
    levels = (Level("transplants", 2, 0), Level("two-ways", 1, 0))
    everybody = {"matchable": tuple("abcdef"), "unmatchable": {}}
    early = stopped(
        honest, MATCHABLE_UNSETTLED, RULES_UNPROVEN, policy=policy, criteria=levels, **everybody
    )
    check = check_pool(early, STAR)
    assert not check.faults and len(check.unchecked) == 2
    forgeries = {
        "beyond the loss limit": {"plans": (Plan(),)},
        "states the best on two-ways as 2": {"criteria": (levels[0], Level("two-ways", 2, 0))},
        "an allowed plan has them: d": {"matchable": tuple("abcef"), "unmatchable": {"d": NO_PLAN}},
    }
    for fault, changes in forgeries.items():
        assert fault in " ".join(pool_faults(replace(early, **changes), STAR))
    # A note that only the last best is open still promises that every plan keeps the rules.
    promising = stopped(early, MATCHABLE_UNSETTLED, BEST_UNPROVEN)
    for unexcused in (promising, replace(early, status="optimal")):
        assert "2 transplants of 3 possible" in " ".join(pool_faults(unexcused, STAR))


@pytest.fixture
def too_large(monkeypatch):
    monkeypatch.setattr(allowed, "_FORMULATION", FormulationParams(max_columns=1))


def test_a_pool_that_is_too_large_is_not_confirmed(too_large):
    solution = solve(STAR, Policy("rawls", max_loss=1), confirm=True)
    assert (solution.status, solution.confirmed) == ("optimal", False)
    assert "too many exchanges" in solution.notes[-1].text


def test_where_cbc_cannot_finish_it_is_said_and_a_fresh_solve_still_finds_a_forgery(too_large):
    honest = solve(STAR, Policy("utilitarian", max_loss=1))
    with pytest.warns(UserWarning, match="did not finish.*too many exchanges"):
        drawn = draw(lottery_bytes(honest), "1", pool=STAR)
    verdict = verify(drawn, lottery_bytes(honest), pool=STAR)
    assert verdict and "own solver alone" in verdict.notes[0]
    assert "second solver" in verdict.unchecked[-1] and "CBC" not in " ".join(verdict.checked)
    forged = replace(honest, matchable=tuple("abcef"), unmatchable={"d": NO_PLAN})
    assert "an allowed plan has them: d" in " ".join(pool_faults(forged, STAR))


def test_the_command_says_when_its_time_ran_out(monkeypatch, tmp_path, capsys):
    pool = str(ROOT / "data" / "trade-off.csv")
    lottery, record = str(tmp_path / "lottery.json"), str(tmp_path / "record.json")
    assert main(["solve", pool, "--max-loss", "1", "--out", lottery]) == 0
    assert main(["draw", lottery, "--seed", "1", "--out", record]) == 0
    words = ["verify", record, lottery, "--pool", pool, "--time-limit"]
    assert main([*words, "0"]) == 2
    tick_by_seconds(monkeypatch)
    monkeypatch.setattr(lottery_checks, "SOLVE_SECONDS", 1e9)
    assert main([*words, "0.5"]) == 0
    assert "did not finish: its 0.5 s ran out" in capsys.readouterr().out
    monkeypatch.setattr(lottery_checks, "SOLVE_SECONDS", 0.5)
    assert main([*words, "0.5"]) == 3
    assert "not checked" in capsys.readouterr().err


def random_rules(seed):
    dice, pool = random.Random(seed), aged_pool(seed, (6, 8))
    max_cycle, max_chain = dice.choice(CAPS)
    policy = Policy("utilitarian", max_cycle=max_cycle, max_chain=max_chain)
    for piece in ("criteria", "failure"):
        policy = with_piece(policy, piece, dice) if dice.random() < 0.7 else policy
    for option in ("max_loss", "maximal", "score", "must", "ruled_out"):
        policy = with_option(policy, option, pool, dice) if dice.random() < 0.4 else policy
    return pool, policy


@pytest.mark.parametrize("duals", ["none", "true", "random"])
@pytest.mark.parametrize("seed", seeds(60, quick=5))
def test_against_a_listing_of_every_plan_whatever_the_duals(monkeypatch, seed, duals):
    """The lottery has no plan that would help, and calls every other patient unmatchable."""
    pool, policy = random_rules(seed)
    if duals != "none":
        monkeypatch.setattr(exhaustive, "_FEW_COLUMNS", 2)
        monkeypatch.setattr(exhaustive, "_MANY_COLUMNS", 3)
    if duals == "random":
        real, dice = exhaustive._duals, np.random.default_rng(seed)

        def spoilt(*arguments):
            found, is_used = real(*arguments)
            return found * dice.uniform(0.7, 1.3, len(found)), is_used

        monkeypatch.setattr(exhaustive, "_duals", spoilt)
    names = list(pool.patient_by_id)
    claims = replace(
        SOLUTION,
        policy=policy,
        plans=(Plan(),),
        baseline=Plan(),
        criteria=tuple(Level(c.name, seed % 9, 0) for c in policy.criteria),
        matchable=tuple(names[::2]),
        unmatchable=dict.fromkeys(names[1::2], NO_PLAN),
    )
    if not (plans := every_plan(pool, policy)):
        assert "do not fit this pool" in " ".join(pool_faults(claims, pool))
        return
    found = allowed.allowed_in(claims, pool, Clock(), Statistics())
    unranked = every_plan(pool, replace(policy, criteria=(), max_loss=None))
    bests = RuleTruth(pool, policy, every_exchange(pool, policy)).narrowed(unranked)[1]
    assert [level.best for level in found.criteria] == pytest.approx(bests, abs=1e-7)
    assert found.matchable == {t.patient for plan in plans for t in plan}
    rests_on_it = policy.max_loss is not None or not (policy.can_fail or policy.utility == "score")
    assert found.most_transplants == (max(map(len, plans)) if rests_on_it else None)
