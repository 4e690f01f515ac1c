"""Recording which of the plan's transplants took place."""

from collections.abc import Collection, Mapping

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.common import lottery_of
from kepfair.dashboard.views.draw.news import (
    pick,
    pick_transplants,
    pick_withdrawn,
    record_key,
    transplant_labels,
)
from kepfair.lottery.occasion import made_words
from kepfair.pool.listing import counted, first_few
from kepfair.pool.model import Pool
from kepfair.programme.roles import Permission
from kepfair.programme.rounds import (
    left_to_own_donors,
    owed_patients,
    record_round,
    take_back,
    went_ahead,
)
from kepfair.programme.state import Round
from kepfair.records.repair_record import Record, news_of
from kepfair.repairs.news import Arc, News
from kepfair.reports.log_words import outcome_rows

_THE_REST = (
    "When one transplant cannot take place, kepfair assumes that the rest of its cycle, or of its "
    "chain from there on, did not take place either. Tick this box if they did."
)


def took_place_view(session: Session, record: Record) -> None:
    key, labels = f"outcome {record_key(record)}", transplant_labels(record)
    programme, pool = session.programme, lottery_of(session, record).pool
    with st.expander("Record what took place, when the operations are over", key=key):
        st.caption(
            "If the plan as it now stands went ahead, leave these boxes empty and press “Record "
            "it”. What a repair has dealt with need not be entered again."
        )
        missed = pick_transplants("Transplants that did not take place", labels, f"{key} missed")
        with st.container():
            failed = _pick_failed(labels, missed, key)
            is_broken = len(went_ahead(programme.seen, pool, record, News())) < len(labels)
            label = "The rest of their exchanges went ahead" if missed else "All went ahead anyway"
            only_these = (bool(missed) or is_broken) and st.checkbox(label, help=_THE_REST)
        news = News(failed, *pick_withdrawn(news_of(record).remaining(pool), key))
        took_place = (
            [arc for arc in labels if arc not in missed]
            if only_these
            else went_ahead(programme.seen, pool, record, news, missed)
        )
        with st.container():
            lottery, told = lottery_of(session, record).solution, news_of(record) + news
            own = left_to_own_donors(programme.state, lottery, pool, took_place, told)
            waiting = _pick_waiting([patient for _, patient in own], key)
            _summary(pool, labels, took_place)
        # The click records what the page has shown, even if another tab has changed the page.
        arguments = [programme, record, took_place, news, waiting]
        st.button(
            "Record it",
            f"{key} save",
            on_click=action(record_round),
            args=arguments,
            type="primary",
        )


def recorded_view(session: Session, round: Round, record: Record) -> None:
    took_place = counted(len(round.took_place), "transplant")
    say(f"{took_place} took place.", "good", f"Round {round.number} is over.")
    _warn_of_owed(lottery_of(session, record).pool, round.took_place)
    with st.expander("See what was recorded, or take it back"):
        say(f"{round.news} This record was {made_words(round.made_by, round.made_at)}.".strip())
        table(outcome_rows(round, record))
        if session.may(Permission.EDIT):
            st.button("Take this record back", on_click=action(take_back), args=[session.programme])


def _pick_failed(labels: Mapping[Arc, str], missed: list[Arc], key: str) -> list[Arc]:
    """A transplant is offered as failed once, when it is first named as not having taken place."""
    state, box = st.session_state, f"{key} failed"
    offered, state[f"{box} offered"] = state.get(f"{box} offered", []), missed
    if not missed:
        return []
    chosen = [a for a in missed if a not in offered or labels[a] in state.get(box, [labels[a]])]
    state[box] = [labels[arc] for arc in chosen]
    label = "Which of these should stay ruled out in later rounds, as after a positive crossmatch?"
    return pick_transplants(label, {arc: labels[arc] for arc in missed}, box)


def _pick_waiting(patients: list[str], key: str) -> list[str]:
    if not patients:
        return []
    waiting = pick("Compatible pairs who wait for another round", patients, f"{key} waiting")
    if leaving := [name for name in patients if name not in waiting]:
        say(f"These receive their own donor's kidney and leave the pool: {first_few(leaving)}.")
    return waiting


def _summary(pool: Pool, planned: Collection[Arc], took_place: Collection[Arc]) -> None:
    words = f"{len(took_place)} of the plan's {counted(len(planned), 'transplant')} took place."
    if without := [patient for donor, patient in planned if (donor, patient) not in took_place]:
        words += f" These patients did not receive theirs: {first_few(without)}."
    say(words, "lead")
    _warn_of_owed(pool, took_place)


def _warn_of_owed(pool: Pool, took_place: Collection[Arc]) -> None:
    if owed := owed_patients(pool, took_place):
        say(
            f"{first_few(owed)}. They have no donor left, so they leave the pool. Make sure that "
            "they get a kidney in another way.",
            "warning",
            "These patients received no kidney, although their donors gave one:",
        )
