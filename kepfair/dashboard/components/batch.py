"""A set of named policies, solved on request and read back from the workspace as they come."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count

import streamlit as st

from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.origin import NOT_LOCAL, solver_words
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import failure
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.jobs.solving import Task, find_batch, is_final, start_batch
from kepfair.dashboard.session import Session
from kepfair.dashboard.session.options import Solver
from kepfair.dashboard.session.results import Result
from kepfair.errors import KepfairError
from kepfair.lottery.solution import Solution


def solved(
    session: Session, name: str, tasks: Mapping[str, Task], button: str
) -> dict[str, Solution]:
    """The lotteries known so far. Draws the button for the rest, its progress and its failures."""
    solver = session.options.solver
    job = find_batch(session.workspace, name, solver)
    # Read before the lotteries, so that one which ends in between still brings a rerun.
    running, done = job is not None and job.active, _done(job)
    found = {
        k: result for k, task in tasks.items() if (result := session.results.find(*task, solver))
    }
    if solver != Solver():
        say(f"These are solved by {solver_words(solver)}, as set on the Scheme page.", "small")
    if job and running:
        watch(job, partial(_progress, done, count()))
    else:
        _offer(session, name, tasks, found, button)
    return {label: result.solution for label, result in found.items()}


def _offer(
    session: Session, name: str, tasks: Mapping[str, Task], found: Mapping[str, Result], button: str
) -> None:
    solver = session.options.solver
    job = find_batch(session.workspace, name, solver)
    keys = {label: (pool.fingerprint, policy) for label, (pool, policy) in tasks.items()}
    failures = (job and job.result) or {}
    failed = {label: failures[key] for label, key in keys.items() if key in failures}
    wanted = {
        keys[label]: task
        for label, task in tasks.items()
        if not (label in found and found[label].is_reproducible)
        and not is_final(failed.get(label), solver)
    }
    if wanted and st.button(button, type="primary", key=f"start {name}"):
        start_batch(session.workspace, name, solver, list(wanted.values())).wait(0.5)
        st.rerun()
    if older := sum(not result.is_local for result in found.values()):
        say(f"{NOT_LOCAL} The button solves them again.", "info", f"Not solved here: {older}.")
    if job and job.cancelled() and wanted:
        say(f"Cancelled, with {len(found)} of {len(tasks)} solved. The button goes on.", "info")
    elif job and job.error:
        failure(job.error)
    _report(failed)


def _done(job: Job | None) -> int:
    return job.progress.done if job and job.progress else 0


def _progress(shown: int, runs: Iterator[int], job: Job) -> None:
    """Rerun the page when it lags behind the job, but not in the run that is still drawing it."""
    if log := job.progress:
        st.progress(min(1, log.done / log.total), f"{log.done} of {log.total} solved")
        for step in log.steps[-1:]:
            say(f"Phase: {step.phase}. Plans found: {step.plans:,}.", "small")
    if next(runs) and _done(job) > shown:
        st.rerun()


def _report(failed: Mapping[str, KepfairError]) -> None:
    """Each distinct failure once, with the policies that it stopped."""
    for message, error in {str(error): error for error in failed.values()}.items():
        failure(error, [label for label in failed if str(failed[label]) == message])
