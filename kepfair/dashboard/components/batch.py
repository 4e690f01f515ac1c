"""A set of named policies, solved on request and read back from the programme as they come."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import streamlit as st

from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.origin import NOT_LOCAL, solver_words
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import failure
from kepfair.dashboard.jobs.progress import ProgressLog
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.jobs.solving import Task, find_batch, is_final, start_batch
from kepfair.dashboard.session import Session
from kepfair.errors import KepfairError
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.programme.results import Result, Solver


class Coming:
    """The policy that a batch is solving, by its label, and its best lottery so far."""

    def __init__(self, label: str, task: Task, log: ProgressLog) -> None:
        self.label, self._key, self._log = label, _key(task), log
        self._best: Solution | None = None

    def best(self) -> Solution | None:
        """The last one stays when the batch moves on, until the page has caught up."""
        if (best := self._log.best) and (best.pool_fingerprint, best.policy) == self._key:
            self._best = best
        return self._best


@dataclass(frozen=True)
class Batch:
    """By label, the lotteries known so far, and the errors of the policies that have none.

    The lottery that is `coming` is not among them, so no export or brief can take it as finished.
    """

    results: Mapping[str, Result]
    failed: Mapping[str, KepfairError]
    coming: Coming | None = None
    is_running: bool = False

    @property
    def lotteries(self) -> dict[str, Solution]:
        return {label: result.solution for label, result in self.results.items()}

    def report(self) -> None:
        """Each distinct failure once, with the policies that it stopped."""
        for message, error in {str(error): error for error in self.failed.values()}.items():
            failure(error, [label for label, other in self.failed.items() if str(other) == message])


def solved(
    session: Session, name: str, tasks: Mapping[str, Task], button: str
) -> dict[str, Solution]:
    """The lotteries known so far. Draws the button for the rest, its progress and its failures."""
    batch = solve_on_request(session, name, tasks, button)
    batch.report()
    return batch.lotteries


def solve_on_request(session: Session, name: str, tasks: Mapping[str, Task], button: str) -> Batch:
    """Draws the button and its progress, and leaves it to the caller to show what failed."""
    solver = session.options.solver
    job = find_batch(session.programme, name, solver)
    # Read before the lotteries, so that one which ends in between still brings a rerun.
    running, solving = job is not None and job.active, _solving(job)
    found = {
        k: result for k, task in tasks.items() if (result := session.results.find(*task, solver))
    }
    # A job knows only its own failures, and does not try again what an earlier one refused.
    errors = session.memory.setdefault(("batch errors", solver), {})
    errors.update((job and job.result) or {})
    keys = {label: _key(task) for label, task in tasks.items() if label not in found}
    batch = Batch(found, {label: errors[key] for label, key in keys.items() if key in errors})
    if solver != Solver():
        say(f"The solver is {solver_words(solver)}, as set on the Fair lottery page.", "small")
    if job and running:
        watch(job, partial(_progress, solving, count()))
        coming = (Coming(k, tasks[k], job.progress) for k, key in keys.items() if key == solving)
        return replace(batch, coming=next(coming, None), is_running=True)
    _offer(session, name, tasks, batch, button)
    return batch


def _offer(
    session: Session, name: str, tasks: Mapping[str, Task], batch: Batch, button: str
) -> None:
    solver, found = session.options.solver, batch.results
    job = find_batch(session.programme, name, solver)
    wanted = {
        _key(task): task
        for label, task in tasks.items()
        if not (label in found and found[label].is_reproducible)
        and not is_final(batch.failed.get(label), solver)
    }
    if wanted and st.button(button, type="primary", key=f"start {name}"):
        start_batch(session.programme, name, solver, list(wanted.values())).wait(0.5)
        st.rerun()
    if older := sum(not result.is_local for result in found.values()):
        say(
            f"{NOT_LOCAL} Press “{button}” to work them out here.",
            "info",
            f"{counted(older, 'result')} came from elsewhere.",
        )
    if job and job.cancelled() and wanted:
        say(
            f"Cancelled, with {len(found)} of {len(tasks)} done. Press “{button}” for the rest.",
            "info",
        )
    elif job and job.error:
        failure(job.error)


def _key(task: Task) -> tuple[str, Policy]:
    return task[0].fingerprint, task[1]


def _solving(job: Job | None) -> tuple[str, Policy] | None:
    return job.progress.solving if job and job.progress else None


def _progress(shown: tuple[str, Policy] | None, runs: Iterator[int], job: Job) -> None:
    """Rerun the page when it lags behind the job, but not in the run that is still drawing it."""
    if log := job.progress:
        st.progress(min(1, log.done / log.total), f"{log.done} of {log.total} done")
        for step in log.steps[-1:]:
            say(f"The search for this lottery has found {counted(step.plans, 'plan')}.", "small")
    if next(runs) and _solving(job) != shown:
        st.rerun()
