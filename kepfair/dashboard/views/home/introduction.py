"""What a first visit shows: what kepfair is for, a worked example, and the way through."""

import streamlit as st

from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.starting import first_steps
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.home.example import worked_example

_STEPS = {
    "Pool": ("Set up the programme", "Load your patients and donors from a spreadsheet."),
    "Scheme": ("Choose a policy", "Say what fair means, and see what it costs and whom it helps."),
    "Draw": ("Run a round", "Draw one plan from the lottery, in a way that anyone can check."),
}


def introduction_view(session: Session) -> None:
    say(
        "A kidney exchange programme usually picks one plan with the most transplants, so some "
        "patients never get a chance. kepfair shares the chances by a lottery over several plans. "
        "It shows what that costs, and picks one of them at random.",
        "lead",
    )
    first_steps(session)
    st.header("Why a lottery?")
    worked_example()
    st.header("From a pool to a plan")
    columns = st.container(key="steps").columns(len(_STEPS), border=True)
    for number, (column, page) in enumerate(zip(columns, _STEPS, strict=True), 1):
        name, words = _STEPS[page]
        with column:
            link(session, page, f"{number}\\. {name}")
            st.caption(words)
