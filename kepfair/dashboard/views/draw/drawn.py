"""A draw on the page: its outcome, its repairs, its downloads and its plan."""

from collections.abc import Callable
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
from kepfair.programme.draws import KeptLottery
from kepfair.programme.roles import Permission
from kepfair.records.draw_record import Draw
from kepfair.records.repair_record import Record, Repair, draw_of, news_of, steps_of
from kepfair.reports.drawn_plan import exchange_numbers, export_draw
from kepfair.reports.labels import plan_size, policy_label
from kepfair.reports.notice import notice_page
from kepfair.reports.number_words import percent
from kepfair.reports.repair_words import change_rows, change_words

_EXPORTS = {"html": "Printable report", "xlsx": "Excel", "csv": "CSV"}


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
    say(f"The draw gave a plan with {plan_size(solution, Plan(drawn.exchanges))}.", "lead")
    say(
        f"The lottery's plans share a billion numbered tickets. The seed “{drawn.seed}” gives "
        f"ticket {drawn.ticket:,}, which belongs to plan {drawn.plan + 1} of "
        f"{len(solution.plans)}. That plan had a probability of "
        f"{percent(solution.probabilities[drawn.plan])}.",
        "small",
    )
    if not occasion.official:
        say(policy_label(solution.policy), "small", "Policy:")


def standing_plan(session: Session, record: Record) -> None:
    """The plan, and then the files that few people need."""
    kept = lottery_of(session, record)
    if record.exchanges:
        pool = usable_pool(news_of(record).remaining(kept.pool), kept.solution.policy)
        numbers = exchange_numbers(record)
        show_plan(pool, kept.solution, Plan(record.exchanges), numbers, kept.centres)
    else:
        say("The plan has no transplants: nobody receives a kidney.", "warning")
    centre_lists_view(kept, record, _stem(record))
    with st.expander("Files for an auditor"):
        _audit_files(kept, record)


def broken_rules_view(repair: Repair) -> None:
    if repair.broken_rules:
        words = " ".join(note.text for note in repair.broken_rules)
        say(words, "warning", "The repaired plan breaks these rules of the policy.")


def _repairs(repair: Repair, centres: Centres | None) -> None:
    for number, step in enumerate(repair.steps, 1):
        say(str(step.news), "info", f"Repair {number}.")
    say(change_words(repair.draw.exchanges, repair), "lead")
    table(change_rows(repair.draw.exchanges, repair, centres))
    if set(Plan(repair.exchanges).transplants) - set(Plan(repair.draw.exchanges).transplants):
        say("Each new match needs a crossmatch of its own before it goes ahead.", "warning")
    broken_rules_view(repair)


def _downloads(session: Session, record: Record) -> None:
    kept, drawn = lottery_of(session, record), draw_of(record)
    is_proven = session.results.was_solved_here(drawn.fingerprint)
    with st.container(horizontal=True):
        notice = partial(notice_page, drawn)
        download("Public notice", f"notice-of-{_stem(drawn)}.html", notice, needs=Permission.VIEW)
        for suffix, label in _EXPORTS.items():
            download(
                label,
                f"{_stem(record)}.{suffix}",
                partial(export_draw, record, kept.data, suffix, kept.pool, is_proven=is_proven),
                needs=Permission.SEE_IDS,
            )
    st.caption(
        "Publish only the notice, which names nobody. The other files hold the plan, with "
        "patients' ids."
    )


def _audit_files(kept: KeptLottery, record: Record) -> None:
    drawn = draw_of(record)
    say(
        "With these three files, anybody can check the draw on the “Verify a draw” tab. They hold "
        "patients' ids. Use the pool file for nothing else: it still lists whatever failed, "
        "withdrew or was ruled out."
    )
    files: dict[str, tuple[str, Callable[[], bytes]]] = {
        "Record (JSON)": (f"{_stem(record)}.json", record.to_bytes),
        "Lottery file of this draw": (lottery_name(drawn.fingerprint), lambda: kept.data),
        "Pool file for checking this draw": (
            f"pool-as-drawn-{drawn.ticket}.json",
            partial(pool_bytes, kept.pool, "json"),
        ),
    }
    with st.container(horizontal=True):
        for label, (name, content) in files.items():
            download(label, name, content, needs=Permission.SEE_IDS)
    say(policy_label(kept.solution.policy), "small", "Policy:")
    say(drawn.fingerprint, "small", "Lottery fingerprint:")


def _stem(record: Record) -> str:
    """The start of the names of its files."""
    drawn, repairs = draw_of(record), len(steps_of(record))
    kind = "official" if drawn.occasion and drawn.occasion.official else "practice"
    return f"{kind}-draw-{drawn.ticket}" + f"-repair-{repairs}" * bool(repairs)
