"""A dive in a part of the pool, while the rest of the plan stays.

A part of a dense pool is like the whole in small. So it shows the changes that local search
cannot make, such as trading two long cycles for three short ones, and its LP is quick.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.context import Context
from kepfair.solver.formulation import formulate
from kepfair.solver.graph import NOBODY, Graph
from kepfair.solver.pricing_lp import PricingLP
from kepfair.solver.rules import PlanRules

_VERTICES = 90


def replan_part(
    graph: Graph,
    givers: Array,
    weights: Array,
    seeds: Array,
    clock: Clock,
    random: np.random.Generator,
) -> Array:
    """The plan with the seeds' exchanges and some others replaced. It may weigh less."""
    order, names = random.random(len(graph.arcs)), graph.names(givers)
    order[names[seeds]] -= 1
    order = order[names]
    vertices = np.flatnonzero(order <= np.sort(order)[:_VERTICES][-1])
    patients = vertices[vertices < graph.n]
    if (givers[patients] == NOBODY).all():
        return givers
    part = graph.among(vertices)
    context = Context(part, cache(partial(formulate, part, clock)), PlanRules(), clock, set())
    program = replace(part.blank, cost=np.append(weights[patients], weights[graph.n :]))
    lp = PricingLP(context, program, context.formulation.first_columns(random), (), 0.0)
    found = lp.dive(lp.solve().bound - 1e-6, grow=True)
    if found is None:
        return givers
    changed = givers.copy()
    changed[patients] = np.append(vertices, NOBODY)[found]
    return changed
