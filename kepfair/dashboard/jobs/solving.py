"""Solves as background jobs. Each saves its result itself, whether or not a browser is there."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.errors import KepfairError, SolverError
from kepfair.fairness.concepts import TRADE_OFFS
from kepfair.fairness.policy import SCHEMES, Policy, chosen_policies
from kepfair.formats.policy_words import policy_title
from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Point, Solution
from kepfair.pool.model import Pool
from kepfair.schemes.planner import Planner
from kepfair.workspace.store import Workspace

Task = tuple[Pool, Policy]
Failures = dict[tuple[str, Policy], KepfairError]


class ProgressLog:
    """A solve's progress: the steps of its current phase, and its best lottery so far."""

    def __init__(self, total: int = 1) -> None:
        self.steps: deque[Progress] = deque(maxlen=200)
        self.best: Solution | None = None
        self.done, self.total = 0, total

    def __call__(self, step: Progress) -> None:
        last = self.steps[-1] if self.steps else step
        if last.phase != step.phase or last.round > step.round:
            self.steps.clear()
        self.steps.append(replace(step, best=None))
        self.best = step.best or self.best


def policy_tasks(pool: Pool, like: Policy, further: Sequence[str] = ()) -> dict[str, Task]:
    """The baseline, every concept under every scheme, and these further concepts, by title."""
    policies = chosen_policies(like, [*TRADE_OFFS, *further], SCHEMES)
    return {policy_title(policy): (pool, policy) for policy in policies}


def find_solve(workspace: Workspace, pool: Pool, policy: Policy) -> Job | None:
    return JOBS.find((workspace.id, "solve", pool.fingerprint, policy))


def start_solve(workspace: Workspace, pool: Pool, policy: Policy) -> Job:
    def work(job: Job) -> None:
        job.progress = log = ProgressLog()
        try:
            solution = _planner(workspace.id, pool).solve(
                policy, progress=log, cancel=job.cancelled
            )
        except SolverError:
            if job.cancelled():
                return
            raise
        finally:
            log.best = None
        if solution.status == "optimal" or not job.abandoned:
            workspace.save_result(solution)

    return JOBS.start((workspace.id, "solve", pool.fingerprint, policy), work, lane=workspace.id)


def trace_front(workspace: Workspace, pool: Pool, policy: Policy) -> Job:
    """The job whose result is the whole front, which every scheme and weight shares."""
    key = (workspace.id, "front", pool.fingerprint, replace(policy, scheme="", weights=(1, 1)))

    def work(job: Job) -> tuple[Point, ...]:
        planner = _planner(workspace.id, pool)
        return planner.solve(policy, cancel=job.cancelled, whole_front=True).front

    job = JOBS.find(key)
    if job is None or job.cancelled():
        return JOBS.start(key, work, lane=workspace.id, spare=True)
    return job


def find_batch(workspace: Workspace, name: str) -> Job | None:
    return JOBS.find((workspace.id, "batch", name))


def start_batch(workspace: Workspace, name: str, tasks: Sequence[Task]) -> Job:
    """Solve several policies, sharing the work on each pool. The result is their failures."""

    def work(job: Job) -> Failures:
        job.progress = log = ProgressLog(len(tasks))
        failures: Failures = {}
        for pool, policies in _by_pool(tasks):
            planner = _planner(workspace.id, pool)
            for policy, outcome in planner.solve_all(policies, progress=log, cancel=job.cancelled):
                if isinstance(outcome, Solution) and outcome.status != "cancelled":
                    workspace.save_result(outcome)
                if job.cancelled():
                    return failures
                if isinstance(outcome, KepfairError):
                    failures[pool.fingerprint, policy] = outcome
                log.done, log.best = log.done + 1, None
        return failures

    return JOBS.start((workspace.id, "batch", name), work, lane=workspace.id)


def forget(workspace: Workspace) -> None:
    """Stop the workspace's solves, and drop the planners that hold its pools."""
    JOBS.abandon_lane(workspace.id)
    _planner.cache_clear()


def _by_pool(tasks: Sequence[Task]) -> Iterable[tuple[Pool, list[Policy]]]:
    groups: dict[str, tuple[Pool, list[Policy]]] = {}
    for pool, policy in tasks:
        groups.setdefault(pool.fingerprint, (pool, []))[1].append(policy)
    return groups.values()


@lru_cache(maxsize=8)
def _planner(workspace: str, pool: Pool) -> Planner:
    """A planner takes one call at a time, so it serves one workspace, whose jobs share a lane."""
    return Planner(pool)
