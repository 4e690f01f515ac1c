"""The plans found so far, shared by every problem on one graph, and mixtures of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.model.values import Values


@dataclass(frozen=True, eq=False)
class Mixture:
    """A lottery over stored plans, by their numbers, with its expected outcome."""

    plans: Array
    shares: Array
    outcome: Array


class PlanStore:
    """The master's columns. Plans with the same outcome are stored once."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._numbers: dict[bytes, int] = {}
        self._donors = np.zeros((64, values.graph.n), dtype=np.int32)
        self._outcomes = np.zeros((64, values.size))

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def outcomes(self) -> Array:
        return self._outcomes[: len(self)]

    def donors(self, numbers: int | Array) -> Array:
        return self._donors[numbers].astype(int)

    def add(self, donors: Array) -> int:
        outcome = self._values.outcome(donors)
        rest = outcome if self._values.can_fail else outcome[len(donors) :]
        key = np.packbits(donors >= 0).tobytes() + rest.tobytes()
        if key not in self._numbers:
            if len(self) == len(self._donors):
                self._donors = np.concatenate([self._donors, self._donors])
                self._outcomes = np.concatenate([self._outcomes, self._outcomes])
            self._donors[len(self)], self._outcomes[len(self)] = donors, outcome
            self._numbers[key] = len(self)
        return self._numbers[key]

    def mix(self, numbers: Sequence[int] | Array, shares: Sequence[float] | Array) -> Mixture:
        """The mixture with these shares, less those that are rounding noise."""
        plans, places = np.unique(numbers, return_inverse=True)
        totals = np.bincount(places, shares)
        kept = totals > tolerances.ROUNDING
        if not kept.any() or not np.isfinite(totals).all():
            raise SolverError("Rounding errors spoilt a lottery's probabilities. Please report it.")
        plans, totals = plans[kept], totals[kept] / totals[kept].sum()
        return Mixture(plans, totals, totals @ self._outcomes[plans])

    def max_weight(self, weights: Array) -> Mixture:
        """The first of the heaviest plans, as a mixture."""
        return self.mix([(self.outcomes @ weights).round(tolerances.WEIGHT_DECIMALS).argmax()], [1])

    def blend(self, first: Mixture, second: Mixture, share_of_second: float) -> Mixture:
        shares = np.append((1 - share_of_second) * first.shares, share_of_second * second.shares)
        return self.mix(np.append(first.plans, second.plans), shares)
