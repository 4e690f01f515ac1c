"""The form that says which column is the wait."""

from collections.abc import Callable

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.session import Session
from kepfair.importing.table.editing import PoolEdit
from kepfair.importing.table.waits import USUAL_INTERVAL, patient_columns, wait_edit


def wait_form(session: Session, key: str, save: Callable[[Session, PoolEdit, str], None]) -> None:
    pool = session.programme.seen.version.pool
    st.caption(
        "Allocation points for waiting depend on how many matching rounds a patient has been in. "
        "kepfair can work that out from the months waited, and save it as a new column, "
        "rounds_in_pool."
    )
    columns = patient_columns(pool)
    likely = next((k for k, name in enumerate(columns) if "month" in name.casefold()), None)
    left, right = st.columns(2)
    column = left.selectbox("Column with the months waited", columns, likely, key=f"{key} wait")
    right.number_input("Months between rounds", 1, 12, USUAL_INTERVAL, key=f"{key} interval")

    def count() -> None:
        name, interval = (st.session_state[f"{key} {field}"] for field in ("wait", "interval"))
        save(session, wait_edit(pool, name, interval), f"Counted the rounds waited from {name}.")

    st.button("Count the rounds waited", disabled=column is None, on_click=action(count))
