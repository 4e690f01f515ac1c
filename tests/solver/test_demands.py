"""The rows for maximal plans under members' quotas, against a listing of all plans."""

from dataclasses import replace

import numpy as np
import pytest

from kepfair.fairness.members import membership
from kepfair.fairness.quotas import MemberQuotas
from kepfair.schemes.instance.member_limits import ceilings
from kepfair.schemes.instance.valuation import values_of
from kepfair.solver.clock import Clock
from kepfair.solver.model.constraints import coefficients
from kepfair.solver.model.maximal import broken_by_point
from kepfair.solver.model.model import Model
from kepfair.solver.params import FormulationParams
from tests.schemes.test_brute_force import seeds
from tests.schemes.test_members_brute_force import case
from tests.truth import every_plan


def allowed_points(model):
    """Each plan that keeps the limits, as a row of zeros and ones over the columns."""
    formulation, points = model.formulation, [[]]
    for column in range(count := len(formulation.heads)):
        points += [[*p, column] for p in points if formulation.is_plan(np.array([*p, column]))]
    plans = [formulation.donors(np.array(point, dtype=int)) for point in points]
    is_kept = [model.admit(plan, model.values.utility) is not None for plan in plans]
    rows = np.array([np.isin(np.arange(count), point) for point in points])
    return rows[is_kept], np.array(plans)[is_kept]


# In these a maximal plan needs the excuse of a full member, of an old tip, and of a new tip.
@pytest.mark.parametrize("seed", [8, 9, 17, 49, 37, 74, *seeds(8)])
def test_a_row_cuts_off_the_plan_that_broke_it_and_no_maximal_plan(seed):
    pool, policy, _ = case(seed, [["capacity"], ["imbalance"], ["capacity", "imbalance"]][seed % 3])
    values = values_of(pool, list(pool.patient_by_id), policy)
    rules = ceilings(MemberQuotas.of(policy, membership(pool, "country"), {}))
    model = Model.of(values, Clock(), FormulationParams()).with_rules(**rules)
    formulation, (points, plans) = model.formulation, allowed_points(model)
    columns = np.arange(points.shape[1])
    is_maximal = np.array([model.rules.is_maximal(model.graph, plan) for plan in plans])
    due = {frozenset(t.patient for t in p) for p in every_plan(pool, replace(policy, maximal=True))}
    assert {values.named(plan).patients for plan in plans[is_maximal]} == due

    def is_broken(demand):
        row = demand.row(formulation)
        return (
            points @ coefficients([row], columns, formulation.matrix[: values.size])[0] > row.high
        )

    for k in np.flatnonzero(~is_maximal)[:40]:
        demands = model.rules.unmet_demands(model.graph, plans[k])
        assert demands and all(is_broken(demand)[k] for demand in demands)
        demands += broken_by_point(formulation, columns, 1.0 * points[k], model.rules.quotas)
        assert not any(is_broken(demand)[is_maximal].any() for demand in demands)
