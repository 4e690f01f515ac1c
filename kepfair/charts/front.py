"""The trade-off between transplants and fairness."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from kepfair.charts.style import (
    BLUE,
    BLUE_WASH,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    VERMILION,
    fairness_title,
    figure,
    utility_title,
)
from kepfair.charts.yardstick import CURRENT_RULE
from kepfair.fairness.concepts import fairness_score
from kepfair.lottery.solution import Point, Solution
from kepfair.pool.plan import Plan

_HOVER = "%{x:,.3f}, %{y:,.4g}"
# Below this share of the whole picture, the front needs a close-up.
_SMALL = 0.4


def front_chart(solution: Solution, whole: Sequence[Point] | None = None) -> go.Figure | None:
    """The front with its landmarks, or None where the policy has no fairness axis.

    Until the `whole` front is traced, only its known points are drawn, with no line between.
    """
    ideal, reference, fairness = solution.ideal, solution.reference, solution.fairness
    if ideal is None or reference is None or fairness is None or math.isinf(fairness):
        return None
    chosen = (solution.utility, fairness)
    front = [point for point in whole or solution.front if math.isfinite(point[1])]
    plans = _single_plans(solution)
    # A plan whose score is minus infinity is marked at the foot, so its transplants must fit.
    core = [ideal, chosen, *front]
    core += [(x, y if math.isfinite(y) else fairness) for x, y in plans.values()]
    everything, close = _ranges([reference, *core]), _ranges(core)
    policy = solution.policy
    chart = figure(utility_title(policy), fairness_title(policy.concept, [solution]), 430)
    panels = {"": everything}
    is_point = all(math.dist(point, ideal) < 1e-4 for point in core)
    if not is_point and any(
        _width(near) < _SMALL * _width(far) for near, far in zip(close, everything, strict=True)
    ):
        panels["2"] = close
        _split(chart)
    chart.update_layout(legend={"font_size": 12, "traceorder": "normal"})
    for panel, (x_range, y_range) in panels.items():
        traces = [
            _rectangle(reference, chosen),
            _front(front, traced=bool(whole)),
            *_swp_line(solution, front if whole else None, x_range),
            _point("Ideal", ideal, "star", GREEN, 22),
            _point("Reference", reference, "x", GREY, 11),
            *(_plan_point(name, place, y_range) for name, place in plans.items()),
            _point("This lottery", chosen, "circle", VERMILION, 13).update(legendrank=1),
        ]
        for trace in traces:
            trace.update(xaxis=f"x{panel}", yaxis=f"y{panel}", legendgroup=trace.name)
            chart.add_trace(trace.update(showlegend=not panel))
        chart.layout[f"xaxis{panel}"].range = x_range
        chart.layout[f"yaxis{panel}"].range = y_range
    return chart


def _single_plans(solution: Solution) -> dict[str, Point]:
    """Both are scored over the policy's matchable patients, like every point of the front."""
    plans = {"Baseline": solution.baseline, CURRENT_RULE: solution.current}
    return {name: _place(solution, plan) for name, plan in plans.items() if plan is not None}


def _place(solution: Solution, plan: Plan) -> Point:
    given = solution.chances_under(plan)
    chances = {name: given.get(name, 0.0) for name in solution.matchable}
    score = fairness_score(solution.policy.concept, chances, solution.priority, solution.claims)
    return solution.utility_under(plan), score or 0.0


def _ranges(points: Sequence[Point]) -> list[Point]:
    ranges = []
    for values in zip(*points, strict=True):
        low, high = min(values), max(values)
        margin = 0.12 * (high - low) if high - low > 1e-6 else max(0.5, 0.01 * abs(high))
        ranges.append((low - margin, high + margin))
    return ranges


def _width(span: Point) -> float:
    return span[1] - span[0]


def _split(chart: go.Figure) -> None:
    layout = chart.layout
    x_title = layout.xaxis.title.text
    chart.update_layout(xaxis2=layout.xaxis.to_plotly_json(), yaxis2=layout.yaxis.to_plotly_json())
    chart.update_layout(
        xaxis={"domain": [0, 0.34], "title_text": f"{x_title}<br>(whole picture)"},
        xaxis2={"domain": [0.48, 1], "anchor": "y2", "title_text": f"{x_title}<br>(close-up)"},
        yaxis2={"anchor": "x2", "title_text": "Fairness"},
    )


def _rectangle(reference: Point, chosen: Point) -> go.Scatter:
    (left, bottom), (right, top) = reference, chosen
    return go.Scatter(
        name="NSWP rectangle",
        x=[left, right, right, left, left],
        y=[bottom, bottom, top, top, bottom],
        mode="lines",
        fill="toself",
        fillcolor=BLUE_WASH,
        line={"width": 0},
        hoverinfo="skip",
    )


def _front(front: Sequence[Point], traced: bool) -> go.Scatter:
    return go.Scatter(
        name="Pareto front" if traced else "Front, so far",
        x=[x for x, _ in front],
        y=[y for _, y in front],
        mode="lines+markers" if traced else "markers",
        line={"color": BLUE, "width": 3},
        marker={"color": BLUE, "size": 5 if traced else 7},
        hovertemplate=_HOVER,
    )


def _swp_line(solution: Solution, front: Sequence[Point] | None, span: Point) -> list[go.Scatter]:
    """The line of equal weighted sum that touches the front, once that point is known."""
    assert solution.ideal and solution.reference and solution.fairness is not None
    gains = [best - least for best, least in zip(solution.ideal, solution.reference, strict=True)]
    if solution.policy.scheme == "swp":
        front = [(solution.utility, solution.fairness)]
    if not front or min(gains) < 1e-6:
        return []
    across, up = (w / gain for w, gain in zip(solution.policy.weights, gains, strict=True))
    best = max(across * x + up * y for x, y in front)
    line = go.Scatter(
        name="SWP line",
        x=span,
        y=[(best - across * x) / up for x in span],
        mode="lines",
        line={"color": ORANGE, "dash": "dash", "width": 2},
        hoverinfo="skip",
    )
    return [line]


def _plan_point(name: str, place: Point, y_range: Point) -> go.Scatter:
    is_current = name == CURRENT_RULE
    symbol, colour = ("square-open", PURPLE) if is_current else ("diamond-open", INK)
    if math.isfinite(place[1]):
        return _point(name, place, symbol, colour, 17)
    edge = (place[0], y_range[0] + 0.03 * _width(y_range))
    # The two can be in one place, so one goes round the other.
    symbol, size = ("triangle-down-open", 21) if is_current else ("triangle-down", 13)
    point = _point(f"{name} (far below)", edge, symbol, colour, size)
    return point.update(hovertemplate="%{x:,.3f}, minus infinity: somebody has no chance")


def _point(name: str, point: Point, symbol: str, colour: str, size: int) -> go.Scatter:
    rim = {"color": "white", "width": 2 if symbol.endswith("open") else 1}
    return go.Scatter(
        name=name,
        x=[point[0]],
        y=[point[1]],
        mode="markers",
        marker={"symbol": symbol, "color": colour, "size": size, "line": rim},
        hovertemplate=_HOVER,
    )
