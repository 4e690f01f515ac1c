"""Workers that wait between calls, so that a call does not wait for Python to start."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from kepfair.errors import WorkerDied
from kepfair.workers.worker import Worker

T = TypeVar("T")


class Reserve:
    """Lends each call a background worker of its own. Any thread may call.

    A worker that has worked ends after `patience` seconds without a call, which gives back its
    memory and whatever data it held. The last one is replaced by one that has only imported
    `module`.
    """

    def __init__(self, module: str, patience: float) -> None:
        self._module, self._patience = module, patience
        self._idle: dict[Worker, threading.Timer | None] = {}
        self._busy = 0
        self._lock = threading.RLock()

    def keep_warm(self) -> None:
        """Have a worker ready, unless there is one. If none can start, the next call says so."""
        with self._lock, suppress(WorkerDied):
            if not self._busy and not any(worker.is_alive for worker in self._idle):
                self._idle = {Worker(in_background=True, module=self._module): None}

    def call(
        self,
        work: Callable[..., T],
        progress: Callable[[Any], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> T:
        """As `Worker.call`."""
        worker = self._lend()
        try:
            return worker.call(work, progress, cancel)
        finally:
            self._take_back(worker)

    def _lend(self) -> Worker:
        with self._lock:
            worker = self._last_used() or Worker(in_background=True)
            self._busy += 1
            return worker

    def _last_used(self) -> Worker | None:
        while self._idle:
            worker, timer = self._idle.popitem()
            if timer:
                timer.cancel()
            if worker.is_alive:
                return worker
        return None

    def _take_back(self, worker: Worker) -> None:
        timer = threading.Timer(self._patience, self._retire, [worker])
        timer.daemon = True
        with self._lock:
            self._busy -= 1
            self._idle[worker] = timer
            timer.start()

    def _retire(self, worker: Worker) -> None:
        with self._lock:
            # It may have been lent again just as its time ran out.
            if self._idle.get(worker) is threading.current_thread():
                del self._idle[worker]
                worker.stop()
                self.keep_warm()
