"""A running solve and its terminal: a line of progress, and Ctrl-C as a request to stop."""

import logging
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from kepfair.lottery.progress import Progress
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.phase_words import phase_words

_SECONDS_BETWEEN_LOG_LINES = 2.0


class ProgressLine:
    """Rewrites one line on a terminal. Into a log it writes a line every few seconds."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._accuracy = ""
        self._next_log = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_terminal:
            self._rewrite("")

    def __call__(self, progress: Progress) -> None:
        if best := progress.best:
            is_known = best.accuracy.transplants is not None
            words = accuracy_words(best, with_fairness=not self._is_terminal)
            self._accuracy = f"{words} " * is_known
        value, bound = ("-" if x is None else f"{x:.7g}" for x in (progress.value, progress.bound))
        figures = f"step {progress.round}, {progress.plans} plans, value {value}, bound {bound}"
        # The accuracy comes first, since a narrow terminal cuts off the end of the line.
        line = f"{self._accuracy}{phase_words(progress.phase)}: {figures}"
        if self._is_terminal:
            self._rewrite(line)
        elif time.monotonic() > self._next_log:
            self._next_log = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES
            print(line, file=sys.stderr, flush=True)

    def _rewrite(self, line: str) -> None:
        width = shutil.get_terminal_size().columns - 1
        print(f"\r{line[:width]:{width}}", end="\r", file=sys.stderr, flush=True)


@contextmanager
def logged(is_verbose: bool) -> Iterator[None]:
    """Meanwhile, write the library's log to standard error if that is wanted."""
    logger, handler = logging.getLogger("kepfair"), logging.StreamHandler()
    level = logger.level
    if is_verbose:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def stop_signals() -> Iterator[Callable[[], bool]]:
    """Yield a test of whether Ctrl-C or a request to terminate came. A second Ctrl-C aborts."""
    asked = threading.Event()

    def on_signal(_number: int, _frame: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {number: signal.signal(number, on_signal) for number in numbers}
    try:
        yield asked.is_set
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
