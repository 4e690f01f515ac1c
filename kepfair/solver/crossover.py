"""Crossover: improve a plan with the parts in which other plans are better.

Laid over one another, two plans fall into connected parts. Within each part either plan's
exchanges can be used, whatever is chosen in the others.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from kepfair.fairness.program import Array
from kepfair.solver.graph import NOBODY, Graph

_PARTS_TRIED = 12


def cross(graph: Graph, givers: Array, others: Array, weights: Array, fewest: int) -> Array:
    """A plan that weighs no less, and keeps `fewest` transplants. `others` has a plan a row."""
    count, labels = _parts(graph, givers, others)
    gains = _worth(graph, others, weights) - _worth(graph, givers, weights)
    totals = np.bincount(labels[:, : graph.n].ravel(), gains.ravel(), minlength=count)
    source = np.zeros(count, dtype=int)
    source[labels] = np.arange(len(others))[:, None]
    better = np.flatnonzero(totals > 1e-12)
    child, changed = givers, np.zeros(len(graph.arcs), dtype=bool)
    for part in better[np.argsort(-totals[better])[:_PARTS_TRIED]]:
        members = labels[source[part]] == part
        if not changed[members].any():
            mixed = np.where(members[: graph.n], others[source[part]], child)
            if np.count_nonzero(mixed != NOBODY) >= fewest:
                child, changed = mixed, changed | members
    return child


def _worth(graph: Graph, givers: Array, weights: Array) -> Array:
    worth = weights[: graph.n]
    if graph.scores is not None:
        worth = worth + weights[graph.n] * graph.scores[givers, np.arange(graph.n)]
    return worth * (givers != NOBODY)


def _parts(graph: Graph, givers: Array, others: Array) -> tuple[int, Array]:
    """Label the parts against all the other plans at once, with one copy of the vertices each."""
    copies, size = len(others), len(graph.arcs)
    links = np.empty((copies, size, 2), dtype=np.int32)
    links[:] = np.arange(size)[:, None]
    np.copyto(links[:, : graph.n, 0], givers, where=givers != NOBODY)
    np.copyto(links[:, : graph.n, 1], others, where=others != NOBODY)
    links += size * np.arange(copies, dtype=np.int32)[:, None, None]
    starts = np.arange(0, links.size + 1, 2, dtype=np.int32)
    overlay = sparse.csr_array((np.ones(links.size), links.ravel(), starts), (copies * size,) * 2)
    count, labels = connected_components(overlay, directed=False)
    return count, labels.reshape(copies, size)
