"""Leximin: raise the worst chance, then the next worst, and so on.

Each level is a Rawls problem over the patients not yet fixed. Those whose rows have a price cannot
rise above the level in any optimal lottery, so they are fixed at it.
"""

import numpy as np
from scipy import sparse

from kepfair.fairness.concepts.rawls import maximin
from kepfair.schemes.draft import Draft
from kepfair.schemes.setting import Setting
from kepfair.schemes.tools import Precision
from kepfair.solver.engine import Search

# An error at one level is multiplied at the next, so these are solved more finely than others.
_PRECISION = Precision(1e-11, 1e-8)
_LEAST_PRICE = 1e-4


class Leximin:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._levels = np.full(setting.graph.n, np.nan)
        self._search: Search | None = None
        self._gap = 0.0

    def solve(self) -> None:
        setting, levels = self._setting, self._levels
        chances = sparse.eye_array(len(levels), format="csr")
        while len(free := np.flatnonzero(np.isnan(levels))):
            setting.tools.reporter.begin(f"raising the worst of {len(free)} chances")
            fixed = np.flatnonzero(~np.isnan(levels))
            program = maximin(
                setting.base.with_rows(chances[fixed], levels[fixed]), np.isnan(levels)
            )
            known = [self._search.best] if self._search else setting.known
            search = setting.tools.maximise(
                setting.engine, program, known, _PRECISION, record=self._keep
            )
            prices = -search.duals[-len(free) :]
            held = (prices >= min(_LEAST_PRICE, prices.max())) | (search.value > 1 - 1e-9)
            levels[free[held]] = search.value
            np.minimum(levels, search.best.outcome[: len(levels)], out=levels)
            self._gap = max(self._gap, search.gap)

    def draft(self) -> Draft:
        """Until the last level is reached, all that is known of it is that it is at most 1."""
        mixture = (self._search or self._setting.most_useful).best
        unsettled = mixture.outcome[: len(self._levels)][np.isnan(self._levels)]
        return Draft(mixture, max(self._gap, 1 - unsettled.min(initial=1.0)))

    def _keep(self, search: Search) -> None:
        self._search = search
