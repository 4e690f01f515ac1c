"""Checking a draw from its files, whoever made it."""

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.formats.records import verify


def verify_view(session: Session) -> None:
    left, right = st.columns(2)
    record = left.file_uploader("Draw record")
    lottery = right.file_uploader("Lottery file")
    with_pool = st.checkbox(
        "Also check every plan against the pool in use",
        disabled=not session.pool_names,
        help="Load the pool on the Pool page first.",
    )
    if not (record and lottery):
        say("Add the draw's record (JSON) and the lottery file that it was drawn from.", "info")
        return
    verdict = verify(
        record.getvalue(), lottery.getvalue(), pool=session.pool if with_pool else None
    )
    if verdict:
        say("The record follows from the lottery file and the seed.", "good", "The draw holds.")
        table([{"Checked": sentence} for sentence in verdict.checked])
        table([{"Not checked here": sentence} for sentence in verdict.unchecked])
    else:
        say("Do not act on it.", "error", "The draw does not hold.")
        table([{"What differs": sentence} for sentence in verdict.differences])
