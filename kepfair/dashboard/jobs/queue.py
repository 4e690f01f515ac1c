"""Background jobs. They belong to the server, so they outlive a click, a page and a refresh."""

import logging
import os
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

from kepfair.disk import cannot_write, is_failed_write
from kepfair.errors import OUT_OF_MEMORY, KepfairError, SolverError

MAX_SOLVES_VARIABLE = "KEPFAIR_MAX_SOLVES"
DEFAULT_MAX_SOLVES = 2
_KEPT = 200


class Job:
    """One piece of work. It may set `progress`, and should stop soon after `cancelled()`."""

    def __init__(self, work: Callable[["Job"], Any], lane: Hashable, spare: bool) -> None:
        self.work, self.lane, self.spare = work, lane, spare
        self.progress: Any = None
        self.result: Any = None
        self.error: KepfairError | None = None
        self.started = self.abandoned = False
        self._began: float | None = None
        self._finished: float | None = None
        self._cancel, self._ended = threading.Event(), threading.Event()

    @property
    def active(self) -> bool:
        return not self._ended.is_set()

    @property
    def waiting(self) -> bool:
        return self.active and not self.started

    @property
    def seconds(self) -> float:
        """How long it has run, without the wait for its turn."""
        return 0.0 if self._began is None else (self._finished or time.monotonic()) - self._began

    def failed_before(self, seconds: float) -> bool:
        """Whether it failed at least so many seconds ago."""
        return bool(self.error and self._finished and time.monotonic() - self._finished >= seconds)

    def cancelled(self) -> bool:
        return self._cancel.is_set()

    def wait(self, seconds: float) -> bool:
        """Whether the job ended within this time."""
        return self._ended.wait(seconds)

    def cancel(self) -> None:
        self._cancel.set()
        # A job that has not begun ends at once, with neither result nor error.
        with _LOCK:
            if self.waiting:
                self._ended.set()

    def abandon(self) -> None:
        """Cancel a job whose result is no longer wanted."""
        if self.active:
            self.abandoned = True
            self.cancel()

    def run(self) -> None:
        self._began = time.monotonic()
        try:
            self.result = self.work(self)
        except Exception as error:
            self.error = explained(error).with_traceback(None)
        finally:
            del self.work  # Jobs are kept long after they end, and this holds their pool.
            self._finished = time.monotonic()
            self._ended.set()


class Jobs:
    """Runs at most `limit` jobs at a time, in order of arrival, and one at a time in each lane.

    A spare job is one that nobody asked for. It is cancelled when it holds up another.
    """

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._jobs: dict[Hashable, Job] = {}

    def find(self, key: Hashable) -> Job | None:
        return self._jobs.get(key)

    def start(
        self,
        key: Hashable,
        work: Callable[[Job], Any],
        *,
        lane: Hashable = None,
        spare: bool = False,
    ) -> Job:
        """Queue the work, unless a job with this key is still active: then return that job."""
        with _LOCK:
            job = self._jobs.pop(key, None)
            if job is None or not job.active:
                job = Job(work, key if lane is None else lane, spare)
            self._jobs[key] = job
            for old in [key for key, known in self._jobs.items() if not known.active][:-_KEPT]:
                del self._jobs[old]
            self._dispatch()
        return job

    def running_in(self, lane: Hashable) -> list[Job]:
        with _LOCK:
            return [job for job in self._running() if job.lane == lane]

    def abandon_lane(self, lane: Hashable) -> None:
        with _LOCK:
            for job in self._jobs.values():
                if job.lane == lane:
                    job.abandon()

    def _running(self) -> list[Job]:
        return [job for job in self._jobs.values() if job.active and not job.waiting]

    def _dispatch(self) -> None:
        waiting = [job for job in self._jobs.values() if job.waiting]
        for job in sorted(waiting, key=lambda job: job.spare):
            running = self._running()
            in_lane = self.running_in(job.lane)
            if not in_lane and len(running) < self.limit:
                job.started = True
                threading.Thread(target=self._run, args=(job,), daemon=True).start()
            elif not job.spare:
                for other in [other for other in in_lane or running if other.spare][:1]:
                    other.cancel()

    def _run(self, job: Job) -> None:
        job.run()
        with _LOCK:
            self._dispatch()


def explained(error: Exception) -> KepfairError:
    """The error in words for a user. The traceback of an unexpected one goes to the log."""
    if isinstance(error, KepfairError):
        return error
    if isinstance(error, MemoryError):
        return SolverError(OUT_OF_MEMORY)
    if is_failed_write(error):
        return cannot_write(error.filename or "A file", error)
    logging.getLogger("kepfair").error("An unexpected failure", exc_info=error)
    return KepfairError(
        f"An unexpected failure ({type(error).__name__}). Your saved work is safe. Please report "
        "it, with the details from the window in which kepfair was started."
    )


def _limit() -> int:
    setting = os.environ.get(MAX_SOLVES_VARIABLE, "")
    return max(1, int(setting)) if setting.isdecimal() else DEFAULT_MAX_SOLVES


_LOCK = threading.RLock()
JOBS = Jobs(_limit())
