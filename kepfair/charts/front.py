"""The trade-off between transplants and fairness, with its labels on the chart itself."""

import math
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from kepfair.charts.comparator import CURRENT_RULE
from kepfair.charts.labels import Label, add_labels, along
from kepfair.charts.style import (
    BLUE,
    BLUE_WASH,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    VERMILION,
    figure,
    utility_title,
)
from kepfair.fairness.concepts import BASELINE, fairness_score
from kepfair.lottery.solution import Point, Solution
from kepfair.pool.plan import Plan
from kepfair.reports.fairness_axis import FairnessAxis, front_ranges, front_through

# A trace's name is its label, line by line.
_LOTTERY = "This lottery"
_IDEAL = "Best of both<br>(ideal point)"
_IDEAL_SO_FAR = "Best of both so far<br>(ideal point)"
_REFERENCE = "Starting point for<br>gains (reference)"
_FRONT = "Best possible trade-offs<br>(Pareto front)"
_FRONT_SO_FAR = "Best trade-offs so far<br>(Pareto front)"
_RECTANGLE = "Balanced gains<br>(NSWP rectangle)"
_SWP_LINE = "Weighted sum<br>(SWP line, dashed)"
_MARGIN = {"r": 10, "t": 10, "b": 52}


class Frame(NamedTuple):
    """The widths that a chart may be given, and its height, in pixels."""

    widths: Sequence[int]
    height: int


class Frames(NamedTuple):
    main: Frame
    whole: Frame


# The smallest widths are those that lottery.css keeps.
ON_PAGE = Frames(Frame((340, 420, 540, 720, 980), 450), Frame((220, 300, 420, 600), 300))
AS_PICTURES = Frames(Frame((450,), 280), Frame((225,), 280))


def front_charts(
    solution: Solution, whole: Sequence[Point] | None = None, frames: Frames = ON_PAGE
) -> list[go.Figure]:
    """The front with its landmarks and then, if that is a close-up, the whole rectangle.

    There are none where the policy has no fairness axis. Until the `whole` front is traced, only
    its known points are drawn, with no line between. A lottery that is not proven gets no traced
    front, so a dotted line shows the mixes of its points.
    """
    ideal, reference, fairness = solution.ideal, solution.reference, solution.fairness
    if ideal is None or reference is None or fairness is None:
        return []
    if not all(map(math.isfinite, (*ideal, *reference, fairness))):
        return []
    chosen = (solution.utility, fairness)
    front = front_through(chosen, [*(whole or ()), *solution.front])
    plans, axis = _single_plans(solution), FairnessAxis.of_front(solution)
    # A plan whose score is minus infinity is marked at the foot, so its transplants must fit.
    baseline, *current = ((x, y if math.isfinite(y) else fairness) for x, y in plans.values())
    close, everything = front_ranges([ideal, chosen, *front, baseline], [reference, *current])
    is_proven = solution.status == "optimal"
    rectangle = _rectangle(reference, chosen, solution.policy.scheme)
    start, lottery = _point(_REFERENCE, reference, "x", GREY, 11), _lottery(chosen, 13)
    traces = [
        rectangle,
        _front(front, traced=bool(whole), is_proven=is_proven),
        *_swp_line(solution, front if whole else None, close),
        _point(_IDEAL if is_proven else _IDEAL_SO_FAR, ideal, "star", GREEN, 22),
        start,
        *(_plan_point(name, place, close[1]) for name, place in plans.items()),
        lottery,
    ]
    parts = axis.title.replace(", not", ",\nnot").splitlines()
    title = "<br>".join(line for p in parts for line in textwrap.wrap(p, frames.main.height // 8))
    main = _chart(figure(utility_title(solution.policy), title), traces, close, axis)
    _label(main, _labels(traces, close), frames.main)
    if close == everything:
        return [main]
    # At this scale the ideal, the front and the lottery would cover one another.
    today = [_plan_point(n, at, everything[1]) for n, at in plans.items() if n == CURRENT_RULE]
    is_whole = _is_in(reference, close)
    traces = [rectangle, start, *today, _lottery(chosen, 7)]
    small = _chart(
        figure("Zoomed out" if is_whole else "The whole rectangle", ""), traces, everything, axis
    )
    (left, right), (bottom, top) = close
    small.add_shape(
        type="rect", x0=left, x1=right, y0=bottom, y1=top, line={"color": INK, "width": 1}
    )
    labels = [
        Label(["Area of the", "large chart"], [(left, (bottom + top) / 2)]),
        *_labels(today if is_whole else [start, *today], everything),
    ]
    _label(small, labels, frames.whole)
    return [main, small]


def _chart(
    chart: go.Figure, traces: Sequence[go.Scatter], ranges: Sequence[Point], axis: FairnessAxis
) -> go.Figure:
    for trace in traces:
        if trace.hoverinfo != "skip" and not trace.hovertemplate:
            trace.update(text=list(map(axis.text, trace.y)), hovertemplate="%{x:,.2f}, %{text}")
        chart.add_trace(trace)
    if axis.scale:
        ticks = axis.ticks(*ranges[1])
        chart.update_yaxes(tickvals=list(ticks), ticktext=list(ticks.values()))
    chart.update_xaxes(range=ranges[0], tickangle=0).update_yaxes(range=ranges[1])
    return chart.update_layout(showlegend=False)


def _label(chart: go.Figure, labels: Sequence[Label], frame: Frame) -> None:
    title = chart.layout.yaxis.title.text
    margin = _MARGIN | {"l": 46 + 19 * (title.count("<br>") + bool(title))}
    chart.update_layout(height=frame.height, margin=margin)
    if len(frame.widths) == 1:
        chart.update_layout(width=frame.widths[0])
    across, up = margin["l"] + margin["r"], margin["t"] + margin["b"]
    add_labels(chart, labels, [(width - across, frame.height - up) for width in frame.widths])


def _labels(traces: Sequence[go.Scatter], ranges: Sequence[Point]) -> list[Label]:
    """One for each trace that is in view and has not shrunk to nothing, the lottery's first."""
    labels, lines = [], [t for t in traces if t.name in (_FRONT, _FRONT_SO_FAR, _SWP_LINE)]
    for trace in reversed(traces):
        points = list(zip(trace.x, trace.y, strict=True))
        if trace.fill:
            points = _within_rectangle(points[0], points[2], ranges)
        elif any(trace is line for line in lines):
            other = next((t for t in lines if t is not trace), None)
            points = _on_line(trace, other, ranges)
        if anchors := [point for point in points if _is_in(point, ranges)]:
            labels.append(
                Label(trace.name.split("<br>"), anchors, bool(trace.fill), trace.name == _LOTTERY)
            )
    return labels


def _within_rectangle(corner: Point, opposite: Point, ranges: Sequence[Point]) -> list[Point]:
    shares = []
    for start, end, (low, high) in zip(corner, opposite, ranges, strict=True):
        start = max(start, low)
        if end - start < 0.003 * (high - low):
            return []
        shares.append([start + share * (end - start) for share in (0.5, 0.35, 0.65)])
    return [(x, y) for x in shares[0] for y in shares[1]]


def _on_line(line: go.Scatter, other: go.Scatter | None, ranges: Sequence[Point]) -> list[Point]:
    """Where a pointer cannot be taken for one to the other line."""
    spans = [high - low for low, high in ranges]

    def apart(one: Point, another: Point) -> float:
        return math.hypot(*((a - b) / span for a, b, span in zip(one, another, spans, strict=True)))

    points = list(zip(line.x, line.y, strict=True))
    if apart(points[0], points[-1]) < 0.005:
        return []
    points = along(points, 8) if "lines" in line.mode else points
    if other:
        others = along(list(zip(other.x, other.y, strict=True)), 30)
        points.sort(key=lambda point: -min(apart(point, near) for near in others))
    return points[:4]


def _is_in(point: Point, ranges: Sequence[Point]) -> bool:
    return all(low <= value <= high for value, (low, high) in zip(point, ranges, strict=True))


def _single_plans(solution: Solution) -> dict[str, Point]:
    """Both are scored over the policy's matchable patients, like every point of the front."""
    best = "Highest score" if solution.policy.utility == "score" else BASELINE.label
    plans = {f"{best}<br>(baseline)": solution.baseline, CURRENT_RULE: solution.current}
    return {name: _place(solution, plan) for name, plan in plans.items() if plan is not None}


def _place(solution: Solution, plan: Plan) -> Point:
    given = solution.chances_under(plan)
    chances = {name: given.get(name, 0.0) for name in solution.matchable}
    score = fairness_score(solution.policy.concept, chances, solution.priority, solution.claims)
    return solution.utility_under(plan), score or 0.0


def _rectangle(reference: Point, chosen: Point, scheme: str) -> go.Scatter:
    (left, bottom), (right, top) = reference, chosen
    return go.Scatter(
        name=_RECTANGLE if scheme == "nswp" else "What this<br>lottery gains",
        x=[left, right, right, left, left],
        y=[bottom, bottom, top, top, bottom],
        mode="lines",
        fill="toself",
        fillcolor=BLUE_WASH,
        line={"width": 0},
        hoverinfo="skip",
    )


def _front(front: Sequence[Point], traced: bool, is_proven: bool) -> go.Scatter:
    return go.Scatter(
        name=_FRONT if traced else _FRONT_SO_FAR,
        x=[x for x, _ in front],
        y=[y for _, y in front],
        mode="markers" if is_proven and not traced else "lines+markers",
        line={"color": BLUE, "width": 3} if traced else {"color": BLUE, "dash": "dot"},
        marker={"color": BLUE, "size": 5 if traced else 7},
    )


def _swp_line(
    solution: Solution, front: Sequence[Point] | None, ranges: Sequence[Point]
) -> list[go.Scatter]:
    """The line of equal weighted sum that touches the front, once that point is known."""
    assert solution.ideal and solution.reference and solution.fairness is not None
    gains = [best - least for best, least in zip(solution.ideal, solution.reference, strict=True)]
    if solution.policy.scheme == "swp":
        front = [(solution.utility, solution.fairness)]
    if not front or min(gains) < 1e-6:
        return []
    across, up = (w / gain for w, gain in zip(solution.policy.weights, gains, strict=True))
    best = max(across * x + up * y for x, y in front)
    (left, right), (bottom, top) = ranges
    span = [max(left, (best - up * top) / across), min(right, (best - up * bottom) / across)]
    line = go.Scatter(
        name=_SWP_LINE,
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
    edge = (place[0], y_range[0] + 0.03 * (y_range[1] - y_range[0]))
    # The two can be in one place, so one goes round the other.
    symbol, size = ("triangle-down-open", 21) if is_current else ("triangle-down", 13)
    point = _point(f"{name}, where<br>some have no chance", edge, symbol, colour, size)
    return point.update(
        cliponaxis=False, hovertemplate="%{x:,.2f}, below the chart, since somebody has no chance"
    )


def _lottery(point: Point, size: int) -> go.Scatter:
    return _point(_LOTTERY, point, "circle", VERMILION, size)


def _point(name: str, point: Point, symbol: str, colour: str, size: int) -> go.Scatter:
    rim = {"color": "white", "width": 2 if symbol.endswith("open") else 1}
    return go.Scatter(
        name=name,
        x=[point[0]],
        y=[point[1]],
        mode="markers",
        marker={"symbol": symbol, "color": colour, "size": size, "line": rim},
    )
