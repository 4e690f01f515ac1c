"""Starting a solve and watching it, up to the point where there is a lottery to show."""

import streamlit as st

from kepfair.charts.chances import chances_chart
from kepfair.charts.convergence import convergence_chart
from kepfair.charts.front import baseline_chances
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import chart, failure
from kepfair.dashboard.components.wording import headline, number
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.jobs.solving import find_solve, start_solve
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.formats.policy_words import policy_title, policy_words, status_words
from kepfair.lottery.solution import Solution

# A solve that ends this soon replaces the last answer without a flash of progress between.
_QUICK = 1.0


def lottery_for(session: Session) -> Solution | None:
    """The saved lottery for the session's policy. Until there is one, draw the way to it.

    After the first solve of a pool, the answer follows the form without a further click.
    """
    workspace, pool, policy = session.workspace, session.pool, session.policy
    job = find_solve(workspace, pool, policy)
    if (last := session.memory.get("solve")) and last is not job:
        session.memory.pop("solve").abandon()
    if job and job.abandoned and not job.active:
        job = None
    following = session.memory.get("follow") == pool.fingerprint
    unsolved = job is None and following and not workspace.result(pool.fingerprint, policy)
    if session.memory.pop("solve now", False) or unsolved:
        job = session.memory["solve"] = start_solve(workspace, pool, policy)
        job.wait(_QUICK)
    if job and job.active:
        session.memory.update(follow=pool.fingerprint, solve=job)
        watch(job, _progress)
        return None
    solution = workspace.result(pool.fingerprint, policy)
    stopped = bool(job and job.cancelled()) and not (solution and solution.status == "optimal")
    if solution or job:
        session.memory["follow"] = None if stopped else pool.fingerprint
    with st.container(key="failure" if job and job.error and not solution else None):
        _state(session, job, solution)
    return solution


def repeat_refusal(session: Session) -> None:
    """For the foot of the form, where the top of the answer has scrolled out of sight."""
    job = find_solve(session.workspace, session.pool, session.policy)
    if job and isinstance(job.error, InputError):
        failure(job.error)


def _state(session: Session, job: Job | None, solution: Solution | None) -> None:
    if job and job.error:
        failure(job.error)
        if isinstance(job.error, InputError):
            return
        label = "Try again"
    elif solution:
        if solution.status == "optimal":
            return
        say(f"{status_words(solution)} The baseline and the ideal may change too.", "warning")
        label = "Go on solving"
    else:
        if job:
            say("Cancelled before any lottery was found.", "info")
        say("Set the policy on the left, then find its lottery.", "lead")
        say(" ".join(policy_words(session.policy)), title=f"{policy_title(session.policy)}.")
        label = "Find the lottery"
    st.button(label, type="primary", on_click=session.memory.update, args=[{"solve now": True}])


def _progress(job: Job) -> None:
    steps = list(job.progress.steps) if job.progress else []
    if not steps:
        say("Listing the possible cycles and chains.", title="Phase:")
        return
    step, best = steps[-1], job.progress.best
    say(step.phase, title="Phase:")
    figures = {
        "Round": step.round,
        "Value": number(step.value),
        "Bound": number(step.bound),
        "Plans found": f"{step.plans:,}",
    }
    for column, (label, value) in zip(st.columns(4), figures.items(), strict=True):
        column.metric(label, value)
    chart(convergence_chart(steps), "convergence")
    st.caption("Each round adds plans that improve the lottery. No lottery can beat the bound.")
    if best:
        gap = "not known yet" if best.gap is None else f"{100 * best.gap:.2g}%"
        say(f"Its gap to the bound is {gap}. Cancel keeps it.", "info", "Best lottery so far.")
        say(headline(best))
        chart(chances_chart(best.chances, baseline_chances(best), 260), "chances so far")
