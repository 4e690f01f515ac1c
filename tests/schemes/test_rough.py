"""The answer that comes before the proofs: it is good, and it changes no optimum."""

import math
from dataclasses import replace

import pytest

from kepfair import Policy, generate_pool, solve
from kepfair.records.lottery_checks import pool_faults
from kepfair.samples import sample_pool
from kepfair.schemes.reporter import FIRST_LOTTERY
from kepfair.solver.params import FormulationParams, Params
from tests.schemes.agreement import assert_agrees
from tests.schemes.stops import ever_later
from tests.schemes.test_accuracy import true_room
from tests.solver.parts import tuned
from tests.truth import Truth, random_pool

ROUGH_PHASES = (FIRST_LOTTERY, "a chance for everybody")
ON_ANY_POOL = Params(rough_from=0)
OPTIONS = [{}, {"failure": 0.3}, {"utility": "score"}, {"max_loss": 1, "maximal": True}]
SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 16))]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_scheme_still_ends_at_the_optimum(seed):
    pool, options = random_pool(seed, (8, 10)), OPTIONS[seed % len(OPTIONS)]
    for concept in ("rawls", "if", "aristotle", "nash"):
        for scheme in ("single", "swp", "nswp"):
            policy = Policy(concept, scheme, **options)
            assert_agrees(tuned(pool, params=ON_ANY_POOL), pool, policy, confirm=scheme == "nswp")
    assert_agrees(tuned(pool, params=ON_ANY_POOL), pool, Policy("leximin", **options))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("concept", ["rawls", "if"])
def test_a_rough_answer_never_overstates_its_accuracy(concept, seed):
    pool, policy = random_pool(seed, (8, 10)), Policy(concept, **OPTIONS[seed % 3])
    truth = Truth(pool, policy)
    for cancel in ever_later(growth=1.5) if truth.matchable else ():
        solution = tuned(pool, params=ON_ANY_POOL).solve(policy, cancel=cancel)
        more, fairer = true_room(truth, solution)
        assert more <= solution.accuracy.transplants + 1e-5
        assert fairer <= solution.accuracy.fairness + 1e-5


def stopped_before_any_proof(pool, policy):
    phases = [""]

    def is_past_first_lottery():
        return FIRST_LOTTERY in phases and phases[-1] not in ROUGH_PHASES

    progress = lambda report: phases.append(report.phase)  # noqa: E731
    planner = tuned(pool, params=ON_ANY_POOL)
    return planner.solve(policy, progress=progress, cancel=is_past_first_lottery)


def area(solution, reference):
    point = solution.utility, solution.fairness
    return math.prod(max(0.0, value - low) for value, low in zip(point, reference, strict=True))


@pytest.mark.parametrize(("concept", "share"), [("rawls", 0.95), ("if", 0.95), ("nash", 0.995)])
@pytest.mark.parametrize("failure", [0.0, 0.2], ids=["tight", "loose"])
def test_most_of_the_rectangle_is_there_before_any_proof(concept, share, failure):
    pool, policy = generate_pool(150, 7, profile="sparse", seed=4), Policy(concept, failure=failure)
    early, best = stopped_before_any_proof(pool, policy), solve(pool, policy)
    assert early.status == "cancelled"
    assert area(early, best.reference) > share * area(best, best.reference) > 0


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("concept", ["rawls", "if", "nash"])
def test_a_first_lottery_with_shorter_chains_changes_no_optimum(concept, seed):
    pool, policy = random_pool(seed, (8, 10)), Policy(concept, max_chain=7, failure=0.3)
    assert_agrees(tuned(pool, params=ON_ANY_POOL), pool, policy)


@pytest.mark.parametrize("concept", ["rawls", "nash"])
def test_a_stop_before_long_chains_that_fail_are_listed_gives_everybody_a_chance(concept):
    pool = generate_pool(60, 2, profile="sparse", seed=3)
    policy = Policy(concept, max_chain=12, failure="pra")
    early = stopped_before_any_proof(pool, policy)
    assert (early.status, early.gap, early.policy) == ("cancelled", None, policy)
    assert "shorter_chains" in {note.code for note in early.notes}
    assert min(early.chances.values()) > 0
    assert not list(pool_faults(early, pool))
    cramped = replace(ON_ANY_POOL, formulation=FormulationParams(max_columns=2000))
    kept = tuned(pool, params=cramped).solve(replace(policy, max_chain=20))
    assert (kept.status, kept.gap) == ("unproven", None)
    assert min(kept.chances.values()) > 0


def test_leximin_raises_the_lowest_chance_first_and_says_how_far_it_has_come():
    pool, policy = generate_pool(150, 7, profile="sparse", seed=4), Policy("leximin")
    early, best = stopped_before_any_proof(pool, policy), solve(pool, policy)
    assert early.fairness > 0.9 * best.fairness > 0
    assert "No level of chance is proven yet" in " ".join(note.text for note in early.notes)
    phases = set()
    later = solve(
        pool,
        policy,
        progress=lambda report: phases.add(report.phase),
        cancel=lambda: sum(phase.startswith("raising") for phase in phases) > 1,
    )
    assert later.fairness == pytest.approx(best.fairness)
    assert "The lowest level of chance is proven" in " ".join(note.text for note in later.notes)
    assert "levels_proven" not in {note.code for note in best.notes}


@pytest.mark.parametrize("concept", ["rawls", "leximin"])
def test_tiny_chances_do_not_make_every_lottery_optimal(concept):
    """With cycles of two alone, failures multiply every chance by the same factor."""
    pool, settings = sample_pool("trade-off"), {"scheme": "single", "max_cycle": 2, "max_chain": 0}
    lowest = solve(pool, Policy(concept, **settings)).fairness
    failing = solve(pool, Policy(concept, failure=0.999, **settings))
    assert failing.fairness == pytest.approx(lowest * 0.001**2, rel=1e-3)
    assert lowest > 0


def test_at_a_failure_rate_of_99_percent_rawls_leaves_nobody_at_0():
    solution = solve(sample_pool("trade-off"), Policy("rawls", failure=0.99))
    assert min(solution.chances.values()) > 0
