"""Pool: load one, and see who is in it and who can be matched."""

import streamlit as st

from kepfair.dashboard.page import link, open_page
from kepfair.dashboard.starting import offer_last_workspace, pool_sources
from kepfair.dashboard.text import say
from kepfair.dashboard.views.left_rules import left_rules_view
from kepfair.dashboard.views.pool import pool_view

with open_page("Pool", "The patients, their donors, and who can give to whom.") as desk:
    pool_sources(desk)
    if not desk.pool_names:
        say("Upload a pool, pick a sample or generate one to begin.", "info")
        offer_last_workspace(desk)
        st.stop()
    with st.container(horizontal=True, vertical_alignment="center"):
        say("", "lead", title=desk.pool_name)
        link(desk, "Scheme", "Next: choose a policy")
    left_rules_view(desk)
    pool_view(desk)
