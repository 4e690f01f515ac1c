"""Run tasks on this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from kepfair.errors import SolverError
from kepfair.study.task import R, Task, run_task


def run_locally(tasks: Iterable[Task[R]], jobs: int) -> Iterator[tuple[Task[R], list[R]]]:
    """Yield each task as it finishes. A process that dies fails its own task and no other.

    The standard library's pools cannot promise that: one death breaks or hangs the whole pool.
    """
    waiting = iter(tasks)
    busy: dict[Connection, _Worker] = {}
    try:
        while True:
            while len(busy) < jobs and (task := next(waiting, None)):
                worker = _Worker(task)
                busy[worker.pipe] = worker
            if not busy:
                return
            ready = wait(list(busy))
            for worker in [worker for pipe, worker in busy.items() if pipe in ready]:
                rows = worker.rows()
                yield worker.task, rows or worker.task.failed(worker.death())
                if rows and (task := next(waiting, None)):
                    worker.give(task)
                else:
                    busy.pop(worker.pipe).stop()
    finally:
        for worker in busy.values():
            worker.stop()


class _Worker:
    def __init__(self, task: Task) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()
        self.give(task)

    def give(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # A death shows when its rows are read.
            self.pipe.send(task)

    def rows(self) -> list | None:
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            return None

    def death(self) -> SolverError:
        self.process.join(5)
        return SolverError(
            f"The process that was solving this pool died, with exit code {self.process.exitcode}. "
            "If it ran out of memory, try fewer --jobs."
        )

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    # Ctrl-C is the study's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_task(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
