"""Text and tables that stay text.

Streamlit renders Markdown in its messages, captions and labels, where an id such as `![](url)`
would fetch that URL. Whatever comes from a user goes through this module instead.
"""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Literal

import streamlit as st

from kepfair.reports.glossary import TERMS

Tone = Literal["plain", "lead", "small", "group", "info", "good", "warning", "error"]
_ROWS_AT_ONCE = 24
_COLUMNS_ON_A_PHONE = 3
_LONG_WORD = re.compile(r"\S{40}")
_ROLES = {"info": "status", "good": "status", "warning": "alert", "error": "alert"}


def say(text: str, tone: Tone = "plain", title: str = "") -> None:
    heading = f"<strong>{escape(title)}</strong> " if title else ""
    role = f' role="{_ROLES[tone]}"' if tone in _ROLES else ""
    st.html(f'<div class="kep-text kep-{tone}"{role}>{heading}{escape(text)}</div>')


def table(
    rows: Sequence[Mapping[str, object]],
    numbers: Sequence[str] = (),
    whole: bool = False,
    terms: Sequence[str] = (),
) -> None:
    """A table with the first row's keys as headings. Columns in `numbers` align right.

    A long one scrolls, and says so, unless it must be seen `whole`. The glossary's `terms`
    are defined under it.
    """
    if not rows:
        return
    align = {name: ' class="kep-number"' if name in numbers else "" for name in rows[0]}
    head = "".join(f'<th scope="col"{align[name]}>{escape(name)}</th>' for name in align)
    # In a narrow window the rows of a wide table are stacked, and each cell then shows its heading.
    is_wide = len(align) > _COLUMNS_ON_A_PHONE
    starts = {name: f'<td{align[name]} data-heading="{escape(name)}">' for name in align}
    body = "".join(
        f"<tr>{''.join(f'{starts[name]}{_cell(row[name])}</td>' for name in align)}</tr>"
        for row in rows
    )
    long = len(rows) > _ROWS_AT_ONCE and not whole
    kind = f"kep-table{' kep-wide' if is_wide else ''}{' kep-long' if long else ''}"
    note = f'<div class="kep-small">{len(rows):,} rows: scroll for the rest.</div>' if long else ""
    st.html(
        f'<div class="{kind}" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>{note}{_meanings(terms)}"
    )


def meanings(*terms: str) -> None:
    """The glossary's definitions of these terms, folded, for what can have no tooltip."""
    if terms:
        st.html(_meanings(terms))


def _meanings(terms: Sequence[str]) -> str:
    entries = "".join(
        f"<dt>{escape(TERMS[key].label)}</dt><dd>{escape(TERMS[key].meaning)}</dd>" for key in terms
    )
    summary = "<summary>What the words mean</summary>"
    return f'<details class="kep-meanings">{summary}<dl>{entries}</dl></details>' if terms else ""


def _cell(value: object) -> str:
    """A word as long as a fingerprint may break anywhere, so that its table fits the page."""
    text = escape(str(value))
    return f'<span class="kep-text">{text}</span>' if _LONG_WORD.search(str(value)) else text


def plain_label(text: str) -> str:
    """A user's text as a widget's label, with each mark that Markdown would act on escaped."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
