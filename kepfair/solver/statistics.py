"""Where a solve's time went, and which outside solvers ran."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class Tally:
    """A pricing tier succeeds when it returns a heavier plan. Other parts have no successes."""

    calls: int = 0
    successes: int | None = None
    seconds: float = 0.0

    def count(self, is_success: bool) -> None:
        self.successes = (self.successes or 0) + is_success


@dataclass
class Statistics:
    """Nothing in a result depends on the times."""

    parts: defaultdict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    solvers: set[str] = field(default_factory=set)
    _running: list[Tally] = field(default_factory=list)

    @contextmanager
    def timed(self, part: str) -> Iterator[Tally]:
        """Count one call. Its seconds leave out those of the parts that it calls."""
        tally, start = self.parts[part], time.perf_counter()
        tally.calls += 1
        self._running.append(tally)
        try:
            yield tally
        finally:
            seconds = time.perf_counter() - start
            self._running.pop().seconds += seconds
            if self._running:
                self._running[-1].seconds -= seconds

    def __str__(self) -> str:
        lines = [f"{'Part':<22}{'Calls':>8}{'Successes':>11}{'Seconds':>9}"]
        for name, tally in sorted(self.parts.items(), key=lambda item: -item[1].seconds):
            successes = "" if tally.successes is None else tally.successes
            lines.append(f"{name:<22}{tally.calls:>8}{successes:>11}{tally.seconds:>9.2f}")
        return "\n".join(lines)
