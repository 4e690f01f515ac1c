"""The manual, shown from the same Markdown files that are in docs/."""

import re
from collections.abc import Mapping
from functools import cache
from html import escape
from urllib.parse import urlencode

import streamlit as st

from kepfair.dashboard.components.navigation import manual_link
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.samples import app_folder

_SECTIONS = {
    "Guide for coordinators": (
        "getting-started",
        "glossary",
        "programme",
        "programme-rules",
        "choosing-a-policy",
        "deciding",
        "evidence",
        "draws",
        "team",
        "members",
    ),
    "Reference": (
        "formats",
        "questions",
        "hla",
        "points",
        "verifying",
        "records",
        "over-time",
        "study",
        "cli-and-api",
        "hosting",
        "upgrading",
    ),
    "Notes for developers": ("method", "performance", "architecture"),
}
# Code comes first, so that what looks like a link inside it is left alone.
_CODE_OR_LINK = re.compile(r"(```.*?```|`[^`\n]*`)|\[([^\]]+)\]\(([^)\s]+)\)", re.DOTALL)


def help_view(session: Session) -> None:
    topic = st.query_params.get("topic", "")
    if topic in manual():
        manual_link(session, "", "All help topics")
        # The manual is our own text. Streamlit would open a Markdown link in a new tab.
        with st.container(width=900, key="manual"):
            st.markdown(page_text(topic, session.address), unsafe_allow_html=True)
        return
    if topic:
        say("The manual has no page of that name. Choose one below.", "warning")
    columns = st.container(key="steps").columns(len(_SECTIONS))
    for column, (section, topics) in zip(columns, _SECTIONS.items(), strict=True):
        with column.container(gap="xsmall"):
            st.header(section)
            for topic in topics:
                manual_link(session, topic, manual()[topic].partition("\n")[0].lstrip("# "))


@cache
def manual() -> dict[str, str]:
    """Each page's Markdown, by its topic."""
    return {path.stem: path.read_text("utf-8") for path in (app_folder() / "docs").glob("*.md")}


def page_text(topic: str, address: Mapping[str, str]) -> str:
    """A page with its headings one level down, and links that stay in this dashboard."""

    def relinked(found: re.Match[str]) -> str:
        code, label, target = found.groups()
        if code or target.startswith("https://"):
            return found[0]
        file, mark, anchor = target.partition("#")
        wanted = file.removesuffix(".md") or topic
        if wanted not in manual():
            return label
        query = urlencode({**address, "topic": wanted})
        href = f"Help?{query}{mark}{anchor}" if file else target
        return f'<a href="{escape(href)}" target="_self">{label}</a>'

    parts = _CODE_OR_LINK.sub(relinked, manual()[topic]).split("```")
    parts[::2] = (re.sub(r"(?m)^#", "##", prose) for prose in parts[::2])
    return "```".join(parts)
