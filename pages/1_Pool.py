"""Pool: load one, and see who is in it and who can be matched."""

import streamlit as st

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import offer_last_workspace
from kepfair.dashboard.components.text import say
from kepfair.dashboard.views.pool.overview import pool_view
from kepfair.dashboard.views.pool.sources import pool_sources
from kepfair.programme.roles import Permission

PURPOSE = "The pool is your patients, their donors, and who can give to whom."

with open_page("Pool", PURPOSE, Permission.SEE_IDS) as session:
    if not session.programmes:
        say("Upload a pool, pick a sample or generate one to begin.")
    if session.may(Permission.EDIT) and pool_sources(session):
        if session.programmes:
            say(
                f"Until this upload is confirmed, the pool in use is {session.programme.name}.",
                "small",
            )
        st.stop()
    if not session.programmes:
        offer_last_workspace(session)
        st.stop()
    pool_view(session)
