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
from kepfair.reports.glossary import define
from kepfair.reports.verdict_words import kind_words, plan_heading, plan_sentences, record_facts


def verify_view(session: Session) -> None:
    say(
        "Check that a draw really follows from its lottery and its seed. The two files come from "
        "“Files for an auditor”, under the drawn plan on the Official draw tab."
    )
    left, right = st.columns(2)
    upload = left.file_uploader("Draw or repair record")
    lottery_file = right.file_uploader("Lottery file")
    if not (upload and lottery_file):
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
    if verdict:
        table([{"What was checked": sentence} for sentence in verdict.checked])
        table([{"What was not checked": sentence} for sentence in verdict.unchecked])
    with st.expander("What the files say: the draw, its policy and its plan"):
        facts = record_facts(record, lottery).items()
        table([{"Item": item, "The files state": value} for item, value in facts])
        plan = plan_sentences(record, lottery, checked if verdict else None)
        table([{plan_heading(record): sentence} for sentence in plan])


def _pool_files() -> dict[str, bytes]:
    uploads = st.file_uploader("Pool file for checking this draw", accept_multiple_files=True)
    if not uploads:
        advice = "Add it to check that the plans are possible and the lottery is the best one."
        say(advice, "warning", "This workspace does not have the lottery's pool.")
    return {upload.name: upload.getvalue() for upload in uploads}


def _scope(has_pool: bool) -> Scope:
    left, right = st.columns(2)
    fingerprint = left.text_input(
        "Announced fingerprint",
        placeholder="Optional: all 64 characters",
        help=define("fingerprint"),
    )
    seed = right.text_input(
        "Announced seed", placeholder="Optional: exactly as published", help=define("seed")
    )
    optimal = has_pool and st.checkbox(
        "Solve the policy again, to check that no lottery is better", value=True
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
        say("Do not act on it.", "error", f"The {record.noun} FAILS the check.")
        table([{"What differs": sentence} for sentence in verdict.differences])
        return
    against = f" It was checked against the pool of “{programme}”." if programme else ""
    optimal = " No lottery is better for its policy." * verdict.is_optimal
    words = f"It follows from the lottery file and the seed.{against}{optimal}"
    say(words, "good", f"The {record.noun} passes the check.")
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
