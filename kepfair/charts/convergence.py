"""Column generation as it runs: its value closing in on its bound, and the plans that it finds."""

from collections.abc import Sequence

import plotly.graph_objects as go

from kepfair.charts.style import BLUE, GREEN, ORANGE, PICTURE_MARGIN, figure, plain
from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Point
from kepfair.reports.fairness_axis import round_numbers
from kepfair.reports.phase_words import phase_words

# A phase opens with a crude bound, which would squash the rest once there are this many rounds.
_SETTLED = 5


def convergence_chart(steps: Sequence[Progress]) -> go.Figure:
    """The value and the bound of the latest phase."""
    known = bounded_steps(steps)
    rounds = [step.round for step in known]
    values, bounds = [step.value for step in known], [step.bound for step in known]
    phase = f"Steps in “{plain(phase_words(known[-1].phase))}”" if known else "Steps"
    chart = figure(phase, "Solver's scale")
    _add(chart, "Best found", rounds, values, BLUE)
    _add(chart, "Best conceivable (bound)", rounds, bounds, ORANGE, dash="dash")
    fitted = [*values, *bounds[len(bounds) >= _SETTLED :]]
    return chart.update_layout(
        xaxis=_counting(rounds, min(rounds, default=1) - 1),
        yaxis={"range": _span([value for value in fitted if value is not None])},
        margin=PICTURE_MARGIN,
    )


def found_chart(found: Sequence[Point]) -> go.Figure:
    """The plans `found` by each second. It is half as wide as `convergence_chart`."""
    seconds, plans = [second for second, _ in found], [count for _, count in found]
    chart = figure("Seconds", "")
    _add(chart, "Plans found", seconds, plans, GREEN)
    return chart.update_layout(
        xaxis=_counting(seconds),
        yaxis=_counting(plans),
        width=225,
        margin=PICTURE_MARGIN | {"l": 46},
    )


def bounded_steps(steps: Sequence[Progress]) -> Sequence[Progress]:
    """The steps with a value and a bound, of the last phase that has any: each has its own scale.

    A phase that comes again counts its rounds afresh.
    """
    known = [step for step in steps if step.value is not None and step.bound is not None]
    for k in range(len(known) - 1, 0, -1):
        if known[k - 1].phase != known[k].phase or known[k - 1].round > known[k].round:
            return known[k:]
    return known


def _add(
    chart: go.Figure,
    name: str,
    x: Sequence[float],
    y: Sequence[float | None],
    colour: str,
    dash: str = "solid",
) -> None:
    chart.add_scatter(
        name=name,
        x=x,
        y=y,
        mode="lines+markers" if len(x) < 4 * _SETTLED else "lines",
        line={"color": colour, "dash": dash},
        marker={"color": colour, "size": 5},
    )


def _counting(counts: Sequence[float], start: float = 0) -> dict[str, list[float]]:
    """An axis of whole numbers. It grows by doubling, so that it stands still in between."""
    length = 5
    while start + length < 1.02 * max(counts, default=0):
        length *= 2
    return {"range": [start, start + length], "tickvals": round_numbers(start, start + length)}


def _span(figures: Sequence[float]) -> Point:
    low, high = min(figures, default=0), max(figures, default=1)
    margin = max(0.1 * (high - low), 1e-3 * abs(high), 1e-3)
    return low - margin, high + margin
