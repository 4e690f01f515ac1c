"""A programme's own settings. They need the page's width, and stay shut until asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.caps import caps_of, fill_caps
from kepfair.dashboard.forms.compatible import compatible_form
from kepfair.dashboard.forms.criteria import criteria_form, fill_criteria
from kepfair.dashboard.forms.current import current_form
from kepfair.dashboard.forms.drafts import draft
from kepfair.dashboard.forms.failures import failures_form
from kepfair.dashboard.forms.members import member_columns, members_form
from kepfair.dashboard.forms.points import fill_points, points_form
from kepfair.dashboard.forms.rules import numeric_columns
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import CurrentRule, Policy
from kepfair.fairness.presets import PRESETS, preset
from kepfair.pool.model import Pool

# A place for each tab, by its label. A page fills any tab of its own itself.
Panel = Mapping[str, DeltaGenerator]
TODAY = "Rule today"
_CRITERIA, _POINTS, _FAILURES, _CLAIMS = "Criteria", "Points", "Failures", "Waiting"
_COMPATIBLE, _MEMBERS = "Compatible pairs", "Centres and countries"
SETTINGS = _CRITERIA, _POINTS, _FAILURES, _CLAIMS, _COMPATIBLE
_TITLE = "Your programme: today's rule, criteria, points, failures and waiting"
_MEMBERS_TITLE = "Your programme: today's rule, criteria, points, failures, waiting and centres"


def programme_panel(tabs: Sequence[str] = (TODAY, *SETTINGS), title: str = "") -> Panel:
    """Every tab is drawn, open or not, since a widget that is not drawn loses its value."""
    title = title or (_MEMBERS_TITLE if _MEMBERS in tabs else _TITLE)
    return dict(zip(tabs, st.expander(title).tabs(tabs), strict=True))


def members_tab(pool: Pool, policy: Policy) -> list[str]:
    """The tab for the members, if the pool has a column that could name them."""
    return [_MEMBERS] if member_columns(pool, policy) else []


def programme_form(key: str, pool: Pool | None, start: Policy, panel: Panel) -> Policy:
    """A preset also sets the widgets for the caps and the utility that are under this key."""
    current = start.current
    if TODAY in panel:
        with panel[TODAY]:
            current = _current(key, pool, start)
    with panel[_CRITERIA]:
        st.caption(
            "The lottery is over the plans that are best on the first criterion, then on the "
            "second, and so on. A tolerance lets in plans that come close, which gives it room."
        )
        criteria = criteria_form(key, start.criteria, "Add a criterion")
        _presets(key)
    with panel[_POINTS]:
        points = points_form(key, pool, start.points, "Score transplants by a points table")
        st.caption(
            "Points choose the plan if a criterion uses the score, or if transplants count by it."
        )
    with panel[_FAILURES]:
        failures = failures_form(key, start)
    with panel[_CLAIMS]:
        claims = _claims(key, pool, start.claims)
    with panel[_COMPATIBLE]:
        start = replace(start, **compatible_form(key, pool, start))
    if pool is not None and _MEMBERS in panel:
        with panel[_MEMBERS]:
            start = members_form(key, pool, start)
    return replace(
        start, current=current, criteria=criteria, points=points, claims=claims, **failures
    )


def _current(key: str, pool: Pool | None, start: Policy) -> CurrentRule | None:
    """The policy takes the caps of a rule that is newly named, and follows while they agree."""
    memory = f"{key}.last rule"
    last = draft(memory, f"{key}.current.choice", lambda: start.current)
    rule = st.session_state[memory] = current_form(f"{key}.current", pool, start.current)
    caps = {
        name: st.session_state.get(f"{key}.{name}", cap) for name, cap in caps_of(start).items()
    }
    if rule is not None and rule != last and (last is None or caps == caps_of(last)):
        fill_caps(key, rule)
    return rule


def _presets(key: str) -> None:
    for name, known in PRESETS.items():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            label = f"Fill in the {known.title}"
            st.button(
                label, f"{key}.preset {name}", on_click=action(_fill), args=[key, name], width=270
            )
            say(known.words, "small")
    st.caption(
        "A preset replaces the criteria, the points, how transplants count, and any caps, "
        "failures and concept of its own. You can then change each of them."
    )


def _fill(key: str, name: str) -> None:
    filled = preset(name)
    fill_criteria(key, filled.criteria)
    fill_points(key, filled.points)
    for field in {"utility", *PRESETS[name].fields} - {"criteria", "points"}:
        value = filled.has_recourse if field == "recourse" else getattr(filled, field)
        st.session_state[f"{key}.{field}"] = value


def _claims(key: str, pool: Pool | None, start: str | None) -> str | None:
    unchanged = [c.title for c in CONCEPTS.values() if not (c.claims_formula or c.is_baseline)]
    st.caption(
        "A claim is a number above 0 for each patient, such as months of waiting. A larger claim "
        f"earns a larger chance. Claims do not change the lottery of {' or '.join(unchanged)}."
    )
    label, equal = "Column of claims", "None: all claims are equal"
    if pool is None:
        typed = st.text_input(label, start or "", key=f"{key}.claims", placeholder=equal, width=380)
        return typed.strip() or None
    columns = ["", *dict.fromkeys([*numeric_columns(pool), *[start or ""] * bool(start)])]
    chosen = st.selectbox(
        label,
        columns,
        columns.index(start or ""),
        lambda column: column or equal,
        key=f"{key}.claims",
        width=380,
    )
    if not set(columns) - {"", "pra"}:
        say("This pool has no column of waiting times. Add one to its file to use it.", "small")
    return chosen or None
