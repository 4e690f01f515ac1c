"""The pool as arrays.

Patients are vertices 0 to n-1, each standing for all their donors, and altruists follow.
Inside the solver a plan is its `givers`: the vertex that gives to each patient, or NOBODY.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kepfair.errors import InputError
from kepfair.fairness.program import Array, Program
from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Exchange, Plan

NOBODY = -1
MAX_VERTICES = 5000


@dataclass(frozen=True, eq=False)
class Graph:
    """`best[u, v]` indexes the best transplant from vertex u to patient v, or is NOBODY.

    `scores` is None where every transplant counts as one. Otherwise it is in units of
    `score_unit`, so that the solvers' tolerances mean the same on any scale of scores.
    """

    patients: tuple[str, ...]
    transplants: Sequence[Transplant]
    best: Array
    scores: Array | None
    score_unit: float
    max_cycle: int
    max_chain: int

    @property
    def n(self) -> int:
        return len(self.patients)

    @cached_property
    def arcs(self) -> Array:
        return self.best != NOBODY

    @cached_property
    def is_sparse(self) -> bool:
        """Saidman's pools have about a quarter of all possible arcs, and the UK's a tenth."""
        return bool(self.arcs.mean() < 0.18)

    @cached_property
    def blank(self) -> Program:
        top = None if self.scores is None else float(self.scores.max(axis=0).sum())
        return Program.blank(self.n, top)

    @cached_property
    def counting(self) -> Array:
        """The weights under which an outcome weighs its number of transplants."""
        return self.blank.padded(np.ones(self.n))

    @cached_property
    def utility(self) -> Array:
        """The weights under which an outcome weighs f1."""
        return self.counting if self.scores is None else 1 - self.counting

    def outcome(self, givers: Array) -> Array:
        covered = givers != NOBODY
        if self.scores is None:
            return covered.astype(float)
        return np.append(covered, self.scores[givers[covered], np.flatnonzero(covered)].sum())

    def weigh(self, givers: Array, weights: Array) -> float:
        return float(self.outcome(givers) @ weights)

    def weighs_whole(self, weights: Array) -> bool:
        """Whether every plan's weight is a whole number."""
        return not (weights[: self.n] % 1).any() and not weights[self.n :].any()

    def rounded_down(self, bound: float, weights: Array) -> float:
        return float(np.floor(bound + 1e-6)) if self.weighs_whole(weights) else bound

    def among(self, vertices: Array) -> "Graph":
        """The graph on these vertices, which are in rising order."""
        patients = vertices[vertices < self.n]
        cells = np.ix_(vertices, patients)
        return replace(
            self,
            patients=tuple(self.patients[v] for v in patients),
            best=self.best[cells],
            scores=None if self.scores is None else self.scores[cells],
        )

    def no_plan(self) -> Array:
        return np.full(self.n, NOBODY)

    def takers(self, givers: Array) -> Array:
        """The patient to whom each vertex gives, or NOBODY."""
        takers = np.full(len(self.best), NOBODY)
        covered = np.flatnonzero(givers != NOBODY)
        takers[givers[covered]] = covered
        return takers

    @property
    def widest(self) -> int:
        """The most vertices that an exchange can have."""
        return max(self.max_cycle, self.max_chain + 1, 2)

    def names(self, givers: Array) -> Array:
        """Each vertex's exchange, named by its highest vertex. In a chain that is the altruist."""
        name = np.arange(len(self.best))
        behind = np.append(np.where(givers == NOBODY, name[: self.n], givers), name[self.n :])
        for _ in range(self.widest - 1):
            name = np.maximum(name, name[behind])
        return name

    def plan(self, givers: Array) -> Plan:
        takers = self.takers(givers).tolist()
        received = self.best[givers, np.arange(self.n)].tolist()
        cycles: list[Exchange] = []
        chains: list[Exchange] = []
        for start in [*range(self.n, len(takers)), *range(self.n)]:
            steps, giver = [], start
            while (taker := takers[giver]) != NOBODY:
                steps.append(self.transplants[received[taker]])
                takers[giver], giver = NOBODY, taker
            if steps and start < self.n:
                cycles.append(Exchange("cycle", tuple(steps)))
            elif steps:
                chains.append(Exchange("chain", tuple(steps)))
        return Plan((*cycles, *chains))


def build_graph(
    pool: Pool, patients: Sequence[str], max_cycle: int, max_chain: int, scored: bool
) -> Graph:
    """The graph on these patients and the pool's altruists."""
    n, altruists = len(patients), pool.altruists if max_chain else ()
    if n + len(altruists) > MAX_VERTICES:
        raise InputError(
            f"The pool has {n + len(altruists):,} matchable patients and altruists, and at most "
            f"{MAX_VERTICES:,} fit in memory. Lower the caps, or split the pool."
        )
    head = {name: v for v, name in enumerate(patients)}
    tail = {donor.id: head[donor.patient] for donor in pool.donors if donor.patient in head}
    tail |= {donor.id: n + k for k, donor in enumerate(altruists)}
    transplants = [t for t in pool.compatibilities if t.donor in tail and t.patient in head]
    tails = np.array([tail[t.donor] for t in transplants])
    heads = np.array([head[t.patient] for t in transplants])
    scores = np.array([t.score or 0.0 for t in transplants])
    # Of a patient's donors the best score gives, and among equals the first id.
    ranked = np.argsort(-scores, kind="stable")
    chosen = ranked[np.unique((tails * n + heads)[ranked], return_index=True)[1]]
    best = np.full((n + len(altruists), n), NOBODY, dtype=np.int32)
    best[tails[chosen], heads[chosen]] = chosen
    unit = float(scores.max()) if scored and scores.max() > 0 else 1.0
    matrix = np.where(best != NOBODY, scores[best] / unit, 0.0) if scored else None
    return Graph(
        tuple(patients), transplants, best, matrix, unit, min(max_cycle, n), min(max_chain, n)
    )
