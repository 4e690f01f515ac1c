"""The further solves for a lottery's members: their fair shares, and what each rule costs."""

from collections.abc import Callable, Hashable
from dataclasses import asdict
from functools import partial

from kepfair.dashboard.jobs.progress import ProgressLog
from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.dashboard.jobs.workers import in_worker
from kepfair.pool.model import Pool
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.results import Result
from kepfair.schemes.members import rule_costs, with_shares

SHARES, COSTS = "shares", "costs"


def find_member_job(programme: OpenProgramme, result: Result, wanted: str) -> Job | None:
    return JOBS.find(_key(programme, result, wanted))


def start_member_job(programme: OpenProgramme, pool: Pool, result: Result, wanted: str) -> Job:
    """For `SHARES` the job's result is the lottery with them, and for `COSTS` a cost a rule."""
    solves = (
        partial(with_shares, result.solution, pool)
        if wanted == SHARES
        else partial(rule_costs, result.solution, pool, **asdict(result.solver))
    )

    def work(job: Job) -> object:
        job.progress = ProgressLog()
        return in_worker(job, partial(_without_progress, solves))

    key = _key(programme, result, wanted)
    return JOBS.start(key, work, lane=programme.repository.workspace)


def _without_progress(solves: Callable[..., object], progress: object, cancel: object) -> object:
    return solves(cancel=cancel)


def _key(programme: OpenProgramme, result: Result, wanted: str) -> Hashable:
    return programme.id, "members", wanted, result.fingerprint
