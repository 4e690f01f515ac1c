"""Compare: the paper's 13 policies and the user's what-if scenarios, side by side."""

from dataclasses import replace

import streamlit as st

from kepfair.dashboard.batch import solved
from kepfair.dashboard.page import open_page
from kepfair.dashboard.policy_form import policy_form
from kepfair.dashboard.starting import has_pool
from kepfair.dashboard.text import say
from kepfair.dashboard.views.compare import compare_view
from kepfair.dashboard.views.left_rules import left_rules_view
from kepfair.dashboard.views.patient import paper_tasks
from kepfair.dashboard.views.scenarios import scenario_editor, scenario_tasks

with open_page("Compare", "Policies and what-if scenarios, side by side.") as desk:
    if not has_pool(desk):
        st.stop()
    left_rules_view(desk)
    left, right = st.columns(2)
    with left.expander("Weights, caps and rules for all policies"):
        shared = policy_form(f"{desk.form_key}.all", desk.pool, desk.policy, with_concept=False)
        desk.keep_policy(shared)
        with_leximin = st.checkbox("Compare leximin too", key="leximin", persist_state="session")
    with right.expander("What-if scenarios"):
        scenario_editor(desk)
    tasks = paper_tasks(desk.pool, shared)
    if with_leximin:
        tasks["Leximin"] = (desk.pool, replace(shared, concept="leximin", scheme=""))
    button = f"Compare all {len(tasks)} policies"
    if scenarios := scenario_tasks(desk):
        button += " and the scenarios"
    with st.container():
        lotteries = solved(desk.workspace, "policies", tasks | scenarios, button)
    if len(lotteries) > 1:
        compare_view(desk, lotteries)
    else:
        say(
            "The comparison solves the baseline, and each of four fairness concepts under each of "
            "three schemes, on the same pool and rules. It runs in the background.",
            "info",
        )
