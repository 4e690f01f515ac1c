"""A second process for part of a batch of policies, since threads would share one core.

It is a plain child, because multiprocessing would run the caller's main script again. Closing
its input cancels it, so it also ends when its parent does.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from kepfair.errors import KepfairError, SolverError
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.solver.threads import usable_cores

# On smaller pools, starting Python takes longer than it saves.
_LEAST_PATIENTS = 100
_SECONDS_TO_END = 3
_START = "import kepfair; from kepfair.schemes.second_process import serve; serve(kepfair.Planner)"


def share(pool: Pool, policies: list[Policy]) -> list[Policy]:
    """The policies for the second process: a curved front takes as long as the others together."""
    curved = [policy for policy in policies if CONCEPTS[policy.concept].is_smooth]
    is_worthwhile = len(pool.patients) >= _LEAST_PATIENTS and usable_cores() > 1
    return curved if is_worthwhile and len(curved) < len(policies) else []


class SecondProcess:
    """With no job it starts nothing."""

    def __init__(self, job: tuple | None, cancel: Callable[[], bool] | None) -> None:
        # Packed here and now, because solving fills the pool's caches.
        self._job, self._cancel = pickle.dumps(job) if job else b"", cancel
        self._results: queue.SimpleQueue = queue.SimpleQueue()
        self._stop = threading.Event()

    def __enter__(self) -> "SecondProcess":
        if self._job:
            self._thread = threading.Thread(target=self._run_child, daemon=True)
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._job:
            self._thread.join(_SECONDS_TO_END)

    def cancel(self) -> bool:
        """The caller's own test, passed on to the child."""
        if self._cancel is not None and self._cancel():
            self._stop.set()
        return self._stop.is_set()

    def results(self, policies: list[Policy]) -> Iterator[tuple[Policy, Solution | KepfairError]]:
        failure = SolverError("The second process ended early. Solve this policy on its own.")
        has_ended = False
        for policy in policies:
            result = None if has_ended else self._next_result()
            has_ended = result is None
            yield policy, result or failure

    def _next_result(self) -> Solution | KepfairError | None:
        while True:
            self.cancel()
            with suppress(queue.Empty):
                return self._results.get(timeout=0.05)

    def _run_child(self) -> None:
        command = [sys.executable, "-P", "-c", _START]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        try:
            with (
                suppress(OSError, EOFError, pickle.UnpicklingError),
                subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
                ) as child,
            ):
                assert child.stdin is not None and child.stdout is not None
                child.stdin.write(self._job)
                child.stdin.flush()
                threading.Thread(
                    target=self._close_on_stop, args=(child.stdin,), daemon=True
                ).start()
                while True:
                    self._results.put(pickle.load(child.stdout))
        finally:
            self._results.put(None)

    def _close_on_stop(self, pipe: Any) -> None:
        self._stop.wait()
        with suppress(OSError):
            pipe.close()


def serve(make_planner: Callable[..., Any]) -> None:
    """The child's side."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must not get among the results.
    try:
        pool, options, policies, time_limit = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return  # The parent has gone.
    watcher = threading.Thread(target=os.read, args=(0, 1), daemon=True)
    watcher.start()
    batch = make_planner(pool, **options).solve_all(
        policies, time_limit=time_limit, cancel=lambda: not watcher.is_alive()
    )
    with suppress(BrokenPipeError), results:
        for _, result in batch:
            pickle.dump(result, results)
            results.flush()
