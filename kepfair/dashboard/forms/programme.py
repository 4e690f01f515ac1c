"""The rules of a study, which has no programme to keep its facts and no one pool."""

from dataclasses import replace
from typing import Any

import streamlit as st

from kepfair.dashboard.forms.caps import caps_of, fill_caps
from kepfair.dashboard.forms.compatible import compatible_form
from kepfair.dashboard.forms.current import current_form
from kepfair.dashboard.forms.drafts import draft
from kepfair.dashboard.forms.failures import failures_form
from kepfair.dashboard.forms.lottery import (
    CRITERIA,
    FAILURES,
    POINTS,
    WAITING,
    claims_form,
    folded_row,
    lottery_criteria,
    lottery_points,
)
from kepfair.fairness.policy import CurrentRule, Policy
from kepfair.fairness.presets import PRESETS
from kepfair.programme.policies import with_current_rule


def study_rules_form(key: str, start: Policy) -> Policy:
    """Draw the widgets for the caps and the utility after it, since it may set them."""
    row = folded_row("study")
    fields: dict[str, Any] = {}
    with row.expander("Current rule"):
        fields["current"] = _current(key, start)
    with row.expander(FAILURES):
        fields |= failures_form(key, start)
    with row.expander(CRITERIA):
        fields["criteria"] = lottery_criteria(key, start, PRESETS)
    with row.expander(POINTS):
        fields["points"] = lottery_points(key, None, start)
    with row.expander(WAITING):
        fields["claims"] = claims_form(key, None, start.claims)
        fields |= compatible_form(key, None, start)
    return replace(start, **fields)


def _current(key: str, start: Policy) -> CurrentRule | None:
    memory = f"{key}.last rule"
    last = draft(memory, f"{key}.current.choice", lambda: start.current)
    rule = st.session_state[memory] = current_form(f"{key}.current", None, start.current)
    caps = {
        name: st.session_state.get(f"{key}.{name}", cap) for name, cap in caps_of(start).items()
    }
    named = with_current_rule(Policy(current=last, **caps), rule)
    if caps_of(named) != caps:
        fill_caps(key, named)
    return rule
