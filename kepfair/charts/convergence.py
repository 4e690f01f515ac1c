"""A running solve: its value closing in on its bound."""

from collections.abc import Sequence

import plotly.graph_objects as go

from kepfair.charts.style import BLUE, ORANGE, figure
from kepfair.lottery.progress import Progress


def convergence_chart(steps: Sequence[Progress]) -> go.Figure:
    """The steps must be of one phase, since each phase has its own scale."""
    chart = figure("Step in this phase", "Objective", 200)
    for name, values, line in (
        ("Value reached", [step.value for step in steps], {"color": BLUE}),
        ("Bound", [step.bound for step in steps], {"color": ORANGE, "dash": "dash"}),
    ):
        places = list(range(1, len(values) + 1))
        chart.add_scatter(name=name, x=places, y=values, mode="lines+markers", line=line)
    return chart.update_traces(marker_size=4).update_xaxes(dtick=max(1, len(steps) // 6))
