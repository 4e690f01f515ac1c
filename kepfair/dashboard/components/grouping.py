"""The column by which results are shown. One choice holds on every page of a browser."""

from collections.abc import Sequence

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.session import Session
from kepfair.pool.columns import column_title, grouping_columns

_CHOICE = "results by"


def chosen_column(session: Session, columns: Sequence[str] | None = None) -> str | None:
    """The chosen one of these `columns` or of the pool's, or None for blood group and PRA."""
    chosen = session.memory.get(_CHOICE)
    if chosen is None:
        return None
    offered = grouping_columns(session.pool.patients) if columns is None else columns
    return chosen if chosen in offered else None


def pick_column(
    session: Session, columns: Sequence[str] | None = None, usual: str = "Blood group and PRA"
) -> str | None:
    """As `chosen_column`, with a widget to choose it wherever there is a further column."""
    offered = ["", *(grouping_columns(session.pool.patients) if columns is None else columns)]
    chosen = chosen_column(session, offered)
    if offered[1:]:
        key = f"{_CHOICE} {chosen} {offered}"
        st.selectbox(
            "Show results by",
            offered,
            offered.index(chosen or ""),
            lambda column: column_title(column) or usual,
            key=key,
            on_change=action(
                lambda: session.memory.update({_CHOICE: st.session_state[key] or None})
            ),
            width=320,
        )
    return chosen
