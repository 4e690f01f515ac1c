"""A draw on the page: its outcome, its repairs, its downloads and its plan."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.plan import show_plan
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.draw.centres import centre_lists_view
from kepfair.dashboard.views.draw.common import lottery_name, lottery_of
from kepfair.importing.pools import pool_bytes
from kepfair.lottery.audit import usable_pool
from kepfair.pool.centres import Centres
from kepfair.pool.plan import Plan
from kepfair.programme.roles import Permission
from kepfair.records.draw_record import Draw
from kepfair.records.repair_record import Record, Repair, draw_of, news_of, steps_of
from kepfair.reports.drawn_plan import exchange_numbers, export_draw
from kepfair.reports.labels import plan_size, policy_label
from kepfair.reports.notice import notice_page
from kepfair.reports.number_words import percent
from kepfair.reports.repair_words import change_rows, change_words

_EXPORTS = {"html": "Printable report", "xlsx": "Excel", "csv": "CSV", "json": "Record (JSON)"}


def drawn_view(session: Session, record: Record) -> None:
    outcome_view(session, record)
    standing_plan(session, record)


def outcome_view(session: Session, record: Record) -> None:
    with st.container(border=True, key="drawn"):
        draw_summary(session, draw_of(record))
        if isinstance(record, Repair):
            _repairs(record, lottery_of(session, record).centres)
        _downloads(session, record)


def draw_summary(session: Session, drawn: Draw) -> None:
    solution = lottery_of(session, drawn).solution
    occasion = drawn.occasion
    assert occasion
    say(str(occasion), "warning" if occasion.redraw else "good" if occasion.official else "info")
    say(
        f"The seed “{drawn.seed}” gives ticket {drawn.ticket:,}, which belongs to plan "
        f"{drawn.plan + 1} of {len(solution.plans)}: {plan_size(solution, Plan(drawn.exchanges))}. "
        f"That plan had a probability of {percent(solution.probabilities[drawn.plan])}.",
        "lead",
    )
    say(f"{policy_label(solution.policy)}. Lottery fingerprint {drawn.fingerprint}", "small")


def standing_plan(session: Session, record: Record) -> None:
    if not record.exchanges:
        say("The plan has no transplants: nobody receives a kidney.", "warning")
        return
    kept = lottery_of(session, record)
    pool = usable_pool(news_of(record).remaining(kept.pool), kept.solution.policy)
    show_plan(pool, kept.solution, Plan(record.exchanges), exchange_numbers(record), kept.centres)


def broken_rules_view(repair: Repair) -> None:
    if repair.broken_rules:
        words = " ".join(note.text for note in repair.broken_rules)
        say(words, "warning", "These rules of the policy no longer hold.")


def _repairs(repair: Repair, centres: Centres | None) -> None:
    for number, step in enumerate(repair.steps, 1):
        say(str(step.news), "info", f"Repair {number}.")
    say(change_words(repair.draw.exchanges, repair), title="Since the draw:")
    table(change_rows(repair.draw.exchanges, repair, centres))
    broken_rules_view(repair)


def _downloads(session: Session, record: Record) -> None:
    kept, drawn = lottery_of(session, record), draw_of(record)
    lottery, pool = kept.data, kept.pool
    kind = "official" if drawn.occasion and drawn.occasion.official else "practice"
    first = f"{kind}-draw-{drawn.ticket}"
    stem = f"{first}-repair-{len(steps_of(record))}" if steps_of(record) else first
    is_proven = session.results.was_solved_here(drawn.fingerprint)
    with st.container(horizontal=True):
        notice = partial(notice_page, drawn)
        download("Public notice", f"notice-of-{first}.html", notice, needs=Permission.VIEW)
        for suffix, label in _EXPORTS.items():
            download(
                label,
                f"{stem}.{suffix}",
                partial(export_draw, record, lottery, suffix, pool, is_proven=is_proven),
                needs=Permission.SEE_IDS,
            )
        download(
            "Its lottery file",
            lottery_name(drawn.fingerprint),
            lambda: lottery,
            needs=Permission.SEE_IDS,
        )
        download(
            "Its pool, as drawn on",
            f"pool-as-drawn-{drawn.ticket}.json",
            lambda: pool_bytes(pool, "json"),
            needs=Permission.SEE_IDS,
        )
    st.caption(
        "Only the notice is free of ids: patients check their letters with it. The last three "
        "let an auditor check the draw. The pool is for checking only: it still lists whatever "
        "failed, withdrew or was ruled out."
    )
    centre_lists_view(kept, record, stem)
