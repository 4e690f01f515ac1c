"""The processes that solve for the jobs, so that pages stay quick and memory returns."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from kepfair.dashboard.jobs.queue import Job
from kepfair.solver.threads import usable_cores
from kepfair.study.local import run_locally
from kepfair.study.runner import Executor
from kepfair.workers.reserve import Reserve

T = TypeVar("T")
# Somebody who is trying policies comes back sooner, and finds the solvers still loaded.
PATIENCE = 60
WORKERS = Reserve("kepfair.schemes.planner", PATIENCE)


def in_worker(job: Job, work: Callable[..., T]) -> T:
    """`work` must pickle. It is given `cancel`, and `progress` if the job has one."""
    return WORKERS.call(work, job.progress, job.cancelled)


def on_all_cores(job: Job) -> Executor:
    """Runs a study's or a simulation's tasks, in processes that end with them."""
    return partial(run_locally, jobs=usable_cores(), cancel=job.cancelled, in_background=True)
