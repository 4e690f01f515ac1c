"""A points table: uploaded, edited in a grid, and downloaded."""

from dataclasses import dataclass, field
from functools import partial
from uuid import uuid4

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.points import points_on_pool
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download, page_words
from kepfair.dashboard.forms.drafts import draft
from kepfair.errors import InputError
from kepfair.importing.points_file import load_points, points_bytes, points_from_rows, points_rows
from kepfair.importing.points_words import EXAMPLES
from kepfair.pool.model import Pool
from kepfair.pool.points import PointsRule, PointsTable
from kepfair.programme.roles import Permission
from kepfair.reports.glossary import define

_STARTER = (PointsRule("Any transplant", 100),)
_COLUMNS = {
    "label": st.column_config.TextColumn("Label"),
    "points": st.column_config.NumberColumn("Points", width="small"),
    "for each": st.column_config.TextColumn("For each"),
    "when": st.column_config.TextColumn("When", width="large"),
}


@dataclass
class _Grid:
    """The grid keeps its edits against `start`, under `token`. `usable` has them, if it can."""

    start: PointsTable
    usable: PointsTable
    token: str = field(default_factory=lambda: uuid4().hex)
    refusal: str = ""
    warnings: tuple[str, ...] = ()


def points_form(key: str, pool: Pool | None, start: PointsTable, label: str) -> PointsTable:
    """`label` is that of its switch. Without a pool, the table is not checked against one."""
    grid = draft(f"{key}.points", f"{key}.by points", lambda: _grid(start))
    # A grid that leaves the page loses its edits, so it comes back with them as its start.
    restart = partial(_restart, key)
    hint = (
        f"{define('points')} A transplant gets the points of every line that applies to it. Their "
        "sum replaces any score in the pool's file."
    )
    if not st.toggle(label, bool(start), f"{key}.by points", hint, on_change=action(restart)):
        return ()
    st.caption(
        "Double-click a cell to change it. Type in the last row to add a line. To remove one, tick "
        "it on its left and press Delete."
    )
    _edit(grid)
    _files(key, grid)
    with st.expander("How to write a line"):
        _instructions()
    if pool is not None:
        points_on_pool(key, pool, grid.usable)
    return grid.usable


def fill_points(key: str, points: PointsTable) -> None:
    st.session_state.update({f"{key}.points": _grid(points), f"{key}.by points": bool(points)})


def _grid(points: PointsTable) -> _Grid:
    return _Grid(points or _STARTER, points or _STARTER)


def _restart(key: str) -> None:
    st.session_state[f"{key}.points"] = _grid(st.session_state[f"{key}.points"].usable)


def _edit(grid: _Grid) -> None:
    # A column of whole numbers would refuse a decimal.
    first = [row | {"points": float(row["points"])} for row in points_rows(grid.start)]
    rows = st.data_editor(
        first,
        column_config=_COLUMNS,
        num_rows="dynamic",
        height="content",
        placeholder="",
        key=f"{grid.token}.grid",
    )
    with st.container():
        try:
            grid.usable = grid.start if rows == first else points_from_rows(rows, "The table")
        except InputError as error:
            title = "Your last change is not in use. The table stays as it was until this is right."
            say(f"\n{error}", "error", title)


def _files(key: str, grid: _Grid) -> None:
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    left.file_uploader(
        "Replace it with a points file",
        ["xlsx", "csv"],
        key=f"{grid.token}.file",
        on_change=action(_upload),
        args=[key, grid],
    )
    with right, st.container(horizontal=True):
        for label, suffix in (("Points as Excel", "xlsx"), ("Points as CSV", "csv")):
            content = partial(points_bytes, grid.usable, suffix)
            download(
                label,
                f"points.{suffix}",
                content,
                f"{key}.points.{suffix}",
                needs=Permission.SEE_IDS,
            )
    with st.container():
        if grid.refusal:
            say(grid.refusal, "error", "The file was not used, and the table is as it was.")
        for warning in grid.warnings:
            say(warning, "warning")


def _upload(key: str, grid: _Grid) -> None:
    grid.refusal = ""
    if (file := st.session_state[f"{grid.token}.file"]) is None:
        return
    try:
        loaded = load_points(file.getvalue(), file.name)
    except InputError as error:
        grid.refusal = page_words(error)
    else:
        fresh = _Grid(loaded.table, loaded.table, warnings=loaded.warnings)
        st.session_state[f"{key}.points"] = fresh


def _instructions() -> None:
    st.markdown(
        "Leave **For each** blank for fixed points. With `30 patient dialysis days`, the points "
        "are given for every 30 days. Leave **When** blank for every transplant, or join "
        "conditions with `and`. After `patient` or `donor` comes any column of your pool."
    )
    table([{"Conditions look like these": example} for example in EXAMPLES])
