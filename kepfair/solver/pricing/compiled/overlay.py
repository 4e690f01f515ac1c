"""The connected components of two plans laid over one another, by union-find."""

import numpy as np
from numba import int64, njit

from kepfair.fairness.program import Array
from kepfair.solver.pricing.compiled.jit import compiled


@njit
def _root(parents: Array, vertex: int) -> int:
    while parents[vertex] != vertex:
        parents[vertex] = parents[parents[vertex]]
        vertex = parents[vertex]
    return vertex


@compiled((int64[:], int64[:, :], int64))
def components(donors: Array, others: Array, size: int) -> tuple[int, Array]:
    """Label the components that a plan forms with each of some others.

    Args:
        donors: Each patient's donor vertex in the plan, or a negative number for none.
        others: The same for the other plans, with a plan in each row.
        size: The number of vertices.

    Returns:
        The number of components, and each vertex's label, in a row for each other plan. No two rows
            share a label.
    """
    labels, count = np.empty((len(others), size), dtype=np.int64), 0
    for row in range(len(others)):
        parents = np.arange(size)
        for patient in range(len(donors)):
            for donor in (donors[patient], others[row, patient]):
                if donor >= 0:
                    one, other = _root(parents, patient), _root(parents, donor)
                    parents[max(one, other)] = min(one, other)
        # A root is the first vertex of its component, so it is labelled before the others.
        for vertex in range(size):
            root = _root(parents, vertex)
            labels[row, vertex] = count if root == vertex else labels[row, root]
            count += root == vertex
    return count, labels
