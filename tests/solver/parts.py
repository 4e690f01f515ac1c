"""The solver's parts, set up on a pool."""

from dataclasses import replace

import numpy as np

from kepfair import Donor, Patient, Planner, Pool, Transplant
from kepfair.pool.plan import plan_faults
from kepfair.solver.clock import Clock
from kepfair.solver.model.graph import build_graph
from kepfair.solver.model.model import Model
from kepfair.solver.model.values import Values
from kepfair.solver.params import CutParams, FormulationParams, Params, RelaxationParams

NO_CUTS = Params(relaxation=RelaxationParams(cuts=CutParams(per_round=0)))


def pool_of(arcs, pra=5):
    """Each word is an arc between two letters. A capital is an altruist."""
    names = sorted(set(arcs) - {" "})
    return Pool(
        [Patient(v, pra=pra, attributes={"name": v}) for v in names if v.islower()],
        [Donor(v, v if v.islower() else None) for v in names],
        [Transplant(*arc) for arc in arcs.split()],
    )


def model_of(pool, caps=(3, 3), scored=False):
    graph = build_graph(pool, [patient.id for patient in pool.patients], *caps, scored)
    return Model.of(Values(graph, by_score=scored), Clock(), FormulationParams())


def plan_of(model, arcs):
    """The plan with these arcs, in a pool made by `pool_of` that has no altruist."""
    plan, vertex = model.graph.no_plan(), model.graph.patients.index
    for donor, patient in arcs.split():
        plan[vertex(patient)] = vertex(donor)
    return plan


def covered(model, plan):
    return "".join(np.array(model.graph.patients)[plan >= 0])


def tuned(pool, method="fast", master="open", **changes):
    """A planner with other tiers, params or masters."""
    planner = Planner(pool, method=method, master=master)
    planner._method = replace(planner._method, **changes)
    return planner


def assert_real(graph, plan, pool, caps):
    assert len(graph.plan(plan, {}).transplants) == (plan >= 0).sum()
    assert list(plan_faults(graph.plan(plan, {}), pool, *caps)) == []
