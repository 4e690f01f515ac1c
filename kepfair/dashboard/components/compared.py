"""The line that says what lotteries are compared with."""

import streamlit as st

from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.reports.programme_words import compared_words


def compared_with(session: Session) -> None:
    rule = session.policy.current
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="compared"):
        with st.container(width="content"):
            say(compared_words(rule))
        label = "Change it in" if rule else "Name your current rule in"
        link(session, "Programme", f"{label} Programme rules")
