"""Criteria, failures, recourse and claims against a listing of all plans and all outcomes."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import pytest

from kepfair import (
    Criterion,
    CurrentRule,
    Donor,
    Planner,
    Policy,
    Pool,
    lottery_bytes,
    preset,
    room,
    solve,
)
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.criteria import MEASURES
from kepfair.fairness.policy import SCHEMES
from kepfair.records.lottery_checks import own_faults, pool_faults
from kepfair.records.lottery_file import read_lottery
from kepfair.solver.model import columns as listed
from kepfair.solver.params import Params, PricingParams
from tests.schemes.agreement import assert_agrees
from tests.schemes.test_brute_force import OPTIONS, cases, seeds, unequal_weights, with_option
from tests.solver.parts import tuned
from tests.truth import Truth, every_plan, random_pool

CAPS = [(3, 2), (3, 2), (3, 3), (2, 4), (4, 1), (3, 0)]
PIECES = ["criteria", "failure", "recourse", "claims"]


def aged_pool(seed, patients=(5, 7)):
    """Its donors have ages, and a second donor often reaches the same patients as the first."""
    dice, pool = random.Random(seed), random_pool(seed, patients)
    twins = {d.id: f"T{d.id}" for d in pool.donors if d.patient and dice.random() < 0.25}
    donors = [*pool.donors, *(Donor(t, pool.donor_by_id[d].patient) for d, t in twins.items())]
    arcs = [
        replace(t, donor=twins[t.donor], score=max(0, t.score + dice.randint(-2, 2)))
        for t in pool.compatibilities
        if t.donor in twins
    ]
    return Pool(
        [
            replace(p, attributes={**p.attributes, "months": str(dice.randint(1, 40))})
            for p in pool.patients
        ],
        [replace(d, attributes={"age": str(dice.randint(20, 75))}) for d in donors],
        [*pool.compatibilities, *arcs],
    )


def with_piece(policy, piece, dice):
    if piece == "criteria":
        names = dice.sample(list(MEASURES), dice.randint(1, 3))
        tolerances = [(0, False), (0, False), (1, False), (3.5, False), (20, True)]
        return replace(policy, criteria=[Criterion(n, *dice.choice(tolerances)) for n in names])
    if piece == "claims":
        return replace(policy, claims="months")
    failure, dropout = dice.choice([("pra", 0), ("pra", 0.1), (0.3, 0), (0, 0.2)])
    recourse = "internal" if piece == "recourse" else policy.recourse
    return replace(policy, failure=failure, dropout=dropout, recourse=recourse)


def check(seed, pieces, options=(), concepts=CONCEPTS, **tuning):
    dice = random.Random(f"{seed} {pieces} {options}")
    pool = aged_pool(dice.random())
    max_cycle, max_chain = dice.choice(CAPS[:2] if "recourse" in pieces else CAPS)
    base = Policy("utilitarian", max_cycle=max_cycle, max_chain=max_chain)
    for piece in pieces:
        base = with_piece(base, piece, dice)
    for option in options:
        base = with_option(base, option, pool, dice)
    check_concepts(pool, base, concepts, dice, **tuning)


def check_concepts(pool, base, concepts, dice, **tuning):
    for concept in concepts:
        scheme = dice.choice(SCHEMES) if CONCEPTS[concept].has_schemes else "single"
        policy = replace(base, concept=concept, scheme=scheme, weights=unequal_weights(dice))
        solution = assert_agrees(tuned(pool, **tuning), pool, policy, confirm=True)
    if solution is not None:
        assert_verifies(solution, pool)


def assert_verifies(solution, pool):
    stored = read_lottery(lottery_bytes(solution), "it")
    assert stored.solution == solution
    assert [*own_faults(stored), *pool_faults(stored.solution, pool)] == []


@pytest.mark.parametrize("piece", cases(PIECES, quick=["criteria", "failure"]))
@pytest.mark.parametrize("seed", seeds(5, quick=1))
def test_each_piece(seed, piece):
    check(seed, [piece])


@pytest.mark.parametrize("pieces", [*itertools.combinations(PIECES, 2), PIECES], ids="+".join)
@pytest.mark.parametrize("seed", seeds(2))
def test_pieces_together(seed, pieces):
    check(seed, pieces)


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("piece", PIECES)
@pytest.mark.parametrize("seed", seeds(1))
def test_each_piece_with_each_option(seed, piece, option):
    check(seed, [piece], [option])


@pytest.mark.parametrize("seed", seeds(25, quick=6))
def test_criteria_under_the_recommended_safeguards(seed):
    check(seed, ["criteria"], ["maximal", "max_loss"][: 1 + seed % 2], ["rawls"])


@pytest.mark.parametrize("tolerance", [0, 1, 2.5])
@pytest.mark.parametrize("loss", [0, 1, 3])
@pytest.mark.parametrize("seed", seeds(6, quick=1))
def test_a_loss_limit_counts_from_the_largest_plan_that_the_criteria_leave(seed, loss, tolerance):
    pool, criteria = aged_pool(seed, (7, 8)), [f"transplants:{tolerance}", "score:30%"]
    policy = Policy("rawls", criteria=criteria, max_loss=loss, maximal=seed % 2 == 1)
    assert_verifies(assert_agrees(Planner(pool), pool, policy), pool)


@pytest.mark.parametrize("pieces", [*([piece] for piece in PIECES), PIECES], ids="+".join)
@pytest.mark.parametrize("seed", seeds(1))
def test_the_papers_method(seed, pieces):
    check(seed, pieces, method="paper")


@pytest.mark.parametrize("seed", seeds(6))
def test_the_compiled_tiers(seed):
    params = Params(pricing=PricingParams(compiled_from=0))
    check(seed, PIECES[:2], concepts=["rawls", "nash"], params=params)


@pytest.mark.parametrize("length", [1, 2])
@pytest.mark.parametrize("seed", seeds(5))
def test_failing_chains_in_segments(monkeypatch, seed, length):
    monkeypatch.setattr(listed, "_segment_length", lambda *_: length)
    pool = next(p for k in itertools.count() if (p := aged_pool(f"{seed} {k}")).altruists)
    utility = ["transplants", "score"][seed % 2]
    for concept in ("rawls", "nash"):
        policy = Policy(
            concept, max_cycle=2, max_chain=5, failure="pra", dropout=0.1, utility=utility
        )
        assert_agrees(Planner(pool), pool, policy)


@pytest.mark.parametrize(
    "rule",
    [
        {"criteria": ["uk-score:4", "score"]},
        {"criteria": ["score:2", "uk-score:1"], "maximal": True},
        {"criteria": ["uk-score:3"], "utility": "score"},
        {"criteria": ["uk-score:3"], "utility": "score", "failure": "pra"},
        {"criteria": ["transplants", "uk-score", "score"]},
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", seeds(8, quick=1))
def test_the_choice_of_donors(seed, rule):
    pool = aged_pool(seed)
    assert_verifies(assert_agrees(Planner(pool), pool, Policy("rawls", **rule)), pool)


@pytest.mark.parametrize("seed", seeds(6, quick=1))
def test_the_room_after_each_criterion(seed):
    pool, policy = aged_pool(seed, (6, 8)), preset("uk", maximal=seed % 3 == 0)
    found = room(pool, policy)
    assert [stage.criteria for stage in found.stages] == [policy.criteria[:k] for k in range(6)]
    assert [stage.criteria[-1].tolerance for stage in found.eased] == [1, 1, 1, 1, 2]
    for stage in (*found.stages, *found.eased):
        plans = every_plan(pool, replace(policy, criteria=stage.criteria))
        served = [{t.patient for t in plan} for plan in plans]
        assert set(stage.certain) == set.intersection(*served)
        assert set(stage.possible) == set.union(*served) - set(stage.certain)
        assert set(stage.excluded) == set(pool.patient_by_id) - set.union(*served)


@pytest.mark.parametrize("seed", seeds(6, quick=1))
def test_the_current_rule_has_one_of_its_own_plans_and_no_say_in_the_lottery(seed):
    pool, policy = aged_pool(seed, (6, 8)), Policy("rawls", failure=0.2, max_chain=1)
    solution = solve(pool, replace(policy, current=CurrentRule.of(preset("uk"))))
    truth = Truth(pool, preset("uk"))
    assert frozenset(solution.current.transplants) in truth.plans
    plain = solve(pool, policy)
    assert (solution.plans, solution.price_of_fairness) == (plain.plans, plain.price_of_fairness)
    expected = Truth(pool, policy).rule.chances(frozenset(solution.current.transplants))
    assert solution.chances_under(solution.comparator) == pytest.approx(expected)
    assert_verifies(solution, pool)


@pytest.mark.parametrize("recourse", ["none", "internal"])
@pytest.mark.parametrize("seed", cases([1, 4]))
def test_chances_are_what_sampling_gives(seed, recourse):
    pool, dice, draws = aged_pool(seed, (7, 8)), random.Random(seed), 6000
    policy = Policy("nash", failure="pra", dropout=0.1, recourse=recourse)
    solution, served = solve(pool, policy), Counter()
    rule = Truth(pool, replace(policy, failure=0, dropout=0, recourse="none")).rule
    rule.policy = policy
    options = {e: rule.options(e.transplants) for plan in solution.plans for e in plan.exchanges}
    people = [*pool.patient_by_id, *(donor.id for donor in pool.altruists)]
    for plan in dice.choices(solution.plans, solution.probabilities, k=draws):
        holds = {t for t in pool.compatibilities if dice.random() >= rule.rate(t.patient)}
        holds |= {person for person in people if dice.random() >= policy.dropout}
        for exchange in plan.exchanges:
            winners = rule.going_ahead(exchange.transplants, options[exchange], holds)
            served.update(t.patient for t in dice.choice(winners or [()]))
    assert len(solution.chances) > 2
    # Four standard errors.
    sampled = {name: served[name] / draws for name in solution.chances}
    assert solution.chances == pytest.approx(sampled, abs=2 / draws**0.5)
