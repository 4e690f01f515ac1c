"""The list of criteria, which can be reordered."""

from collections.abc import Sequence
from uuid import uuid4

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.drafts import draft
from kepfair.fairness.criteria import MEASURES, Criterion
from kepfair.reports.glossary import define

# A row's widgets are under its own token, so they follow it up and down the list.
Rows = list[tuple[str, Criterion]]
_UNITS = {False: "of the best", True: "% of the best"}
_WORDS_WIDTH = 370


def criteria_form(key: str, start: Sequence[Criterion], adding: str) -> list[Criterion]:
    """`adding` labels the box that adds one."""
    rows = draft(f"{key}.criteria", f"{key}.add", lambda: _rows(start))
    with st.container(gap="xsmall"):
        criteria = [_row(rows, place) for place in range(len(rows))]

    def add() -> None:
        if name := st.session_state[f"{key}.add"]:
            rows.extend(_rows([Criterion(name)]))
        st.session_state[f"{key}.add"] = None

    st.selectbox(
        adding,
        list(MEASURES),
        None,
        lambda name: MEASURES[name].label,
        key=f"{key}.add",
        on_change=action(add),
        help=define("criterion", "tolerance", "back-arc", "score"),
        placeholder="Choose one",
        width=380,
    )
    return criteria


def fill_criteria(key: str, criteria: Sequence[Criterion]) -> None:
    st.session_state[f"{key}.criteria"] = _rows(criteria)


def _rows(criteria: Sequence[Criterion]) -> Rows:
    return [(uuid4().hex, criterion) for criterion in criteria]


def _row(rows: Rows, place: int) -> Criterion:
    token, start = rows[place]
    label = start.measure.label
    with st.container(
        border=True, horizontal=True, vertical_alignment="center", key=f"criterion-{token}"
    ):
        with st.container(gap=None, width=_WORDS_WIDTH):
            say("", title=f"{place + 1}. {label}")
            say(start.measure.meaning, "small")
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            criterion = _tolerance(token, start)
        with st.container(horizontal=True, gap="xsmall", width="content"):
            _buttons(rows, place)
    return criterion


def _tolerance(token: str, start: Criterion) -> Criterion:
    name = start.measure.label
    st.markdown("to within", width="content")
    amount = st.number_input(
        f"Tolerance: {name}",
        min_value=0.0,
        value=start.tolerance,
        step=1.0,
        format="%g",
        key=f"{token}.tolerance",
        label_visibility="collapsed",
        width=70,
    )
    is_percent = st.selectbox(
        f"Unit: {name}",
        list(_UNITS),
        int(start.percent),
        _UNITS.__getitem__,
        key=f"{token}.unit",
        label_visibility="collapsed",
        width=145,
    )
    return Criterion(start.name, amount, is_percent)


def _buttons(rows: Rows, place: int) -> None:
    token = rows[place][0]
    for label, step in (("Up", -1), ("Down", 1)):
        is_stuck = not 0 <= place + step < len(rows)
        st.button(
            label,
            f"{token}.{label}",
            on_click=action(_move),
            args=[rows, token, step],
            disabled=is_stuck,
        )
    st.button("Remove", f"{token}.Remove", on_click=action(_move), args=[rows, token, None])


def _move(rows: Rows, token: str, step: int | None) -> None:
    """With no step, the row is removed. A second click can come before the page is redrawn."""
    for place in [k for k, row in enumerate(rows) if row[0] == token]:
        row = rows.pop(place)
        if step is not None:
            rows.insert(max(0, place + step), row)
