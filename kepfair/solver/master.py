"""The master in a library's solver: the best probabilities for the plans known so far."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from kepfair.errors import SolverError
from kepfair.fairness.program import Array, Program
from kepfair.solver.clock import Clock
from kepfair.solver.licence import Masters
from kepfair.solver.plans import Mixture, Plans


@dataclass(frozen=True, eq=False)
class Restricted:
    """Only a plan that outweighs the mixture can improve on it."""

    mixture: Mixture
    weights: Array
    duals: Array


class Master:
    """It holds a few plans for each patient, and takes more from the store by their weight."""

    def __init__(
        self, program: Program, plans: Plans, masters: Masters, clock: Clock, tolerance: float
    ) -> None:
        # No mixture reaches these boxes, so they take no share of the duals.
        roomy = program.high + (np.arange(len(program.high)) < program.outcomes)
        self._backend = masters.backend(replace(program, high=roomy), clock, tolerance)
        self._plans, self._tolerance = plans, tolerance
        self._held = np.zeros(0, dtype=int)
        self._value = -np.inf
        self._program = program

    @property
    def solver(self) -> str:
        return self._backend.name

    def add(self, numbers: Array) -> bool:
        """Hold these plans too, and tell if any was new."""
        new = np.setdiff1d(numbers, self._held)
        if len(new):
            columns = np.column_stack([self._plans.outcomes[new], np.ones(len(new))])
            self._backend.add(sparse.csc_array(columns.T))
            self._held = np.append(self._held, new)
        return bool(len(new))

    def solve(self, enough: float = np.inf) -> Restricted:
        """The best over all stored plans, unless the value reaches `enough` before."""
        while True:
            optimum = self._backend.solve()
            if optimum is None:
                raise SolverError(
                    f"{self.solver} found no lottery where one is known. Please report it."
                )
            mixture = self._plans.mix(self._held, optimum.amounts)
            gains = self._plans.outcomes @ optimum.weights - optimum.own_duals[0]
            value = self._program.value(mixture.outcome)
            if value > self._value + self._tolerance:
                # Dropping only on progress rules out going round in circles.
                self._value = value
                self._drop_lightest(gains, optimum.amounts)
            best = np.argsort(-gains)[: 10 + self._plans.graph.n // 2]
            grown = value < enough and self.add(best[gains[best] > self._tolerance])
            if value >= enough or (not grown and optimum.settled):
                return Restricted(mixture, optimum.weights, optimum.duals)

    def _drop_lightest(self, gains: Array, amounts: Array) -> None:
        room = 2 * self._plans.graph.n + 20
        if len(self._held) > 1.3 * room:
            edge = np.sort(gains[self._held])[-room]
            self._held = self._held[
                self._backend.drop((gains[self._held] < edge) & (amounts < 1e-10))
            ]
