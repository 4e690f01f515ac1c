"""Home: what a lottery is for, on the paper's seven-vertex example."""

import streamlit as st

from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import first_steps
from kepfair.dashboard.components.text import say
from kepfair.dashboard.views.home import worked_example
from kepfair.programme.roles import Permission

STEPS = {
    "Pool": "Load the patients and donors, and see who can be matched at all.",
    "Scheme": "Choose what fair means, and see what it costs and whom it helps.",
    "Compare": "Set policies side by side, and print a brief for your board.",
    "Draw": "Confirm and seal the lottery, then draw one plan in a way that anyone can check.",
}

with open_page("Home", needs=Permission.VIEW) as session:
    say(
        "A pool of patients and donors allows many exchange plans, and whichever is chosen leaves "
        "somebody out. A lottery over plans shares the chances by a rule that you can state and "
        "defend. kepfair finds that lottery, shows what it costs, and draws from it.",
        "lead",
    )
    first_steps(session)
    st.header("Why a lottery?")
    worked_example()
    st.header("From a pool to a plan")
    columns = st.container(key="steps").columns(4, border=True)
    for number, (column, page) in enumerate(zip(columns, STEPS, strict=True), 1):
        with column:
            link(session, page, f"{number}\\. {page}")
            st.caption(STEPS[page])
