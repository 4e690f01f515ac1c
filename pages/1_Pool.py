"""Pool: load one, and see who is in it and who can be matched."""

import streamlit as st

from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import offer_last_workspace
from kepfair.dashboard.components.text import say
from kepfair.dashboard.views.pool.overview import pool_view
from kepfair.dashboard.views.pool.sources import pool_sources
from kepfair.programme.roles import Permission

PURPOSE = "The patients, their donors, and who can give to whom."

with open_page("Pool", PURPOSE, Permission.SEE_IDS) as session:
    if session.may(Permission.EDIT) and pool_sources(session):
        if session.programmes:
            say(
                f"Until this upload is confirmed, the pool in use is {session.programme.name}.",
                "small",
            )
        st.stop()
    if not session.programmes:
        say("Upload a pool, pick a sample or generate one to begin.", "info")
        offer_last_workspace(session)
        st.stop()
    with st.container(horizontal=True, vertical_alignment="center"):
        state = session.programme.state
        is_first = (state.round, state.pool_version) == (1, 1)
        stage = "" if is_first else f"Round {state.round}, version {state.pool_version} of the pool"
        say(stage, "lead", title=state.name)
        link(session, "Scheme", "Next: choose a policy")
    pool_view(session)
