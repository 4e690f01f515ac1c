"""What a running solve has reported, kept for the page that watches it."""

from collections import deque
from dataclasses import replace

from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Solution

_STEPS_KEPT = 400


class ProgressLog:
    """The latest steps, and the best lottery so far. A batch also counts its solves."""

    def __init__(self, total: int = 1) -> None:
        self._steps: deque[Progress] = deque(maxlen=_STEPS_KEPT)
        self.best: Solution | None = None
        # A finished lottery and its seconds, until it is safe on the disk.
        self.unsaved: tuple[Solution, float] | None = None
        self.done, self.total = 0, total

    def __call__(self, step: Progress) -> None:
        self._steps.append(replace(step, best=None))
        self.best = step.best or self.best

    @property
    def is_full(self) -> bool:
        return len(self._steps) == _STEPS_KEPT

    @property
    def steps(self) -> list[Progress]:
        """A copy, since the solve goes on adding to them."""
        return list(self._steps)
