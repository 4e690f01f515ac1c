"""The widgets for a programme's current rule."""

import streamlit as st

from kepfair.dashboard.components.points import points_on_pool
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import pick_one
from kepfair.dashboard.forms.caps import caps_form
from kepfair.dashboard.forms.criteria import criteria_form
from kepfair.dashboard.forms.points import points_form
from kepfair.fairness.policy import CurrentRule
from kepfair.fairness.presets import RULES, Preset
from kepfair.pool.model import Pool
from kepfair.reports.glossary import define
from kepfair.reports.policy_words import caps_words

_NONE, _OWN = "none", "own"
_CHOICES = {
    _NONE: "Not given",
    **{name: preset.title for name, preset in RULES.items()},
    _OWN: "Our own criteria, caps and points",
}


def current_form(key: str, pool: Pool | None, start: CurrentRule | None) -> CurrentRule | None:
    st.caption(
        "This rule is only for comparison. So that the comparison is fair, the lottery uses the "
        "same limits on the length of cycles and chains. Nothing else in the lottery changes."
    )
    used = next((n for n, p in RULES.items() if p.rule == start), _OWN) if start else _NONE
    if f"{key}.choice" not in st.session_state:
        st.session_state.pop(f"{key}.last", None)
    label, hint = "What is your current rule?", define("current rule", "baseline")
    choice = pick_one(label, _CHOICES, used, f"{key}.choice", help=hint, width=380)
    if choice == _OWN:
        # Coming from a preset, the user's own rule starts as a copy of it.
        copied = st.session_state.pop(f"{key}.last", None)
        return _own(key, pool, copied or start or CurrentRule())
    rule = _preset(key, pool, RULES[choice]) if choice in RULES else None
    st.session_state[f"{key}.last"] = rule
    return rule


def _preset(key: str, pool: Pool | None, preset: Preset) -> CurrentRule:
    rule = preset.rule
    rows = [
        {"Its criteria, in order": f"{k}. {c.measure.label}", "What is counted": c.measure.meaning}
        for k, c in enumerate(rule.criteria, 1)
    ]
    say(f"{caps_words(rule)} A last gift to the waiting list is not counted.")
    table(rows, terms=["criterion", "back-arc", "score", "cycle", "chain"])
    say(f"{preset.words} To change it, choose “{_CHOICES[_OWN]}”.", "small")
    if rule.points and pool is not None:
        points_on_pool(key, pool, rule.points)
    return rule


def _own(key: str, pool: Pool | None, start: CurrentRule) -> CurrentRule:
    st.caption("The criteria are taken in order. If plans still tie, the most transplants win.")
    criteria = criteria_form(key, start.criteria, "Add a criterion to the current rule")
    with st.container(width=380):
        caps = caps_form(key, start, " today")
    points = points_form(key, pool, start.points, "The current rule has a points table")
    if points and not any(criterion.measure.needs_scores for criterion in criteria):
        say("The points have no effect until you add the criterion “Highest score”.", "warning")
    return CurrentRule(criteria, **caps, points=points)
