"""Confirming a lottery before it is sealed."""

import streamlit as st

from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.origin import NOT_LOCAL, NOT_REPRODUCIBLE
from kepfair.dashboard.components.running import running_view
from kepfair.dashboard.components.text import Tone, say
from kepfair.dashboard.components.widgets import failure
from kepfair.dashboard.forms.options import time_limit_input
from kepfair.dashboard.jobs.confirming import Replacement, find_confirmation, start_confirmation
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.session import Session
from kepfair.lottery.comparison import chance_changes
from kepfair.pool.listing import counted
from kepfair.programme.confirming import doubts_about
from kepfair.programme.results import Confirmation, Result
from kepfair.reports.labels import duration


def confirm_view(session: Session, result: Result) -> list[str] | None:
    """What the lottery is not, which the user must accept to seal it, or None if they may not."""
    job = find_confirmation(session.programme, session.pool, result.solution.policy)
    if job and job.active:
        watch(job, _progress)
        return None
    if session.results.find(session.pool, result.solution.policy) != result:
        st.rerun()  # The job ended after the page had read the lottery.
    confirmation = session.results.confirmation_in_force(result.fingerprint)
    if replacement := was_replaced(session, result):
        _replaced(replacement, result)
    if confirmation:
        confirmation_view(confirmation)
    if confirmation and confirmation.outcome == "fault":
        say("It cannot be sealed. Try another method or solver on the Fair lottery page.", "error")
    if job and job.error:
        failure(job.error)
    if confirmation is None or confirmation.outcome != "confirmed":
        _offer(session, result, confirmation)
    return doubts_about(result, confirmation)


def was_replaced(session: Session, result: Result) -> Replacement | None:
    """What the lottery took the place of, if confirming gave another file."""
    job = find_confirmation(session.programme, session.pool, result.solution.policy)
    found = job.result if job else None
    return found if found and found.fingerprint == result.fingerprint else None


def confirmation_view(confirmation: Confirmation, if_good: Tone = "good") -> None:
    if confirmation.outcome == "confirmed":
        say(
            "A second calculation finds no better lottery for this policy.",
            if_good,
            "Confirmed.",
        )
    elif confirmation.outcome == "unconfirmed":
        say(_details(confirmation), "warning", "No second opinion.")
    else:
        say(confirmation.text, "error", "The check found a fault.")


def confirmation_details(confirmation: Confirmation | None) -> None:
    if confirmation and confirmation.outcome == "confirmed":
        say(_details(confirmation), "small", "How it was confirmed, for specialists:")


def _details(confirmation: Confirmation) -> str:
    return f"{confirmation.text} The check took {duration(confirmation.seconds)}."


def _offer(session: Session, result: Result, earlier: Confirmation | None) -> None:
    label = "Try the double-check again" if earlier else "Double-check this lottery"
    if result.is_stopped:
        say(f"{NOT_REPRODUCIBLE} It cannot be confirmed as it is, either.", "warning")
        label = "Solve it to the end, and double-check it"
    elif not result.is_local:
        say(NOT_LOCAL, "info", "This lottery must be solved again before it is sealed.")
    with st.container(horizontal=True, vertical_alignment="center"):
        is_asked = st.button(label, type="primary")
        with st.popover("Limit how long the check may run", type="tertiary"):
            limit = time_limit_input("confirmation time limit", None)
    if not earlier:
        st.caption(
            "Other software repeats the calculation, to guard against a fault in the first. "
            "With a large pool, that can take much longer than finding the lottery did."
        )
    if is_asked:
        start_confirmation(session.programme, session.pool, result, limit).wait(0.5)
        st.rerun()


def _replaced(replacement: Replacement, result: Result) -> None:
    moved = len(chance_changes(replacement.chances_before, result.solution.chances))
    effect = (
        f"The chances of {counted(moved, 'patient')} differ" if moved else "Nobody's chance differs"
    )
    say(
        f"It has taken the place of the saved one, and is shown above. {effect}. Check it before "
        "you seal it.",
        "warning",
        "Solving again gave another lottery file.",
    )


def _progress(job: Job) -> None:
    running_view(job.progress)
