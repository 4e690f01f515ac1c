"""Local search: open one slot in every exchange, and refill them all by one assignment.

A slot lies between a vertex `before` and a patient `after`, or at a chain's end. It comes from
removing a patient or, below the cap, from cutting an arc. Some patients without a transplant
offer slots too, which become new cycles if filled. The old plan is always one of the choices.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from kepfair.fairness.program import Array
from kepfair.solver.graph import NOBODY, Graph

_IMPOSSIBLE = -1e30


@dataclass(frozen=True, eq=False)
class _Slots:
    """`run[k]` lists the patients from `after[k]` on, who lose out if slot k breaks."""

    before: Array
    after: Array
    run: Array


class LocalSearch:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._random = np.random.default_rng(0)
        size = len(graph.arcs)
        # A last row and column stand for NOBODY, to whom anybody can give for nothing.
        self._blocked = np.full((size + 1, graph.n + 1), _IMPOSSIBLE)
        self._blocked[:size, :-1][graph.arcs] = 0
        self._blocked[:, -1] = 0
        self._scores = None if graph.scores is None else np.pad(graph.scores, (0, 1))
        self._longest = max(graph.max_cycle, graph.max_chain, 1)
        self._weigh_scores(0.0)

    def step(self, givers: Array, weights: Array) -> Array:
        """A plan that weighs no less than this one."""
        n = self._graph.n
        if self._scores is not None and weights[n] != self._score_weight:
            self._weigh_scores(weights[n])
        gain = np.append(weights[:n], 0.0)
        givers = np.append(givers, NOBODY)
        slots = self._open(givers)
        free = givers == NOBODY
        free[slots.after] = free[-1] = False
        spare = np.flatnonzero(free)
        before, after, run = slots.before, slots.after, slots.run

        rest = gain[run].sum(axis=1) + self._worth[run[:, :-1], run[:, 1:]].sum(axis=1)
        bridged = self._worth[before, after] + rest
        filled = self._worth[before][:, spare] + self._worth_to[after][:, spare]
        filled += gain[spare] + (rest - np.maximum(bridged, 0))[:, None]
        slot, taker = _assign(filled)

        givers[after] = before
        broken = bridged < 0
        broken[slot] = False
        givers[run[broken]] = NOBODY
        givers[spare[taker]] = before[slot]
        givers[after[slot]] = spare[taker]
        return givers[:-1]

    def _weigh_scores(self, weight: float) -> None:
        self._score_weight = weight
        self._worth = (
            self._blocked if self._scores is None else self._blocked + weight * self._scores
        )
        self._worth_to = np.ascontiguousarray(self._worth.T)

    def _open(self, givers: Array) -> _Slots:
        """Choose the slots, and take the patients who make way for them out of `givers`."""
        graph, random = self._graph, self._random
        n, size = graph.n, len(graph.arcs)
        covered = np.flatnonzero(givers != NOBODY)
        takers = np.full(size + 1, NOBODY)
        takers[givers[covered]] = covered

        name = graph.names(givers[:n])
        length = np.bincount(name[covered], minlength=size)
        members = random.permutation(np.append(covered, np.arange(n, size)))
        names, first = np.unique(name[members], return_index=True)
        before = members[first]

        has_room = length[names] < np.where(names < n, graph.max_cycle, graph.max_chain)
        at_end = takers[before] == NOBODY
        step_back = at_end & (before < n) & (~has_room | (random.random(len(names)) < 0.3))
        before[step_back] = givers[before[step_back]]
        removes = step_back | ~at_end & (~has_room | (random.random(len(names)) < 0.6))
        after = takers[before]
        removed = after[removes]
        after[removes] = takers[removed]

        new_before, new_after = self._new_cycles(np.flatnonzero(givers[:n] == NOBODY))
        givers[removed] = NOBODY
        takers[new_after], givers[new_before] = new_before, new_after
        before, after = np.append(before, new_before), np.append(after, new_after)
        takers[before] = NOBODY
        run = [after]
        for _ in range(self._longest - 1):
            run.append(takers[run[-1]])
        return _Slots(before, after, np.column_stack(run))

    def _new_cycles(self, waiting: Array) -> tuple[Array, Array]:
        """Paths of one or two waiting patients, as their last and first patients."""
        if self._graph.max_cycle < 2:
            return waiting[:0], waiting[:0]
        waiting = self._random.permutation(waiting)
        count = self._random.binomial(len(waiting) // 2, 0.5 * self._random.random())
        first, last = waiting[:count], waiting[len(waiting) - count :]
        linked = self._graph.arcs[first, last] & (self._graph.max_cycle > 2)
        return np.where(linked, last, first), first


def _assign(gains: Array) -> tuple[Array, Array]:
    """The matching of rows to columns with the most gain, less the pairs that gain nothing."""
    np.maximum(gains, 0, out=gains)
    rows, columns = linear_sum_assignment(gains, maximize=True)
    useful = gains[rows, columns] > 0
    return rows[useful], columns[useful]
