"""Run tasks on this machine's cores."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from functools import partial

from kepfair.study.task import R, Task, run_task
from kepfair.workers.worker import SECONDS_BETWEEN_LOOKS, Worker


def run_locally(
    tasks: Iterable[Task[R]],
    jobs: int,
    cancel: Callable[[], bool] = lambda: False,
    in_background: bool = False,
) -> Iterator[tuple[Task[R], list[R]]]:
    """Yield each task as it finishes. A process that dies fails its own task and no other.

    A cancel ends the processes at once, and their tasks leave no result. Any thread may call this.
    """
    waiting = iter(tasks)
    idle: list[Worker] = []
    busy: dict[Future[list[R]], tuple[Worker, Task[R]]] = {}
    with ExitStack() as workers:
        while not cancel():
            while len(busy) < jobs and (task := next(waiting, None)):
                worker = idle.pop() if idle else workers.enter_context(Worker(in_background))
                busy[worker.submit(partial(run_task, task))] = worker, task
            if not busy:
                return
            while idle:  # No task is left for them.
                idle.pop().stop()
            for future in wait(busy, SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                worker, task = busy.pop(future)
                error = future.exception()
                yield task, task.failed(error) if error else future.result()
                idle += [worker] if worker.is_alive else []
