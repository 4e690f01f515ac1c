"""One worker process, as its parent sees it.

It is a plain child. `multiprocessing` would run the main script again, which in the dashboard is
a page, and in its pools one death breaks or hangs every call.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from kepfair.errors import WorkerDied
from kepfair.workers.child import CANCEL, Call

T = TypeVar("T")
SECONDS_BETWEEN_LOOKS = 0.05
# Ctrl-C is the parent's to handle.
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from kepfair.workers.child import serve; serve(sys.argv[1])"
)
# A third of a usual share of a core. Any less, and other programs would starve a solve.
_NICENESS = 5


class Worker:
    """Takes one call at a time, and ends with its parent, however that ends.

    A call is anything that pickles, such as a `partial` of a module's function. A worker
    `in_background` yields the cores to its parent. It imports `module` while it waits for a call.
    """

    def __init__(self, in_background: bool = False, module: str = "kepfair") -> None:
        self._process = _start(in_background, module)
        self._future: Future = Future()
        self._progress: Callable[[Any], None] | None = None
        self._death: Exception | None = None
        self._lock = threading.Lock()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        work: Callable[..., T],
        progress: Callable[[Any], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> T:
        """What `work(progress=progress, cancel=cancel)` returns or raises, less what is None."""
        future = self.submit(work, progress, can_cancel=cancel is not None)
        while cancel and not future.done():
            if cancel():
                self.cancel()
                break
            wait([future], SECONDS_BETWEEN_LOOKS)
        return future.result()

    def submit(
        self,
        work: Callable[..., T],
        progress: Callable[[Any], None] | None = None,
        can_cancel: bool = False,
    ) -> "Future[T]":
        """Start a call. `progress` is called in another thread."""
        request = pickle.dumps(Call(work, progress is not None, can_cancel))
        with self._lock:
            self._future, self._progress = Future(), progress
            if self._death:
                self._future.set_exception(self._death)
        self._send(request)
        return self._future

    def cancel(self) -> None:
        """Make the call's `cancel()` true."""
        self._send(CANCEL)

    def stop(self) -> None:
        self._process.kill()
        self._reader.join()

    def _send(self, request: bytes) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # The reader reports a death.
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def _read(self) -> None:
        failure = None
        with suppress(OSError), self._process:
            try:
                while True:
                    self._take_reply()
            except (EOFError, pickle.UnpicklingError):
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(1)  # for its own exit code
            except Exception as error:
                failure = error
            self._process.kill()
        with self._lock:
            self._death = failure or _death(self._process.wait())
            if not self._future.done():
                self._future.set_exception(self._death)

    def _take_reply(self) -> None:
        assert self._process.stdout
        kind, value = pickle.load(self._process.stdout)
        if kind == "result":
            self._future.set_result(value)
        elif kind == "error":
            self._future.set_exception(value)
        elif self._progress:
            self._progress(value)


def _start(in_background: bool, module: str) -> subprocess.Popen:
    nice = f"import os; os.nice({_NICENESS}); " if in_background and os.name == "posix" else ""
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", nice + _START, module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0) * in_background,
        )
    except OSError as error:
        raise WorkerDied(
            f"No process could be started to solve in: {error.strerror}. Close other programs, "
            "and try again."
        ) from None


def _death(code: int) -> WorkerDied:
    how = f"killed by signal {-code}" if code < 0 else f"with exit code {code}"
    return WorkerDied(
        f"The process that was solving died, {how}. The usual cause is too little memory: try "
        "again with fewer solves at a time, lower caps or a smaller pool."
    )
