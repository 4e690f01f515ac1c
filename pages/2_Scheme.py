"""Fair lottery: choose a policy, watch it being solved, and see what it costs and whom it helps."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.adopting import adopted_view
from kepfair.dashboard.components.compared import compared_with
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import has_pool
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.lottery import folded_row
from kepfair.dashboard.forms.options import options_form
from kepfair.dashboard.forms.policy import policy_form
from kepfair.dashboard.views.scheme.advice import advice_view
from kepfair.dashboard.views.scheme.result import result_view
from kepfair.dashboard.views.scheme.room import room_view
from kepfair.dashboard.views.scheme.solve import lottery_for, repeat_refusal

with open_page("Scheme") as session:
    if not has_pool(session):
        st.stop()
    if (round := session.programme.state.round) > 1:
        say("The policy carried over from the last round.", title=f"This is round {round}.")
    compared_with(session)
    folded = folded_row("lottery")
    advice = folded.expander("Where should you start?")
    note = st.container()
    form, answer = st.container(key="form and answer").columns([2, 5], gap="medium")
    with form:
        session.edit_policy(partial(policy_form, wide=folded))
        session.keep_options(options_form(session.workspace.id, session.options))
    with advice:
        advice_view(session)
    with note:
        adopted_view(session)
    with folded.expander("Would a lottery change anything?"):
        room_view(session)
    with answer:
        if result := lottery_for(session):
            result_view(session, result)
    with form:
        repeat_refusal(session)
