"""Maximal plans: those to which no cycle can be added and in which no chain can go on.

That takes one level of rows, not the paper's bilevel program. Each cycle has a covered patient,
and each idle altruist or short chain's end has only covered patients to give to. Under members'
quotas, only a cycle or a single step that would keep to them counts as one that can be added.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.model.demands import Demand
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import NOBODY, Graph, renumbered
from kepfair.solver.model.listing import cycles_from
from kepfair.solver.model.quotas import Quotas, members_of

# Of the rows that one plan breaks, so many of each kind are enough to send the search elsewhere.
_ROWS_AT_ONCE = 40


@dataclass(frozen=True, eq=False)
class WiderGraph:
    """A wider graph still has the patients who are in no allowed plan, to test maximality.

    Criteria can shut out a patient who could still be added to a plan, which is then not maximal.

    Attributes:
        graph: The graph before those patients were removed.
        kept: For each vertex of the solver's own graph, its vertex in this one.
    """

    graph: Graph
    kept: Array

    def broken_by(self, plan: Array, quotas: Quotas | None) -> list[Demand]:
        """Return some demands that a plan breaks here. Both are in the solver's own vertices."""
        wide, places = self.graph.no_plan(), np.full(len(self.graph.arcs), NOBODY)
        wide[self.kept[: len(plan)]] = renumbered(plan, self.kept)
        places[self.kept] = np.arange(len(self.kept))
        return [demand.among(places) for demand in broken_by_plan(self.graph, wide, quotas)]


def is_maximal(graph: Graph, donors: Array, quotas: Quotas | None) -> bool:
    """Tell whether no chain of the plan can start or go on, and no cycle can be added."""
    if len(_extensions(graph, donors, quotas)):
        return False
    return next(_free_cycles(graph, donors, quotas), None) is None


def completed(graph: Graph, donors: Array, weights: Array, quotas: Quotas | None) -> Array:
    """Return a maximal plan that contains this one.

    Chains are extended first, each time to the patient with the most weight. Then the shortest
    cycles among those left out are added, whatever they weigh.
    """
    donors = donors.copy()
    while len(steps := _extensions(graph, donors, quotas)):
        donor, patient = steps[weights[steps[:, 1]].argmax()]
        donors[patient] = donor
    while (cycle := next(_free_cycles(graph, donors, quotas), None)) is not None:
        donors[np.roll(cycle, -1)] = cycle
    return donors


def broken_by_plan(graph: Graph, donors: Array, quotas: Quotas | None) -> list[Demand]:
    """Return some of the demands that this plan does not meet, or none if it is maximal."""
    steps = _extensions(graph, donors, quotas)[:_ROWS_AT_ONCE].tolist()
    cycles = islice(_free_cycles(graph, donors, quotas), _ROWS_AT_ONCE)
    demands = [Demand(frozenset([patient]), donor) for donor, patient in steps]
    demands += [Demand(frozenset(cycle.tolist())) for cycle in cycles]
    return list(dict.fromkeys(_with_excuses(demands, quotas, graph, donors)))


def broken_by_point(
    formulation: Formulation, columns: Array, amounts: Array, quotas: Quotas | None
) -> list[Demand]:
    """Return some of the demands that a fractional point breaks.

    The point takes these amounts of these columns. Of the listed cycles, those whose patients are
    least covered are chosen, and for each donor the least covered patient to give to.
    """
    graph = formulation.graph
    covers = (formulation.matrix[:, columns] @ amounts)[formulation.values.covers]
    cycles = formulation.listed_cycles
    cycle_covers = np.append(covers, 0)[formulation.heads[cycles]].sum(axis=1)
    broken = np.flatnonzero(cycle_covers < 1 - tolerances.WHOLE)
    worst = formulation.heads[formulation.spread(cycles[broken[np.argsort(cycle_covers[broken])]])]
    demands = [Demand(frozenset(cycle) - {NOBODY}) for cycle in worst.tolist()]
    recipient_covers = np.where(graph.arcs, covers, np.inf)
    for donor, patient in enumerate(recipient_covers.argmin(axis=1).tolist()):
        # Without positions, only an altruist is known to have room.
        if donor < graph.n and not formulation.is_exact:
            continue
        stops_short = (donor >= graph.n) + formulation.ends_short(donor, columns) @ amounts
        if stops_short > recipient_covers[donor, patient] + tolerances.WHOLE:
            demands.append(Demand(frozenset([patient]), donor))
    if quotas is None:
        return demands
    received = np.bincount(members_of(graph)[: graph.n], covers, len(quotas.most))
    return [
        demand
        for demand in _with_excuses(demands, quotas, graph, None)
        if not demand.full_at or received[demand.full_at[0]] < demand.full_at[1] - tolerances.WHOLE
    ]


def _with_excuses(
    demands: list[Demand], quotas: Quotas | None, graph: Graph, donors: Array | None
) -> list[Demand]:
    return [stated for demand in demands if (stated := demand.under(quotas, graph, donors))]


def _extensions(graph: Graph, donors: Array, quotas: Quotas | None) -> Array:
    """Return each (donor, patient) by which a chain could start or go on."""
    recipients = graph.recipients(donors)
    tips, ends = np.arange(graph.n, len(recipients)), [np.zeros(0, dtype=int)]
    for _ in range(graph.max_chain):
        onward = recipients[tips]
        ends.append(tips[onward == NOBODY])
        tips = onward[onward != NOBODY]
    short = np.concatenate(ends)
    end, patient = np.nonzero(graph.arcs[short] & (donors == NOBODY))
    steps = np.column_stack([short[end], patient])
    return steps[quotas.allows_steps(graph, donors, steps)] if quotas else steps


def _free_cycles(graph: Graph, donors: Array, quotas: Quotas | None) -> Iterator[Array]:
    """Yield short cycles that could each be added to a plan, or none only if there is none."""
    waiting = np.flatnonzero(donors == NOBODY)
    if quotas is None:
        yield from _shortest_cycles(graph, waiting)
        return
    spare = quotas.spare(graph, donors)
    waiting = waiting[spare[members_of(graph)[waiting]] > 0]
    shortest = np.array(list(_shortest_cycles(graph, waiting)))
    if not len(shortest):
        return
    if (fits := quotas.fits(graph, spare, shortest)).any():
        yield from shortest[fits]
        return
    left = graph.among(waiting)
    for start in range(left.n):
        for cycles in cycles_from(left, start, any_order=False):
            listed = waiting[cycles[:, :-1]]
            yield from listed[quotas.fits(graph, spare, listed)][:1]


def _shortest_cycles(graph: Graph, waiting: Array) -> Iterator[Array]:
    """Yield the shortest cycles among these patients, one from each who is in any."""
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
