"""Leximin: raise the worst chance, then the next worst, and so on.

Each level is a Rawls problem over the patients not yet fixed. By complementary slackness, one whose
row has the price y cannot rise above the level by more than gap / y, and so is fixed at it.
"""

import numpy as np
from scipy import sparse

from kepfair.fairness.concepts.rawls import maximin
from kepfair.fairness.program import Array
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.objectives.incumbent import Incumbent
from kepfair.solver import tolerances
from kepfair.solver.engines.confirm import Certificate
from kepfair.solver.engines.engine import Search
from kepfair.solver.model.plans import Mixture


class Leximin:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._levels = np.full(instance.graph.n, np.nan)
        self._solved: list[Search] = []
        self._search: Search | None = None
        self._gap = 0.0

    def solve(self) -> None:
        instance, levels = self._instance, self._levels
        instance.find_most_useful()
        chances = sparse.eye_array(len(levels), format="csr")
        while len(free := np.flatnonzero(np.isnan(levels))):
            instance.maximiser.reporter.begin(f"raising the worst of {len(free)} chances")
            fixed = np.flatnonzero(~np.isnan(levels))
            held = instance.base.with_rows(chances[fixed], levels[fixed])
            known = [self._search.best] if self._search else instance.known
            search = instance.maximiser.maximise(
                maximin(held, np.isnan(levels)), known, tolerances.LEXIMIN, record=self._keep
            )
            rises = _possible_rises(search, -search.prices.duals[-len(free) :])
            is_held = rises <= max(tolerances.LEXIMIN_RISE, rises.min())
            levels[free[is_held]] = search.value
            np.minimum(levels, search.best.outcome[: len(levels)], out=levels)
            self._gap = max(self._gap, search.gap, rises[is_held].max())
            self._solved.append(search)

    def incumbent(self) -> Incumbent:
        """Until the last level is reached, all that is known of it is that it is at most 1."""
        mixture = (self._search or self._instance.most_useful).best
        unsettled = mixture.outcome[: len(self._levels)][np.isnan(self._levels)]
        return Incumbent(mixture, max(self._gap, 1 - unsettled.min(initial=1.0)))

    def certificates(self, mixture: Mixture) -> list[Certificate]:
        return [Certificate.of(search, mixture) for search in self._solved]

    def _keep(self, search: Search) -> None:
        self._search = search


def _possible_rises(search: Search, prices: Array) -> Array:
    """How far above the level each patient can be in a lottery that reaches it."""
    gap = max(search.gap, tolerances.ROUNDING)
    rises = np.divide(gap, prices, out=np.full(len(prices), np.inf), where=prices > 0)
    return np.minimum(rises, 1 - search.value)
