"""Compare: what each policy, preset and what-if gives, against the current rule."""

import streamlit as st

from kepfair.dashboard.components.batch import solve_on_request
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import has_pool
from kepfair.dashboard.forms.policy import policy_form
from kepfair.dashboard.forms.programme import SETTINGS, TODAY, members_tab, programme_panel
from kepfair.dashboard.views.compare.options import options_to_solve
from kepfair.dashboard.views.compare.results import compare_view
from kepfair.dashboard.views.compare.scenario_editor import scenario_editor
from kepfair.dashboard.views.compare.solves import tasks_of

with open_page("Compare", "What each policy costs and whom it helps, side by side.") as session:
    if not has_pool(session):
        st.stop()
    panel = programme_panel([TODAY, *SETTINGS, *members_tab(session.pool, session.policy)])
    left, right = st.container(key="halves").columns(2)
    with left.expander("Weights, caps and rules for all policies"):
        session.edit_policy(
            lambda key, pool, start: policy_form(
                f"{key}.all", pool, start, panel, with_concept=False
            )
        )
    with right.expander("What-if scenarios"):
        scenario_editor(session)
    options = options_to_solve(session)
    with st.container():
        batch = solve_on_request(session, "policies", tasks_of(options), "Compare all policies")
    compare_view(session, options, batch)
