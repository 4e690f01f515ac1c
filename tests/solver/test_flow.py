"""The formulation without positions, and the patching that brings its solutions within the caps."""

import numpy as np
import pytest

from kepfair import Policy, generate_pool, solve
from kepfair.solver.model import model as models
from kepfair.solver.params import FormulationParams, Params, PathParams, PricingParams
from kepfair.solver.pricing.compiled.patching import patch
from tests.schemes.agreement import assert_agrees
from tests.solver.parts import assert_real, covered, model_of, plan_of, pool_of, tuned
from tests.truth import random_pool

AT_ANY_CAP = FormulationParams(flow_from=1)
ON_ANY_POOL = PricingParams(sparse=2, compiled_from=0, paths=PathParams(0, 0))


@pytest.mark.parametrize("pricing", [PricingParams(), ON_ANY_POOL], ids=["plain", "compiled"])
@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_brute_force_whether_or_not_the_caps_bind(seed, pricing):
    pool = random_pool(seed, (7, 9))
    planner = tuned(pool, params=Params(formulation=AT_ANY_CAP, pricing=pricing))
    rules = {"max_cycle": 2 + seed % 2, "max_chain": 2 + seed % 5, "maximal": seed % 3 == 1}
    for concept in ("if", "rawls", "nash"):
        policy = Policy(concept, max_loss=seed % 3 if seed > 4 else None, **rules)
        assert_agrees(planner, pool, policy, confirm=concept == "rawls")


def test_a_long_cycle_that_no_chain_can_enter_and_leave_does_not_count():
    # As a flow, the altruist serves e while a to d give to each other.
    pool = pool_of("Xa ab bc cd da Xe")
    solution = solve(pool, Policy("rawls", "single", max_chain=12))
    planner = tuned(pool, params=Params(formulation=AT_ANY_CAP))
    for found in solution, planner.solve(Policy("rawls", "single", max_chain=12)):
        assert found.status == "optimal"
        assert (found.fairness, found.ideal[0]) == pytest.approx((0.5, 4))


def test_where_the_cap_does_not_bind_no_positions_are_needed(monkeypatch):
    pool, policy = generate_pool(60, 6, profile="sparse", seed=1), Policy("nash", max_chain=14)
    with_positions = tuned(pool, params=Params(formulation=FormulationParams(flow_from=99)))
    wanted = with_positions.solve(policy)
    monkeypatch.setattr(models, "formulate", lambda *_: pytest.fail("It built the positions."))
    found = solve(pool, policy)
    assert found.status == "optimal"
    assert found.chances == pytest.approx(wanted.chances, abs=0.02)


@pytest.mark.parametrize(
    ("arcs", "kept"),
    [("ab bc cd da ba dc", "abcd"), ("ab bc cd da ba", ""), ("ab bc cd da", "")],
)
def test_patching_splits_a_long_cycle_or_leaves_it_out(arcs, kept):
    pool = pool_of(arcs)
    model = model_of(pool)
    graph, start = model.graph, plan_of(model, "ab bc cd da")
    patients, donors = np.nonzero(graph.arcs.T)
    starts = np.searchsorted(patients, np.arange(graph.n + 1))
    plan = patch(starts, donors.copy(), start, graph.recipients(start), (3, 3), 200, 0)
    assert covered(model, plan) == kept
    assert_real(graph, plan, pool, (3, 3))
