"""Tracing the front for its chart.

Only here is a planner kept between solves. Which of several equally good lotteries it finds depends
on what it solved before, so nothing but the front's points may leave this module.
"""

from dataclasses import replace
from functools import lru_cache

from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Point
from kepfair.pool.model import Pool
from kepfair.schemes.planner import Planner
from kepfair.workspace.store import Workspace


def trace_front(workspace: Workspace, pool: Pool, policy: Policy) -> Job:
    """The job whose result is the whole front, which every scheme, weight and method shares."""
    key = (workspace.id, "front", pool.fingerprint, replace(policy, scheme="", weights=(1, 1)))

    def work(job: Job) -> tuple[Point, ...]:
        planner = _planner(workspace.id, pool)
        return planner.solve(policy, cancel=job.cancelled, whole_front=True).front

    job = JOBS.find(key)
    if job is None or job.cancelled():
        return JOBS.start(key, work, lane=workspace.id, spare=True)
    return job


def forget_planners() -> None:
    _planner.cache_clear()


@lru_cache(maxsize=8)
def _planner(workspace: str, pool: Pool) -> Planner:
    """A planner takes one call at a time, so it serves one workspace, whose jobs share a lane."""
    return Planner(pool)
