"""A sealed lottery: announce it, write to the patients, and draw from it."""

import streamlit as st

from kepfair.dashboard.components.origin import reproduction
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.checklist import warn_of_other_policy
from kepfair.dashboard.views.draw.common import lottery_name
from kepfair.dashboard.views.draw.confirm import confirmation_details, confirmation_view
from kepfair.dashboard.views.draw.letters import letters_view
from kepfair.dashboard.views.draw.seed import seed_view
from kepfair.lottery.occasion import moment
from kepfair.programme.draws import KeptLottery, kept_lottery
from kepfair.programme.roles import Permission
from kepfair.programme.staleness import stale_warnings
from kepfair.programme.state import Seal
from kepfair.reports.checklist import setting_rows
from kepfair.reports.labels import policy_label
from kepfair.reports.policy_words import status_words


def sealed_view(session: Session) -> None:
    seal = _choose_seal(session, session.programme.state.round_seals)
    kept = kept_lottery(session.programme, seal.fingerprint)
    with st.container():
        _standing(session, seal, kept)
    _announce(seal, kept)
    letters_view(session, seal, kept)
    if session.may(Permission.EDIT):
        seed_view(session, seal)
    with st.expander("The sealed lottery's settings"):
        say(status_words(kept.solution, session.results.was_solved_here(seal.fingerprint)))
        table(setting_rows(session.programme, kept.solution.policy), whole=True)
    with st.expander("Reproduce this lottery"):
        reproduction(kept.pool, session.results.describe(kept.solution, seal.fingerprint))
        confirmation_details(session.results.confirmation(seal.fingerprint))


def _choose_seal(session: Session, seals: list[Seal]) -> Seal:
    if len(seals) == 1:
        return seals[0]
    labels = [
        f"{k}. {seal.fingerprint[:12]}, sealed {moment(seal.sealed_at)}"
        for k, seal in enumerate(seals, 1)
    ]
    last = session.memory.get("seal")
    first = seals.index(last) if last in seals else len(seals) - 1
    why = "This round has several seals. Choose the one whose fingerprint you announced."
    return seals[labels.index(st.selectbox("Sealed lottery", labels, first, help=why))]


def _standing(session: Session, seal: Seal, kept: KeptLottery) -> None:
    """Who sealed it, how it was checked, and what now speaks against it."""
    solution, confirmation = kept.solution, session.results.confirmation(seal.fingerprint)
    by = f" by {seal.sealed_by}" if seal.sealed_by else ""
    by += f", at the request of {seal.asked_by}," if seal.asked_by else ""
    is_proven = solution.status == "optimal" and session.results.was_solved_here(seal.fingerprint)
    say(
        f"{policy_label(solution.policy)}."
        + ("" if is_proven else f" {status_words(solution, is_checked=False)}"),
        "good" if solution.status == "optimal" and solution.policy == session.policy else "warning",
        f"Sealed{by} at {moment(seal.sealed_at)}.",
    )
    warn_of_other_policy(session, solution, "The sealed lottery")
    for warning in stale_warnings(session.programme, kept.pool, solution):
        say(warning, "warning")
    if confirmation is None:
        say("It was sealed without a confirmation.", "small")
        return
    confirmation_view(confirmation, "small")
    if confirmation.stamp != session.results.stamp:
        say("That check was imported, or was made by another version of kepfair.", "small")


def _announce(seal: Seal, kept: KeptLottery) -> None:
    st.subheader("Announce it, before the seed is known")
    say(
        "Publish these two lines, for example on your website. The fingerprint is a code that "
        "identifies this lottery and names no patient."
    )
    st.code(
        f"Lottery fingerprint (SHA-256): {seal.fingerprint}\nThe seed will be: {seal.seed_source}",
        language=None,
        wrap_lines=True,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        name = lottery_name(seal.fingerprint)
        download("Lottery file", name, lambda: kept.data, needs=Permission.SEE_IDS)
        st.caption("Do not publish this file: it holds patients' ids. It is only for auditors.")
