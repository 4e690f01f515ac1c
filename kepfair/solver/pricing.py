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
_WORKING_COLUMNS = 4
_SEARCH_STEPS = 2
# Rounds of cuts without a better bound, before cutting stops.
PATIENCE = 4
# Under a limit on the loss, every transplant gets a bonus of about this times some weight.
_TILTS = (0.0, 0.3, 1.0, 3.0)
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
        return Relaxation(self._context, program, self._columns, self._cuts, tolerance)

    def focus(self, relaxed: Relaxed) -> None:
        """Work from now on with the columns and cuts around this optimum."""
        self._columns = relaxed.closest_columns(_WORKING_COLUMNS * self._graph.n, self._random)
        self._cuts, self._lp = relaxed.cuts, None

    @property
    def tries(self) -> int:
        """How often to try the heuristics before a dive, which is slow in a dense pool."""
        rows = len(self._context.formulation.row_high)
        return 2 + rows // 50 + (self._graph.n // 20 if self._search_lead > 0 else 0)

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
        for patience in (PATIENCE,) if self.is_loose else (0, PATIENCE):
            relaxed = self._weighed_lp(weights).solve(patience)
            self.is_loose |= patience > 0
            self._cuts = relaxed.cuts
            bound = self._graph.rounded_down(relaxed.bound, weights)
            givers = self._search_at_length(givers, weights, min(aim, bound - tolerance))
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
        program = self._context.integer_program(columns, relaxed.cuts)
        found, exact = self._context.heaviest(program, weights, above, aim)
        return self._heavier(givers, found, weights), min(bound, exact)

    def weigh(self, givers: Array, weights: Array) -> float:
        return float(self._graph.outcome(givers) @ weights)

    def _search_at_length(self, givers: Array, weights: Array, aim: float) -> Array:
        """In a large pool many steps of local search cost less than one dive.

        Noise on the weights lets it wander among tied plans.
        """
        wanderer, idle = givers, 0
        while idle < self._graph.n**2 // 4000 and self.weigh(givers, weights) <= aim:
            self._context.clock.check()
            noisy = weights * (1 + 0.05 * self._random.random(len(weights)))
            wanderer = self._searched(wanderer, givers[:0], noisy)
            is_better = self.weigh(wanderer, weights) > self.weigh(givers, weights)
            givers, idle = (wanderer, 0) if is_better else (givers, idle + 1)
        return givers

    def _weighed_lp(self, weights: Array) -> Relaxation:
        if self._lp is None:
            self._lp = self.relax(self._graph.blank)
        self._lp.reweigh(weights)
        return self._lp

    def _crossed(self, givers: Array, mates: Array, weights: Array) -> Array:
        context = self._context
        others = context.plans.givers(self._random.choice(mates, _MATES))
        child = cross(self._graph, givers, others, self._tilted(weights), context.rules.fewest)
        return self._admitted(givers, child, weights)

    def _searched(self, givers: Array, _mates: Array, weights: Array) -> Array:
        for _ in range(_SEARCH_STEPS):
            changed = self._search.step(givers, self._tilted(weights))
            givers = self._admitted(givers, changed, weights)
        return givers

    def _tilted(self, weights: Array) -> Array:
        """Weights that steer the heuristics towards plans which the rules allow."""
        rules, n = self._context.rules, self._graph.n
        if rules.fewest <= 0 and not rules.required:
            return weights
        tilted = weights.copy()
        if rules.fewest > 0:
            tilted[:n] += abs(self._random.choice(weights[:n])) * self._random.choice(_TILTS)
        tilted[list(rules.required)] += np.abs(weights).sum() * self._graph.blank.high.max()
        return tilted

    def _admitted(self, givers: Array, changed: Array, weights: Array) -> Array:
        return self._heavier(givers, self._context.admit(changed, weights), weights)

    def _heavier(self, givers: Array, other: Array | None, weights: Array) -> Array:
        if other is None or self.weigh(other, weights) < self.weigh(givers, weights):
            return givers
        return other
