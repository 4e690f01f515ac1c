"""Practice draws, which decide nothing."""

import streamlit as st

from kepfair.dashboard.components.scenarios import scenario_tasks
from kepfair.dashboard.components.starting import has_pool
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.common import choose_lottery, usable
from kepfair.dashboard.views.draw.drawn import drawn_view
from kepfair.dashboard.views.draw.log import log_table
from kepfair.programme.draws import draw_for_practice, practice_draws
from kepfair.reports.glossary import define


def practice_view(session: Session) -> None:
    if not has_pool(session) or not (chosen := choose_lottery(session, scenario_tasks(session))):
        return
    pool, result = chosen
    programme = session.programme
    with st.form("practice", border=False, width=720):
        say("Try a draw with any seed. It decides nothing, and its files are marked as practice.")
        seed = st.text_input("Practice seed", placeholder="Any text", help=define("seed"))
        asked = st.form_submit_button("Make a practice draw", type="primary")
    latest = f"practice {programme.id}"
    if asked and usable(seed):
        session.memory[latest] = draw_for_practice(programme, pool, result.solution, seed)
    draws = practice_draws(programme)
    if draws:
        st.header("The practice draw")
        drawn_view(session, session.memory.get(latest, draws[-1]))
        with st.expander(f"Practice draws so far: {len(draws)}"):
            log_table(session, draws)
