"""Plans as the 0/1 solutions of a sparse linear system."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.graph import NOBODY, Graph, with_variants
from kepfair.solver.model.values import Values


@dataclass(frozen=True, eq=False)
class Formulation:
    """A formulation is a linear system whose 0/1 solutions x are plans.

        outcome = matrix[: values.size] @ x
        outcome[values.covers] <= 1
        row_low <= matrix[values.size :] @ x <= row_high

    The last are the formulation's own rows: the rows of flow that `blocks` describes.

    Attributes:
        values: The graph, and the layout of the outcome.
        matrix: A column for each cycle, chain, segment or arc.
        row_low: The own rows' lower limits, each 0 or -inf.
        row_high: Their upper limits: 1 for an altruist's row, and otherwise 0.
        tails: For each column, the vertex that gives in each of its arcs, padded with NOBODY.
        heads: The patients who receive in those arcs, padded likewise.
        position: The place of each column's first arc in its chain, from 1, or 0 in a cycle.
        variant: Each column's choice of donors.
        altruists: The vertices of the altruists who have a row, in the order of those rows.
        is_exact: False for the formulation in `flow`, which also has solutions that break the caps.
            There every arc of a chain but the first has position 2.
    """

    values: Values
    matrix: sparse.csc_array
    row_low: Array
    row_high: Array
    tails: Array
    heads: Array
    position: Array
    variant: Array
    altruists: Array
    is_exact: bool = True

    @property
    def graph(self) -> Graph:
        return self.values.graph

    def exchanges(self, columns: Array) -> Exchanges:
        """Return those of these columns that can stand alone: cycles, and starts of chains."""
        columns = columns[np.isin(columns, self.listed_cycles) | (self.position[columns] == 1)]
        return Exchanges.of_arcs(
            self.graph, self.tails[columns], self.heads[columns], self.variant[columns]
        )

    def donors(self, columns: Array) -> Array:
        """Return the plan that these columns make up."""
        donors = self.graph.no_plan()
        tails = with_variants(self.tails[columns], self.variant[columns, None]).ravel()
        heads = self.heads[columns].ravel()
        donors[heads[heads != NOBODY]] = tails[heads != NOBODY]
        return donors

    def is_plan(self, columns: Array) -> bool:
        """Tell whether these columns cover nobody twice and meet the formulation's own rows."""
        sums = self.matrix[:, columns].sum(axis=1)
        own = sums[self.values.size :]
        is_packed = (sums[self.values.covers] <= 1).all()
        return bool(is_packed and (self.row_low <= own).all() and (own <= self.row_high).all())

    def prices(self, weights: Array, duals: Array) -> Array:
        """Return what each vertex adds to a column's reduced cost.

        Args:
            weights: The prices of the outcome.
            duals: The duals of the formulation's own rows.
        """
        prices = np.zeros(len(self.graph.arcs))
        prices[: self.graph.n] = self.values.by_patient(weights)
        prices[self.altruists] = -duals[self.row_high == 1]
        return prices

    def first_columns(self, sample: int, random: np.random.Generator) -> Array:
        """Choose a small working set to start from, out of `sample` random columns."""
        count = len(self.heads)
        return self.spread(random.choice(count, min(count, sample), replace=False))

    def spread(self, columns: Array) -> Array:
        """Thin out columns that are in order of preference, so that few share a patient.

        A column stays if it is the first with some patient at some place in a column of its
        position.
        """
        places = self.position[columns].astype(int) * (self.graph.n + 1)
        firsts = [
            np.unique(heads + places, return_index=True)[1] for heads in self.heads[columns].T
        ]
        return columns[np.unique(np.concatenate(firsts))]

    def ends_short(self, vertex: int, columns: Array | slice) -> Array:
        """Return coefficients that add up to 1 if a chain with room ends at this patient.

        A chain's column counts 1 if the vertex receives in it before the cap, and -1 if the vertex
        gives in it. For an altruist the sum is therefore -1 if they give, and otherwise 0.
        """
        heads, position = self.heads[columns], self.position[columns]
        places = position[:, None] + np.arange(heads.shape[1], dtype=np.int16)
        receives = ((heads == vertex) & (places < self.graph.max_chain)).any(axis=1)
        gives = (self.tails[columns] == vertex).any(axis=1)
        return (receives.astype(np.int8) - gives) * (position > 0)

    def ends_among(self, vertices: Collection[int]) -> Array:
        """Return coefficients that add up to the chains that end here, less those that start."""
        receives = np.isin(self.heads, list(vertices)).sum(axis=1, dtype=np.int32)
        gives = np.isin(self.tails, list(vertices)).sum(axis=1, dtype=np.int32)
        return (receives - gives) * (self.position > 0)

    @cached_property
    def listed_cycles(self) -> Array:
        """The columns that are whole cycles."""
        return np.flatnonzero((self.position == 0) & (self.heads[:, 1:] != NOBODY).any(axis=1))
