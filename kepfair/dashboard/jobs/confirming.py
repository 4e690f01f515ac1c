"""The check before a seal, as a background job."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial

from kepfair.dashboard.jobs.progress import ProgressLog
from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.dashboard.jobs.workers import in_worker
from kepfair.fairness.policy import Policy
from kepfair.pool.model import Pool
from kepfair.programme.confirming import confirm
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.results import Result
from kepfair.programme.roles import Permission


@dataclass(frozen=True)
class Replacement:
    """Solving again gave the lottery with this fingerprint, and not the one that was shown."""

    fingerprint: str
    chances_before: Mapping[str, float]


def find_confirmation(programme: OpenProgramme, pool: Pool, policy: Policy) -> Job | None:
    return JOBS.find(_key(programme, pool, policy))


def start_confirmation(
    programme: OpenProgramme, pool: Pool, shown: Result, time_limit: float | None
) -> Job:
    """The new lottery is saved in place of the one shown. It seals nothing."""
    programme.repository.require(Permission.EDIT)

    def work(job: Job) -> Replacement | None:
        job.progress = ProgressLog()
        try:
            run = partial(in_worker, job)
            result = confirm(programme.results, pool, shown, time_limit, run, job.cancelled)
        finally:
            job.progress.best = None
        if result.fingerprint == shown.fingerprint:
            return None
        return Replacement(result.fingerprint, shown.solution.chances)

    key = _key(programme, pool, shown.solution.policy)
    return JOBS.start(key, work, lane=programme.repository.workspace)


def _key(programme: OpenProgramme, pool: Pool, policy: Policy) -> Hashable:
    return programme.id, "confirm", pool.fingerprint, policy
