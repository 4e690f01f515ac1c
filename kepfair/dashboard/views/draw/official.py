"""The official draw: its steps until it is made, and from then on what follows it."""

from collections.abc import Sequence

import streamlit as st

from kepfair.dashboard.components.starting import has_programme
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.approval import request_view
from kepfair.dashboard.views.draw.drawn import draw_summary, outcome_view, standing_plan
from kepfair.dashboard.views.draw.next_round import next_round_view
from kepfair.dashboard.views.draw.repair import repair_view
from kepfair.dashboard.views.draw.sealing import seal_view
from kepfair.dashboard.views.draw.seed import seed_view, tell_of_other_tab
from kepfair.dashboard.views.draw.took_place import recorded_view, took_place_view
from kepfair.programme.draws import official_records
from kepfair.programme.roles import Permission
from kepfair.records.repair_record import Record, Repair, draw_of


def official_view(session: Session) -> None:
    if not has_programme(session):
        return
    records = official_records(session.programme, session.programme.state.round)
    with st.container():
        tell_of_other_tab(session)
    with st.container():
        is_waiting = request_view(session)
    if records:
        # A new key closes whatever was open before the last draw.
        with st.container(key=f"after-draw-{len(records)}"):
            _after(session, records, is_waiting)
    else:
        with st.container():
            _steps(session, is_waiting)
        next_round_view(session)


def _steps(session: Session, is_waiting: bool) -> None:
    if (seal := seal_view(session, is_waiting)) and session.may(Permission.EDIT):
        seed_view(session, seal)


def _after(session: Session, records: Sequence[Record], is_waiting: bool) -> None:
    with st.container():
        record = _chosen(session, records)
    outcome_view(session, record)
    st.subheader("After the draw")
    with st.container():
        if round := session.programme.state.outcome:
            recorded_view(session, round, record)
            next_round_view(session)
        elif not session.may(Permission.EDIT):
            with st.expander("See the seal"):
                _steps(session, is_waiting)
        else:
            repair_view(session, record)
            took_place_view(session, record)
            with st.expander("Draw again, or see the seal"):
                _steps(session, is_waiting)
    st.subheader("The plan as it now stands" if isinstance(record, Repair) else "The drawn plan")
    standing_plan(session, record)


def _chosen(session: Session, records: Sequence[Record]) -> Record:
    """The draw that the programme acts on. The first stays in view whichever that is."""
    if len(records) == 1:
        return records[0]
    say("All are in the Log.", "warning", f"This round has had {len(records)} official draws.")
    draws = [draw_of(record) for record in records]
    if round := session.programme.state.outcome:
        place = [(d.fingerprint, d.seed) for d in draws].index((round.fingerprint, round.seed))
    else:
        labels = [f"Draw {number}, seed {drawn.seed}" for number, drawn in enumerate(draws, 1)]
        place = labels.index(st.selectbox("Draw to act on", labels, len(draws) - 1))
    if place:
        with st.container(border=True):
            say("", title="The first draw")
            draw_summary(session, draws[0])
    return records[place]
