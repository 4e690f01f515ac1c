"""The levels of leximin: the program of each, and whose chance it fixes.

By complementary slackness, a patient whose row has the price y cannot rise above the level by more
than gap / y. With claims, a level is a chance for each unit of claim.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from kepfair.fairness.concepts.rawls import maximin
from kepfair.fairness.program import Array, Program
from kepfair.solver import tolerances


@dataclass(frozen=True, eq=False)
class Levels:
    """`chances` are NaN for the patients not yet fixed. No other could rise by over `gap`."""

    base: Program
    claims: Array
    chances: Array
    gap: float = 0.0

    @cached_property
    def free(self) -> Array:
        return np.flatnonzero(np.isnan(self.chances))

    @cached_property
    def program(self) -> Program:
        """Rawls over the free patients, while the others keep their chances."""
        is_free = np.isnan(self.chances)
        rows = sparse.eye_array(len(is_free), format="csr")[~is_free]
        return maximin(self.base.with_rows(rows, self.chances[~is_free]), self.claims * is_free)

    def rows_at(self, outcome: Array) -> Program:
        """The rows of a lottery that is as good as this outcome, up to the next level."""
        chances, is_free = outcome[: len(self.chances)], np.isnan(self.chances)
        low = np.where(is_free, self.program.objective(outcome) * self.claims, chances)
        return self.base.with_rows(sparse.eye_array(len(low)), low, np.where(is_free, np.inf, low))

    def raised(self, outcome: Array, bound: float, duals: Array) -> "Levels":
        """With one more level, which this outcome reaches and these duals bound."""
        value, prices = self.program.objective(outcome), -duals[-len(self.free) :]
        gap, reached = max(bound - value, tolerances.ROUNDING), value * self.claims[self.free]
        rises = np.divide(gap, prices, out=np.full(len(prices), np.inf), where=prices > 0)
        rises = np.minimum(rises, 1 - reached)
        is_held = rises <= max(tolerances.LEXIMIN_RISE, rises.min())
        chances = self.chances.copy()
        chances[self.free[is_held]] = reached[is_held]
        return replace(
            self,
            chances=np.minimum(chances, outcome[: len(chances)]),
            gap=max(self.gap, bound - value, rises[is_held].max()),
        )
