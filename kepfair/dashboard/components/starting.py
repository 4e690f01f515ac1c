"""What a page offers while there is no pool."""

import streamlit as st

from kepfair.dashboard.components.navigation import PAGES, link
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.importing.pools import LoadedPool
from kepfair.lottery.occasion import moment
from kepfair.samples import SAMPLES, sample_pool


def has_pool(session: Session) -> bool:
    """Whether there is a pool with some patient in it. If not, say what to do."""
    if not has_programme(session):
        return False
    if not session.pool.patients:
        say("No patient takes part now. Bring some back on the Pool page, under People.", "info")
    return bool(session.pool.patients)


def has_programme(session: Session) -> bool:
    if not session.programmes:
        say(
            "This page needs a pool of patients and donors. Load your own, or try a sample.", "info"
        )
        first_steps(session)
    return bool(session.programmes)


def first_steps(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Solve a sample pool", type="primary"):
            session.try_out(SAMPLES[0].title, LoadedPool(sample_pool(SAMPLES[0].key), (), ""))
            session.memory["follow"] = session.pool.fingerprint
            session.go(PAGES["Scheme"])
        link(session, "Pool", "Load your own pool")
    offer_last_workspace(session)


def offer_last_workspace(session: Session) -> None:
    for last in [] if session.opened else session.store.workspaces(session.owner)[:1]:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Reopen the last workspace"):
                session.open(last)
                session.go(PAGES["Pool"])
            say(f"{last.name}, changed {moment(last.changed)}", "small")
