"""The values of an exchange or a plan, which are all that the solver knows of a policy's measures.

They form a vector, the outcome:

    each patient's chance | the score | further totals | whether each patient is covered

A patient is covered if the plan has a transplant for them. Rules and disjointness are stated on
the covers, and fairness on the chances. Where nothing can fail the two are equal, and are stored
once. A plan's outcome is the sum of its exchanges'.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array, Program
from kepfair.solver import tolerances
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.graph import NOBODY, Graph


class Valuation(Protocol):
    """Values that belong to a whole exchange, and do not add up transplant by transplant."""

    @property
    def can_fail(self) -> bool:
        """Whether a covered patient's chance can be below 1."""

    @property
    def tops(self) -> Array:
        """For each total, a value that no plan exceeds. None is below 0."""

    def chances(self, exchanges: Exchanges) -> Array:
        """The chance of each of the exchanges' `members`."""

    def totals(self, exchanges: Exchanges) -> Array:
        """A row of totals for each exchange."""

    def among(self, vertices: Array) -> "Valuation":
        """The same values on `Graph.among(vertices)`."""


@dataclass(frozen=True, eq=False)
class Values:
    graph: Graph
    valuation: Valuation | None = None

    @cached_property
    def can_fail(self) -> bool:
        return self.valuation is not None and self.valuation.can_fail

    @cached_property
    def blank(self) -> Program:
        """The program over this outcome that has no objective and no rows."""
        graph = self.graph
        score = [] if graph.scores is None else [graph.scores.max(axis=0).sum()]
        totals = np.zeros(0) if self.valuation is None else self.valuation.tops
        return Program.blank(graph.n, np.r_[score, totals, np.ones(graph.n * self.can_fail)])

    @cached_property
    def size(self) -> int:
        return self.blank.outcomes

    @cached_property
    def covers(self) -> slice:
        first = self.size - self.graph.n if self.can_fail else 0
        return slice(first, first + self.graph.n)

    @cached_property
    def totals(self) -> slice:
        """The place of the valuation's totals."""
        first = self.graph.n + (self.graph.scores is not None)
        return slice(first, self.covers.start or self.size)

    def on_covers(self, weights: Array) -> Array:
        """Weights on the outcome, from one for covering each patient."""
        padded = np.zeros(self.size)
        padded[self.covers] = weights
        return padded

    @cached_property
    def counting(self) -> Array:
        """The weights under which an outcome weighs its planned transplants."""
        return self.on_covers(np.ones(self.graph.n))

    @cached_property
    def utility(self) -> Array:
        """The weights under which an outcome weighs f1."""
        places, n = np.arange(self.size), self.graph.n
        return 1.0 * (places < n if self.graph.scores is None else places == n)

    def by_patient(self, weights: Array) -> Array:
        """About what covering each patient is worth, for a search that sees no whole exchange."""
        chances = weights[: self.graph.n]
        return chances + weights[self.covers] if self.can_fail else chances

    def outcome(self, plan: Array) -> Array:
        graph, covered = self.graph, plan != NOBODY
        if self.valuation is not None:
            _, places, values = self._entries(Exchanges.of_plan(graph, plan))
            return np.bincount(places, values, self.size)
        if graph.scores is None:
            return covered.astype(float)
        return np.append(covered, graph.scores[plan[covered], np.flatnonzero(covered)].sum())

    def weigh(self, plan: Array, weights: Array) -> float:
        return float(self.outcome(plan) @ weights)

    def matrix(self, exchanges: Exchanges) -> sparse.csc_array:
        """The exchanges' outcomes, as columns."""
        columns, places, values = self._entries(exchanges)
        return sparse.csc_array((values, (places, columns)), (self.size, len(exchanges.members)))

    def weigh_exchanges(self, exchanges: Exchanges, weights: Array) -> Array:
        rows, places, values = self._entries(exchanges)
        return np.bincount(rows, values * weights[places], len(exchanges.members))

    def weigh_patients(self, plans: Array, weights: Array) -> Array:
        """Each plan's weight, shared out among the patients of each exchange. A plan is a row."""
        graph = self.graph
        if self.valuation is not None:
            return np.array([self._shared_out(plan, weights) for plan in plans])
        worth = weights[: graph.n]
        if graph.scores is not None:
            worth = worth + weights[graph.n] * graph.scores[plans, np.arange(graph.n)]
        return worth * (plans != NOBODY)

    def weighs_whole(self, weights: Array) -> bool:
        """Whether every plan's weight is a whole number."""
        return not (weights % 1).any() and not weights[self.counting == 0].any()

    def rounded_down(self, bound: float, weights: Array) -> float:
        return float(np.floor(bound + tolerances.WHOLE)) if self.weighs_whole(weights) else bound

    def among(self, vertices: Array) -> tuple["Values", Array]:
        """The values on `Graph.among(vertices)`, and where its outcome lies in this one."""
        patients, places = vertices[vertices < self.graph.n], np.arange(self.size)
        covers = places[self.covers][patients if self.can_fail else []]
        valuation = self.valuation and self.valuation.among(vertices)
        values = replace(self, graph=self.graph.among(vertices), valuation=valuation)
        return values, np.r_[patients, places[self.graph.n : self.totals.stop], covers]

    def _shared_out(self, plan: Array, weights: Array) -> Array:
        exchanges, shares = Exchanges.of_plan(self.graph, plan), np.zeros(self.graph.n)
        shares[exchanges.members[:, 1]] = self.weigh_exchanges(exchanges, weights)
        return shares

    def _entries(self, exchanges: Exchanges) -> tuple[Array, Array, Array]:
        """The exchange, the place in the outcome and the value of everything that counts."""
        graph, valuation, (rows, tails, heads) = self.graph, self.valuation, exchanges.transplants
        entries = [(rows, self.covers.start + heads, np.ones(len(rows)))]
        if graph.scores is not None:
            entries.append((rows, np.full(len(rows), graph.n), graph.scores[tails, heads]))
        if valuation is not None and valuation.can_fail:
            entries.append((rows, heads, valuation.chances(exchanges)[exchanges.is_patient]))
        if valuation is not None:
            rows, kinds = np.nonzero(totals := valuation.totals(exchanges))
            entries.append((rows, self.totals.start + kinds, totals[rows, kinds]))
        rows, places, values = map(np.concatenate, zip(*entries, strict=True))
        return rows, places, values
