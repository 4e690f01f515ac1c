"""Before an official draw: check the lottery, seal it and announce it."""

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.figures import key_figures
from kepfair.dashboard.components.headline import headline
from kepfair.dashboard.components.origin import reproduction, solver_words
from kepfair.dashboard.components.plan import show_plan
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.common import (
    choose_lottery,
    last_warnings,
    lottery_name,
)
from kepfair.dashboard.views.draw.confirm import confirm_view, confirmation_view
from kepfair.lottery.comparison import SAME
from kepfair.lottery.occasion import moment
from kepfair.lottery.solution import DOUBTS, Solution
from kepfair.pool.model import Pool
from kepfair.programme.draws import kept_lottery, seal_lottery
from kepfair.programme.opened import conflict
from kepfair.programme.results import Result
from kepfair.programme.roles import Permission
from kepfair.programme.staleness import drawn_elsewhere, stale_warnings
from kepfair.programme.state import Seal
from kepfair.reports.difference_words import difference_words
from kepfair.reports.labels import plan_size, policy_label
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import comparator_name, policy_words, status_words


def seal_view(session: Session) -> Seal | None:
    """The seal to draw on, once there is one."""
    seals = session.programme.state.round_seals
    st.subheader("1\\. Check the lottery, confirm it and seal it")
    again = seals and st.toggle("Seal another lottery", key=f"again {session.memory.get('sealed')}")
    if again or not seals:
        if chosen := choose_lottery(session, {}):
            _prepare(session, chosen[1])
        st.caption("After the seal you announce its fingerprint, and draw once the seed is known.")
        return None
    seal = _choose_seal(session, seals)
    _announce(session, seal)
    return seal


def _prepare(session: Session, result: Result) -> None:
    with st.container():
        _warn_of_other_policy(session, result.solution, "This lottery")
        if result.solver != session.options.solver:
            say(
                f"This lottery was found by {solver_words(result.solver)}. The Scheme page is now "
                f"set to {solver_words(session.options.solver)}, which may find another.",
                "warning",
            )
    _check(session.pool, result)
    with st.container():
        _warn_of_other_pools(session)
        last_warnings(session, session.pool, result.solution)
    with st.container():
        doubts = confirm_view(session, result)
    if doubts is not None:
        _seal(session, result, doubts)


def _check(pool: Pool, result: Result) -> None:
    solution = result.solution
    say(" ".join(policy_words(solution.policy)))
    say(headline(solution), "lead")
    key_figures(result)
    if solution.status != "optimal":
        doubts = (note.text for note in solution.notes if note.code in DOUBTS)
        say(" ".join([status_words(solution), *doubts]), "warning")
    _worst_plan(pool, solution)


def _worst_plan(pool: Pool, solution: Solution) -> None:
    """Where transplants can fail, it is the plan of which the fewest are expected to go ahead."""
    sizes = [solution.transplants_under(plan) for plan in solution.plans]
    fewest, most = min(sizes), solution.transplants_under(solution.comparator)
    pairs = zip(solution.probabilities, sizes, strict=True)
    risk = sum(p for p, size in pairs if size <= fewest + SAME)
    odds = (
        "Every plan has as many."
        if max(sizes) <= fewest + SAME
        else f"The probability of a plan that small is {percent(risk)}."
    )
    worst, theirs = solution.plans[sizes.index(fewest)], number(most, 2 * solution.policy.can_fail)
    say(
        f"It has {plan_size(solution, worst)}, against {comparator_name(solution.policy)}'s "
        f"{theirs}. {odds}",
        "warning" if fewest < most - SAME or not most else "good",
        "The worst plan that could come up.",
    )
    if causes := difference_words(solution):
        say(causes, "small", "On average:")
    with st.expander("See the worst plan"):
        show_plan(pool, solution, worst)


def _warn_of_other_policy(session: Session, solution: Solution, subject: str) -> None:
    if solution.policy == session.policy:
        return
    say(
        f"The Scheme page now has: {policy_label(session.policy)}. A draw obeys only the "
        "rules of its own lottery. To draw under the current policy, seal that policy's lottery.",
        "warning",
        f"{subject} is not for the current policy.",
    )


def _warn_of_other_pools(session: Session) -> None:
    if others := drawn_elsewhere(session.workspace, session.programme):
        say(
            f"{', '.join(others)}. A draw here may be a second draw for the same patients, and "
            "will not be marked as a redraw. Say so when you announce it. To mend that plan, or "
            "to start the round after it, choose that programme in the side bar.",
            "warning",
            "Another programme with these patients has had an official draw:",
        )


def _seal(session: Session, result: Result, doubts: list[str]) -> None:
    # The click seals what the page has shown, or says why it cannot.
    key, state = f"seal {result.fingerprint} {doubts}", st.session_state

    def save() -> None:
        if session.results.find(session.pool, result.solution.policy) != result:
            raise conflict("The lottery was")
        source, accepted = state[f"{key} source"], state.get(f"{key} accepted", False)
        sealed = seal_lottery(session.programme, result, source, accept_doubts=accepted)
        session.memory.update(seal=sealed, sealed=session.memory.get("sealed", 0) + 1)

    with st.form(key, border=False):
        st.text_input("Where will the seed come from?", key=f"{key} source")
        st.caption(
            "Name a public value that nobody can know yet, such as next Saturday's national "
            "lottery numbers, in rising order with commas."
        )
        if doubts:
            st.checkbox(f"Seal it although it is not {' or '.join(doubts)}", key=f"{key} accepted")
        st.form_submit_button("Seal this lottery", type="primary", on_click=action(save))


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
    say(
        f"{policy_label(solution.policy)}. {status_words(solution)}",
        "good" if solution.status == "optimal" and solution.policy == session.policy else "warning",
        f"Sealed{by} at {moment(seal.sealed_at)}.",
    )
    with st.container():
        _warn_of_other_policy(session, solution, "The sealed lottery")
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
