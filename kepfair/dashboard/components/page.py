"""The set-up of every page. Streamlit can open any page first, so each one calls it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.actions import (
    action,
    guarded,
    keep_failures_shown,
    point_to_the_top,
    show_failures,
)
from kepfair.dashboard.components.guard import is_shared, require_owner, sign_out_button, visitor
from kepfair.dashboard.components.navigation import PAGES, help_link, navigation, title_of
from kepfair.dashboard.components.overview import overview_view
from kepfair.dashboard.components.text import say
from kepfair.dashboard.jobs.queue import explained
from kepfair.dashboard.jobs.workers import WORKERS
from kepfair.dashboard.server.pauses import shorten_pauses
from kepfair.dashboard.session import Session
from kepfair.programme.roles import Permission
from kepfair.reports.log_words import news_words

_HERE = Path(__file__).parent
_SHEETS = sorted((_HERE / "styles").glob("*.css"))
_STYLE = f"<style>{''.join(sheet.read_text('utf-8') for sheet in _SHEETS)}</style>"
_SECONDS_BETWEEN_CHECKS = 10
_NEWS_SHOWN = 5


@contextmanager
def open_page(
    page: str, purpose: str = "", needs: Permission = Permission.EDIT
) -> Iterator[Session]:
    """Check who is there, draw what all pages share, and show any failure in plain words.

    Whoever lacks what the page `needs` in the programme in use gets its results without ids.
    """
    # The icon is the left end of the logo.
    logo = (_HERE / "logo.svg").read_text("utf-8")
    title = title_of(page)
    st.set_page_config(f"{title} · kepfair", logo, "wide", initial_sidebar_state=230)
    st.logo(logo.replace("0 0 32 32", "0 0 120 32"), size="large", icon_image=logo)
    st.html(_STYLE)
    heading = st.container(horizontal=True, vertical_alignment="center", key="heading")
    heading.title(title, anchor=False)
    if purpose:
        st.caption(purpose)
    top = st.container()
    with _plain_failures(top):
        owner = require_owner()
        WORKERS.keep_warm()
        shorten_pauses()
        session = Session(owner)
        with heading:
            help_link(session, page)
        with top:
            show_failures(news_words(session.news[-_NEWS_SHOWN:], session.owner))
            if session.notice:
                say(session.notice, "warning")
        with st.sidebar:
            _sidebar(session)
        if wanted := session.memory.pop("go to", None):
            session.go(PAGES[wanted])
        if not session.may(needs):
            overview_view(session, page)
            st.stop()
        yield session
        if session.has_stale_form:
            keep_failures_shown()
        session.replace_stale_form()


@contextmanager
def _plain_failures(top: DeltaGenerator) -> Iterator[None]:
    """Where the page broke off may be far below what the reader sees."""
    try:
        yield
    except Exception as error:
        with top:
            say(str(explained(error)), "error")
        if visitor().is_admitted():  # A refusal is all that its page shows.
            point_to_the_top()
        st.stop()


@st.fragment(run_every=_SECONDS_BETWEEN_CHECKS)
@guarded
def _watch_sign_in() -> None:
    """Its guard clears a tab that nobody is using, once the sign-in or the role has ended."""


def _sidebar(session: Session) -> None:
    navigation(session)
    if names := session.programmes:
        key = f"programme {session.programme_id} {list(names.values())}"
        st.selectbox(
            "Programme in use",
            list(names),
            list(names).index(session.programme_id),
            names.__getitem__,
            key=key,
            on_change=action(lambda: session.choose(st.session_state[key])),
        )
    if session.opened:
        say(f"Your work is saved as you go, in “{session.opened.name}”.", "small")
    if session.owner:
        role = f", this programme's {session.role}" if session.role else ""
        say(f"Signed in as {session.owner}{role}", "small")
        sign_out_button()
        _watch_sign_in()
    elif is_shared():
        say("This server is open to everyone. Put no patient data on it.", "warning")
    say(
        "kepfair supports a decision. It does not replace crossmatching or clinical review.",
        "small",
    )
