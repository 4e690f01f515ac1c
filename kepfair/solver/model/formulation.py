"""Plans as the 0/1 solutions of a sparse linear system."""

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
    """`matrix` has a row per outcome, and then rows that must lie from `row_low` to `row_high`.

    Column j stands for the arcs from `tails[j]` to `heads[j]`, padded with NOBODY.
    `position[j]` is its first arc's place in a chain, from 1, and 0 for the columns of cycles.
    The rows with a `row_high` of 1 are those of the `altruists`, in order.
    Unless it `is_exact`, it has solutions that break the caps, and all later positions are 2.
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
        """Those of the columns that can stand alone: listed cycles, and the starts of chains."""
        columns = columns[np.isin(columns, self.listed_cycles) | (self.position[columns] == 1)]
        return Exchanges.of_arcs(
            self.graph, self.tails[columns], self.heads[columns], self.variant[columns]
        )

    def donors(self, columns: Array) -> Array:
        donors = self.graph.no_plan()
        tails = with_variants(self.tails[columns], self.variant[columns, None]).ravel()
        heads = self.heads[columns].ravel()
        donors[heads[heads != NOBODY]] = tails[heads != NOBODY]
        return donors

    def is_plan(self, columns: Array) -> bool:
        sums = self.matrix[:, columns].sum(axis=1)
        own = sums[self.values.size :]
        is_packed = (sums[self.values.covers] <= 1).all()
        return bool(is_packed and (self.row_low <= own).all() and (own <= self.row_high).all())

    def prices(self, weights: Array, duals: Array) -> Array:
        """What each vertex adds to a column's reduced cost, given the duals of the own rows."""
        prices = np.zeros(len(self.graph.arcs))
        prices[: self.graph.n] = self.values.by_patient(weights)
        prices[self.altruists] = -duals[self.row_high == 1]
        return prices

    def first_columns(self, sample: int, random: np.random.Generator) -> Array:
        """A small working set to start from."""
        count = len(self.heads)
        return self.spread(random.choice(count, min(count, sample), replace=False))

    def spread(self, columns: Array) -> Array:
        """Of these columns, the first to hold each patient at each place of a column."""
        places = self.position[columns].astype(int) * (self.graph.n + 1)
        firsts = [
            np.unique(heads + places, return_index=True)[1] for heads in self.heads[columns].T
        ]
        return columns[np.unique(np.concatenate(firsts))]

    def ends_short(self, vertex: int, columns: Array | slice) -> Array:
        """Per column: the vertex receives in a chain that has room, less that it gives in one."""
        heads, position = self.heads[columns], self.position[columns]
        places = position[:, None] + np.arange(heads.shape[1], dtype=np.int16)
        receives = ((heads == vertex) & (places < self.graph.max_chain)).any(axis=1)
        gives = (self.tails[columns] == vertex).any(axis=1)
        return (receives.astype(np.int8) - gives) * (position > 0)

    @cached_property
    def listed_cycles(self) -> Array:
        return np.flatnonzero((self.position == 0) & (self.heads[:, 1:] != NOBODY).any(axis=1))
