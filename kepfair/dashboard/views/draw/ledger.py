"""The members' balances, from what took place in each round."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.programme.ledger import ledger_of
from kepfair.programme.roles import Permission
from kepfair.reports.ledger_words import (
    BALANCE_MEANS,
    LEDGER_HEADINGS,
    ledger_bytes,
    ledger_rows,
    uncounted_words,
)

_ON_THE_PAGE = {"Member": "Centre or country", "Within the member": "Kept at home"}


def has_members(session: Session) -> bool:
    return bool(session.programmes and session.policy.members)


def ledger_view(session: Session) -> None:
    programme = session.programme
    rounds = ledger_of(programme)
    for words in uncounted_words(rounds):
        say(words, "warning")
    if not (rows := ledger_rows(programme.state, rounds)):
        say(
            "No centre or country owes kidneys to another yet. Balances change when you record "
            "what took place in a round. You can set opening balances on the Programme rules page.",
            "info",
        )
        return
    headings = [_ON_THE_PAGE.get(heading, heading) for heading in LEDGER_HEADINGS]
    table([dict(zip(headings, row, strict=True)) for row in rows], headings[2:])
    st.caption(f"{BALANCE_MEANS} A round's changes count from the next round on.")
    with st.container(horizontal=True):
        for suffix, label in (("xlsx", "Ledger as Excel"), ("csv", "Ledger as CSV")):
            name = f"{programme.name} ledger.{suffix}"
            download(
                label, name, partial(ledger_bytes, programme, suffix), needs=Permission.SEE_IDS
            )
