"""Checking a draw or a repair from its files, whoever made it."""

import streamlit as st

from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import page_words
from kepfair.dashboard.jobs.verifying import Verification
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.pool.model import Pool
from kepfair.programme.draws import pool_with
from kepfair.programme.roles import Permission
from kepfair.records.announcement import Announcement
from kepfair.records.draw_checks import Scope, Verdict
from kepfair.records.lottery_file import parse_lottery
from kepfair.records.repair_record import Record, Repair, draw_of
from kepfair.records.verify_and_repair import read_record
from kepfair.reports.verdict_words import kind_words, plan_heading, plan_sentences, record_facts


def verify_view(session: Session) -> None:
    upload = st.file_uploader("Draw or repair record")
    lottery_file = st.file_uploader("Lottery file")
    if not (upload and lottery_file):
        say("Add the record (JSON) and the lottery file that it was drawn from.", "info")
        return
    record, lottery = read_record(upload.getvalue()), lottery_file.getvalue()
    name, pool = _find_pool(session, lottery)
    with st.container():
        files = {} if pool else _pool_files()
    if not (pool or files) and isinstance(record, Repair):
        say("A repair cannot be checked without its pool.", "error")
        return
    check = Verification(record, lottery, pool, files, _scope(has_pool=bool(pool or files)))
    with st.container():
        verdict, checked = _verdict(session, check)
        if verdict is not None:
            _show(verdict, record, name)
    facts = record_facts(record, lottery).items()
    table([{"Item": item, "The files state": value} for item, value in facts])
    plan = plan_sentences(record, lottery, checked if verdict else None)
    table([{plan_heading(record): sentence} for sentence in plan])
    if verdict:
        table([{"Checked": sentence} for sentence in verdict.checked])
        table([{"Not checked here": sentence} for sentence in verdict.unchecked])


def _pool_files() -> dict[str, bytes]:
    uploads = st.file_uploader("Pool file for checking this draw", accept_multiple_files=True)
    if not uploads:
        advice = "Add its file to check the plans, and that the lottery is optimal."
        say(advice, "warning", "This workspace does not have the lottery's pool.")
    return {upload.name: upload.getvalue() for upload in uploads}


def _scope(has_pool: bool) -> Scope:
    left, right = st.columns(2)
    fingerprint = left.text_input(
        "Announced fingerprint", placeholder="Optional: all 64 characters"
    )
    seed = right.text_input("Announced seed", placeholder="Optional: exactly as its source gave it")
    optimal = has_pool and st.checkbox(
        "Solve the policy again, to check that the lottery is optimal", value=True
    )
    return Scope(None, optimal, Announcement(fingerprint.strip() or None, seed or None))


def _verdict(session: Session, check: Verification) -> tuple[Verdict | None, Pool | None]:
    """The verdict and its pool, once the job has ended well. Until then, the page says why not."""
    key, job = session.memory.get("verification", (None, None))
    if key != check.key:
        if job:
            job.abandon()
        job = check.start(lane=session.opened.id if session.opened else None)
        session.memory["verification"] = check.key, job
        job.wait(1)
    if job.active:
        watch(job, lambda _: say("The files are being checked."), "verify")
    elif job.result is None:
        why = page_words(job.error) if job.error and not job.cancelled() else "It was cancelled."
        say(why, "error", "The check did not finish, so there is no verdict.")
        if st.button("Check again"):
            del session.memory["verification"]
            st.rerun()
    return job.result or (None, None)


def _show(verdict: Verdict, record: Record, programme: str) -> None:
    if not verdict:
        say("Do not act on it.", "error", f"The {record.noun} does not hold.")
        table([{"What differs": sentence} for sentence in verdict.differences])
        return
    against = f" It was checked against the pool of “{programme}”." if programme else ""
    optimal = " The lottery is optimal for its policy." * verdict.is_optimal
    words = f"It follows from the lottery file and the seed.{against}{optimal}"
    say(words, "good", f"The {record.noun} holds.")
    occasion = draw_of(record).occasion
    is_first_official = occasion and occasion.official and not occasion.redraw
    say(kind_words(draw_of(record)), "info" if is_first_official else "warning")
    for note in verdict.notes:
        say(note, "warning")


def _find_pool(session: Session, lottery: bytes) -> tuple[str, Pool | None]:
    """The lottery's pool, and its programme's name. The check says what is wrong with a lottery."""
    try:
        wanted = parse_lottery(lottery).pool_fingerprint
    except InputError:
        return "", None
    for id, name in session.permitted(Permission.SEE_IDS).items():
        if pool := pool_with(session.workspace.programme(id), wanted):
            return name, pool
    return "", None
