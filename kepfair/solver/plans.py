"""The plans found so far, shared by every problem on one graph, and mixtures of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.program import Array
from kepfair.solver.graph import Graph


@dataclass(frozen=True, eq=False)
class Mixture:
    """A lottery over stored plans, by their numbers, with its expected outcome."""

    plans: Array
    shares: Array
    outcome: Array


class Plans:
    """Plans with the same outcome are stored once."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._numbers: dict[bytes, int] = {}
        self._givers = np.zeros((64, graph.n), dtype=np.int16)
        self._outcomes = np.zeros((64, graph.blank.outcomes))

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def outcomes(self) -> Array:
        return self._outcomes[: len(self)]

    def givers(self, numbers: int | Array) -> Array:
        return self._givers[numbers].astype(int)

    def add(self, givers: Array) -> int:
        outcome = self.graph.outcome(givers)
        key = np.packbits(givers >= 0).tobytes() + outcome[self.graph.n :].tobytes()
        if key not in self._numbers:
            if len(self) == len(self._givers):
                self._givers = np.concatenate([self._givers, self._givers])
                self._outcomes = np.concatenate([self._outcomes, self._outcomes])
            self._givers[len(self)], self._outcomes[len(self)] = givers, outcome
            self._numbers[key] = len(self)
        return self._numbers[key]

    def mix(self, numbers: Sequence[int] | Array, shares: Sequence[float] | Array) -> Mixture:
        """The mixture with these shares, less those that are rounding noise."""
        plans, places = np.unique(numbers, return_inverse=True)
        totals = np.bincount(places, shares)
        kept = totals > 1e-12
        if not kept.any() or not np.isfinite(totals).all():
            raise SolverError("Rounding errors spoilt a lottery's probabilities. Please report it.")
        plans, totals = plans[kept], totals[kept] / totals[kept].sum()
        return Mixture(plans, totals, totals @ self._outcomes[plans])

    def heaviest(self, weights: Array) -> Mixture:
        """The first of the heaviest plans, as a mixture."""
        return self.mix([int((self.outcomes @ weights).round(10).argmax())], [1.0])

    def blend(self, first: Mixture, second: Mixture, share_of_second: float) -> Mixture:
        shares = np.append((1 - share_of_second) * first.shares, share_of_second * second.shares)
        return self.mix(np.append(first.plans, second.plans), shares)
