"""The processes that solve for the jobs, so that pages stay quick and memory returns."""

from collections.abc import Callable
from typing import TypeVar

from kepfair.dashboard.jobs.queue import Job
from kepfair.workers.reserve import Reserve

T = TypeVar("T")
# Somebody who is trying policies comes back sooner, and finds the solvers still loaded.
PATIENCE = 60
WORKERS = Reserve("kepfair.schemes.planner", PATIENCE)


def in_worker(job: Job, work: Callable[..., T]) -> T:
    """`work` must pickle. It is given `cancel`, and `progress` if the job has one."""
    return WORKERS.call(work, job.progress, job.cancelled)
