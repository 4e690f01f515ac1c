"""A lottery's claim to be optimal: honest ones hold, and altered ones fail.

The folder `released` has pools, with the lotteries and draws that each release wrote for them.
Never make them again.
"""

import gzip
import json
import random
from dataclasses import replace
from functools import cache
from itertools import count, islice
from pathlib import Path

import pytest

from kepfair import (
    Donor,
    Floor,
    InputError,
    Patient,
    Policy,
    Pool,
    Priority,
    SolverError,
    Transplant,
    draw,
    lottery_bytes,
    solve,
    verify,
)
from kepfair.errors import StoppedEarly
from kepfair.fairness.policy import SCHEMES, chosen_policies
from kepfair.pool.plan import Exchange, Plan
from kepfair.records import contradictions
from kepfair.records.optimality_checks import OPTIMAL, check_optimality
from kepfair.solver import tolerances
from tests.lottery.forged import forged_draw
from tests.truth import Truth, random_pool

POLICIES = chosen_policies(Policy(), ["if", "rawls", "aristotle", "nash", "leximin"], SCHEMES)
RELEASED = {
    f"{path.name[:3]} {name}": case
    for path in sorted((Path(__file__).parent / "released").glob("*.gz"))
    for name, case in json.loads(gzip.decompress(path.read_bytes())).items()
}
# Patients a and b are rivals for the one swap with h.
RIVALS = Pool(
    [Patient(name, pra=90.0, attributes={"name": name, "listed": "20200304"}) for name in "abh"],
    [Donor(f"d{name}", name) for name in "abh"],
    [Transplant(f"d{giver}", taker) for giver, taker in ("ah", "ha", "bh", "hb")],
)
WITH_A, WITH_B = (
    Plan((Exchange("cycle", (Transplant(f"d{name}", "h"), Transplant("dh", name))),))
    for name in "ab"
)


def favouring(policy, share, **changes):
    """The policy's lottery, altered so that a has this chance and b the rest."""
    plans = (WITH_A, WITH_B)[: 1 + (share < 1)]
    shares = (share, 1 - share)[: len(plans)]
    return replace(solve(RIVALS, policy), plans=plans, probabilities=shares, **changes)


def verdict_on(solution, pool=RIVALS, **options):
    return verify(*forged_draw(solution), pool=pool, **options)


@pytest.fixture
def no_solver(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("It solved.")

    return lambda: monkeypatch.setattr("kepfair.schemes.planner.solve", refuse)


@pytest.mark.parametrize(
    ("policy", "changes", "words"),
    [
        (Policy("nash"), {"gap": 0.4}, "by a share of 0.4"),
        (Policy("rawls"), {"gap": None}, "does not say how far"),
        (Policy("nash"), {"plans": (WITH_A,), "probabilities": (1.0,)}, "these have none: b"),
        (Policy("leximin"), {"plans": (WITH_A,), "probabilities": (1.0,)}, "these have none: b"),
        (Policy("rawls", "single"), {"probabilities": (0.6, 0.4)}, "below the 0.5 that it says"),
        (Policy("nash", "single"), {"probabilities": (0.6, 0.4)}, "that it says is possible"),
        (Policy("nash", "swp"), {"probabilities": (0.6, 0.4)}, "it lists a better lottery"),
        (Policy("rawls"), {"ideal": (2.0, 0.3)}, "exceed what it says"),
        (Policy("rawls"), {"ideal": None}, "lacks the best of both"),
        (Policy("utilitarian"), {"plans": (Plan(),)}, "less than the 2 of the plan"),
        (Policy("nash"), {"baseline": Plan()}, "more than the 0 of the plan"),
        (Policy("nash"), {"status": "cancelled", "confirmed": True}, "confirmed, but not optimal"),
    ],
)
def test_a_file_that_contradicts_itself_fails_without_a_solve(policy, changes, words, no_solver):
    altered = replace(solve(RIVALS, policy), **changes)
    no_solver()
    assert words in " ".join(verdict_on(altered, pool=None).differences)
    with pytest.raises(InputError, match="nothing was drawn"):
        draw(lottery_bytes(altered), "1")


def test_no_solve_is_called_optimal_at_a_gap_that_verify_refuses():
    assert tolerances.OPTIMAL <= contradictions.OPTIMAL_GAP
    assert tolerances.OPTIMAL_SMOOTH <= contradictions.OPTIMAL_SMOOTH_GAP


@pytest.mark.parametrize("concept", ["rawls", "leximin"])
def test_a_floor_can_leave_somebody_no_chance(concept):
    solution = solve(RIVALS, Policy(concept, "single", floors=[Floor("name", "a", 1)]))
    assert solution.chances["b"] == 0 and verdict_on(solution, optimal=True).is_optimal


@pytest.mark.parametrize("concept", ["utilitarian", "rawls", "leximin"])
def test_so_can_what_a_member_is_promised_on_average(concept):
    # The North's own swap takes h away from a cycle of three.
    pool = Pool(
        [Patient(n, attributes={"centre": "North" if n in "ah" else "South"}) for n in "abch"],
        [Donor(f"d{name}", name) for name in "abch"],
        [Transplant(f"d{giver}", taker) for giver, taker in ("ah", "ha", "hb", "bc", "ch")],
    )
    solution = solve(pool, Policy(concept, "single", members="centre", no_member_loses="average"))
    assert solution.transplants == pytest.approx(2) and solution.size_of(solution.baseline) == 3
    assert verdict_on(solution, pool, optimal=True).is_optimal


@pytest.mark.parametrize("policy", POLICIES[1:], ids=lambda policy: policy.name)
def test_a_favour_that_is_well_hidden_fails_only_when_solved_again(policy):
    altered = favouring(replace(policy, even_ties=True), 0.6)
    if altered.ideal:
        point = altered.utility, altered.fairness
        altered = replace(altered, ideal=point, reference=point, front=(point,))
    plain, solved = verdict_on(altered), verdict_on(altered, optimal=True)
    assert plain and not plain.is_optimal
    assert "not the best for its policy" in solved.differences[0]
    if policy.concept != "if":  # Its best lottery is not the even one between a and b.
        assert "Patient a gains most, with a chance of 60.0%" in " ".join(solved.differences)


def test_a_tie_is_open_unless_the_policy_settles_it():
    verdict = verdict_on(favouring(Policy("utilitarian"), 1), optimal=True)
    assert verdict.is_optimal and "equally good" in " ".join(verdict.unchecked)
    evened = verdict_on(favouring(Policy("utilitarian", even_ties=True), 1), optimal=True)
    assert "more even chances" in evened.differences[0]


def test_a_tie_in_fairness_must_go_to_the_most_transplants():
    honest = solve(RIVALS, Policy("aristotle", "single", priority=Priority(patients=["h"])))
    pool = Pool(
        [*RIVALS.patients, Patient("c")],
        [*RIVALS.donors, Donor("dc", "c"), Donor("giver")],
        [*RIVALS.compatibilities, Transplant("giver", "c")],
    )
    wasteful = replace(solve(pool, honest.policy), plans=(WITH_A,), probabilities=(1.0,))
    assert "score 3 and fairness 1" in verdict_on(wasteful, pool, optimal=True).differences[0]


@cache
def pools_with_a_trade_off():
    pools = (random_pool(seed, (6, 9)) for seed in count())
    return list(islice((p for p in pools if solve(p, Policy("rawls")).price_of_fairness), 3))


@pytest.mark.parametrize("seed", range(24))
def test_the_verdict_is_that_of_brute_force(seed):
    dice, policy = random.Random(seed), POLICIES[1 + seed % 12]
    policy = replace(policy, weights=dice.choice([(1, 1), (3, 1)]), failure=dice.choice([0, "pra"]))
    honest = solve(pool := dice.choice(pools_with_a_trade_off()), policy)
    assert check_optimality(honest, pool).checked == (OPTIMAL,)
    best = Truth(pool, policy).optimum(policy.scheme, policy.weights)
    for plan in (*honest.plans, honest.baseline):
        shares = (*(0.7 * share for share in honest.probabilities), 0.3)
        altered = replace(honest, plans=(*honest.plans, plan), probabilities=shares)
        distance = max(abs(altered.utility - best[0]), abs(altered.fairness - best[1]))
        if not 1e-6 < distance < 0.05:
            assert bool(check_optimality(altered, pool).faults) == (distance > 1e-6)


@pytest.mark.parametrize("policy", POLICIES, ids=lambda policy: policy.name)
def test_a_solve_that_is_stopped_at_any_moment_holds(policy):
    pool, statuses = random_pool(7, (14, 14)), set()
    for patience in (1, 4, 8, 16, 32, 64):
        calls = count()
        try:
            stopped = solve(pool, policy, cancel=lambda c=calls, p=patience: next(c) >= p)
        except StoppedEarly:
            continue
        statuses.add(stopped.status)
        assert not list(contradictions.contradictions(stopped))
        check = check_optimality(stopped, pool)
        assert not check.faults
        assert ("NOT proven best" in " ".join(check.warnings)) == (stopped.status != "optimal")
    assert "cancelled" in statuses


def test_a_stopped_lottery_is_held_to_its_gap_and_its_favours_are_told():
    policy = Policy("rawls", "single")
    narrow = verdict_on(favouring(policy, 1, status="time_limit", gap=0.01), optimal=True)
    assert "states a gap of 0.01" in narrow.differences[0]
    open_ended = verdict_on(favouring(policy, 1, status="time_limit", gap=None), optimal=True)
    assert open_ended and not open_ended.is_optimal
    assert "Patient b loses most, with a chance of 0.0%" in " ".join(open_ended.notes)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_draw_holds(name):
    case = RELEASED[name]
    kinds = {"patients": Patient, "donors": Donor, "transplants": Transplant}
    pool = Pool(*([kind(*row) for row in case[key]] for key, kind in kinds.items()))
    verdict = verify(case["record"].encode(), case["lottery"].encode(), pool=pool, optimal=True)
    assert verdict.differences == ()
    assert verdict.is_optimal == ("stopped" not in name)
    assert ("only as kepfair 1.1" in " ".join(verdict.notes)) == ("former" in name)


def test_a_policy_that_is_now_refused_holds_but_is_not_called_optimal():
    honest = solve(RIVALS, Policy("aristotle", "single"))
    dated = replace(
        honest,
        policy=replace(honest.policy, priority=Priority(column="listed")),
        priority=dict.fromkeys("abh", 20200304.0),
        ideal=(2.0, 2 * 20200304.0),
        reference=(2.0, 2 * 20200304.0),
        front=(),
    )
    verdict = verdict_on(dated, optimal=True)
    assert verdict and not verdict.is_optimal and "NOT checked" in " ".join(verdict.notes)


def test_an_unfinished_solve_gives_no_verdict():
    solution = solve(RIVALS)
    with pytest.raises(SolverError, match="it is not known"):
        check_optimality(solution, RIVALS, cancel=lambda: True)
    with pytest.raises(InputError, match="needs the draw's pool"):
        verdict_on(solution, pool=None, optimal=True)
