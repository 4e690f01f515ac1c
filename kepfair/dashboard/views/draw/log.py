"""The log of a workspace's draws."""

from collections.abc import Sequence

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.common import drawn_view
from kepfair.formats.draw_record import Draw
from kepfair.lottery.occasion import moment


def log_view(session: Session) -> None:
    draws = session.opened.draw_log.draws(official=True) if session.opened else []
    if not draws:
        say(
            "No official draw has been made in this workspace. Each one will be listed here.",
            "info",
        )
        return
    st.caption("Every official draw in this workspace. An entry cannot be changed or removed.")
    log_table(draws)
    labels = [f"Entry {number}, seed {drawn.seed}" for number, drawn in enumerate(draws, 1)]
    drawn_view(session, draws[labels.index(st.selectbox("Draw to show", labels, len(labels) - 1))])


def log_table(draws: Sequence[Draw]) -> None:
    table(
        [
            {
                "Entry": number,
                "Kind": drawn.occasion.kind + (", imported" if drawn.occasion.imported else ""),
                "When": moment(drawn.occasion.made_at),
                "By": drawn.occasion.made_by or "Not signed in",
                "Pool": drawn.occasion.pool_fingerprint[:8],
                "Lottery": drawn.fingerprint[:12],
                "Seed": drawn.seed,
                "Ticket": f"{drawn.ticket:,}",
                "Plan": drawn.plan,
            }
            for number, drawn in enumerate(draws, 1)
            if drawn.occasion
        ],
        numbers=["Ticket", "Plan"],
    )
