"""Home: what a lottery is for on a first visit, and from then on where the programme stands."""

import streamlit as st

from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.views.home.example import worked_example
from kepfair.dashboard.views.home.introduction import introduction_view
from kepfair.dashboard.views.home.standing import standing_view
from kepfair.programme.roles import Permission

with open_page("Home", needs=Permission.VIEW) as session:
    if not session.programmes:
        introduction_view(session)
    else:
        standing_view(session)
        if (box := st.expander("Why a lottery? A small example", on_change="rerun")).open:
            with box:
                worked_example()
