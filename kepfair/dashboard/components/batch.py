"""A set of named policies, solved together on request and read back from the workspace."""

from collections.abc import Mapping

import streamlit as st

from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import failure
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.jobs.solving import Task, find_batch, start_batch
from kepfair.errors import InputError, KepfairError
from kepfair.lottery.solution import Solution
from kepfair.workspace.store import Workspace


def solved(
    workspace: Workspace, name: str, tasks: Mapping[str, Task], button: str
) -> dict[str, Solution]:
    """The lotteries known so far. Draws the button for the rest, its progress and its failures."""
    job = find_batch(workspace, name)
    running = job is not None and job.active
    keys = {label: (pool.fingerprint, policy) for label, (pool, policy) in tasks.items()}
    found = {label: s for label, key in keys.items() if (s := workspace.result(*key))}
    if job and running:
        watch(job, _progress)
        return found
    failures = (job and job.result) or {}
    failed = {label: failures[key] for label, key in keys.items() if key in failures}
    wanted = {
        keys[label]: task
        for label, task in tasks.items()
        if (label not in found or found[label].status != "optimal")
        and not isinstance(failed.get(label), InputError)
    }
    if wanted and st.button(button, type="primary", key=f"start {name}"):
        start_batch(workspace, name, list(wanted.values())).wait(0.5)
        st.rerun()
    if job and job.cancelled() and wanted:
        say(f"Cancelled, with {len(found)} of {len(tasks)} solved. The button goes on.", "info")
    elif job and job.error:
        failure(job.error)
    _report(failed)
    return found


def _progress(job: Job) -> None:
    if log := job.progress:
        st.progress(min(1, log.done / log.total), f"{log.done} of {log.total} solved")
        for step in list(log.steps)[-1:]:
            say(f"Phase: {step.phase}. Plans found: {step.plans:,}.", "small")


def _report(failed: Mapping[str, KepfairError]) -> None:
    """Each distinct failure once, with the policies that it stopped."""
    for message, error in {str(error): error for error in failed.values()}.items():
        failure(error, [label for label in failed if str(failed[label]) == message])
