"""The cheap tiers of pricing, which make a plan heavier without a look at the pricing LP."""

from typing import TYPE_CHECKING

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver import compiled
from kepfair.solver.context import Context
from kepfair.solver.crossover import cross
from kepfair.solver.graph import NOBODY
from kepfair.solver.local_search import LocalSearch
from kepfair.solver.part import replan_part
from kepfair.solver.relaxed import Relaxed

if TYPE_CHECKING:
    from kepfair.solver.compiled.core import Core

_MATES = 20
_SEARCH_STEPS = 2
_SEEDS = 5
# Under a limit on the loss, every transplant gets a bonus of about this times some weight.
_TILTS = (0.0, 0.3, 1.0, 3.0)


class Heuristics:
    """Each returns a plan that obeys the rules and weighs no less than the one it was given.

    `mates` are the numbers of stored plans from which parts may be taken.
    """

    def __init__(self, context: Context) -> None:
        self._context, self._graph = context, context.graph
        self._random = np.random.default_rng(0)
        self._search = LocalSearch(context.graph)

    def focus(self, relaxed: Relaxed) -> None:
        """Work from now on around this optimum. `improve` and `replan` need one."""
        self._focus = relaxed
        self._core: Core | None = None

    def improve(self, givers: Array, mates: Array, weights: Array, aim: float) -> Array:
        givers = self.crossed(givers, mates, weights)
        if compiled.pays_off(self._graph):
            givers = self._ejected(givers, weights)
            if self._graph.weigh(givers, weights) > aim:
                return givers
        return self.searched(givers, weights)

    def crossed(self, givers: Array, mates: Array, weights: Array) -> Array:
        others = self._context.plans.givers(self._random.choice(mates, _MATES))
        return self._crossed_with(givers, others, weights, self._tilted(weights))

    def searched(self, givers: Array, weights: Array) -> Array:
        for _ in range(_SEARCH_STEPS):
            changed = self._search.step(givers, self._tilted(weights))
            givers = self._context.heavier(givers, changed, weights)
        return givers

    def wander(self, givers: Array, weights: Array, aim: float) -> Array:
        """In a large pool many steps of local search cost less than one dive.

        Noise on the weights lets it wander among tied plans.
        """
        weigh, wanderer, idle = self._graph.weigh, givers, 0
        while idle < self._graph.n**2 // 4000 and weigh(givers, weights) <= aim:
            self._context.clock.check()
            noisy = weights * (1 + 0.05 * self._random.random(len(weights)))
            wanderer = self.searched(wanderer, noisy)
            is_better = weigh(wanderer, weights) > weigh(givers, weights)
            givers, idle = (wanderer, 0) if is_better else (givers, idle + 1)
        return givers

    def replan(self, givers: Array, weights: Array) -> Array:
        """Dive in a part of the pool, around the relaxation's columns that the plan lacks most."""
        focus, n, tilted = self._focus, self._graph.n, self._tilted(weights)
        heads = self._context.formulation.heads[focus.support]
        lack = np.append((weights - focus.slope)[:n] * (givers == NOBODY), 0)[heads].sum(axis=1)
        ranks = (len(lack) * self._random.random(min(_SEEDS, len(lack))) ** 3).astype(int)
        seeds = np.setdiff1d(heads[np.argsort(-lack)[ranks]], NOBODY)
        found = replan_part(self._graph, givers, tilted, seeds, self._context.clock, self._random)
        return self._crossed_with(givers, found[None], weights, tilted)

    def _crossed_with(self, givers: Array, others: Array, weights: Array, tilted: Array) -> Array:
        child = cross(self._graph, givers, others, tilted, self._context.rules.fewest)
        return self._context.heavier(givers, child, weights)

    def _ejected(self, givers: Array, weights: Array) -> Array:
        if self._core is None:
            core = compiled.load("core", self._context.clock)
            self._core = core.Core(self._context.formulation, self._focus)
        changed = self._core.improve(givers, self._tilted(weights))
        return self._context.heavier(givers, changed, weights)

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
