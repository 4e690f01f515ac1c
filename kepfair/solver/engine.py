"""What a method offers the schemes: the best lottery for a program, with a bound."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from kepfair.fairness.program import Array, Program
from kepfair.solver.context import Context
from kepfair.solver.plans import Mixture


class Search:
    """One program on its way to a proof, from known mixtures of which one meets its rows.

    It aims for a gap of `tolerance`, but calls the costly tiers only for more than `enough`.
    A value above `sufficient` may end it without a proof. `duals` are those of the program's
    rows that gave the bound.
    """

    def __init__(
        self,
        program: Program,
        known: Sequence[Mixture],
        tolerance: float,
        enough: float,
        on_step: Callable[["Search"], None],
        sufficient: float = np.inf,
    ) -> None:
        self.start = max(
            known, key=lambda m: (program.allows(m.outcome), program.objective(m.outcome))
        )
        self.program = program.eased_for(self.start.outcome)
        self.tolerance, self.enough, self._on_step = tolerance, enough, on_step
        self.sufficient = sufficient
        self.best, self.value = self.start, self.program.value(self.start.outcome)
        self.duals = np.zeros(len(program.row_low))
        self.bound = program.slack_value(np.zeros(program.outcomes), self.duals)

    @property
    def gap(self) -> float:
        return self.bound - self.value

    @property
    def is_done(self) -> bool:
        return self.gap <= self.tolerance

    def offer(self, mixture: Mixture) -> None:
        value = self.program.value(mixture.outcome)
        if value > self.value:
            self.best, self.value = mixture, value
        self._on_step(self)

    def limit(self, bound: float, duals: Array) -> None:
        if bound < self.bound:
            self.bound, self.duals = bound, duals
        self._on_step(self)


class Engine(Protocol):
    context: Context

    def maximise(self, search: Search) -> None:
        """Close the search's gap, or come as near as the arithmetic allows."""


def relative_gap(bound: float, value: float) -> float:
    return max(0.0, bound - value) / max(1.0, abs(value)) if np.isfinite(value) else np.inf
