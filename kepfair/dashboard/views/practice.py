"""Practice draws, which decide nothing."""

import streamlit as st

from kepfair.dashboard.desk import Desk
from kepfair.dashboard.starting import has_pool
from kepfair.dashboard.views.draw import choose_lottery, drawn_view, usable
from kepfair.dashboard.views.log import log_table
from kepfair.dashboard.views.scenarios import scenario_tasks


def practice_view(desk: Desk) -> None:
    if not has_pool(desk) or not (chosen := choose_lottery(desk, scenario_tasks(desk))):
        return
    log = desk.workspace.draw_log
    with st.form("practice", border=False):
        seed = st.text_input("Practice seed", placeholder="Any text")
        st.caption("A practice draw decides nothing, and is marked as practice in every export.")
        asked = st.form_submit_button("Make a practice draw", type="primary")
    latest = log.practice(*chosen, seed) if asked and usable(seed) else None
    if latest:
        desk.memory["practice"] = latest
    draws = log.draws(official=False)
    if draws:
        drawn_view(desk, desk.memory.get("practice", draws[-1]))
        with st.expander(f"Practice draws so far: {len(draws)}"):
            log_table(draws)
