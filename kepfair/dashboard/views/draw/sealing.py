"""Before an official draw: check the lottery, seal it and announce it."""

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.origin import reproduction, solver_words
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.checklist import checklist_view, warn_of_other_policy
from kepfair.dashboard.views.draw.common import (
    choose_lottery,
    lottery_name,
)
from kepfair.dashboard.views.draw.confirm import confirm_view, confirmation_view
from kepfair.dashboard.views.draw.letters import letters_view
from kepfair.lottery.occasion import moment
from kepfair.programme.approvals import ask_to_seal
from kepfair.programme.corrections import confirm_reading
from kepfair.programme.draws import kept_lottery, seal_lottery
from kepfair.programme.opened import conflict
from kepfair.programme.results import Result
from kepfair.programme.roles import Permission
from kepfair.programme.staleness import stale_warnings
from kepfair.programme.state import Seal
from kepfair.reports.checklist import reading_words
from kepfair.reports.labels import policy_label
from kepfair.reports.policy_words import status_words


def seal_view(session: Session, is_waiting: bool) -> Seal | None:
    """The seal to draw on, once there is one. No other is prepared while a request `is_waiting`."""
    seals = session.programme.state.round_seals
    may_seal = session.may(Permission.EDIT) and not is_waiting
    if not (seals or may_seal):
        if not is_waiting:
            say("Nothing is sealed in this round, and nothing is waiting for approval.", "info")
        return None
    st.subheader("1\\. Check the lottery, confirm it and seal it")
    key = f"again {session.memory.get('sealed')}"
    if not seals or (may_seal and st.toggle("Seal another lottery", key=key)):
        if chosen := choose_lottery(session, {}):
            _prepare(session, chosen[1])
        st.caption("After the seal you announce its fingerprint, and draw once the seed is known.")
        return None
    seal = _choose_seal(session, seals)
    _announce(session, seal)
    return seal


def _prepare(session: Session, result: Result) -> None:
    with st.container():
        if result.solver != session.options.solver:
            say(
                f"This lottery was found by {solver_words(result.solver)}. The Scheme page is now "
                f"set to {solver_words(session.options.solver)}, which may find another.",
                "warning",
            )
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
        "Check these against its file. If they are wrong, load the file again on the Pool page.",
        "warning",
        "A seal needs a confirmed reading of the pool.",
    )
    table([{"As read": sentence} for sentence in reading_words(session.programme.seen.version)])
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

    with st.form(key, border=False):
        st.text_input("Where will the seed come from?", key=f"{key} source")
        st.caption(
            "Name a public value that nobody can know yet, such as next Saturday's national "
            "lottery numbers, in rising order with commas."
        )
        if doubts:
            st.checkbox(f"Seal it although it is not {' or '.join(doubts)}", key=f"{key} accepted")
        label = "Ask for approval" if is_asked else "Seal this lottery"
        st.form_submit_button(label, type="primary", on_click=action(save))


def _choose_seal(session: Session, seals: list[Seal]) -> Seal:
    if len(seals) == 1:
        return seals[0]
    labels = [
        f"{k}. {seal.fingerprint[:12]}, sealed {moment(seal.sealed_at)}"
        for k, seal in enumerate(seals, 1)
    ]
    last = session.memory.get("seal")
    first = seals.index(last) if last in seals else len(seals) - 1
    return seals[labels.index(st.selectbox("Sealed lottery", labels, first))]


def _announce(session: Session, seal: Seal) -> None:
    kept = kept_lottery(session.programme, seal.fingerprint)
    lottery, solution = kept.data, kept.solution
    by = f" by {seal.sealed_by}" if seal.sealed_by else ""
    by += f", at the request of {seal.asked_by}," if seal.asked_by else ""
    status = status_words(solution, session.results.was_solved_here(seal.fingerprint))
    say(
        f"{policy_label(solution.policy)}. {status}",
        "good" if solution.status == "optimal" and solution.policy == session.policy else "warning",
        f"Sealed{by} at {moment(seal.sealed_at)}.",
    )
    with st.container():
        warn_of_other_policy(session, solution, "The sealed lottery")
        for warning in stale_warnings(session.programme, kept.pool, solution):
            say(warning, "warning")
        if confirmation := session.results.confirmation(seal.fingerprint):
            confirmation_view(confirmation)
            if confirmation.stamp != session.results.stamp:
                say("That record was imported, or made by another version of kepfair.", "small")
        else:
            say("It was sealed without a confirmation.", "small")
    with st.expander("Reproduce this lottery"):
        reproduction(kept.pool, session.results.describe(solution, seal.fingerprint))
    st.subheader("2\\. Announce it, before the seed is known")
    st.caption("Publish these two lines. They name no patient, and they fix the lottery for good.")
    st.code(
        f"Lottery fingerprint (SHA-256): {seal.fingerprint}\nThe seed will be: {seal.seed_source}",
        language=None,
        wrap_lines=True,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        download(
            "Lottery file",
            lottery_name(seal.fingerprint),
            lambda: lottery,
            needs=Permission.SEE_IDS,
        )
        st.caption("It holds patients' ids. Give it only to those who will check the draw.")
    letters_view(session, seal, kept)
