"""Maximal plans: those to which no cycle can be added and in which no chain can go on.

That takes one level of rows, not the paper's bilevel program. Each cycle has a covered patient,
and each idle altruist or short chain's end has only covered patients to give to.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.formulation import Formulation, Row
from kepfair.solver.graph import NOBODY, Graph

_ROWS_AT_ONCE = 40


def is_maximal(graph: Graph, givers: Array) -> bool:
    return not len(_extensions(graph, givers)) and next(_free_cycles(graph, givers), None) is None


def completed(graph: Graph, givers: Array, weights: Array) -> Array:
    """A maximal plan that contains this one, extended by the heaviest patients first."""
    givers = givers.copy()
    while len(steps := _extensions(graph, givers)):
        giver, patient = steps[weights[steps[:, 1]].argmax()]
        givers[patient] = giver
    while (cycle := next(_free_cycles(graph, givers), None)) is not None:
        givers[np.roll(cycle, -1)] = cycle
    return givers


def broken_rows(formulation: Formulation, givers: Array) -> list[Row]:
    """Rows that every maximal plan meets and this plan does not."""
    graph, rows = formulation.graph, []
    patients = np.arange(graph.n)
    steps = _extensions(graph, givers)[:_ROWS_AT_ONCE]
    ends = {giver: formulation.ends_short(giver) for giver in set(steps[:, 0])}
    for giver, patient in steps:
        rows.append(Row(-float(giver >= graph.n), -1.0 * (patients == patient), ends[giver]))
    cycles = {frozenset(c): c for c in islice(_free_cycles(graph, givers), _ROWS_AT_ONCE)}
    return rows + [Row(-1.0, -1.0 * np.isin(patients, cycle)) for cycle in cycles.values()]


def _extensions(graph: Graph, givers: Array) -> Array:
    """Each (giver, patient) by which a chain could start or go on."""
    takers = graph.takers(givers)
    tips, ends = np.arange(graph.n, len(takers)), [np.zeros(0, dtype=int)]
    for _ in range(graph.max_chain):
        onward = takers[tips]
        ends.append(tips[onward == NOBODY])
        tips = onward[onward != NOBODY]
    short = np.concatenate(ends)
    end, patient = np.nonzero(graph.arcs[short] & (givers == NOBODY))
    return np.column_stack([short[end], patient])


def _free_cycles(graph: Graph, givers: Array) -> Iterator[Array]:
    """The shortest cycles among the patients left out, one through each patient who is in any."""
    waiting = np.flatnonzero(givers == NOBODY)
    arcs = graph.arcs[waiting][:, waiting].astype(np.float32)
    walks = [arcs]
    for _ in range(graph.max_cycle - 1):
        starts = np.flatnonzero((walks[-1] * arcs.T).any(axis=1))
        for start in starts:
            cycle = [start]
            for back in reversed(walks):
                cycle.append((arcs[cycle[-1]] * back[:, start]).argmax())
            yield waiting[cycle]
        if len(starts):
            return
        walks.append(np.minimum(walks[-1] @ arcs, 1))
