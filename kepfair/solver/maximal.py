"""Maximal plans: those to which no cycle can be added and in which no chain can go on.

That takes one level of rows, not the paper's bilevel program. Each cycle has a covered patient,
and each idle altruist or short chain's end has only covered patients to give to.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.formulation import Formulation, Row
from kepfair.solver.graph import NOBODY, Graph

_ROWS_AT_ONCE = 40
_BROKEN = 1e-6


@dataclass(frozen=True)
class Demand:
    """One of these patients is covered: always, or else if a chain with room ends at `giver`."""

    patients: frozenset[int]
    giver: int | None = None

    def row(self, formulation: Formulation) -> Row:
        n = formulation.graph.n
        uncovered = -1.0 * np.isin(np.arange(n), list(self.patients))
        if self.giver is None:
            return Row(-1.0, uncovered)
        return Row(
            -float(self.giver >= n), uncovered, formulation.ends_short(self.giver, slice(None))
        )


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


def broken_by_plan(formulation: Formulation, givers: Array) -> list[Demand]:
    """Some of the demands that this plan does not meet, or none if it is maximal."""
    steps = _extensions(formulation.graph, givers)[:_ROWS_AT_ONCE].tolist()
    cycles = islice(_free_cycles(formulation.graph, givers), _ROWS_AT_ONCE)
    demands = [Demand(frozenset([patient]), giver) for giver, patient in steps]
    return list(dict.fromkeys(demands + [Demand(frozenset(c.tolist())) for c in cycles]))


def broken_by_point(formulation: Formulation, columns: Array, amounts: Array) -> list[Demand]:
    """Some of the demands that these amounts of these columns do not meet."""
    graph = formulation.graph
    chances = (formulation.matrix[:, columns] @ amounts)[: graph.n]
    cycles = formulation.listed_cycles
    cover = np.append(chances, 0)[formulation.heads[cycles]].sum(axis=1)
    thin = np.flatnonzero(cover < 1 - _BROKEN)
    worst = formulation.heads[formulation.spread(cycles[thin[np.argsort(cover[thin])]])]
    demands = [Demand(frozenset(cycle) - {NOBODY}) for cycle in worst.tolist()]
    offers = np.where(graph.arcs, chances, np.inf)
    for giver, patient in enumerate(offers.argmin(axis=1).tolist()):
        stops_short = (giver >= graph.n) + formulation.ends_short(giver, columns) @ amounts
        if stops_short > offers[giver, patient] + _BROKEN:
            demands.append(Demand(frozenset([patient]), giver))
    return demands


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
