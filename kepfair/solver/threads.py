"""Cores: how many there are, and keeping linear algebra on one thread during solves.

The matrices are too small to gain from more, and the rounding, and so the choice among tied
lotteries, would depend on the number of cores. HiGHS and CBC get one core too: a second brought
no reliable gain.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

# The limit is for the whole process, so it stays until the last solve ends.
_lock = threading.Lock()
_limit = ExitStack()
_solves = 0


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS on one thread within this context. Solves may nest, or overlap in threads."""
    global _solves
    with _lock:
        if not _solves:
            _limit.enter_context(threadpool_limits(1, "blas"))
        _solves += 1
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            if not _solves:
                _limit.close()
