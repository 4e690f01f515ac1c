"""Leximin: raise the worst chance, then the next worst, and so on.

Each level is a Rawls problem over the patients not yet fixed. By complementary slackness, one whose
row has the price y cannot rise above the level by more than gap / y, and so is fixed at it.
With claims, a level is a chance for each unit of claim.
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
    def __init__(self, instance: Instance, claims: Array) -> None:
        self._instance, self._claims = instance, claims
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
                maximin(held, self._claims * np.isnan(levels)),
                known,
                tolerances.LEXIMIN,
                record=self._keep,
            )
            reached = search.value * self._claims[free]
            rises = np.minimum(_possible_rises(search, len(free)), 1 - reached)
            is_held = rises <= max(tolerances.LEXIMIN_RISE, rises.min())
            levels[free[is_held]] = reached[is_held]
            np.minimum(levels, search.best.outcome[: len(levels)], out=levels)
            self._gap = max(self._gap, search.gap, rises[is_held].max())
            self._solved.append(search)

    def incumbent(self) -> Incumbent:
        """Until the last level is reached, all that is known is that no chance exceeds 1."""
        mixture = (self._search or self._instance.most_useful).best
        unsettled = mixture.outcome[: len(self._levels)][np.isnan(self._levels)]
        room = (1 - unsettled) / np.minimum(self._claims[np.isnan(self._levels)], 1)
        return Incumbent(mixture, max(self._gap, room.max(initial=0.0)))

    def certificates(self, mixture: Mixture) -> list[Certificate]:
        return [Certificate.of(search, mixture) for search in self._solved]

    def _keep(self, search: Search) -> None:
        self._search = search


def _possible_rises(search: Search, patients: int) -> Array:
    """How far above the level each patient can be in a lottery that reaches it."""
    gap, prices = max(search.gap, tolerances.ROUNDING), -search.prices.duals[-patients:]
    return np.divide(gap, prices, out=np.full(patients, np.inf), where=prices > 0)
