"""Telling a caller how a solve goes."""

import logging
import math
import time
from collections.abc import Callable

from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Solution

# The phase in which a good answer is sought before any proof.
FIRST_LOTTERY = "a first lottery"
_SECONDS_BETWEEN_REPORTS, _SECONDS_BETWEEN_LOTTERIES = 0.05, 0.5
# Putting lotteries together for reports takes at most about this share of the time, and these
# seconds besides, so that a crude first lottery does not hold back the good one after it.
_SHARE_FOR_LOTTERIES, _SECONDS_IN_HAND = 0.05, 0.05

logger = logging.getLogger(__name__)


class Reporter:
    """Passes on progress, thinned out by time. It only reads, and has no say in the result."""

    def __init__(self) -> None:
        self.restart(None)

    def restart(self, callback: Callable[[Progress], None] | None) -> None:
        self._callback = callback
        self.best: Callable[[], Solution | None] = lambda: None
        self._phase, self._step, self._steps, self._rounds = "", "", 0, 0
        self._next_report = self._next_lottery = 0.0
        self._began, self._seconds_on_lotteries = time.monotonic(), 0.0

    def begin(self, phase: str) -> None:
        logger.info("Phase: %s", phase)
        self._phase, self._step, self._steps, self._rounds = phase, "", 0, 0
        # The last phase may have left a better lottery, and this one may be silent for long.
        self._next_report = self._next_lottery = 0.0

    def step(
        self,
        value: float,
        bound: float,
        plans: int,
        step: str = "",
        solver: str = "",
        is_last: bool = False,
    ) -> None:
        """A solver's `step` is always passed on. A master and its pricing make one round."""
        now = time.monotonic()
        if not step:
            self._steps += 1
        else:
            self._rounds += (self._step, step) != ("master", "pricing")
            self._step = step
            logger.info("  %s by %s: value %.9g, bound %.9g", step, solver, value, bound)
        if self._callback is None or not (now >= self._next_report or is_last or step):
            return
        best = self._lottery_if_due(now)
        low, high = (float(x) if math.isfinite(x) else None for x in (value, bound))
        number = self._rounds or self._steps
        self._callback(Progress(self._phase, number, low, high, plans, best, step, solver))
        self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS

    def _lottery_if_due(self, now: float) -> Solution | None:
        allowed = _SECONDS_IN_HAND + _SHARE_FOR_LOTTERIES * (now - self._began)
        if now < self._next_lottery or self._seconds_on_lotteries > allowed:
            return None
        if (best := self.best()) is not None:
            self._seconds_on_lotteries += time.monotonic() - now
            self._next_lottery = now + _SECONDS_BETWEEN_LOTTERIES
        return best
