"""Before an official draw: check the lottery, confirm it and seal it."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.origin import origin_words, solver_words
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.announcing import sealed_view
from kepfair.dashboard.views.draw.checklist import checklist_view, warnings_view
from kepfair.dashboard.views.draw.common import choose_lottery
from kepfair.dashboard.views.draw.confirm import confirm_view, confirmation_details, was_replaced
from kepfair.dashboard.views.draw.steps import step_view
from kepfair.programme.approvals import ask_to_seal
from kepfair.programme.confirming import doubt_words
from kepfair.programme.corrections import confirm_reading
from kepfair.programme.draws import seal_lottery
from kepfair.programme.opened import conflict
from kepfair.programme.progress import Step
from kepfair.programme.results import Result
from kepfair.programme.roles import Permission
from kepfair.reports.checklist import reading_words
from kepfair.reports.glossary import define

_FIND = (
    "A plan is drawn from a lottery, so the lottery comes first. Come back here when it is found."
)
_CHECK = (
    "Read the summary below, and then press “Double-check this lottery” under it. After that you "
    "can seal it, so that nobody can change it before the draw."
)
_SEAL = (
    "The draw will be settled by public numbers that nobody knows yet, called the seed. Say where "
    "they will come from, and seal the lottery. Nobody can change it after that."
)
_WAIT = "A second person must approve the seal."
_DRAW = "Announce the sealed lottery now. Come back to draw when the seed is known."


def seal_view(session: Session, is_waiting: bool, top: DeltaGenerator | None = None) -> None:
    """The steps up to the draw. `top` gets the one that is due, unless a draw has been made.

    No other seal is prepared while a request `is_waiting`.
    """

    def announce(step: Step, task: str) -> None:
        if top:
            with top:
                step_view(session, step, task, for_anybody=task == _WAIT)

    may_seal = session.may(Permission.EDIT) and not is_waiting
    if session.programme.state.round_seals:
        key = f"again {session.memory.get('sealed')}"
        is_again = may_seal and st.session_state.get(key)
        with st.container():
            if not is_again:
                announce(Step.DRAW, _DRAW)
                sealed_view(session)
        if not (may_seal and _wants_another(key)):
            return
    elif not may_seal:
        is_found = is_waiting or session.results.find(session.pool, session.policy)
        announce(Step.SEAL if is_found else Step.LOTTERY, _WAIT if is_waiting else "")
        return
    if chosen := choose_lottery(session, {}):
        announce(Step.SEAL, _SEAL if _is_confirmed(session, chosen[1]) else _CHECK)
        _prepare(session, chosen[1])
    else:
        announce(Step.LOTTERY, _FIND)


def _wants_another(key: str) -> bool:
    with st.container(gap=None):
        is_wanted = st.toggle("Seal another lottery", key=key)
        st.caption(
            "This is exceptional, such as for a mistake in the pool. Every seal stays on record, "
            "and a new one must be announced before its seed is known."
        )
    return is_wanted


def _is_confirmed(session: Session, result: Result) -> bool:
    """One that has just taken the place of another has yet to be read."""
    confirmation = session.results.confirmation_in_force(result.fingerprint)
    is_confirmed = confirmation is not None and confirmation.outcome == "confirmed"
    return is_confirmed and not was_replaced(session, result)


def _prepare(session: Session, result: Result) -> None:
    is_confirmed = _is_confirmed(session, result)
    with st.container():
        if result.solver != session.options.solver:
            say(
                f"This lottery was found by {solver_words(result.solver)}. The Fair lottery page "
                f"is now set to {solver_words(session.options.solver)}, which may find another.",
                "warning",
            )
    with st.container(key=f"summary-{is_confirmed}"):
        if is_confirmed:
            with st.expander("The summary of the lottery"):
                checklist_view(session, session.pool, result, with_warnings=False)
                say(origin_words(result), "small")
                confirmation_details(session.results.confirmation(result.fingerprint))
            warnings_view(session, session.pool, result.solution)
        else:
            checklist_view(session, session.pool, result)
    with st.container():
        if not session.programme.state.is_reading_confirmed:
            _reading(session)
    with st.container():
        doubts = confirm_view(session, result)
    if doubts is not None:
        _seal(session, result, doubts)


def _reading(session: Session) -> None:
    say(
        "Compare the lines below with your file. If they are wrong, load the file again on the "
        "Pool page.",
        "warning",
        "Before you seal, confirm that the pool's file was read correctly.",
    )
    sentences = reading_words(session.programme.seen.version)
    table([{"How the file was read": sentence} for sentence in sentences])
    st.button(
        "Confirm this reading",
        "saved reading",
        on_click=action(confirm_reading),
        args=[session.programme],
    )


def _seal(session: Session, result: Result, doubts: list[str]) -> None:
    # The click seals what the page has shown, or says why it cannot.
    key, state = f"seal {result.fingerprint} {doubts}", st.session_state
    is_asked = session.programme.state.needs_second_person

    def save() -> None:
        if session.results.find(session.pool, result.solution.policy) != result:
            raise conflict("The lottery was")
        source, accepted = state[f"{key} source"], state.get(f"{key} accepted", False)
        make = ask_to_seal if is_asked else seal_lottery
        sealed = make(session.programme, result, source, accept_doubts=accepted)
        session.memory.update(seal=sealed, sealed=session.memory.get("sealed", 0) + 1)

    with st.form(key, border=False, width=720):
        st.text_input(
            "Where will the seed come from?", key=f"{key} source", help=define("seed", "seal")
        )
        st.caption(
            "The seed is a public value that will settle the draw. Name one that nobody can know "
            "yet, with its date. Say exactly how it will be written, since spaces and capitals "
            "count: “the national lottery numbers of Saturday 14 June, in rising order, written "
            "like 4,11,23 with no spaces”."
        )
        if doubts:
            st.checkbox(f"Seal it although it is not {doubt_words(doubts)}", key=f"{key} accepted")
        label = "Ask for approval" if is_asked else "Seal this lottery"
        st.form_submit_button(label, type="primary", on_click=action(save))
