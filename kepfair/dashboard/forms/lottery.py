"""The widgets for the lottery's own criteria and points, and for patients' extra weight."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.criteria import criteria_form, fill_criteria
from kepfair.dashboard.forms.points import fill_points, points_form
from kepfair.dashboard.forms.rules import numeric_columns
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.criteria import Criterion
from kepfair.fairness.policy import Policy
from kepfair.fairness.presets import PRESETS, Preset, preset
from kepfair.pool.model import Pool
from kepfair.pool.points import PointsTable
from kepfair.reports.glossary import define

CRITERIA, POINTS = "Criteria for the lottery", "Points for the lottery"
FAILURES, WAITING = "Transplants that do not go ahead", "Waiting and compatible pairs"


def folded_row(name: str) -> DeltaGenerator:
    """A row for expanders, in which an open one takes the whole width."""
    return st.container(horizontal=True, gap="xsmall", key=f"folded-{name}")


def lottery_criteria(key: str, start: Policy, presets: Mapping[str, Preset]) -> list[Criterion]:
    """A preset also sets the other widgets under this key, such as those for the caps."""
    st.caption(
        "These limit the lottery to the plans that are best on the first criterion, then on the "
        "second, and so on. They do not change your current rule."
    )
    criteria = criteria_form(key, start.criteria, "Add a criterion")
    with st.container(horizontal=True):
        for name, known in presets.items():
            label, button = f"Fill in the {known.title}", f"{key}.preset {name}"
            st.button(label, button, known.words, on_click=action(_fill), args=[key, name])
    st.caption(
        "Each button also replaces the lottery's points, how transplants are counted, and any "
        "other setting that it has, such as caps. A national rule here is a model, and not "
        "that programme's own software."
    )
    return criteria


def _fill(key: str, name: str) -> None:
    filled = preset(name)
    fill_criteria(key, filled.criteria)
    fill_points(key, filled.points)
    for field in {"utility", *PRESETS[name].fields} - {"criteria", "points"}:
        value = filled.has_recourse if field == "recourse" else getattr(filled, field)
        st.session_state[f"{key}.{field}"] = value


def lottery_points(key: str, pool: Pool | None, start: Policy) -> PointsTable:
    st.caption(
        "Points change the lottery only if one of its criteria uses the score, or if transplants "
        "are counted by their score. They do not change your current rule."
    )
    return points_form(key, pool, start.points, "Score transplants by a points table")


def claims_form(key: str, pool: Pool | None, start: str | None) -> str | None:
    same = [c.label for c in CONCEPTS.values() if not (c.claims_formula or c.is_baseline)]
    hint = (
        f"{define('claims')} Choose a column of your pool with a number above 0 for every "
        f"matchable patient. It has no effect under “{'” or “'.join(same)}”."
    )
    label, equal, key = "Give more weight to patients by", "Nothing: all are equal", f"{key}.claims"
    if pool is None:
        typed = st.text_input(label, start or "", key=key, help=hint, placeholder=equal, width=380)
        return typed.strip() or None
    columns = ["", *dict.fromkeys([*numeric_columns(pool), *[start or ""] * bool(start)])]
    first = columns.index(start or "")
    chosen = st.selectbox(label, columns, first, lambda c: c or equal, key, hint, width=380)
    if not set(columns) - {"", "pra"}:
        say("This pool has no column of waiting times. Add one to its file to use it.", "small")
    return chosen or None
