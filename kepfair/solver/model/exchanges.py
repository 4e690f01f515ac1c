"""Whole cycles and chains as rows of a table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.graph import NOBODY, Graph, variants_of, with_variants


@dataclass(frozen=True, eq=False)
class Exchanges:
    """This table holds cycles and chains, one in each row, so that many are valued at once.

    Attributes:
        graph: The graph that the vertices belong to.
        members: Each exchange's vertices in giving order, padded with NOBODY. A chain starts at its
            altruist.
        variants: Each exchange's choice of donors.
        reach: If given, the rows are later segments of chains, whose first member only gives. This
            is then the chance that the chain gets that far.
    """

    graph: Graph
    members: Array
    variants: Array
    reach: Array | None = None

    @classmethod
    def of_plan(cls, graph: Graph, donors: Array) -> "Exchanges":
        """Split a plan into its exchanges."""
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
        """Build the table from each exchange's arcs, as a formulation's columns hold them."""
        table = np.full((len(heads), graph.widest + 1), NOBODY)
        table[:, 0] = tails[:, 0]
        table[:, 1 : 1 + heads.shape[1]] = heads
        # A cycle's last arc leads back to its first member, who is listed only once.
        table[:, 1:][table[:, 1:] == table[:, :1]] = NOBODY
        return cls(graph, table[:, :-1], variants, reach)

    def take(self, rows: Array) -> "Exchanges":
        """Return the table of these rows alone. It does not keep `reach`."""
        return Exchanges(self.graph, self.members[rows], self.variants[rows])

    def followed_by(self, other: "Exchanges") -> "Exchanges":
        """Return the table of these rows and then the other's. It does not keep `reach`."""
        members = np.vstack([self.members, other.members])
        return Exchanges(self.graph, members, np.append(self.variants, other.variants))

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
        """Which of the `members` receive a transplant in their row."""
        receives = self.members != NOBODY
        receives[:, 0] &= ~self.is_chain
        return receives

    @cached_property
    def transplants(self) -> tuple[Array, Array, Array]:
        """Each transplant's row, donor and patient. In a cycle the last gives to the first."""
        members, (rows, places) = self.members, np.nonzero(self.is_patient)
        return rows, members[rows, (places - 1) % self.sizes[rows]], members[rows, places]
