"""A running solve: its value closing in on its bound."""

from collections.abc import Sequence

import plotly.graph_objects as go

from kepfair.charts.style import BLUE, ORANGE, figure
from kepfair.lottery.progress import Progress

_SHOWN = 60


def convergence_chart(steps: Sequence[Progress]) -> go.Figure:
    """The latest steps that have both figures, of the last phase only: each has its own scale."""
    phase = _last_phase(steps)
    known = [step for step in phase if step.value is not None and step.bound is not None][-_SHOWN:]
    rounds = [step.round for step in known]
    chart = figure("Round", "Objective", 200)
    for name, values, line in (
        ("Value reached", [step.value for step in known], {"color": BLUE}),
        ("Bound", [step.bound for step in known], {"color": ORANGE, "dash": "dash"}),
    ):
        chart.add_scatter(name=name, x=rounds, y=values, mode="lines+markers", line=line)
    return chart.update_traces(marker_size=4).update_xaxes(dtick=max(1, len(known) // 6))


def _last_phase(steps: Sequence[Progress]) -> Sequence[Progress]:
    for k in range(len(steps) - 1, 0, -1):
        if steps[k - 1].phase != steps[k].phase or steps[k - 1].round > steps[k].round:
            return steps[k:]
    return steps
