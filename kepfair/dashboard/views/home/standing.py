"""Where the programme in use stands, and what comes next."""

import streamlit as st

from kepfair.dashboard.components.navigation import PAGES, link
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.programme.progress import Concern, Progress, Step, progress_of
from kepfair.programme.roles import Permission
from kepfair.reports.progress_words import CONCERN_WORDS, STEP_NAMES, standing_words, step_rows

_STEP_PAGES = {Step.POOL: "Pool", Step.LOTTERY: "Scheme"}
_TERMS = ("pool", "altruist", "lottery", "plan", "seal", "seed", "repair", "round")


def standing_view(session: Session) -> None:
    progress = progress_of(session.repository)
    st.header("Where your programme stands")
    say(standing_words(progress), "lead", f"{progress.name}:")
    if progress.is_experiment:
        say("This programme is a sample or a trial. Nothing here touches your own.", "small")
    for concern in progress.concerns:
        say(CONCERN_WORDS[concern], "warning", "Needs attention.")
    _next(session, progress)
    table(step_rows(progress), terms=_TERMS)
    if not progress.concerns:
        say("Nothing needs attention.", "small")


def _next(session: Session, progress: Progress) -> None:
    page = _STEP_PAGES.get(progress.next_step, "Draw")
    with st.container(horizontal=True, vertical_alignment="center"):
        if not session.may(Permission.EDIT):
            link(session, page)
            return
        is_broken = Concern.BROKEN_PLAN in progress.concerns
        step = "repair the plan" if is_broken else STEP_NAMES[progress.next_step].lower()
        if st.button(f"Next: {step}", type="primary"):
            session.go(PAGES[page])
        if progress.next_step in (Step.LOTTERY, Step.SEAL) and not progress.has_current_rule:
            link(session, "Programme", "Optional: name your current rule")
        if progress.next_step == Step.SEAL:
            link(session, "Compare", "Optional: compare policies")
        if progress.is_experiment:
            link(session, "Pool", "Load your own pool")
