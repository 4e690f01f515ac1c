"""Members' figures and rules against a listing of all plans, on seeded small pools."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import pytest

from kepfair import CurrentRule, Donor, Policy, Pool, Transplant, rule_costs, solve, with_shares
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import SCHEMES
from kepfair.lottery.audit import gifts_by_donor, room_left
from kepfair.pool.plan import Exchange, Plan
from kepfair.solver.model import columns
from kepfair.solver.params import Params, PricingParams
from tests.rule_truth import RuleTruth, between, own_scores
from tests.schemes.agreement import assert_agrees
from tests.schemes.test_brute_force import OPTIONS, cases, seeds, unequal_weights, with_option
from tests.schemes.test_compatible_pairs import mixed_pool
from tests.schemes.test_rules_brute_force import (
    CAPS,
    PIECES,
    aged_pool,
    assert_verifies,
    with_piece,
)
from tests.solver.parts import tuned
from tests.truth import Truth, alone, every_plan, most_among, received

RULES = ["average", "every-plan", "imbalance", "capacity", "barred"]
NAMES = "XYZ"


def shared_pool(seed, make=aged_pool):
    """Its people are in three countries. It has one more altruist, as chains move balances."""
    dice, pool = random.Random(seed), make(seed)
    giver = Donor("Giver", attributes={"age": "40"})
    gifts = [Transplant(giver.id, p.id, dice.randint(0, 9)) for p in dice.sample(pool.patients, 2)]

    def placed(person, country):
        return replace(person, attributes={**person.attributes, "country": country})

    countries = [*NAMES, *dice.choices("XXXYZ", k=len(pool.patients) - len(NAMES))]
    return Pool(
        map(placed, pool.patients, dice.sample(countries, len(countries))),
        # What a paired donor's own cell says must not count.
        [placed(donor, dice.choice(NAMES)) for donor in (*pool.donors, giver)],
        [*pool.compatibilities, *gifts],
    )


def with_rule(policy, rule, dice):
    balances = {name: dice.choice([0, 0, 1, -1, 2, -3]) for name in NAMES}
    capacities = {name: dice.randint(0, 2) for name in dice.sample(NAMES, dice.randint(1, 3))}
    changes = {
        "imbalance": {"max_imbalance": dice.randint(0, 1), "balances": balances},
        "capacity": {"capacities": capacities},
        "barred": {"barred": [dice.sample(NAMES, 2)]},
    }
    return replace(policy, **changes.get(rule, {"no_member_loses": rule}))


def case(seed, rules, pieces=(), options=(), make=aged_pool, **fields):
    dice = random.Random(f"members {seed} {rules} {pieces} {options}")
    pool = shared_pool(dice.random(), make)
    max_cycle, max_chain = dice.choice(CAPS[:2] if "recourse" in pieces else CAPS[:5])
    caps = {"max_cycle": max_cycle, "max_chain": max_chain}
    policy = Policy("utilitarian", members="country", **caps, **fields)
    for rule in rules:
        policy = with_rule(policy, rule, dice)
    for piece in pieces:
        policy = with_piece(policy, piece, dice)
    for option in options:
        policy = with_option(policy, option, pool, dice)
    demanded = set(policy.must_match) - set(own_scores(pool, policy))
    return pool, replace(policy, must_match=sorted(demanded)), dice


def check(pool, base, dice, concepts=CONCEPTS, **tuning):
    for concept in concepts:
        scheme = dice.choice(SCHEMES) if CONCEPTS[concept].has_schemes else "single"
        policy = replace(base, concept=concept, scheme=scheme, weights=unequal_weights(dice))
        solution = assert_agrees(tuned(pool, **tuning), pool, policy, confirm=True)
    if solution is not None:
        assert_figures(solution, pool)
        assert_verifies(solution, pool)


def assert_figures(solution, pool):
    policy, flows = solution.policy, Counter()
    for plan, probability in zip(solution.plans, solution.probabilities, strict=True):
        for t in plan.transplants:
            if t.patient not in own_scores(pool, policy):
                flows[between(pool, policy, t)] += probability
    assert solution.flows == pytest.approx(dict(flows))
    assert {name: m.alone for name, m in solution.members.items()} == alone(pool, policy)
    counts = [received(pool, policy, plan.transplants) for plan in solution.plans]
    for name, member in solution.members.items():
        assert member.given == pytest.approx(sum(flows[name, other] for other in NAMES))
        assert member.received == pytest.approx(sum(flows[other, name] for other in NAMES))
        assert member.fewest == min(count[name] for count in counts)
        if policy.no_member_loses:
            assert member.received >= member.alone - 1e-7


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", seeds(2, quick=1))
def test_each_rule_with_failures_and_a_loss_limit(seed, rule):
    check(*case(seed, [rule], ["failure"], ["max_loss"]), concepts=["nash", "rawls"])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", seeds(1))
def test_each_rule_with_every_concept(seed, rule):
    check(*case(seed, [rule]))


@pytest.mark.parametrize("seed", seeds(16, quick=1))
def test_rules_together_with_other_settings(seed):
    dice = random.Random(seed)
    rules = [
        *dice.sample(RULES[:2], dice.randint(0, 1)),
        *dice.sample(RULES[2:], dice.randint(1, 2)),
    ]
    pieces = dice.sample(PIECES, dice.randint(0, 2))
    options = [OPTIONS[seed % len(OPTIONS)], dice.choice(OPTIONS)]
    check(*case(seed, rules, pieces, options), concepts=dice.sample(list(CONCEPTS), 2))


@pytest.mark.parametrize("pieces", cases([(), ("criteria",)], quick=[()]), ids=str)
@pytest.mark.parametrize("seed", seeds(9, quick=3))
def test_a_maximal_plan_leaves_out_only_what_would_break_a_rule(seed, pieces):
    """Individual fairness is the concept that would rather leave a transplant out."""
    rules = [["capacity"], ["imbalance"], ["capacity", "imbalance"]][seed % 3]
    check(*case(seed, rules, pieces, ["maximal"]), concepts=["if"])


@pytest.mark.parametrize("seed", seeds(12, quick=12))
def test_the_audit_knows_which_plans_are_maximal(seed):
    pool, policy, _ = case(seed, [["capacity"], ["imbalance"], ["capacity", "imbalance"]][seed % 3])
    maximal, split = (
        set(every_plan(pool, replace(policy, maximal=True))),
        RuleTruth(pool, policy, []),
    )
    for plan in every_plan(pool, policy):
        parts = (Exchange("chain" if split.is_chain(e) else "cycle", e) for e in split.split(plan))
        has_room = any(room_left(Plan(tuple(parts)), pool, gifts_by_donor(pool), policy))
        assert has_room != (plan in maximal)


@pytest.mark.parametrize("rule", cases(RULES, quick=["every-plan"]))
@pytest.mark.parametrize("seed", seeds(1, quick=1))
def test_compatible_pairs_and_a_current_rule(seed, rule):
    fields = {"compatible_pairs": True, "current": CurrentRule(["two-ways"], max_chain=2)}
    check(*case(seed, [rule], make=mixed_pool, **fields), concepts=["rawls"])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", seeds(1))
def test_other_methods_and_formulations(seed, rule, monkeypatch):
    check(*case(seed, [rule], options=["maximal"]), concepts=["if", "nash"], method="paper")
    compiled = Params(pricing=PricingParams(compiled_from=0))
    check(*case(seed, [rule]), concepts=["rawls"], params=compiled)
    monkeypatch.setattr(columns, "_segment_length", lambda *_: 1)
    pool, policy, dice = case(seed, [rule], options=["maximal"])
    check(pool, replace(policy, max_chain=6), dice, concepts=["if"])


@pytest.mark.parametrize("seed", seeds(3, quick=1))
def test_a_share_is_the_mean_gain_over_every_order_of_joining(seed):
    pool, policy, _ = case(seed, ["barred"], options=["ruled_out"])
    solution, gains = with_shares(solve(pool, policy), pool), Counter()
    for order in itertools.permutations(NAMES):
        for k, name in enumerate(order):
            with_it, without = (most_among(pool, policy, order[:end]) for end in (k + 1, k))
            gains[name] += (with_it - without) / 6
    assert {name: m.share for name, m in solution.members.items()} == pytest.approx(dict(gains))
    assert_verifies(solution, pool)


@pytest.mark.parametrize("seed", seeds(4, quick=2))
def test_a_rules_cost_is_the_difference_from_the_policy_without_it(seed):
    pool, policy, _ = case(seed, ["imbalance", "barred"])
    truth, costs = Truth(pool, policy), rule_costs(solve(pool, policy), pool)
    for cost, dropped in zip(costs, [{"max_imbalance": None}, {"barred": ()}], strict=True):
        free = Truth(pool, replace(policy, **dropped))
        most = [max(map(len, one.plans)) for one in (free, truth)]
        assert cost.transplants == pytest.approx(most[0] - most[1])
        assert set(cost.shut_out) == set(free.matchable) - set(truth.matchable)
