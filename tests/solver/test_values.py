"""Exchanges with values of their own, of which the solver knows nothing else."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pytest

from kepfair import Policy
from kepfair.fairness.concepts import CONCEPTS
from kepfair.schemes.maximiser import Maximiser
from kepfair.schemes.reporter import Reporter
from kepfair.solver.backends.choice import Masters
from kepfair.solver.clock import Clock
from kepfair.solver.engines.method import Method
from kepfair.solver.params import Params, PricingParams
from tests.solver.parts import model_of
from tests.truth import every_plan, random_pool


@dataclass(frozen=True)
class Halving:
    """A chance halves with each member of the exchange. The one total counts exchanges."""

    can_fail = True
    tops = np.array([20.0])

    def chances(self, exchanges):
        return np.broadcast_to(0.5 ** exchanges.sizes[:, None], exchanges.members.shape)

    def totals(self, exchanges):
        return np.ones((len(exchanges.members), 1))


def outcome_of(plan, pool):
    """The chances and the number of exchanges, from a set of transplants."""
    group = {p.id: {p.id} for p in pool.patients} | {d.id: {d.id} for d in pool.altruists}
    for t in plan:
        joined = group[pool.donor_by_id[t.donor].patient or t.donor] | group[t.patient]
        group |= dict.fromkeys(joined, joined)
    served = {t.patient for t in plan}
    chances = [0.5 ** len(group[p.id]) * (p.id in served) for p in pool.patients]
    return [*chances, len({min(group[name]) for name in served})]


@pytest.mark.parametrize("method", ["fast", "compiled", "paper"])
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_chances_below_one_still_keep_exchanges_disjoint(seed, method):
    pool = random_pool(seed, (6, 8))
    n, model = len(pool.patients), model_of(pool, valuation=Halving())
    model.plans.add(model.graph.no_plan())
    params = Params(pricing=PricingParams(compiled_from=0)) if method == "compiled" else Params()
    solving = Method(method.replace("compiled", "fast"), Masters(), params)
    weights = np.r_[np.full(n, 2.0), 0.1]
    program = CONCEPTS["if"].program(model.values.blank, np.ones(n)).weighing(weights)
    maximiser = Maximiser(model, solving, Clock(), Reporter())
    search = maximiser.maximise(program, [model.plans.mix([0], [1.0])])

    outcomes = np.array([outcome_of(plan, pool) for plan in every_plan(pool, Policy())])
    shares = cp.Variable(len(outcomes), bounds=[0, 1])
    z = (shares @ outcomes)[:n]
    goal = cp.Maximize(shares @ outcomes @ weights - cp.sum(cp.abs(z - cp.sum(z) / n)))
    truth = cp.Problem(goal, [cp.sum(shares) == 1]).solve(solver="HIGHS")
    assert (search.value, search.bound) == pytest.approx((truth, truth), abs=1e-6)
