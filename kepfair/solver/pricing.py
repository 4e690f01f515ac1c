"""Pricing in tiers: finding heavy plans, by the cheapest means that works.

Crossover and local search come first, then a dive in the pricing LP, whose value is also a
bound, and last the integer program, shrunk by reduced costs.
"""

import numpy as np

from kepfair.fairness.program import Array, Program
from kepfair.solver.context import Context
from kepfair.solver.crossover import cross
from kepfair.solver.formulation import Row
from kepfair.solver.local_search import LocalSearch
from kepfair.solver.relaxation import Relaxation, Relaxed

_MATES = 20
_SEARCH_STEPS = 2
_PATIENCE = 4
# Local search suits dense pools and crossover sparse ones, so now and then both have a try.
_CALLS_BETWEEN_CONTESTS = 12


class Pricer:
    """Every plan that it returns obeys the rules."""

    def __init__(self, context: Context) -> None:
        self._context, self._graph = context, context.graph
        self._random = np.random.default_rng(0)
        self._search = LocalSearch(context.graph)
        self._calls, self._search_lead = 0, 0.0
        self._lp: Relaxation | None = None
        self._cuts: tuple[Row, ...] = ()
        self._columns = context.formulation.first_columns(self._random)
        self.is_loose = False

    def relax(self, program: Program, tolerance: float = 0.0) -> Relaxation:
        """A relaxation of the program, which starts from the columns and cuts used last."""
        context = self._context
        return Relaxation(
            context.formulation,
            program,
            self._columns,
            context.rows,
            self._cuts,
            context.clock,
            tolerance,
        )

    def focus(self, relaxed: Relaxed) -> None:
        """Work from now on with the columns and cuts around this optimum."""
        self._columns = relaxed.closest_columns(4 * self._graph.n, self._random)
        self._cuts, self._lp = relaxed.cuts, None

    def improve(self, givers: Array, mates: Array, weights: Array, aim: float) -> Array:
        """A plan at least as heavy as this one, by heuristics, which stop at `aim`."""
        self._calls += 1
        if self._calls % _CALLS_BETWEEN_CONTESTS == 1:
            crossed = self._crossed(givers, mates, weights)
            searched = self._searched(givers, mates, weights)
            lead = self.weigh(searched, weights) - self.weigh(crossed, weights)
            self._search_lead = 0.8 * self._search_lead + np.sign(lead)
            return searched if lead > 0 else crossed
        tiers = (self._crossed, self._searched)
        first, second = reversed(tiers) if self._search_lead > 0 else tiers
        givers = first(givers, mates, weights)
        return givers if self.weigh(givers, weights) > aim else second(givers, mates, weights)

    def dive(
        self, givers: Array, mates: Array, weights: Array, aim: float, grow: bool = False
    ) -> Array:
        """The heavier of this plan and one from the pricing LP."""
        found = self._weighed_lp(weights).dive(aim, grow)
        found = None if found is None else self._context.admit(found, weights)
        if found is None:
            return givers
        found = self._crossed(found, mates, weights)
        return self._heavier(givers, self._searched(found, mates, weights), weights)

    def settle(
        self, givers: Array, mates: Array, weights: Array, aim: float, tolerance: float
    ) -> tuple[Array, float]:
        """A plan, and a bound on all plans. The plan beats `aim`, or is heaviest to `tolerance`."""
        bound = np.inf
        for patience in (_PATIENCE,) if self.is_loose else (0, _PATIENCE):
            relaxed = self._weighed_lp(weights).solve(patience)
            self.is_loose |= patience > 0
            self._cuts = relaxed.cuts
            bound = self._graph.rounded_down(relaxed.bound, weights)
            for _ in range(3):
                weight = self.weigh(givers, weights)
                if weight > aim or bound - weight <= tolerance:
                    return givers, bound
                givers = self.dive(givers, mates, weights, min(aim, bound - tolerance), grow=True)
        weight = self.weigh(givers, weights)
        if weight > aim or bound - weight <= tolerance:
            return givers, bound
        above = weight + (0.99 if self._graph.weighs_whole(weights) else tolerance / 2)
        columns = np.flatnonzero(relaxed.bound + relaxed.reduced >= above - 1e-9)
        known_rows = len(self._context.rows)
        program = self._context.integer_program(columns, relaxed.cuts)
        found, exact = self._context.heaviest(program, weights, above, aim)
        self._weighed_lp(weights).add_rules(self._context.rows[known_rows:])
        return self._heavier(givers, found, weights), min(bound, exact)

    def weigh(self, givers: Array, weights: Array) -> float:
        return float(self._graph.outcome(givers) @ weights)

    def _weighed_lp(self, weights: Array) -> Relaxation:
        if self._lp is None:
            self._lp = self.relax(self._graph.blank)
        self._lp.reweigh(weights)
        return self._lp

    def _crossed(self, givers: Array, mates: Array, weights: Array) -> Array:
        for _ in range(2):
            others = self._context.plans.givers(self._random.choice(mates, _MATES))
            givers = self._admitted(givers, cross(self._graph, givers, others, weights), weights)
        return givers

    def _searched(self, givers: Array, _mates: Array, weights: Array) -> Array:
        for _ in range(_SEARCH_STEPS):
            givers = self._admitted(givers, self._search.step(givers, weights), weights)
        return givers

    def _admitted(self, givers: Array, changed: Array, weights: Array) -> Array:
        admitted = self._context.admit(changed, weights)
        return changed if admitted is changed else self._heavier(givers, admitted, weights)

    def _heavier(self, givers: Array, other: Array | None, weights: Array) -> Array:
        if other is None or self.weigh(other, weights) < self.weigh(givers, weights):
            return givers
        return other
