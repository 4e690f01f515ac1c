"""The official draw: the step that the round has reached, with the finished ones folded away."""

from collections.abc import Sequence

import streamlit as st

from kepfair.dashboard.components.starting import has_programme
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.approval import request_view
from kepfair.dashboard.views.draw.drawn import draw_summary, drawn_view, outcome_view, standing_plan
from kepfair.dashboard.views.draw.next_round import next_round_view, set_up_again_view
from kepfair.dashboard.views.draw.repair import repair_view
from kepfair.dashboard.views.draw.sealing import seal_view
from kepfair.dashboard.views.draw.seed import tell_of_other_tab
from kepfair.dashboard.views.draw.steps import step_view
from kepfair.dashboard.views.draw.took_place import recorded_view, took_place_view
from kepfair.programme.draws import official_records
from kepfair.programme.progress import Step
from kepfair.programme.roles import Permission
from kepfair.programme.state import Round
from kepfair.records.repair_record import Record, Repair, draw_of

_AFTER_THE_DRAW = (
    "The plan is drawn. Publish the notice, and crossmatch the plan's transplants. If one fails, "
    "repair the plan. When the operations are over, record what took place."
)


def official_view(session: Session) -> None:
    if not has_programme(session):
        return
    state = session.programme.state
    records = official_records(session.programme, state.round)
    top = st.container(gap="xsmall")
    with st.container():
        tell_of_other_tab(session)
    with st.container():
        is_waiting = request_view(session)
    # A new key closes whatever was open before the last draw.
    with st.container(key=f"after-draws-{len(records)}-{len(state.rounds)}"):
        if state.outcome:
            with top:
                step_view(
                    session, Step.NEXT_ROUND, "Say who joins the pool, and start the next round."
                )
            _over(session, records, state.outcome)
        elif records:
            with top:
                step_view(session, Step.RECORD, _AFTER_THE_DRAW)
            _drawn(session, records, is_waiting)
        else:
            seal_view(session, is_waiting, top)
            set_up_again_view(session)


def _drawn(session: Session, records: Sequence[Record], is_waiting: bool) -> None:
    with st.container():
        record = _chosen(session, records)
    outcome_view(session, record)
    if may_edit := session.may(Permission.EDIT):
        repair_view(session, record)
        took_place_view(session, record)
    st.subheader("The plan as it now stands" if isinstance(record, Repair) else "The drawn plan")
    standing_plan(session, record)
    again = "Draw again (exceptional: it needs a reason, and stays on record), or see the seal"
    with st.expander(again if may_edit else "See the seal"):
        seal_view(session, is_waiting)


def _over(session: Session, records: Sequence[Record], round: Round) -> None:
    with st.container():
        record = _chosen(session, records)
    recorded_view(session, round, record)
    with st.expander(f"The plan of round {round.number}, and its files"):
        drawn_view(session, record)
    next_round_view(session)


def _chosen(session: Session, records: Sequence[Record]) -> Record:
    """The draw that the programme acts on. The first stays in view whichever that is."""
    if len(records) == 1:
        return records[0]
    title = f"This round has had {len(records)} official draws."
    say("The Log tab lists them all.", "warning", title)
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
