"""Solves as background jobs. Each saves its result itself, whether or not a browser is there.

Every solve starts from nothing, as `kepfair solve` does, so no earlier click can change a chance.
"""

import time
from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass
from functools import partial

from kepfair.dashboard.jobs.progress import ProgressLog
from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.dashboard.jobs.workers import in_worker
from kepfair.dashboard.session.options import Options
from kepfair.errors import InputError, KepfairError, RulesConflict, StoppedEarly, StorageError
from kepfair.fairness.concepts import TRADE_OFFS
from kepfair.fairness.policy import SCHEMES, Policy, chosen_policies
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.results import STOPPED, Result, Solver
from kepfair.programme.roles import Permission
from kepfair.programme.store import Workspace
from kepfair.reports.labels import row_label
from kepfair.schemes.planner import solve

Task = tuple[Pool, Policy]
Failures = dict[tuple[str, Policy], KepfairError]


@dataclass(frozen=True)
class EarlyEnd:
    """A stopped solve's best lottery, if it had one. The programme may be keeping a better one."""

    best: Result | None


def policy_tasks(pool: Pool, like: Policy, further: Sequence[str] = ()) -> dict[str, Task]:
    """The baseline, every concept under every scheme, and these further concepts, by title."""
    policies = chosen_policies(like, [*TRADE_OFFS, *further], SCHEMES)
    return {row_label(policy): (pool, policy) for policy in policies}


def find_solve(programme: OpenProgramme, task: Task, options: Options) -> Job | None:
    return JOBS.find(_key(programme, task, options))


def start_solve(programme: OpenProgramme, task: Task, options: Options) -> Job:
    """The job has a result only if it was stopped early.

    If the job before it finished a lottery and could not save it, this one only saves that.
    """
    programme.repository.require(Permission.EDIT)
    earlier = find_solve(programme, task, options)
    failed = earlier.progress if earlier and earlier.error else None

    def work(job: Job) -> EarlyEnd | None:
        job.progress = log = failed if failed and failed.unsaved else ProgressLog()
        try:
            return solve_and_save(job, log)
        finally:
            log.best = None  # Not before, or the page would lose its lottery during the save.

    def solve_and_save(job: Job, log: ProgressLog) -> EarlyEnd | None:
        solution, seconds = log.unsaved or (_solve(job, task, options), job.seconds)
        if solution is None or (solution.status in STOPPED and job.abandoned):
            return EarlyEnd(None)
        log.unsaved = None if solution.status in STOPPED else (solution, seconds)
        result = programme.results.save(solution, options.solver, seconds)
        log.unsaved = None
        return EarlyEnd(result) if result.is_stopped else None

    return JOBS.start(_key(programme, task, options), work, lane=programme.repository.workspace)


def find_batch(programme: OpenProgramme, name: str, solver: Solver) -> Job | None:
    return JOBS.find((programme.id, "batch", name, solver))


def start_batch(programme: OpenProgramme, name: str, solver: Solver, tasks: Sequence[Task]) -> Job:
    """Solve several policies in turn, saving each as it ends. The result is their failures."""
    programme.repository.require(Permission.EDIT)

    def work(job: Job) -> Failures:
        job.progress = log = ProgressLog(len(tasks))
        failures: Failures = {}
        for pool, policy in tasks:
            began, log.solving = time.monotonic(), (pool.fingerprint, policy)
            try:
                solution = _solve(job, (pool, policy), Options(solver))
            except KepfairError as error:
                failures[pool.fingerprint, policy] = error.with_traceback(None)
            else:
                if solution and solution.status not in STOPPED:
                    programme.results.save(solution, solver, time.monotonic() - began)
            finally:
                log.best = None
            if job.cancelled():
                break
            log.done += 1
        return failures

    return JOBS.start(
        (programme.id, "batch", name, solver), work, lane=programme.repository.workspace
    )


def forget(workspace: Workspace) -> None:
    """Stop the workspace's solves."""
    JOBS.abandon_lane(workspace.id)


def is_final(error: KepfairError | None, solver: Solver) -> bool:
    """Whether the same settings must fail again. A disk or a licence can be put right."""
    if isinstance(error, StorageError):
        return False
    return isinstance(error, RulesConflict if solver.master == "mosek" else InputError)


def _solve(job: Job, task: Task, options: Options) -> Solution | None:
    work = partial(solve, *task, **asdict(options.solver), time_limit=options.time_limit)
    try:
        return in_worker(job, work)
    except StoppedEarly:
        return None


def _key(programme: OpenProgramme, task: Task, options: Options) -> Hashable:
    pool, policy = task
    return programme.id, "solve", pool.fingerprint, policy, options
