"""Taking up a policy from another page, with a way back to the one before."""

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.page import PAGES
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.fairness.policy import Policy


def adopt(session: Session, name: str, policy: Policy) -> None:
    fingerprint = session.pool.fingerprint
    session.memory.update(follow=fingerprint, adopted=((fingerprint, policy), name, session.policy))
    session.adopt_policy(policy)
    session.go(PAGES["Scheme"])


def adopted_view(session: Session) -> None:
    """Shown until the policy is changed in any other way."""
    task, name, earlier = session.memory.get("adopted", (None, "", None))
    if task == (session.pool.fingerprint, session.policy):
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"The policy is now “{name}”.", "good")
            st.button("Undo", on_click=action(session.adopt_policy), args=[earlier])
