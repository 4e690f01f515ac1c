"""Small pieces that several pages use."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from kepfair.charts.graph import graph_page
from kepfair.charts.layouts import SMALL_POOL, View
from kepfair.charts.picture import picture
from kepfair.dashboard.components.actions import guarded_download
from kepfair.dashboard.components.text import say
from kepfair.errors import InputError, KepfairError, RulesConflict, StorageError
from kepfair.fairness.members import membership
from kepfair.importing.history.stays import ROLES
from kepfair.pool.model import Pool
from kepfair.programme.roles import Permission

T = TypeVar("T")
MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "json": "application/json",
    "html": "text/html",
}
# The library's advice for the command line, and what to do on a page instead.
_ON_A_PAGE = {
    "or give --round-dates": "or type them above",
    **{f", or give --column {role}=HEADING": "" for role in ROLES},
    "`kepfair convert IN OUT --wait-column COLUMN` adds it for you": (
        "name it on the Pool page, under People: “Say which column is the wait”"
    ),
    "use --master open": (
        "choose the open-source solver on the Fair lottery page, under “Method and time limit”"
    ),
    " To edit a preset, save it with `kepfair points --preset NAME --out FILE`.": "",
    "`kepfair points --preset canada-2014 --out FILE` saves": "“Points as Excel” saves",
}


def chart(figure: go.Figure, key: str) -> None:
    # Naming the buttons keeps out any that would send the chart to Plotly's own site.
    buttons = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]}
    st.plotly_chart(figure, theme=None, key=key, config=buttons, alt=_description(figure))


def live_chart(figure: go.Figure, height: int) -> None:
    """For a chart that changes at every refresh, which `chart` would leave blank in between."""
    st.image(picture(figure, height), width="stretch", alt=_description(figure))


def _description(figure: go.Figure) -> str:
    """For a screen reader. The figures themselves stand beside each chart."""
    axes = (figure.layout.yaxis.title.text, figure.layout.xaxis.title.text)
    titles = [html.unescape(re.sub(r"<[^>]*>", " ", title)) for title in axes if title]
    return f"Chart: {', against '.join(titles)}" if titles else "Chart"


def graph(
    pool: Pool,
    view: View,
    priority: Mapping[str, float] | None,
    unmatchable: Mapping[str, str],
    members: str | None = None,
) -> None:
    """It is coloured by the column of `members`, if there is one."""
    height = 380 if len(view.places) <= SMALL_POOL // 2 else 620
    if view.left_out:
        say(view.left_out, "small")
    belonging = membership(pool, members) if members else None
    page = graph_page(pool, view, priority, unmatchable, belonging)
    st.iframe(page, height=height, alt="Graph of who can give to whom")


def tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    """Tabs that draw only the open one, and stay on it while they are off the page."""
    state = st.session_state
    if key not in state:  # a new default makes new tabs, so it changes only when they come back
        state[f"{key} first"] = state.get(f"{key} last")
    # The tab that was open last may not be among these.
    first = state.get(f"{key} first") if state.get(f"{key} first") in views else None
    places = st.tabs(list(views), default=first, key=key, on_change="rerun")
    for (label, view), place in zip(views.items(), places, strict=True):
        if place.open:
            state[f"{key} last"] = label
            with place:
                view()


def download(
    label: str,
    name: str,
    content: Callable[[], bytes],
    key: str | None = None,
    *,
    needs: Permission | None,
) -> None:
    """The file is made on the click, and the page does not rerun.

    `needs` is the permission that the user must then have in the programme in use. It is None for
    a file that holds nothing of that programme.
    """
    media_type = MEDIA_TYPES[name.rpartition(".")[2]]
    data, icon = guarded_download(content, needs), ":material/download:"
    st.download_button(label, data, name, media_type, key, on_click="ignore", icon=icon)


def pick_one(label: str, names: Mapping[T, str], start: T, key: str, **look: Any) -> T:
    """One of the keys of `names`, shown by its name."""
    options = list(names)
    return st.selectbox(label, options, options.index(start), names.__getitem__, key, **look)


def pick_patient(label: str, names: Sequence[str], key: str, first: bool = True) -> str | None:
    return st.selectbox(
        label,
        names,
        index=0 if first else None,
        key=key,
        placeholder="Type a patient's id",
        filter_mode="contains",
        width=320,
    )


def page_words(error: KepfairError) -> str:
    text = str(error)
    for advice, instead in _ON_A_PAGE.items():
        text = text.replace(advice, instead)
    return text


def refusal_words(error: KepfairError) -> tuple[str, str]:
    """A title and a text, which tell rules that conflict and settings that cannot be used from a
    disk or a solver that failed."""
    titles = {
        RulesConflict: "The rules conflict, so no lottery exists.",
        StorageError: "The trouble is with the disk, and not with the policy.",
        InputError: "These settings cannot be used:",
        KepfairError: "The solver failed. This says nothing against the policy.",
    }
    return next(t for kind, t in titles.items() if isinstance(error, kind)), page_words(error)


def failure(error: KepfairError, policies: Sequence[str] = ()) -> None:
    title, text = refusal_words(error)
    text += f"\nLeft out: {'; '.join(policies)}." if policies else ""
    is_choice = isinstance(error, InputError) and not isinstance(error, StorageError)
    say(text, "warning" if is_choice else "error", title)
