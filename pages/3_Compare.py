"""Compare: the paper's 13 policies and the user's what-if scenarios, side by side."""

import streamlit as st

from kepfair.dashboard.components.batch import solved
from kepfair.dashboard.components.left_rules import left_rules_view
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.scenarios import scenario_tasks
from kepfair.dashboard.components.starting import has_pool
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.policy import further_concepts, policy_form
from kepfair.dashboard.forms.programme import programme_panel
from kepfair.dashboard.jobs.solving import policy_tasks
from kepfair.dashboard.views.compare.results import compare_view
from kepfair.dashboard.views.compare.scenario_editor import scenario_editor

with open_page("Compare", "Policies and what-if scenarios, side by side.") as session:
    if not has_pool(session):
        st.stop()
    left_rules_view(session)
    panel = programme_panel()
    left, right = st.columns(2)
    with left.expander("Weights, caps and rules for all policies"):
        shared = policy_form(
            f"{session.form_key}.all", session.pool, session.policy, panel, with_concept=False
        )
        session.keep_policy(shared)
        further = further_concepts()
    with right.expander("What-if scenarios"):
        scenario_editor(session)
    tasks = policy_tasks(session.pool, shared, further)
    button = f"Compare all {len(tasks)} policies"
    if scenarios := scenario_tasks(session):
        button += " and the scenarios"
    with st.container():
        lotteries = solved(session, "policies", tasks | scenarios, button)
    if len(lotteries) > 1:
        compare_view(session, lotteries)
    else:
        say(
            "The comparison solves the baseline, and each fairness concept under each of the "
            "three schemes, on the same pool and rules. It runs in the background.",
            "info",
        )
