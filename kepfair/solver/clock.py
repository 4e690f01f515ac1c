"""The time limit and the cancel button, as one thing that long loops consult."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


class Stopped(Exception):
    """Unwinds a solve to where its best lottery is put together."""


@dataclass
class Clock:
    deadline: float = float("inf")
    cancel: Callable[[], bool] | None = None
    reason: Literal["time_limit", "cancelled"] | None = None

    def restart(self, time_limit: float | None, cancel: Callable[[], bool] | None) -> None:
        self.deadline = float("inf") if time_limit is None else time.monotonic() + time_limit
        self.cancel, self.reason = cancel, None

    def has_stopped(self) -> bool:
        if self.reason is None and self.cancel is not None and self.cancel():
            self.reason = "cancelled"
        if self.reason is None and time.monotonic() > self.deadline:
            self.reason = "time_limit"
        return self.reason is not None

    def check(self) -> None:
        if self.has_stopped():
            raise Stopped

    def wait_for(self, work: Callable[[], object], must_finish: bool = False) -> None:
        """Run library code that cannot be interrupted. A stop leaves it to end by itself, which
        holds up the interpreter's exit if it `must_finish`."""
        failures: list[Exception] = []

        def run() -> None:
            try:
                work()
            except Exception as error:
                failures.append(error)

        thread = threading.Thread(target=run, daemon=not must_finish)
        thread.start()
        while thread.is_alive():
            self.check()
            thread.join(0.05)
        if failures:
            raise failures[0]
