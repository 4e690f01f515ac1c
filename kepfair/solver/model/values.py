"""The values of an exchange or a plan, which are all that the solver knows of a policy's measures.

They form a vector, the outcome:

    each patient's chance | totals, such as the score | whether each patient is covered

A patient is covered if the plan has a transplant for them. Rules and disjointness are stated on
the covers, and fairness on the chances. Where nothing can fail the two are equal, and are stored
once. A plan's outcome is the sum of its exchanges'.

The patients of compatible pairs are the last. They count neither among the transplants nor in
fairness, so a program takes their chances for totals that have no weight.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array, Program
from kepfair.pool.model import Transplant
from kepfair.pool.plan import Plan
from kepfair.solver import tolerances
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.graph import NOBODY, Graph

# A valuation is slow beside a search's step, and the searches keep coming back to the same plans.
_PLANS_REMEMBERED = 2000
# Down to this chance that an exchange goes ahead, gaps are measured as they are without failures.
_ORDINARY_CHANCE = 0.05


class Valuation(Protocol):
    """A valuation gives the values that belong to a whole exchange rather than to its arcs.

    They are the chances under failures, and totals such as back-arcs. If the graph has scores, the
    first total is the score.
    """

    @property
    def can_fail(self) -> bool:
        """Whether a covered patient's chance can be below 1."""

    @property
    def tops(self) -> Array:
        """For each total, a value that no plan exceeds. None is below 0."""

    @property
    def is_whole(self) -> Array:
        """Which totals are whole numbers."""

    @property
    def members(self) -> int:
        """How many of the totals, the last ones, only count the kidneys that a member gives."""

    @property
    def is_additive(self) -> bool:
        """Whether a chain's values are the sum of its segments', given each one's reach."""

    def survival(self, graph: Graph) -> Array:
        """Return, for each vertex, the chance that a chain which has come to it gets past it."""

    def variants(self, exchanges: Exchanges) -> Array:
        """Count, for each exchange, its choices of donors that no other choice beats."""

    def evaluate(self, exchanges: Exchanges) -> tuple[Array, Array]:
        """Return the chance of each of their `transplants`, and each exchange's row of totals."""

    def chosen(self, exchanges: Exchanges) -> Mapping[str, Transplant]:
        """Return the transplants by patient id. Those who get the graph's best may be left out."""


@dataclass(frozen=True, eq=False)
class Values:
    """This class lays out the outcome, and computes it for plans and exchanges.

    A vector of weights has one entry for each of the outcome's, and a plan weighs `outcome @
    weights`.

    Attributes:
        graph: The graph whose plans are valued.
        valuation: The values of whole exchanges. Without one nothing can fail, and the only total
            is the graph's score, if it has scores.
        by_score: Whether f1 is the score. Otherwise it is the sum of the chances.
        compatible: The ids of the patients of compatible pairs.
    """

    graph: Graph
    valuation: Valuation | None = None
    by_score: bool = False
    compatible: frozenset[str] = frozenset()

    @cached_property
    def counts(self) -> Array:
        """1 for each patient who counts, and 0 for those of compatible pairs."""
        return np.array([float(name not in self.compatible) for name in self.graph.patients])

    @cached_property
    def counted(self) -> int:
        """The number of patients who count. They are the first."""
        return int(self.counts.sum())

    @cached_property
    def can_fail(self) -> bool:
        return self.valuation is not None and self.valuation.can_fail

    @cached_property
    def blank(self) -> Program:
        """The program over this outcome that has no objective and no rows."""
        graph, others = self.graph, np.ones(self.graph.n - self.counted)
        if self.valuation is not None:
            covers = np.ones(graph.n if self.can_fail else 0)
            return Program.blank(self.counted, np.r_[others, self.valuation.tops, covers])
        if graph.scores is None:
            return Program.blank(self.counted, others)
        return Program.blank(self.counted, np.r_[others, graph.scores.max(axis=0).sum()])

    @cached_property
    def size(self) -> int:
        """The number of entries in an outcome."""
        return self.blank.outcomes

    @property
    def counts_only_patients(self) -> bool:
        """Whether exchanges with the same patients are equally good, so that many plans tie."""
        return self.size == self.graph.n + (self.valuation.members if self.valuation else 0)

    @cached_property
    def covers(self) -> slice:
        """Where the covers lie in the outcome. If nothing can fail, they are the chances."""
        first = self.size - self.graph.n if self.can_fail else 0
        return slice(first, first + self.graph.n)

    @cached_property
    def totals(self) -> slice:
        """Where the totals lie in the outcome."""
        return slice(self.graph.n, self.covers.start if self.can_fail else self.size)

    def on_total(self, number: int) -> Array:
        """Return the weights under which an outcome weighs one of its totals."""
        return 1.0 * (np.arange(self.size) == self.graph.n + number)

    def on_covers(self, weights: Array) -> Array:
        """Return weights on the outcome, given a weight for covering each patient."""
        padded = np.zeros(self.size)
        padded[self.covers] = weights
        return padded

    @cached_property
    def counting(self) -> Array:
        """The weights under which an outcome weighs its planned transplants."""
        return self.on_covers(self.counts)

    @cached_property
    def utility(self) -> Array:
        """The weights under which an outcome weighs f1, in units of `unit`."""
        return self.on_total(0) if self.by_score else 1.0 * (np.arange(self.size) < self.counted)

    @property
    def unit(self) -> float:
        """What an outcome that weighs 1 under `utility` is worth in the user's units."""
        return self.graph.score_unit if self.by_score else 1.0

    @cached_property
    def chance_scale(self) -> float:
        """The size of a chance against which gaps are measured, if they would be against 1.

        It is 1 unless failures are so likely that some patient's best chance is tiny.
        """
        if self.valuation is None or not self.can_fail:
            return 1.0
        graph = self.graph
        reached, depth = np.arange(len(graph.arcs)) >= graph.n, 0
        while depth < graph.max_chain:
            if not (new := graph.arcs[reached].any(axis=0) & ~reached[: graph.n]).any():
                break
            reached[: graph.n], depth = reached[: graph.n] | new, depth + 1
        survival = float(self.valuation.survival(graph)[: graph.n].mean())
        return min(1.0, survival ** max(depth, graph.max_cycle) / _ORDINARY_CHANCE)

    def by_patient(self, weights: Array) -> Array:
        """Estimate what covering each patient is worth, for a search that sees only arcs."""
        chances = weights[: self.graph.n]
        return self._typical_chances * chances + weights[self.covers] if self.can_fail else chances

    def outcome(self, plan: Array) -> Array:
        """Return a plan's chances, totals and covers as one vector."""
        graph, covered = self.graph, plan != NOBODY
        if self.valuation is not None:
            _, places, values = self._of_plan(plan.astype(int).tobytes())
            return np.bincount(places, values, self.size)
        if graph.scores is None:
            return covered.astype(float)
        return np.append(covered, graph.scores[plan[covered], np.flatnonzero(covered)].sum())

    def named(self, plan: Array) -> Plan:
        """Translate the solver's plan into a `Plan` with the pool's ids and the chosen donors."""
        chosen = (
            self.valuation.chosen(Exchanges.of_plan(self.graph, plan)) if self.valuation else {}
        )
        return self.graph.plan(plan, chosen)

    def weigh(self, plan: Array, weights: Array) -> float:
        return float(self.outcome(plan) @ weights)

    def matrix(self, exchanges: Exchanges) -> sparse.csc_array:
        """Return the exchanges' outcomes as columns."""
        columns, places, values = self._entries(exchanges)
        return sparse.csc_array((values, (places, columns)), (self.size, len(exchanges.members)))

    def weigh_exchanges(self, exchanges: Exchanges, weights: Array) -> Array:
        """Weigh each exchange (a row of the result) under each column of `weights`."""
        rows, places, values = self._entries(exchanges)
        totals = np.zeros((len(exchanges.members), weights.shape[1]))
        np.add.at(totals, rows, values[:, None] * weights[places])
        return totals

    def weigh_patients(self, plans: Array, weights: Array) -> Array:
        """Split the weight of each plan, given as a row, among its patients.

        Only the sum over an exchange's patients has a meaning: under a valuation, one of them gets
        all of the exchange's weight.
        """
        graph = self.graph
        if self.valuation is not None:
            return np.array([self._shared_out(plan, weights) for plan in plans])
        worth = weights[: graph.n]
        if graph.scores is not None:
            worth = worth + weights[graph.n] * graph.scores[plans, np.arange(graph.n)]
        return worth * (plans != NOBODY)

    def weighs_whole(self, weights: Array) -> bool:
        """Tell whether every plan's weight is sure to be a whole number."""
        return not (weights % 1).any() and not weights[~self._is_whole].any()

    def is_count(self, weights: Array) -> bool:
        """Tell whether the weights are zeros and ones that count a plan's patients or exchanges."""
        return self.weighs_whole(weights) and weights.min() >= 0 and weights.max() == 1

    def rounded_down(self, bound: float, weights: Array) -> float:
        """Round a bound on the weight of plans down, if those weights are whole numbers."""
        return float(np.floor(bound + tolerances.WHOLE)) if self.weighs_whole(weights) else bound

    def among(self, vertices: Array) -> tuple["Values", Array]:
        """Return the values on `Graph.among(vertices)`, and where their outcome lies in ours."""
        patients, places = vertices[vertices < self.graph.n], np.arange(self.size)
        covers = places[self.covers][patients if self.can_fail else []]
        values = replace(self, graph=self.graph.among(vertices))
        return values, np.r_[patients, places[self.totals], covers]

    @cached_property
    def _is_whole(self) -> Array:
        is_whole = self.on_covers(np.ones(self.graph.n)) > 0
        is_whole[self.totals] = self.valuation.is_whole if self.valuation else False
        return is_whole

    @cached_property
    def _typical_chances(self) -> Array:
        """Each patient's chance in a cycle with one other patient of average survival."""
        assert self.valuation is not None
        survival = self.valuation.survival(self.graph)[: self.graph.n]
        return survival * survival.mean()

    @cached_property
    def _of_plan(self) -> Callable[[bytes], tuple[Array, Array, Array]]:
        """A cached `_entries` for a plan's bytes, which names each exchange by one patient."""

        @lru_cache(_PLANS_REMEMBERED)
        def entries(plan: bytes) -> tuple[Array, Array, Array]:
            exchanges = Exchanges.of_plan(self.graph, np.frombuffer(plan, dtype=int))
            rows, places, values = self._entries(exchanges)
            return exchanges.members[rows, 1], places, values

        return entries

    def _shared_out(self, plan: Array, weights: Array) -> Array:
        patients, places, values = self._of_plan(plan.astype(int).tobytes())
        return np.bincount(patients, values * weights[places], self.graph.n)

    def _entries(self, exchanges: Exchanges) -> tuple[Array, Array, Array]:
        """Return the sparse entries of the exchanges' outcomes, as rows, places and values."""
        graph, (rows, tails, heads) = self.graph, exchanges.transplants
        entries = [(rows, self.covers.start + heads, np.ones(len(rows)))]
        if self.valuation is not None:
            chances, totals = self.valuation.evaluate(exchanges)
            if self.can_fail:
                entries.append((rows, heads, chances))
            rows, kinds = np.nonzero(totals)
            entries.append((rows, graph.n + kinds, totals[rows, kinds]))
        elif graph.scores is not None:
            entries.append((rows, np.full(len(rows), graph.n), graph.scores[tails, heads]))
        rows, places, values = map(np.concatenate, zip(*entries, strict=True))
        return rows, places, values
