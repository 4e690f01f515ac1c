"""Whole cycles and chains as rows of a table, whether they come from a plan or a formulation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.formulation import Formulation
from kepfair.solver.graph import NOBODY, Graph


@dataclass(frozen=True, eq=False)
class Exchanges:
    """A row of `members` has an exchange's vertices in giving order, padded with NOBODY."""

    graph: Graph
    members: Array

    @classmethod
    def of_plan(cls, graph: Graph, givers: Array) -> "Exchanges":
        takers = np.append(graph.takers(givers), NOBODY)
        places = [np.unique(graph.names(givers)[: graph.n][givers != NOBODY])]
        for _ in range(graph.widest - 1):
            onward = takers[places[-1]]
            places.append(np.where(onward == places[0], NOBODY, onward))
        return cls(graph, np.column_stack(places))

    @classmethod
    def of_columns(cls, formulation: Formulation, columns: Array) -> "Exchanges":
        """Those of the columns that can stand alone: listed cycles, and the starts of chains."""
        graph, heads = formulation.graph, formulation.heads
        is_cycle = np.isin(columns, formulation.listed_cycles)
        columns = columns[is_cycle | (formulation.position[columns] == 1)]
        table = np.full((len(columns), graph.widest + 1), NOBODY)
        table[:, 0] = formulation.tails[columns, 0]
        table[:, 1 : 1 + heads.shape[1]] = heads[columns]
        table[:, 1:][table[:, 1:] == table[:, :1]] = NOBODY
        return cls(graph, table[:, :-1])

    @cached_property
    def sizes(self) -> Array:
        return (self.members != NOBODY).sum(axis=1)

    @property
    def givers(self) -> Array:
        """The plan that these exchanges make up, if no two overlap."""
        givers, (_, tails, heads) = self.graph.no_plan(), self._transplants
        givers[heads] = tails
        return givers

    def worth(self, weights: Array) -> Array:
        graph, (rows, tails, heads) = self.graph, self._transplants
        scores = 0 if graph.scores is None else weights[graph.n] * graph.scores[tails, heads]
        return np.bincount(rows, weights[heads] + scores, len(self.members))

    @cached_property
    def _transplants(self) -> tuple[Array, Array, Array]:
        """Each transplant's row, giver and patient. In a cycle the last gives to the first."""
        members = self.members
        rows, places = np.nonzero((members != NOBODY) & (members < self.graph.n))
        return rows, members[rows, (places - 1) % self.sizes[rows]], members[rows, places]
