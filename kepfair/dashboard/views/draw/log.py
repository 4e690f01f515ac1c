"""A programme's log: its draws, what took place, and every change."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from kepfair.dashboard.components.starting import has_programme
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.drawn import drawn_view
from kepfair.pool.plan import Plan
from kepfair.programme.draws import entry_of, official_records
from kepfair.programme.roles import Permission
from kepfair.records.draw_record import Draw
from kepfair.records.repair_record import Record, draw_of, steps_of
from kepfair.reports.log_words import all_outcome_rows, log_bytes, log_rows, when_words


def log_view(session: Session) -> None:
    if not has_programme(session):
        return
    programme, records = session.programme, official_records(session.programme)
    st.header("Official draws")
    if records:
        _draws(session, records)
    else:
        say("No official draw has been made yet. Each one will be listed here.", "info")
    st.header("Every change to the programme")
    with st.container(key="log"):
        table(log_rows(programme.log()))
    with st.container(horizontal=True, vertical_alignment="center"):
        for suffix, label in (("xlsx", "Log as Excel"), ("csv", "Log as CSV")):
            download(
                label,
                f"{programme.name} log.{suffix}",
                partial(log_bytes, programme, suffix),
                needs=Permission.SEE_IDS,
            )
        st.caption(
            "No entry can be changed, and only deleting the whole programme removes any. The Excel "
            "file also lists the transplants."
        )


def _draws(session: Session, records: Sequence[Record]) -> None:
    log_table(session, [draw_of(record) for record in records])
    _repairs_table(records)
    labels = [f"Draw {k}, seed {draw_of(record).seed}" for k, record in enumerate(records, 1)]
    with st.expander("See a draw's plan and files"):
        chosen = st.selectbox("Draw to show", labels, len(labels) - 1)
        drawn_view(session, records[labels.index(chosen)])
    if outcomes := all_outcome_rows(session.programme):
        with st.expander("See the transplants of every round"):
            table(outcomes)


def log_table(session: Session, draws: Sequence[Draw]) -> None:
    def round_of(drawn: Draw) -> dict[str, object]:
        entry = entry_of(session.programme.state, drawn)
        return {"Round": entry.round if entry else "–"}

    table(
        [
            {
                "Draw": number,
                "Kind": drawn.occasion.kind + (", imported" if drawn.occasion.imported else ""),
                "When": when_words(drawn.occasion.made_by, drawn.occasion.made_at),
                **(round_of(drawn) if drawn.occasion.official else {}),
                "Seed": drawn.seed,
                "Ticket": f"{drawn.ticket:,}",
                "Plan": drawn.plan + 1,
            }
            for number, drawn in enumerate(draws, 1)
            if drawn.occasion
        ],
        numbers=["Ticket", "Plan"],
        terms=["seed", "ticket"],
    )


def _repairs_table(records: Sequence[Record]) -> None:
    table(
        [
            {
                "Repair": f"{number} of draw {entry}",
                "When": when_words(step.made_by, step.made_at),
                "What happened": step.news,
                "Transplants after it": len(Plan(step.exchanges).transplants),
            }
            for entry, record in enumerate(records, 1)
            for number, step in enumerate(steps_of(record), 1)
        ],
        numbers=["Transplants after it"],
    )
