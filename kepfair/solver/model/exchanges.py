"""Whole cycles and chains as rows of a table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.graph import NOBODY, Graph


@dataclass(frozen=True, eq=False)
class Exchanges:
    """A row of `members` has an exchange's vertices in giving order, padded with NOBODY.

    A chain starts at its altruist.
    """

    graph: Graph
    members: Array

    @classmethod
    def of_plan(cls, graph: Graph, donors: Array) -> "Exchanges":
        recipients = np.append(graph.recipients(donors), NOBODY)
        places = [np.unique(graph.names(donors)[: graph.n][donors != NOBODY])]
        for _ in range(graph.widest - 1):
            onward = recipients[places[-1]]
            places.append(np.where(onward == places[0], NOBODY, onward))
        return cls(graph, np.column_stack(places))

    @classmethod
    def of_arcs(cls, graph: Graph, tails: Array, heads: Array) -> "Exchanges":
        """From each exchange's transplants, as a formulation's columns hold them."""
        table = np.full((len(heads), graph.widest + 1), NOBODY)
        table[:, 0] = tails[:, 0]
        table[:, 1 : 1 + heads.shape[1]] = heads
        table[:, 1:][table[:, 1:] == table[:, :1]] = NOBODY
        return cls(graph, table[:, :-1])

    @cached_property
    def sizes(self) -> Array:
        return (self.members != NOBODY).sum(axis=1)

    @property
    def donors(self) -> Array:
        """The plan that these exchanges make up, if no two overlap."""
        donors, (_, tails, heads) = self.graph.no_plan(), self.transplants
        donors[heads] = tails
        return donors

    @cached_property
    def is_patient(self) -> Array:
        return (self.members != NOBODY) & (self.members < self.graph.n)

    @cached_property
    def transplants(self) -> tuple[Array, Array, Array]:
        """Each transplant's row, donor and patient. In a cycle the last gives to the first."""
        members, (rows, places) = self.members, np.nonzero(self.is_patient)
        return rows, members[rows, (places - 1) % self.sizes[rows]], members[rows, places]
