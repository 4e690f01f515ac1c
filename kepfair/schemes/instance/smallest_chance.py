"""The smallest chance of going ahead that any exchange gives any of its patients."""

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.model.graph import Graph
from kepfair.solver.model.model import Model
from kepfair.solver.tolerances import ROUNDING


def smallest_chance(model: Model, clock: Clock) -> float:
    values, valuation = model.values, model.values.valuation
    if valuation is None or not valuation.can_fail:
        return 1.0
    formulation = model.formulation
    # A later segment may go back to a patient of an earlier one, and so be part of no real chain.
    chances = formulation.matrix[: values.graph.n, np.flatnonzero(formulation.position < 2)].data
    smallest = float(chances[chances > 0].min())
    if formulation.position.max() < 2:
        return smallest
    return _in_chains(values.graph, valuation.survival(values.graph), smallest, clock)


def _in_chains(graph: Graph, survival: Array, smallest: float, clock: Clock) -> float:
    """A depth-first search of the chains, bounded by walks that may repeat a patient."""
    ahead = [np.ones(len(graph.arcs))]
    for _ in range(graph.max_chain - 1):
        onward = (survival * ahead[-1])[: graph.n]
        ahead.append(np.where(graph.arcs, onward, 1.0).min(axis=1))
    # Each chain so far, the chance that it gets that far, and the least that this can fall to.
    chains = [([start], survival[start], 0.0) for start in range(graph.n, len(graph.arcs))]
    while chains:
        clock.check()
        chain, reach, least = chains.pop()
        if least >= smallest * (1 - ROUNDING):
            continue
        smallest = min(smallest, float(reach)) if len(chain) > 1 else smallest
        if (room := graph.max_chain - len(chain)) >= 0:
            patients = np.setdiff1d(np.flatnonzero(graph.arcs[chain[-1]]), chain)
            bounds = reach * survival * ahead[room]
            for patient in patients[np.argsort(-bounds[patients])]:
                chains.append(([*chain, patient], reach * survival[patient], bounds[patient]))
    return smallest
