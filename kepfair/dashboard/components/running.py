"""A solve's steps: where it stands, and the rounds of column generation."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import plotly.graph_objects as go
import streamlit as st

from kepfair.charts.convergence import bounded_steps, convergence_chart, found_chart
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import live_chart
from kepfair.dashboard.jobs.progress import ProgressLog
from kepfair.fairness.policy import Policy
from kepfair.lottery.progress import Progress
from kepfair.reports.number_words import number
from kepfair.reports.phase_words import criterion_of, phase_words

COLUMN_GENERATION = "Adding one plan at a time (column generation)"
_CURRENT = "Finding the current rule's plan, only for comparison"
_LIVE_ROWS = 8
_FOUND, _BOUND = "Best found", "Best conceivable"
_MEANINGS = {
    "Step": "Each step looks for plans that would improve the lottery.",
    _FOUND: "The value of the best lottery among the plans found so far. Each stage of the search "
    "has a scale of its own.",
    _BOUND: "No lottery can have a higher value than this (the bound). A stage is finished when "
    "the best found reaches it.",
    "Plans found": "The plans that the search has found. Few of them end up in the lottery.",
}
_TASKS = {"master": "Set the probabilities (master)", "pricing": "Seek a better plan (pricing)"}


def running_view(log: ProgressLog | None) -> None:
    if log is None or not (steps := log.steps):
        say("Listing the possible cycles and chains.", title="Now:")
        return
    # Some steps have no value or no bound, and the figures should not blink at each of them.
    latest, bounded = steps[-1], (bounded_steps(steps) or steps)[-1]
    say(f"Now: {phase_words(latest.phase)}.", title=f"{COLUMN_GENERATION}.")
    figures = (
        str(bounded.round),
        number(bounded.value),
        number(bounded.bound),
        f"{latest.plans:,}",
    )
    with st.container(key="rounds"):
        for column, label, value in zip(st.columns(4), _MEANINGS, figures, strict=True):
            column.metric(label, value, help=_MEANINGS[label])
        pictures([convergence_chart(steps), found_chart(log.found)], 150)
    rounds_table(rounds_of(steps)[: -_LIVE_ROWS - 1 : -1])


def pictures(charts: Sequence[go.Figure], height: int) -> None:
    """A wide one and perhaps a narrow one, side by side where there is room."""
    for column, chart in zip(st.columns([2, 1]), charts, strict=False):
        with column:
            live_chart(chart, height)


def rounds_of(steps: Sequence[Progress]) -> list[Progress]:
    """The master and pricing steps, which only outside solvers report."""
    return [step for step in steps if step.step]


def rounds_table(rounds: Sequence[Progress]) -> None:
    rows = [
        {
            "Stage": phase_words(step.phase),
            "Step": step.round,
            "Task": _TASKS.get(step.step, step.step),
            "Solver": step.solver,
            _FOUND: number(step.value),
            _BOUND: number(step.bound),
            "Plans found": f"{step.plans:,}",
        }
        for step in rounds
    ]
    table(rows, list(_MEANINGS))


def stages_table(steps: Sequence[Progress], policy: Policy) -> None:
    """The steps that each stage of a finished search took. A stage that comes again has one row."""
    own = {"", *(criterion.measure.label.lower() for criterion in policy.criteria)}
    counts: Counter[str] = Counter()
    for phase, run in groupby(steps, key=lambda step: step.phase):
        is_current = policy.current and criterion_of(phase).lower() not in own
        counts[_CURRENT if is_current else phase_words(phase)] += max(step.round for step in run)
    table([{"Stage": stage, "Steps": count} for stage, count in counts.items()], ["Steps"])
