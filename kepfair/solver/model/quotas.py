"""Members' capacities and balances, as far as they can keep an exchange out of a maximal plan.

The rules themselves are a `Limit` each. A member's balance is its number of altruists, less its
tips. A tip is a vertex at which a kidney is left over: an idle altruist, or the end of a chain.
"""

from dataclasses import dataclass

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.graph import NOBODY, Graph


@dataclass(frozen=True, eq=False)
class Quotas:
    """Each array has an entry for each of the graph's `members`, which is infinite for no bound.

    Attributes:
        most: The most of its patients that a plan may cover.
        lowest: The least that its kidneys given less received may be in a plan.
        highest: The most that they may be.
    """

    most: Array
    lowest: Array
    highest: Array

    def spare(self, graph: Graph, plan: Array) -> Array:
        """How many more of each member's patients may be covered."""
        return self.most - self.count(graph, np.flatnonzero(plan != NOBODY))

    def allows_steps(self, graph: Graph, plan: Array, steps: Array) -> Array:
        """Which steps could each be added to the plan. A step is a tip and a waiting patient."""
        giver, taker = members_of(graph)[steps].T
        balances = self._altruists(graph) - self.count(graph, tips(graph, plan))
        can_move = (balances < self.highest)[giver] & (balances > self.lowest)[taker]
        return (self.spare(graph, plan)[taker] > 0) & (can_move | (giver == taker))

    def fits(self, graph: Graph, spare: Array, cycles: Array) -> Array:
        """Which cycles, each a row of patients, are within what is `spare`."""
        members = members_of(graph)[cycles]
        alike = (members[:, :, None] == members[:, None, :]).sum(axis=2)
        return (alike <= spare[members]).all(axis=1)

    def full_at(self, graph: Graph, patients: Array) -> list[tuple[int, int]]:
        """Each member that could lack room for these patients, and from how many covers on."""
        needed, everybody = self.count(graph, patients), self.count(graph, np.arange(graph.n))
        members = np.flatnonzero((needed > 0) & (self.most < everybody)).tolist()
        return [(member, int(self.most[member] - needed[member]) + 1) for member in members]

    def can_block(self, graph: Graph, donor: int, patient: int) -> tuple[bool, bool]:
        """Whether the donor's balance, and whether the patient's, could ever forbid this step."""
        giver, taker = members_of(graph)[[donor, patient]]
        if giver == taker:
            return False, False
        # There are as many tips as altruists, and the donor is one of them.
        own = self._altruists(graph)
        return self.highest[giver] < own[giver], self.lowest[taker] > own[taker] - own.sum()

    def count(self, graph: Graph, vertices: Array) -> Array:
        """How many of these vertices each member has."""
        return np.bincount(members_of(graph)[vertices], minlength=len(self.most))

    def _altruists(self, graph: Graph) -> Array:
        return self.count(graph, np.arange(graph.n, len(graph.arcs)))


def members_of(graph: Graph) -> Array:
    assert graph.members is not None
    return graph.members


def tips(graph: Graph, plan: Array) -> Array:
    """The plan's idle altruists and the last patients of its chains."""
    has_kidney = np.append(plan != NOBODY, np.ones(len(graph.arcs) - graph.n, dtype=bool))
    return np.flatnonzero(has_kidney & (graph.recipients(plan) == NOBODY))
