"""Each pricing tier and the cuts, on cases worked by hand and against CBC."""

import random
from dataclasses import replace

import numpy as np
import pytest

from kepfair import Policy, generate_pool
from kepfair.solver.backends import highs
from kepfair.solver.clock import Clock
from kepfair.solver.model import columns as listed
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.joining import joined_chains
from kepfair.solver.model.listing import estimate_cycles
from kepfair.solver.model.rules import PlanRules
from kepfair.solver.params import DiveParams, FormulationParams, Params, PricingParams
from kepfair.solver.pricing.compiled import overlay, tree
from kepfair.solver.pricing.compiled.core import Core
from kepfair.solver.pricing.exact import ExactPricing
from kepfair.solver.pricing.heuristics.local_search import AssignmentNeighbourhood
from kepfair.solver.pricing.heuristics.recombination import components, recombine
from kepfair.solver.pricing.lp import PricingLP
from kepfair.solver.pricing.neighbourhood import NeighbourhoodDive
from kepfair.solver.statistics import Statistics
from tests.solver.parts import assert_real, covered, model_of, plan_of, pool_of
from tests.truth import every_exchange, random_pool

PARAMS = PricingParams()


def weighed(pool, caps, seed, scored=False):
    """A model, nearly equal weights, which make the relaxation loose, and its pricing LP."""
    model = model_of(pool, caps, scored)
    weights = 1 + 0.3 * np.random.default_rng(seed).normal(size=model.values.size)
    program = replace(model.values.blank, cost=weights, low=-np.ones(len(weights)))
    lp = PricingLP(model, Clock(), Params().relaxation, program, np.arange(1), (), 0.0)
    return model, weights, lp


def max_weight_by_cbc(model, weights):
    columns = np.arange(len(model.formulation.heads))
    plan, _ = ExactPricing(model, columns, [], Clock(), Statistics()).max_weight(weights)
    return model.values.weigh(plan, weights)


@pytest.mark.parametrize(
    ("arcs", "start", "weights", "best"),
    [
        ("ab ba ac ca", "ab ba", [1, 1, 2], "ac"),  # One patient takes another's place.
        ("ab ba bc ca", "ab ba", [1, 1, 1], "abc"),  # A cycle grows.
        ("ab ba bc ca", "ab bc ca", [1, 1, -1], "ab"),  # It shrinks.
        ("ab ba cd dc", "", [1, 1, 1, -2], "ab"),  # Only a cycle that gains is made.
        ("ab ba bc cd da", "ab ba", [1, 1, 1, 1], "ab"),  # None exceeds the cap.
        ("Xa ab bc cd", "", [1, 1, 1, 1], "abc"),  # A chain grows up to its cap.
    ],
)
def test_local_search_ends_at_the_known_best(arcs, start, weights, best):
    model = model_of(pool_of(arcs))
    search, plan = AssignmentNeighbourhood(model.values), plan_of(model, start)
    for _ in range(40):
        plan = search.step(plan, np.array(weights, dtype=float))
    assert covered(model, plan) == best


@pytest.mark.parametrize("caps", [(3, 3), (4, 0), (2, 12)])
@pytest.mark.parametrize("share", [0.0, 0.3, 1.0])
@pytest.mark.parametrize("seed", range(3))
def test_a_dive_ends_in_a_good_plan_and_leaves_the_lp_as_it_was(seed, share, caps):
    pool = generate_pool(60, 4, profile="sparse", seed=seed)
    model, weights, lp = weighed(pool, caps, seed)
    bound, best = lp.solve().bound, max_weight_by_cbc(model, weights)
    plan = lp.dive(bound - 1e-6, True, DiveParams(share_at_once=share))
    assert_real(model.graph, plan, pool, caps)
    assert 0.95 * best <= model.values.weigh(plan, weights) <= best + 1e-9
    lp.solve()
    assert lp._lp.value == pytest.approx(bound)


def test_only_short_cycles_are_listed_beyond_the_limit_on_columns():
    pool = generate_pool(60, 0, seed=1)
    for cap, is_listed in ((3, True), (4, False)):
        graph = model_of(pool, (cap, 0)).graph
        params = FormulationParams(max_columns=int(estimate_cycles(graph, np.inf) / 2))
        assert listed.can_list_cycles(graph, params) == is_listed


def test_one_step_of_local_search_breaks_up_a_cycle_that_only_loses():
    model = model_of(pool_of("ab bc ca ba cb ac"))
    search = AssignmentNeighbourhood(model.values)
    assert covered(model, search.step(plan_of(model, "ab bc ca"), -np.ones(3))) == ""


@pytest.mark.parametrize("caps", [(2, 0), (3, 2), (0, 5)])
@pytest.mark.parametrize("seed", range(5))
def test_a_patient_s_shortest_exchange_is_as_short_as_any_in_a_listing(seed, caps):
    pool = random_pool(seed, (8, 10))
    graph = model_of(pool, caps).graph
    listed = every_exchange(pool, Policy(max_cycle=caps[0], max_chain=caps[1]))
    for patient, name in enumerate(graph.patients):
        lengths = [len(one) for one in listed if name in {t.patient for t in one}]
        if (plan := graph.shortest_exchange(patient)) is None:
            assert not lengths
        else:
            assert_real(graph, plan, pool, caps)
            assert plan[patient] >= 0 and (plan >= 0).sum() == min(lengths)


def test_recombination_takes_each_component_from_the_better_plan():
    model = model_of(pool_of("ab ba ac ca de ed df fd"))
    first, second = plan_of(model, "ab ba de ed"), plan_of(model, "ac ca df fd")
    child = recombine(model, first, second[None], np.array([1, 1, 2, 1, 2, 1.0]))
    assert covered(model, child) == "acde"


def test_replanning_trades_two_long_cycles_for_three_short_ones():
    model = model_of(pool_of("ab bc ca de ef fd ad da be eb cg gc hi ih"))
    start, weights = plan_of(model, "ab bc ca de ef fd hi ih"), np.ones(9)
    weights[model.graph.patients.index("g")] = 2
    tier = NeighbourhoodDive(model, Clock(), PARAMS, np.random.default_rng(0))
    replanned = tier.replan(start, weights, np.arange(1))
    assert (replanned == plan_of(model, "ad da be eb cg gc hi ih")).all()


def test_replanning_leaves_alone_what_is_outside_its_neighbourhood():
    model = model_of(pool_of("ab ba ac ca de ed df fd"))
    params = replace(PARAMS, dive=replace(PARAMS.dive, neighbourhood=3))
    tier = NeighbourhoodDive(model, Clock(), params, np.random.default_rng(0))
    weights, seeds = np.array([1, 1, 2, 1, 1, 2.0]), np.array([3, 5])
    assert covered(model, tier.replan(plan_of(model, "ab ba de ed"), weights, seeds)) == "abdf"


@pytest.mark.parametrize("length", [1, 2])
def test_the_tree_and_the_cuts_end_at_cbcs_optimum(monkeypatch, length):
    monkeypatch.setattr(listed, "_shape", lambda *_: (length > 1, length))
    loose = tightened = 0
    for seed in range(8):
        pool, caps = generate_pool(80, 3, profile="sparse", seed=seed), (3, 4)
        model, weights, lp = weighed(pool, caps, seed)
        truth, bounds = max_weight_by_cbc(model, weights), []
        for patience in (0, 4):
            relaxed = lp.solve(patience)
            basis = lp.basis(relaxed, 0.0, 100_000)
            plans = list(tree.better_plans(basis, truth - 0.5, np.inf, 10**4, Clock(), PARAMS.tree))
            assert all(map(model.formulation.is_plan, plans))
            best = model.formulation.donors(plans[-1])
            assert_real(model.graph, best, pool, caps)
            # Each plan found raises the cutoff by a fiftieth of its gain.
            assert truth - 0.01 <= model.values.weigh(best, weights) <= truth + 1e-6
            bounds.append(relaxed.bound)
        assert bounds[1] >= truth - 1e-6
        loose += bounds[0] > truth + 0.02
        tightened += bounds[1] < bounds[0] - 0.02
    assert min(loose, tightened) >= 2


def test_overlapping_columns_are_no_plan():
    model = model_of(generate_pool(30, 2, seed=1)).formulation
    sharing = np.flatnonzero((model.heads == model.heads[-1, 0]).any(axis=1) & (model.position < 2))
    assert model.is_plan(sharing[:1])
    assert not model.is_plan(sharing[:2])


@pytest.mark.parametrize("seed", range(8))
def test_ejection_and_replanning_keep_plans_real(seed):
    caps = [(2, 0), (3, 3), (4, 6), (0, 2)][seed % 4]
    pool = (
        random_pool(seed, (20, 30))
        if seed % 2
        else generate_pool(120, 6, profile="sparse", seed=seed)
    )
    model, weights, lp = weighed(pool, caps, seed, scored=bool(seed % 2))
    graph, values, dice, relaxed = (
        model.graph,
        model.values,
        np.random.default_rng(seed),
        lp.solve(),
    )
    core, plan = Core(model.formulation, relaxed, PARAMS.ejection, seed % 2 == 0), graph.no_plan()
    for _ in range(30):
        noisy = weights + dice.normal(size=len(weights))
        better = core.improve(plan, noisy, [])
        assert values.weigh(better, noisy) >= values.weigh(plan, noisy) - 1e-9
        assert_real(graph, plan := better, pool, caps)
        exchanges = Exchanges.of_plan(graph, plan)
        assert (exchanges.donors == plan).all()
        worth = values.weigh_exchanges(exchanges, noisy[:, None])
        assert worth.sum() == pytest.approx(values.weigh(plan, noisy))
    plan = core.improve(core.improve(plan, weights, []), weights, [])
    assert values.weigh(plan, weights) > 0.7 * relaxed.bound
    replanned = NeighbourhoodDive(model, Clock(), PARAMS, dice).replan(plan, weights, np.arange(3))
    assert_real(graph, replanned, pool, caps)


@pytest.mark.parametrize("seed", range(8))
def test_heuristics_keep_plans_real_and_never_lose_weight(seed):
    dice, pool = np.random.default_rng(seed), generate_pool(40, 4, seed=seed)
    caps = random.Random(seed).choice([(2, 0), (3, 3), (4, 6), (5, 1), (0, 2)])
    pool = random_pool(seed, (20, 30)) if seed % 2 else pool
    model = model_of(pool, caps, scored=bool(seed % 2))
    search = AssignmentNeighbourhood(model.values)
    plans = [model.graph.no_plan()]
    for step in range(60):
        weights = dice.normal(0.5, size=model.values.size)
        if step % 3:
            new = search.step(plans[-1], weights)
        else:
            new = recombine(model, plans[-1], np.array(plans), weights)
        assert model.values.weigh(new, weights) >= model.values.weigh(plans[-1], weights) - 1e-9
        assert_real(model.graph, new, pool, caps)
        plans.append(new)
    assert max((plan >= 0).sum() for plan in plans) > 0


@pytest.mark.parametrize("seed", range(4))
def test_ejection_chains_gain_without_breaking_a_rule(seed):
    pool = generate_pool(120, 6, profile="sparse", seed=seed)
    model, _, lp = weighed(pool, (3, 3), seed)
    values, dice = model.values, np.random.default_rng(seed)
    core = Core(model.formulation, lp.solve(), PARAMS.ejection, True)
    plan = start = core.improve(model.graph.no_plan(), values.counting, [])
    rows = PlanRules(fewest=(start >= 0).sum() - 1).rows(values)
    # Left alone, these weights would drop about half of the patients.
    weights = dice.normal(size=values.size)
    for _ in range(5):
        plan = core.improve(plan, weights, rows)
        assert_real(model.graph, plan, pool, (3, 3))
        assert (plan >= 0).sum() >= (start >= 0).sum() - 1
    assert values.weigh(plan, weights) > values.weigh(start, weights)


def test_the_tree_searches_on_when_its_cutoff_is_already_enough():
    searched = 0
    for seed in range(8):
        model, weights, lp = weighed(
            generate_pool(80, 3, profile="sparse", seed=seed), (3, 4), seed
        )
        relaxed, truth = lp.solve(), max_weight_by_cbc(model, weights)
        basis = lp.basis(relaxed, 0.0, 100_000)
        [plan] = tree.better_plans(basis, truth - 0.1, truth - 0.5, 10**4, Clock(), PARAMS.tree)
        assert model.values.weigh(model.formulation.donors(plan), weights) > truth - 0.1
        searched += relaxed.bound > truth + 0.02
    assert searched >= 2


@pytest.mark.parametrize("seed", range(5))
def test_the_compiled_components_are_scipys(seed):
    plans = np.random.default_rng(seed).integers(-30, 45, size=(6, 40)).clip(-1)
    count, labels = overlay.components(plans[0], plans[1:], 45)
    expected_count, expected = components(plans[0], plans[1:], 45)
    assert count == expected_count
    assert len(set(zip(labels.ravel(), expected.ravel(), strict=True))) == count


@pytest.mark.parametrize("seed", range(7))
@pytest.mark.parametrize("segments_per_arc", [0, 3])
def test_joined_segments_are_exactly_the_longer_chains(seed, segments_per_arc):
    model = model_of(generate_pool(9, 2, seed=seed), (2, 5))
    params = FormulationParams(segments_per_arc=segments_per_arc)
    formulation, graph = listed.formulate(model.values, Clock(), params), model.graph
    columns, random = np.arange(len(formulation.heads)), np.random.default_rng(0)
    table = formulation.exchanges(columns).followed_by(
        joined_chains(formulation, columns, 10**6, random)
    )
    found = [tuple(row[row >= 0]) for row in table.members[table.is_chain]]
    chains = [(altruist,) for altruist in range(graph.n, len(graph.arcs))]
    for chain in chains:
        onward = np.flatnonzero(graph.arcs[chain[-1]]) if len(chain) <= graph.max_chain else ()
        chains += [(*chain, patient) for patient in onward if patient not in chain]
    # Of the last segments through the same patients, one stands for all.
    assert set(found) <= set(chains)
    assert set(map(frozenset, found)) == {frozenset(chain) for chain in chains if len(chain) > 1}


@pytest.mark.parametrize("seed", range(3))
def test_a_basis_from_the_interior_point_method_gives_the_same_bound(seed, monkeypatch):
    pool, solvers, run = generate_pool(40, 3, seed=seed), [], highs.Highs._run_watched
    expected = weighed(pool, (3, 3), seed)[2].solve().bound
    monkeypatch.setattr(highs, "_INTERIOR_FROM", 0)
    monkeypatch.setattr(highs, "_ITERATIONS_PER_COLUMN", 0)
    monkeypatch.setattr(
        highs.Highs, "_run_watched", lambda lp, solver: (solvers.append(solver), run(lp, solver))
    )
    assert weighed(pool, (3, 3), seed)[2].solve().bound == pytest.approx(expected)
    assert "ipm" in solvers
