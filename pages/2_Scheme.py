"""Scheme: choose a policy, watch it being solved, and see what it costs and whom it helps."""

import streamlit as st

from kepfair.dashboard.page import open_page
from kepfair.dashboard.policy_form import policy_form
from kepfair.dashboard.starting import has_pool
from kepfair.dashboard.views.left_rules import left_rules_view
from kepfair.dashboard.views.result import result_view
from kepfair.dashboard.views.solve import lottery_for, repeat_refusal

with open_page("Scheme", "Choose what fair means, and how much it may cost.") as desk:
    if not has_pool(desk):
        st.stop()
    left_rules_view(desk)
    form, answer = st.columns([2, 5], gap="medium")
    with form:
        desk.keep_policy(policy_form(desk.form_key, desk.pool, desk.policy))
    with answer:
        if solution := lottery_for(desk):
            result_view(desk, solution)
    with form:
        repeat_refusal(desk)
