"""Maximal plans: those to which no cycle can be added and in which no chain can go on.

That takes one level of rows, not the paper's bilevel program. Each cycle has a covered patient,
and each idle altruist or short chain's end has only covered patients to give to.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.model.constraints import Constraint
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import NOBODY, Graph, renumbered

# Of the rows that one plan breaks, so many of each kind are enough to send the search elsewhere.
_ROWS_AT_ONCE = 40


@dataclass(frozen=True)
class Demand:
    """One of these patients is covered: always, or else if a chain with room ends at `donor`."""

    patients: frozenset[int]
    donor: int | None = None

    def among(self, vertices: Array) -> "Demand":
        """The same on a smaller graph, in which vertex v is `vertices[v]`, and may be NOBODY."""
        patients = frozenset(vertices[list(self.patients)].tolist()) - {NOBODY}
        return Demand(patients, None if self.donor is None else int(vertices[self.donor]))

    def row(self, formulation: Formulation) -> Constraint:
        n = formulation.graph.n
        uncovered = -formulation.values.on_covers(np.isin(np.arange(n), list(self.patients)))
        if self.donor is None:
            return Constraint(-1.0, uncovered)
        return Constraint(
            -float(self.donor >= n), uncovered, formulation.ends_short(self.donor, slice(None))
        )


@dataclass(frozen=True, eq=False)
class WiderGraph:
    """A graph that also has patients who are in no allowed plan. Ours has its `kept` vertices.

    Criteria can shut a patient out who could still be added to a plan, which is then not maximal.
    """

    graph: Graph
    kept: Array

    def broken_by(self, plan: Array) -> list[Demand]:
        wide, places = self.graph.no_plan(), np.full(len(self.graph.arcs), NOBODY)
        wide[self.kept[: len(plan)]] = renumbered(plan, self.kept)
        places[self.kept] = np.arange(len(self.kept))
        return [demand.among(places) for demand in broken_by_plan(self.graph, wide)]


def is_maximal(graph: Graph, donors: Array) -> bool:
    return not len(_extensions(graph, donors)) and next(_free_cycles(graph, donors), None) is None


def completed(graph: Graph, donors: Array, weights: Array) -> Array:
    """A maximal plan that contains this one, extended by the heaviest patients first."""
    donors = donors.copy()
    while len(steps := _extensions(graph, donors)):
        donor, patient = steps[weights[steps[:, 1]].argmax()]
        donors[patient] = donor
    while (cycle := next(_free_cycles(graph, donors), None)) is not None:
        donors[np.roll(cycle, -1)] = cycle
    return donors


def broken_by_plan(graph: Graph, donors: Array) -> list[Demand]:
    """Some of the demands that this plan does not meet, or none if it is maximal."""
    steps = _extensions(graph, donors)[:_ROWS_AT_ONCE].tolist()
    cycles = islice(_free_cycles(graph, donors), _ROWS_AT_ONCE)
    demands = [Demand(frozenset([patient]), donor) for donor, patient in steps]
    return list(dict.fromkeys(demands + [Demand(frozenset(c.tolist())) for c in cycles]))


def broken_by_point(formulation: Formulation, columns: Array, amounts: Array) -> list[Demand]:
    """Some of the demands that these amounts of these columns do not meet."""
    graph = formulation.graph
    covers = (formulation.matrix[:, columns] @ amounts)[formulation.values.covers]
    cycles = formulation.listed_cycles
    cover = np.append(covers, 0)[formulation.heads[cycles]].sum(axis=1)
    thin = np.flatnonzero(cover < 1 - tolerances.WHOLE)
    worst = formulation.heads[formulation.spread(cycles[thin[np.argsort(cover[thin])]])]
    demands = [Demand(frozenset(cycle) - {NOBODY}) for cycle in worst.tolist()]
    offers = np.where(graph.arcs, covers, np.inf)
    for donor, patient in enumerate(offers.argmin(axis=1).tolist()):
        # Without positions, only an altruist is known to have room.
        if donor < graph.n and not formulation.is_exact:
            continue
        stops_short = (donor >= graph.n) + formulation.ends_short(donor, columns) @ amounts
        if stops_short > offers[donor, patient] + tolerances.WHOLE:
            demands.append(Demand(frozenset([patient]), donor))
    return demands


def _extensions(graph: Graph, donors: Array) -> Array:
    """Each (donor, patient) by which a chain could start or go on."""
    recipients = graph.recipients(donors)
    tips, ends = np.arange(graph.n, len(recipients)), [np.zeros(0, dtype=int)]
    for _ in range(graph.max_chain):
        onward = recipients[tips]
        ends.append(tips[onward == NOBODY])
        tips = onward[onward != NOBODY]
    short = np.concatenate(ends)
    end, patient = np.nonzero(graph.arcs[short] & (donors == NOBODY))
    return np.column_stack([short[end], patient])


def _free_cycles(graph: Graph, donors: Array) -> Iterator[Array]:
    """The shortest cycles among the patients left out, one through each patient who is in any."""
    waiting = np.flatnonzero(donors == NOBODY)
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
