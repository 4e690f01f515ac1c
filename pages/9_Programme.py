"""Programme rules: the current rule, the rates of failure, and the centres or countries."""

import streamlit as st

from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import has_pool
from kepfair.dashboard.views.programme.sections import programme_view

with open_page(
    "Programme", "Say how your programme works today. All of it is optional."
) as session:
    if not has_pool(session):
        st.stop()
    programme_view(session)
    link(session, "Scheme", "Next: find a fair lottery")
