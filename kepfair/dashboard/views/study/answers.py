"""A study's table, shown as answers to seven research questions."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from kepfair.charts import study as charts
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.components.widgets import chart, download, tabs
from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.importing.spreadsheet import workbook_bytes
from kepfair.pool.listing import counted
from kepfair.programme.roles import Permission
from kepfair.reports.policy_words import SCHEME_NAMES, SCHEME_WORDS, plain_name
from kepfair.reports.study_questions import (
    CELLS,
    NO_ANSWER,
    Answer,
    answers,
    conclusion,
    coverage,
    problems,
    solve_times,
)
from kepfair.study.averages import Grid
from kepfair.study.row import Row
from kepfair.study.table import table_bytes, table_rows


def show_answers(rows: Sequence[Row]) -> None:
    found = answers(rows)
    say(conclusion(found, rows), "lead")
    say(coverage(rows), "small")
    if failed := {row.pool for row in rows if row.status == "failed"}:
        say(
            f"The study failed on {counted(len(failed), 'pool')}. The reasons are below.", "warning"
        )
    if left_out := problems(rows):
        with st.expander("What was left out, and why", expanded=bool(failed)):
            table(left_out)
    views = {f"{k}. {a.topic}": partial(_answer, a, rows) for k, a in enumerate(found, 1)}
    tabs("study answers", views)
    with st.expander("What the names of the policies mean"):
        for concept in CONCEPTS.values():
            say(concept.aim, title=f"{plain_name(concept.title)}.")
        for scheme, name in SCHEME_NAMES.items():
            say(SCHEME_WORDS[scheme], title=f"{plain_name(name)}.")
    with st.container(horizontal=True):
        download("Table as CSV", "table.csv", partial(table_bytes, rows), needs=Permission.SEE_IDS)
        download(
            "Table and averages as Excel",
            "study.xlsx",
            partial(_workbook, rows, found),
            needs=Permission.SEE_IDS,
        )


def _answer(answer: Answer, rows: Sequence[Row]) -> None:
    st.header(answer.question, anchor=False)
    say(answer.reading, "small")
    if answer.topic == "Time":
        _times(answer, rows)
    elif not answer.grids:
        say(NO_ANSWER, "info")
    for grid in answer.grids:
        if len(answer.grids) > 1:
            say("", title=grid.title)
        if answer.topic != "Time":
            _chart(grid)
        _table(grid)
    if answer.grids:
        has_bars = answer.topic != "Time" and _has_one_scale(answer.grids[0])
        say(f"{CELLS} A thin line on a bar shows that variation." if has_bars else CELLS, "small")
    if answer.terms:
        meanings(*answer.terms)


def _table(grid: Grid) -> None:
    rows = [
        {grid.heading: plain_name(line)}
        | {
            plain_name(column): charts.average_words(cells[column], unit)
            if column in cells
            else "–"
            for column, unit in grid.units.items()
        }
        for line, cells in grid.lines.items()
    ]
    table(rows, numbers=list(rows[0])[1:])


def _has_one_scale(grid: Grid) -> bool:
    return set(grid.units.values()) == {grid.title}


def _chart(grid: Grid) -> None:
    if _has_one_scale(grid):
        chart(charts.scheme_bars(grid), grid.title)
        return
    columns = st.container(key=f"halves {grid.title}").columns(2)
    for k, concept in enumerate(grid.units):
        with columns[k % 2]:
            chart(charts.score_dots(grid, concept), f"{grid.title} {concept}")


def _times(answer: Answer, rows: Sequence[Row]) -> None:
    times = solve_times(rows)
    say("", title="The share of pools solved within each time")
    columns = st.container(key="halves times").columns(2)
    concepts = dict.fromkeys(p.concept for p in times if p.concept != BASELINE.name)
    for k, concept in enumerate(concepts or [BASELINE.name]):
        shown = {p: solved for p, solved in times.items() if p.concept in (concept, BASELINE.name)}
        with columns[k % 2]:
            chart(charts.performance_profile(shown), f"profile {concept}")
    for grid in answer.grids[-1:]:
        say("", title="Time by the size of the pool")
        chart(charts.time_by_size(grid, list(times)), "time by size")


def _workbook(rows: Sequence[Row], found: Sequence[Answer]) -> bytes:
    header = ["table", "measure", "policy or scheme", "column", "mean", "deviation", "pools"]
    averages = [
        [grid.title, grid.units[column], line, column, cell.mean, cell.deviation, cell.count]
        for answer in found
        for grid in answer.grids
        for line, cells in grid.lines.items()
        for column, cell in cells.items()
    ]
    return workbook_bytes({"Table": table_rows(rows), "Averages": [header, *averages]})
