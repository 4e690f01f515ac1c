"""Starting a solve and watching it, up to the point where there is a lottery to show."""

import streamlit as st

from kepfair.charts.chances import chances_outline
from kepfair.charts.comparator import contrast
from kepfair.charts.front import AS_PICTURES, front_charts
from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.figures import figure_rows
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.origin import NOT_LOCAL, NOT_REPRODUCIBLE, solver_words
from kepfair.dashboard.components.running import pictures, running_view
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import failure
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.jobs.solving import find_solve, is_final, start_solve
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.lottery.solution import Solution
from kepfair.programme.results import Result
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.policy_words import policy_name, setting_words, status_words

# A solve that ends this soon replaces the last answer without a flash of progress between.
_QUICK = 1.0
_FIND = "Find the lottery"


def lottery_for(session: Session) -> Result | None:
    """The lottery for the session's policy and solver. Until there is one, draw the way to it.

    After the first solve of a pool, the answer follows the form without a further click.
    """
    pool, job = session.pool, _current_job(session)
    following = session.memory.get("follow") == pool.fingerprint
    if session.memory.pop("solve now", False) or (following and not job and not _saved(session)):
        job = start_solve(session.programme, (pool, session.policy), session.options)
        session.memory["solve"] = job
        job.wait(_QUICK)
    if job and job.active:
        session.memory.update(follow=pool.fingerprint, solve=job)
        with st.container(key="running"):
            watch(job, _progress)
        return None
    result = _saved(session) or (job.result.best if job and job.result else None)
    cancelled = result.solution.status == "cancelled" if result else bool(job and job.cancelled())
    if result or job:
        session.memory["follow"] = None if cancelled else pool.fingerprint
    with st.container(key="failure" if job and job.error and not result else None):
        if label := _state(session, job, result):
            now = {"solve now": True}
            st.button(label, type="primary", on_click=action(session.memory.update), args=[now])
        if label == _FIND:
            settings = {"Policy": policy_name(session.policy), **setting_words(session.policy)}
            table([{"Setting": name, "Your choice": words} for name, words in settings.items()])
    return result


def repeat_refusal(session: Session) -> None:
    """For the foot of the form, where the top of the answer has scrolled out of sight."""
    job = find_solve(session.programme, (session.pool, session.policy), session.options)
    if job and isinstance(job.error, InputError):
        failure(job.error)


def _saved(session: Session) -> Result | None:
    return session.results.find(session.pool, session.policy, session.options.solver)


def _current_job(session: Session) -> Job | None:
    """The job for these settings, if it has anything left to tell. Abandons the one before."""
    job = find_solve(session.programme, (session.pool, session.policy), session.options)
    if (last := session.memory.get("solve")) and last is not job:
        session.memory.pop("solve").abandon()
    if job is None or job.active:
        return job
    has_finished = not (job.error or job.result or job.cancelled())
    # Another solver's lottery may have taken the place of the one that it saved.
    return None if job.abandoned or (has_finished and not _saved(session)) else job


def _state(session: Session, job: Job | None, result: Result | None) -> str | None:
    """Say where things stand, and return the label of the button that solves, if it can help."""
    if job and job.error:
        failure(job.error)
        return None if is_final(job.error, session.options.solver) else "Try again"
    if result:
        _caveats(session, job, result)
        return None if result.is_reproducible else "Solve it again"
    if job and job.cancelled():
        say("You cancelled before any lottery was found.", "info")
    elif job:
        remedy = "Raise or clear it under “Method and time limit”."
        say(f"The time limit passed before any lottery was found. {remedy}", "warning")
    say("Choose a policy, then find its lottery.", "lead")
    return _FIND


def _caveats(session: Session, job: Job | None, result: Result) -> None:
    if result.solution.status != "optimal":
        again = f" {NOT_REPRODUCIBLE} Solving again starts afresh." if result.is_stopped else ""
        unproven = (
            f"{status_words(result.solution)} The figures that it is compared with may change too."
        )
        say(unproven + again, "warning")
    elif not result.is_local:
        say(NOT_LOCAL, "info", "This lottery was not solved here.")
    kept = session.results.find(session.pool, session.policy)
    if kept and kept.fingerprint != result.fingerprint:
        say(
            f"The programme keeps the finished lottery from {solver_words(kept.solver)}, and "
            "“Draw a plan” uses that one.",
            "info",
            "This lottery is not saved.",
        )
    elif (
        job and job.result and job.result.best and job.result.best.fingerprint != result.fingerprint
    ):
        say("An earlier search got further than the last one, so its lottery is shown.", "info")


def _progress(job: Job) -> None:
    # The container keeps the rounds in one place on the page, so that they are never built anew.
    with st.container(key="so far"):
        if best := job.progress and job.progress.best:
            _so_far(best)
    running_view(job.progress)


def _so_far(best: Solution) -> None:
    words = f"It is not proven best yet, and you keep it if you cancel. {accuracy_words(best)}"
    say(words, "info", "Best lottery so far.")
    figure_rows(best)
    charts = front_charts(best, frames=AS_PICTURES) or [
        chances_outline(contrast(best).lottery.values(), best.policy.can_fail)
    ]
    pictures(charts, AS_PICTURES.main.height)
