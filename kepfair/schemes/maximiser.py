"""The schemes' one way into the solver: maximise a program over one model, and report on it."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.program import Array, Program
from kepfair.schemes.reporter import Reporter
from kepfair.solver.clock import Clock
from kepfair.solver.engines.engine import Engine, Search
from kepfair.solver.engines.method import Method
from kepfair.solver.model.model import Model
from kepfair.solver.model.plans import Mixture
from kepfair.solver.statistics import Statistics
from kepfair.solver.tolerances import LINEAR, Precision

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Maximiser:
    model: Model
    method: Method
    clock: Clock
    reporter: Reporter
    statistics: Statistics = field(default_factory=Statistics)

    @cached_property
    def engine(self) -> Engine:
        return self.method.engine(self.model, self.clock, self.statistics)

    def with_rules(self, **changes: object) -> "Maximiser":
        return replace(self, model=self.model.with_rules(**changes))

    def maximise(
        self,
        program: Program,
        known: Sequence[Mixture],
        precision: Precision = LINEAR,
        scale: float = 1.0,
        record: Callable[[Search], None] = lambda _: None,
        sufficient: float = np.inf,
    ) -> Search:
        """Solve to a gap relative to `scale`. `record` sees each step, so a stop loses nothing."""
        plans = self.model.plans

        def on_step(search: Search, step: str, solver: str, is_last: bool = False) -> None:
            record(search)
            self.reporter.step(search.value, search.bound, len(plans), step, solver, is_last)

        search = Search(
            program, known, precision.aim * scale, precision.enough * scale, on_step, sufficient
        )
        on_step(search, "", "")
        self.clock.check()
        self.engine.maximise(search)
        on_step(search, "", "", is_last=True)
        logger.info("  value %.9g, bound %.9g, %d plans", search.value, search.bound, len(plans))
        return search

    def most(self, weights: Array, sufficient: float = np.inf) -> int:
        """Under whole weights on the covers, the proven max weight or one above `sufficient`."""
        weights = self.model.values.on_covers(weights)
        program, known = self.model.values.blank.weighing(weights), self.model.plans
        search = self.maximise(program, [known.max_weight(weights)], sufficient=sufficient)
        if search.gap > 0.5 and search.value <= sufficient:
            raise SolverError(
                "The solvers could not tell which plans the rules allow. Please report it."
            )
        return round(search.value)
