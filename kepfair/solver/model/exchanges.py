"""Whole cycles and chains as rows of a table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.graph import NOBODY, Graph, variants_of, with_variants


@dataclass(frozen=True, eq=False)
class Exchanges:
    """A row of `members` has an exchange's vertices in giving order, padded with NOBODY.

    A chain starts at its altruist. With `reach`, the rows are later segments of chains: the first
    member only gives, and `reach` is the chance that the chain gets that far.
    """

    graph: Graph
    members: Array
    variants: Array
    reach: Array | None = None

    @classmethod
    def of_plan(cls, graph: Graph, donors: Array) -> "Exchanges":
        recipients = np.append(graph.recipients(donors), NOBODY)
        places = [np.unique(graph.names(donors)[: graph.n][donors != NOBODY])]
        for _ in range(graph.widest - 1):
            onward = recipients[places[-1]]
            places.append(np.where(onward == places[0], NOBODY, onward))
        return cls(graph, np.column_stack(places), variants_of(donors[places[1]]))

    @classmethod
    def of_arcs(
        cls, graph: Graph, tails: Array, heads: Array, variants: Array, reach: Array | None = None
    ) -> "Exchanges":
        """From each exchange's transplants, as a formulation's columns hold them."""
        table = np.full((len(heads), graph.widest + 1), NOBODY)
        table[:, 0] = tails[:, 0]
        table[:, 1 : 1 + heads.shape[1]] = heads
        table[:, 1:][table[:, 1:] == table[:, :1]] = NOBODY
        return cls(graph, table[:, :-1], variants, reach)

    def take(self, rows: Array) -> "Exchanges":
        return Exchanges(self.graph, self.members[rows], self.variants[rows])

    @cached_property
    def is_chain(self) -> Array:
        return (self.members[:, 0] >= self.graph.n) | (self.reach is not None)

    @cached_property
    def sizes(self) -> Array:
        return (self.members != NOBODY).sum(axis=1)

    @property
    def donors(self) -> Array:
        """The plan that these exchanges make up, if no two overlap."""
        donors, (rows, tails, heads) = self.graph.no_plan(), self.transplants
        donors[heads] = with_variants(tails, self.variants[rows])
        return donors

    @cached_property
    def is_patient(self) -> Array:
        receives = self.members != NOBODY
        receives[:, 0] &= ~self.is_chain
        return receives

    @cached_property
    def transplants(self) -> tuple[Array, Array, Array]:
        """Each transplant's row, donor and patient. In a cycle the last gives to the first."""
        members, (rows, places) = self.members, np.nonzero(self.is_patient)
        return rows, members[rows, (places - 1) % self.sizes[rows]], members[rows, places]
