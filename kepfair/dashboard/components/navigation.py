"""The pages, grouped by what people come to do, and the links between them.

In code a page goes by the name in its address, which never changes. Users see its label.
"""

from dataclasses import dataclass

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.samples import app_folder

_SET_UP, _CHOOSE, _RUN = "1. Set up the programme", "2. Choose a policy", "3. Run a round"
_RESEARCH, _MORE = "Research", "Saved work and help"
_HOME_TITLE = "Fair lotteries for kidney exchange"


@dataclass(frozen=True)
class _Entry:
    """A page's line in the navigation, and the page of the manual that explains it."""

    label: str
    icon: str
    group: str
    topic: str


_ENTRIES = {
    "Home": _Entry("Home", "home", "", "getting-started"),
    "Pool": _Entry("Pool", "hub", _SET_UP, "programme"),
    "Programme": _Entry("Programme rules", "tune", _SET_UP, "programme-rules"),
    "Team": _Entry("Team", "group", _SET_UP, "team"),
    "Scheme": _Entry("Fair lottery", "balance", _CHOOSE, "choosing-a-policy"),
    "Compare": _Entry("Compare policies", "compare_arrows", _CHOOSE, "deciding"),
    "Over time": _Entry("Simulate years", "timeline", _CHOOSE, "over-time"),
    "Draw": _Entry("Draw a plan", "confirmation_number", _RUN, "draws"),
    "Study": _Entry("Study many pools", "query_stats", _RESEARCH, "study"),
    "Workspaces": _Entry("Workspaces", "folder_open", _MORE, "getting-started"),
    "Help": _Entry("Help", "help", _MORE, ""),
}
PAGES = {"Home": "app.py"} | {
    path.stem.partition("_")[2].replace("_", " "): f"pages/{path.name}"
    for path in sorted((app_folder() / "pages").glob("*.py"))
}


def label_of(page: str) -> str:
    return _ENTRIES[page].label if page in _ENTRIES else page


def title_of(page: str) -> str:
    return _HOME_TITLE if page == "Home" else label_of(page)


def link(session: Session, page: str, label: str = "") -> None:
    icon = f":material/{_ENTRIES[page].icon}:"
    st.page_link(
        PAGES[page], label=label or label_of(page), icon=icon, query_params=session.address
    )


def help_link(session: Session, page: str) -> None:
    if page in _ENTRIES and (topic := _ENTRIES[page].topic):
        manual_link(session, topic, "Help with this page")


def manual_link(session: Session, topic: str, label: str) -> None:
    """A link to the page of the manual that is docs/<topic>.md."""
    query = {**session.address, "topic": topic}
    st.page_link(PAGES["Help"], label=label, icon=":material/help:", query_params=query)


def navigation(session: Session) -> None:
    group = ""
    with st.container(gap="xxsmall", key="navigation"):
        for page, entry in _ENTRIES.items():
            if page == "Team" and not session.owner:
                continue
            if entry.group != group:
                say(group := entry.group, "group")
            link(session, page)
