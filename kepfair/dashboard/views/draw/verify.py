"""Checking a draw or a repair from its files, whoever made it."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.jobs.workers import WORKERS
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.pool.model import Pool
from kepfair.programme.draws import pool_with
from kepfair.programme.roles import Permission
from kepfair.records.lottery_file import parse_lottery
from kepfair.records.repair_record import Repair
from kepfair.records.verify_and_repair import read_record, verify


def verify_view(session: Session) -> None:
    upload = st.file_uploader("Draw or repair record")
    lottery = st.file_uploader("Lottery file")
    if not (upload and lottery):
        say("Add the record (JSON) and the lottery file that it was drawn from.", "info")
        return
    record, (name, pool) = read_record(upload.getvalue()), _find_pool(session, lottery.getvalue())
    if pool is None:
        advice = "To check its plans, load the pool that was drawn on, on the Pool page."
        say(advice, "warning", "This workspace does not have the lottery's pool.")
        if isinstance(record, Repair):
            say("A repair cannot be checked without it.", "error")
            return
    with st.spinner("Checking"):  # Checking a policy's rules runs solvers.
        verdict = WORKERS.call(partial(verify, record, lottery.getvalue(), pool=pool))
    if not verdict:
        say("Do not act on it.", "error", f"The {record.noun} does not hold.")
        table([{"What differs": sentence} for sentence in verdict.differences])
        return
    against = f" It was checked against the pool of “{name}”." if name else ""
    say(
        f"It follows from the lottery file and the seed.{against}",
        "good",
        f"The {record.noun} holds.",
    )
    for note in verdict.notes:
        say(note, "warning")
    table([{"Checked": sentence} for sentence in verdict.checked])
    table([{"Not checked here": sentence} for sentence in verdict.unchecked])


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
