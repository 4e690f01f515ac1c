"""What a planner hands to each part of a solve: the method, the clock and the reports."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.program import Array, Program
from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Solution
from kepfair.solver.clock import Clock
from kepfair.solver.context import Context
from kepfair.solver.engine import Engine, Search
from kepfair.solver.fast import FastEngine
from kepfair.solver.licence import Masters
from kepfair.solver.plans import Mixture

_SECONDS_BETWEEN_REPORTS = 0.05
# Putting a lottery together for a report takes at most about this share of the time.
_SHARE_FOR_LOTTERIES = 0.05


@dataclass(frozen=True)
class Precision:
    """Relative gaps: the one aimed for, and the one that is enough if the rest is costly."""

    aim: float
    enough: float


EXACT = Precision(1e-8, 1e-7)
SMOOTH = Precision(5e-7, 3e-5)
# Near a smooth optimum, chances are only as precise as the root of the gap.
FINE = Precision(1e-14, 1e-9)


@dataclass
class Reporter:
    """Passes on progress, thinned out by time. It has no say in the result."""

    callback: Callable[[Progress], None] | None = None
    best: Callable[[], Solution | None] = lambda: None
    phase: str = ""
    round: int = 0
    _next_report: float = 0.0
    _next_lottery: float = 0.0

    def begin(self, phase: str) -> None:
        self.phase, self.round, self._next_report = phase, 0, 0.0

    def step(self, value: float, bound: float, plans: int, is_last: bool = False) -> None:
        self.round += 1
        now = time.monotonic()
        if self.callback is None or (now < self._next_report and not is_last):
            return
        best = self.best() if now >= self._next_lottery else None
        if best is not None:
            self._next_lottery = now + max(0.5, (time.monotonic() - now) / _SHARE_FOR_LOTTERIES)
        shown = [float(x) if np.isfinite(x) else None for x in (value, bound)]
        self.callback(Progress(self.phase, self.round, shown[0], shown[1], plans, best))
        self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS


@dataclass
class Tools:
    method: str
    masters: Masters
    clock: Clock = field(default_factory=Clock)
    reporter: Reporter = field(default_factory=Reporter)

    def engine(self, context: Context) -> Engine:
        if self.method == "fast":
            return FastEngine(context, self.masters)
        from kepfair.solver.published import PublishedEngine  # It imports CVXPY and PuLP.

        return PublishedEngine(context, self.masters)

    def maximise(
        self,
        engine: Engine,
        program: Program,
        known: Sequence[Mixture],
        precision: Precision,
        scale: float = 1.0,
        record: Callable[[Search], None] = lambda _: None,
        sufficient: float = np.inf,
    ) -> Search:
        """Solve to a gap relative to `scale`. `record` sees each step, so a stop loses nothing."""

        def on_step(search: Search, is_last: bool = False) -> None:
            record(search)
            self.reporter.step(search.value, search.bound, len(engine.context.plans), is_last)

        search = Search(
            program, known, precision.aim * scale, precision.enough * scale, on_step, sufficient
        )
        on_step(search)
        self.clock.check()
        engine.maximise(search)
        on_step(search, is_last=True)
        return search

    def foresee(self, engine: Engine, program: Program, tolerance: float) -> tuple[Array, float]:
        """The best outcome of the program's relaxation, which may be no lottery's, and a bound."""
        assert isinstance(engine, FastEngine)
        relaxed = engine.relax(program, tolerance)
        self.reporter.step(np.nan, relaxed.bound, len(engine.context.plans))
        return relaxed.outcome, relaxed.bound

    def most(self, engine: Engine, weights: Array, sufficient: float = np.inf) -> int:
        """Under whole weights on the patients, the proven top weight or one above `sufficient`."""
        blank = engine.context.graph.blank
        known = [engine.context.plans.heaviest(blank.padded(weights))]
        search = self.maximise(engine, blank.weighing(weights), known, EXACT, sufficient=sufficient)
        if search.gap > 0.5 and search.value <= sufficient:
            raise SolverError(
                "The solvers could not tell which plans the rules allow. Please report it."
            )
        return round(search.value)
