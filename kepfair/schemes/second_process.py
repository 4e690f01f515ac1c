"""A second process for part of a batch of policies, since threads would share one core."""

import queue
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import kepfair
from kepfair.errors import KepfairError, SolverError
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.solver.threads import usable_cores
from kepfair.workers.worker import SECONDS_BETWEEN_LOOKS, Worker

# On smaller pools, starting Python takes longer than it saves.
_LEAST_PATIENTS = 100


def share(pool: Pool, policies: list[Policy]) -> list[Policy]:
    """The policies for the second process: a curved front takes as long as the others together."""
    curved = [policy for policy in policies if CONCEPTS[policy.concept].is_smooth]
    is_worthwhile = len(pool.patients) >= _LEAST_PATIENTS and usable_cores() > 1
    return curved if is_worthwhile and len(curved) < len(policies) else []


class SecondProcess:
    """With no job it starts nothing."""

    def __init__(self, job: tuple | None, cancel: Callable[[], bool] | None) -> None:
        self._job, self._cancel = job, cancel
        self._results: queue.SimpleQueue = queue.SimpleQueue()
        self._worker: Worker | None = None
        self._is_cancelled = False

    def __enter__(self) -> "SecondProcess":
        if self._job:
            self._worker = Worker()
            work = partial(_solve_all, *self._job)
            ended = self._worker.submit(work, self._results.put, can_cancel=True)
            ended.add_done_callback(lambda _: self._results.put(None))
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            self._worker.stop()

    def cancel(self) -> bool:
        """The caller's own test, passed on to the child."""
        if not self._is_cancelled and self._cancel is not None and self._cancel():
            self._is_cancelled = True
            if self._worker:
                self._worker.cancel()
        return self._is_cancelled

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
                return self._results.get(timeout=SECONDS_BETWEEN_LOOKS)


def _solve_all(
    pool: Pool,
    options: dict[str, str],
    policies: list[Policy],
    time_limit: float | None,
    progress: Callable[[Solution | KepfairError], None],
    cancel: Callable[[], bool],
) -> None:
    planner = kepfair.Planner(pool, **options)
    for _, result in planner.solve_all(policies, time_limit=time_limit, cancel=cancel):
        progress(result)
