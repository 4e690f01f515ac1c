"""A points table on a pool: whether it fits, and any transplant's points line by line."""

import math

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import page_words
from kepfair.errors import InputError
from kepfair.pool.model import Pool
from kepfair.pool.points import PointsTable, points_lines, points_warnings


def points_fit(pool: Pool, points: PointsTable) -> bool:
    return _findings(pool.fingerprint, repr(points), pool, points)[0] is None


def points_on_pool(key: str, pool: Pool, points: PointsTable) -> None:
    refusal, warnings = _findings(pool.fingerprint, repr(points), pool, points)
    if refusal:
        say(refusal, "error", "These points cannot be used on this pool.")
        return
    for warning in warnings:
        say(warning, "warning")
    left, right = st.columns(2)
    donor = left.selectbox(
        "Show the points from donor",
        list(dict.fromkeys(t.donor for t in pool.compatibilities)),
        None,
        key=f"{key}.shown donor",
        placeholder="Choose a donor",
        filter_mode="contains",
    )
    patient = right.selectbox(
        "To patient",
        [t.patient for t in pool.compatibilities if t.donor == donor],
        key=f"{key}.shown patient {donor}",
        placeholder="Choose a donor first",
        filter_mode="contains",
    )
    if donor is not None and patient is not None:
        _line_by_line(pool, points, donor, patient)


def _line_by_line(pool: Pool, points: PointsTable, donor: str, patient: str) -> None:
    lines = points_lines(pool, points, donor, patient)
    cells = [(x.label, _figure(x.points) if x.met else "not met", x.looked_at) for x in lines]
    cells.append(("In all", _figure(math.fsum(line.points for line in lines)), ""))
    headings = ("Line", "Points", "Looked at")
    table([dict(zip(headings, row, strict=True)) for row in cells], ["Points"], whole=True)


def _figure(points: float) -> str:
    return f"{round(points, 4) + 0.0:,.12g}"


@st.cache_resource(max_entries=32, show_spinner=False)
def _findings(
    fingerprint: str, lines: str, _pool: Pool, _points: PointsTable
) -> tuple[str | None, list[str]]:
    """Why the table cannot be used, if it cannot, and otherwise its warnings."""
    try:
        return None, points_warnings(_pool, _points)
    except InputError as error:
        return page_words(error), []
