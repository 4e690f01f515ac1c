"""The rows that make a plan maximal. Each asks that one exchange or step cannot be added.

Without quotas, that takes one of its patients being covered. With them it is also excused where a
member has no room for it, or a balance cannot move. One member's room is a linear condition. The
rest are not, so their row says only that the plan differs from the one that broke the demand, in a
way that an excuse needs. Every maximal plan meets it, and that plan does not.
"""

from dataclasses import dataclass, replace

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.constraints import Constraint
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import NOBODY, Graph
from kepfair.solver.model.quotas import Quotas, members_of, tips


@dataclass(frozen=True)
class Demand:
    """A demand is one row of maximality: at least one of some patients must be covered.

    Attributes:
        patients: The patients of a cycle, or the one patient to whom `donor` could give.
        donor: If given, the demand holds only where this vertex is an idle altruist or ends a chain
            that has room.
        full_at: If given, a member, and the number of its covers that excuses the demand.
        old_tips: It is excused if one of these vertices is not a tip.
        new_tips: It is excused if one of these is.
    """

    patients: frozenset[int]
    donor: int | None = None
    full_at: tuple[int, int] | None = None
    old_tips: frozenset[int] = frozenset()
    new_tips: frozenset[int] = frozenset()

    def among(self, vertices: Array) -> "Demand":
        """Return the demand on a smaller graph, where vertex v is `vertices[v]` or NOBODY."""

        def kept(some: frozenset[int]) -> frozenset[int]:
            return frozenset(vertices[list(some)].tolist()) - {NOBODY}

        donor = None if self.donor is None else int(vertices[self.donor])
        tip_sets = kept(self.old_tips), kept(self.new_tips)
        return Demand(kept(self.patients), donor, self.full_at, *tip_sets)

    def under(self, quotas: Quotas | None, graph: Graph, plan: Array | None) -> "Demand | None":
        """Return the demand with its excuses, or None if they need a plan and none is given."""
        if quotas is None:
            return self
        patients = np.array(list(self.patients))
        full = quotas.full_at(graph, patients)
        first, others = next(iter(full), None), full[1:]
        giver, taker = False, False
        if self.donor is not None:
            giver, taker = quotas.can_block(graph, self.donor, patients[0])
        if plan is None:
            is_linear = not (others or giver or taker) and (first is None or first[1] > 0)
            return replace(self, full_at=first) if is_linear else None
        members = members_of(graph)
        is_tip = np.isin(np.arange(len(members)), tips(graph, plan))
        could_fill = np.isin(members[: graph.n], [member for member, _ in others])
        return Demand(
            self.patients | _vertices(could_fill & (plan == NOBODY)),
            self.donor,
            first,
            _vertices(giver & is_tip & (members == members[self.donor or 0])) - {self.donor},
            _vertices(taker & ~is_tip & (members == members[patients[0]])),
        )

    def row(self, formulation: Formulation) -> Constraint:
        """State the demand as a row of this formulation."""
        graph, values = formulation.graph, formulation.values
        uncovered = -values.on_covers(np.isin(np.arange(graph.n), list(self.patients)))
        high, on_columns = -1.0, None
        if self.donor is not None:
            high = -float(self.donor >= graph.n)  # An altruist is idle unless a column says not.
            on_columns = formulation.ends_short(self.donor, slice(None))
        if self.old_tips or self.new_tips:
            high += sum(v < graph.n for v in self.old_tips) + sum(
                v >= graph.n for v in self.new_tips
            )
            moved = formulation.ends_among(self.old_tips) - formulation.ends_among(self.new_tips)
            on_columns = on_columns + moved
        if self.full_at is None:
            return Constraint(high, uncovered, on_columns)
        member, covers = self.full_at
        on_outcome = covers * uncovered - values.on_covers(members_of(graph)[: graph.n] == member)
        scaled = None if on_columns is None else covers * on_columns.astype(np.int32)
        return Constraint(covers * high, on_outcome, scaled)


def _vertices(mask: Array) -> frozenset[int]:
    return frozenset(np.flatnonzero(mask).tolist())
