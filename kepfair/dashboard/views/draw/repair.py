"""Repairing the plan: mark what failed, see who loses and gains, and record it."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import failure
from kepfair.dashboard.jobs.repairing import find_repair, start_repair
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.common import lottery_of
from kepfair.dashboard.views.draw.drawn import broken_rules_view
from kepfair.dashboard.views.draw.news import (
    pick_transplants,
    pick_withdrawn,
    record_key,
    transplant_labels,
)
from kepfair.programme.repairing import add_repair, pending_news
from kepfair.records.repair_record import Record, Repair, news_of
from kepfair.repairs.news import News
from kepfair.reports.repair_words import change_rows, change_words, repair_warnings

_LONGEST = 1_000


def repair_view(session: Session, record: Record) -> None:
    kept, key, labels = lottery_of(session, record), record_key(record), transplant_labels(record)
    pending = pending_news(session.programme.seen, kept, record)
    usable = (news_of(record) + pending).remaining(kept.pool)
    with st.container():
        if used := [words for arc, words in labels.items() if arc not in usable.transplant_by_ids]:
            title = "The plan has transplants that can no longer take place:"
            say(f"{'; '.join(used)}. Repair the plan below.", "error", title)
    with st.expander(
        "A crossmatch was positive, or somebody withdrew: repair the plan", key=f"repair {key}"
    ):
        st.caption(
            "A repair keeps every exchange that is not affected, and finds new matches for as many "
            "as possible of the patients who lost theirs. It is not a new draw."
        )
        if pending:
            say(
                f"{str(pending)[:_LONGEST]} (The repair records anybody who cannot take part as "
                "withdrawn. Somebody who is on hold stays on hold.)",
                "small",
                "The repair also allows for what has changed since the seal:",
            )
        # A list stays open after a choice, and must not cover the button.
        boxes, button = st.container(key="halves repair").columns(
            [3, 1], vertical_alignment="bottom"
        )
        with boxes:
            label = "Planned transplants that cannot go ahead, for any reason"
            failed = pick_transplants(label, labels, f"failed {key}")
            withdrawn = pick_withdrawn(news_of(record).remaining(kept.pool), f"repair {key}")
        told = News(failed, *withdrawn)
        _search(session, record, told, told + pending, button)


def _search(
    session: Session, record: Record, told: News, news: News, button: DeltaGenerator
) -> None:
    job = find_repair(session.programme, record, news)
    if job and job.active:
        watch(job, lambda _: None, "repair")
    elif job and job.result:
        _preview(session, record, job.result, told)
    else:
        if job and job.error:
            failure(job.error)
        elif job:
            say("The search was stopped, so no repair was found.", "info")
        if button.button("See who loses and gains", type="primary", disabled=not news):
            start_repair(session.programme, record, news).wait(1)
            st.rerun()


def _preview(session: Session, record: Record, repair: Repair, told: News) -> None:
    for warning in repair_warnings(record, repair, lottery_of(session, record).pool):
        say(warning, "warning")
    say(change_words(record.exchanges, repair), "lead", "With this repair:")
    table(change_rows(record.exchanges, repair, lottery_of(session, record).centres))
    broken_rules_view(repair)
    with st.container(horizontal=True, vertical_alignment="center"):
        # The click records what the page has shown, even if another tab has changed the page.
        key, arguments = f"record {record_key(record)}", [session.programme, repair, told]
        st.button(
            "Record this repair", key, on_click=action(add_repair), args=arguments, type="primary"
        )
        st.caption(
            "Nothing has changed yet. A recorded repair cannot be undone, and each new match in it "
            "needs a crossmatch of its own."
        )
