"""Run tasks on a Dask cluster. Each carries its pool, so workers need no shared disk."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from kepfair.errors import InputError, KepfairError, SolverError
from kepfair.study.task import R, Task, run_task

# Enough to keep a large cluster busy, without holding every pool in memory.
_IN_FLIGHT = 2000
_NOISY = ("distributed.client", "distributed.batched", "tornado.application")


def run_on_cluster(
    tasks: Iterable[Task[R]], address: str, notify: Callable[[str], None]
) -> Iterator[tuple[Task[R], list[R]]]:
    """Yield each task as it finishes. Dask gives a dead worker's tasks to the others."""
    waiting = iter(tasks)
    with _session(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            notify("The scheduler has no workers yet. The study starts when one joins.")
        running: dict[str, Task] = {}
        finished = as_completed(loop=client.loop)

        def top_up() -> None:
            for task in islice(waiting, _IN_FLIGHT - len(running)):
                future = client.submit(run_task, task, pure=False)
                running[future.key] = task
                finished.add(future)

        top_up()
        for future in finished:
            task = running.pop(future.key)
            yield task, _rows(future, task, address)
            future.release()
            if client.status != "running":
                raise _lost(address)
            top_up()


@contextmanager
def _session(address: str) -> Iterator[Any]:
    """A client, whose loss of its scheduler is one plain error at whatever step it shows."""
    with _without_tracebacks(), _connect(address) as client:
        try:
            yield client
        except KepfairError:
            raise
        except Exception as error:
            if isinstance(error, OSError) or client.status != "running":
                raise _lost(address) from None
            raise


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask logs each attempt to reach a lost scheduler. Its plain warnings still show."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    with ExitStack() as filters:
        for logger in map(logging.getLogger, _NOISY):
            logger.addFilter(is_plain)
            filters.callback(logger.removeFilter, is_plain)
        yield


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A cluster needs Dask. Install kepfair's cluster extra, or "
            "`pip install 'dask[distributed]'`."
        ) from None
    if not address.strip():
        raise InputError("The scheduler's address is empty. Give it as tcp://HOST:PORT.")
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler can be reached at {address} ({error}). Start one as "
            "the manual's page on studies shows, and give the address that it prints."
        ) from None


def _rows(future: Any, task: Task[R], address: str) -> list[R]:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return task.failed(
            SolverError("Every worker that took this pool died. Check their memory.")
        )
    except Exception as error:
        if isinstance(error, CancelledError | OSError):
            raise _lost(address) from None
        # A task reports its own failures, so this one comes from the cluster's set-up.
        return task.failed(
            SolverError(
                f"The cluster could not run this task: {error!r}. The scheduler and every worker "
                "need the same kepfair."
            )
        )


def _lost(address: str) -> KepfairError:
    return KepfairError(
        f"The connection to the scheduler at {address} was lost. What had finished is saved: run "
        "the study again to go on."
    )
