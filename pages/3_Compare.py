"""Compare: what each policy, preset and what-if gives, against the current rule."""

import streamlit as st

from kepfair.dashboard.components.batch import solve_on_request
from kepfair.dashboard.components.compared import compared_with
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.starting import has_pool
from kepfair.dashboard.forms.policy import policy_form
from kepfair.dashboard.views.compare.options import options_to_solve
from kepfair.dashboard.views.compare.results import compare_view
from kepfair.dashboard.views.compare.scenario_editor import scenario_editor
from kepfair.dashboard.views.compare.solves import tasks_of

with open_page("Compare") as session:
    if not has_pool(session):
        st.stop()
    top = st.container()
    compared_with(session)
    with st.container(gap="xsmall"):
        with st.expander("Change the settings that the policies share"):
            session.edit_policy(
                lambda key, pool, start: policy_form(f"{key}.all", pool, start, with_concept=False)
            )
        with st.expander("Try a what-if, such as more altruists or a pair who withdraws"):
            scenario_editor(session)
    options = options_to_solve(session)
    with st.container():
        batch = solve_on_request(session, "policies", tasks_of(options), "Compare all policies")
    compare_view(session, options, batch, top)
