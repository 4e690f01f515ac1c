"""What a running solve has reported, kept for the page that watches it."""

import time
from collections import deque
from dataclasses import replace

from kepfair.fairness.policy import Policy
from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Point, Solution

_STEPS_KEPT = 400


class ProgressLog:
    """The latest steps, and the best lottery so far. A batch also counts its solves.

    Attributes:
        best: Only for show. What is saved is always what the solve returns.
        solving: The pool's fingerprint and the policy that a batch is working on.
    """

    def __init__(self, total: int = 1) -> None:
        self._steps: deque[Progress] = deque(maxlen=_STEPS_KEPT)
        self._began = time.monotonic()
        self.best: Solution | None = None
        self._found: tuple[Point, ...] = ()
        # A finished lottery and its seconds, until it is safe on the disk.
        self.unsaved: tuple[Solution, float] | None = None
        self.solving: tuple[str, Policy] | None = None
        self.done, self.total = 0, total

    def __call__(self, step: Progress) -> None:
        self._steps.append(replace(step, best=None))
        self.best = step.best or self.best
        seconds, found = time.monotonic() - self._began, self._found
        if len(found) >= _STEPS_KEPT:
            found = _thinned(found, 2 * seconds / _STEPS_KEPT)
        self._found = (*found, (seconds, step.plans))

    @property
    def found(self) -> list[Point]:
        """The seconds so far and the plans found by then, from the start until now."""
        found = self._found
        return [*found, (time.monotonic() - self._began, found[-1][1])] if found else []

    @property
    def is_full(self) -> bool:
        return len(self._steps) == _STEPS_KEPT

    @property
    def steps(self) -> list[Progress]:
        """A copy, since the solve goes on adding to them."""
        return list(self._steps)


def _thinned(found: tuple[Point, ...], seconds: float) -> tuple[Point, ...]:
    """The last point of every so many seconds."""
    if not seconds:
        return found[-1:]  # Windows's clock may not have ticked yet.
    return tuple({point[0] // seconds: point for point in found}.values())
