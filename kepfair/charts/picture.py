"""A chart as a still picture, for one that changes while it is watched.

Streamlit throws a Plotly chart away whenever its data change, and a busy browser then shows a
blank until it has built the next. A picture stays until its successor is ready. This draws what
the live charts use: lines, areas, markers and labels, on axes that have their ranges set.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape, unescape
from typing import Any

import plotly.graph_objects as go

from kepfair.charts.labels import LINE, half_size
from kepfair.charts.style import GREY, GRID, INK, PALE
from kepfair.reports.fairness_axis import round_numbers

Spec = dict[str, Any]
_WIDTH, _LEGEND = 450, 18
# A picture cannot measure its text, so the legend allows this much for a small letter.
_LETTER = 5.4
# Each is about 2 across, around the origin.
_SYMBOLS = {
    "circle": "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
    "square": "M-1-1h2v2h-2z",
    "diamond": "M0-1.3L1.3 0L0 1.3L-1.3 0z",
    "triangle-down": "M-1.15-.5h2.3L0 1z",
    "star": "M0-1.2L.27-.37H1.14L.44.14L.7.97L0 .46L-.7.97L-.44.14L-1.14-.37H-.27z",
    "x": "M0-.5L.6-1.1L1.1-.6L.5 0L1.1.6L.6 1.1L0 .5L-.6 1.1L-1.1.6L-.5 0L-1.1-.6L-.6-1.1z",
}
_DASHES = {"dash": "7 5", "dot": "2 4"}


@dataclass(frozen=True)
class _Axis:
    """An axis of the chart, which runs from `start` to `end` in the picture."""

    spec: Spec
    start: float
    end: float

    def place(self, value: float) -> float:
        low, high = self.spec["range"]
        return round(self.start + (value - low) / (high - low) * (self.end - self.start), 1)

    def ticks(self, room: float) -> list[tuple[float, str]]:
        """As many as fit, if each needs this much room."""
        values = self.spec.get("tickvals", round_numbers(*self.spec["range"]))
        texts = self.spec.get("ticktext", [f"{value:z,.10g}" for value in values])
        ticks: list[tuple[float, str]] = []
        for place, text in zip(map(self.place, values), texts, strict=True):
            if not ticks or abs(place - ticks[-1][0]) >= room:
                ticks.append((place, text))
        return ticks

    @property
    def title(self) -> list[str]:
        return self.spec.get("title", {}).get("text", "").split("<br>")


def picture(chart: go.Figure, height: int) -> str:
    """The chart as SVG, with the margins of its layout. Any legend goes in the top one."""
    spec = chart.to_plotly_json()
    layout = spec["layout"]
    width, margin = layout.get("width", _WIDTH), layout["margin"]
    x = _Axis(layout["xaxis"], margin["l"], width - margin["r"])
    y = _Axis(layout["yaxis"], height - margin["b"], margin["t"])
    parts = [*_axes(x, y), _panel(spec, x, y)]
    parts += [_label(label, x, y) for label in layout.get("annotations", ())]
    if layout.get("showlegend", True):
        parts += _legend(spec["data"])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" font-family="Helvetica, Arial, sans-serif" font-size="12" '
        f'fill="{INK}">{"".join(parts)}</svg>'
    )


def _legend(traces: list[Spec]) -> Iterator[str]:
    x, y = 0.0, _LEGEND / 2
    for trace in traces:
        box = [(x, y - 6), (x + 22, y - 6), (x + 22, y + 6), (x, y + 6)]
        yield _line(trace, box if trace.get("fill") else [(x, y), (x + 22, y)])
        yield _markers(trace, [(x + 11, y)], largest=12)
        yield _text(trace["name"], x + 27, y + 4, "start")
        x += 44 + _LETTER * len(trace["name"])


def _axes(x: _Axis, y: _Axis) -> Iterator[str]:
    for place, text in x.ticks(40):
        yield f'<path d="M{place} {y.start}V{y.end}" stroke="{GRID}"/>'
        yield _text(text, place, y.start + 15, "middle")
    for place, text in y.ticks(16):
        yield f'<path d="M{x.start} {place}H{x.end}" stroke="{GRID}"/>'
        yield _text(text, x.start - 5, place + 4, "end")
    yield f'<path d="M{x.start} {y.start}H{x.end}" stroke="{PALE}"/>'
    yield _text(" ".join(x.title), (x.start + x.end) / 2, y.start + 34, "middle")
    for k, line in enumerate(y.title):
        title = _text(line, -(y.start + y.end) / 2, 11 + 13 * k, "middle")
        yield f'<g transform="rotate(-90)">{title}</g>'


def _panel(spec: Spec, x: _Axis, y: _Axis) -> str:
    parts = []
    for trace in spec["data"]:
        points = [(x.place(a), y.place(b)) for a, b in zip(trace["x"], trace["y"], strict=True)]
        parts += [_line(trace, points), _markers(trace, points)]
    for frame in spec["layout"].get("shapes", ()):
        left, right = x.place(frame["x0"]), x.place(frame["x1"])
        path = f"M{left} {y.place(frame['y0'])}H{right}V{y.place(frame['y1'])}H{left}z"
        parts.append(f'<path d="{path}" fill="none" stroke="{INK}"/>')
    return (
        f'<clipPath id="plot"><path d="M{x.start} {y.start}H{x.end}V{y.end}H{x.start}z"/>'
        f'</clipPath><g clip-path="url(#plot)">{"".join(parts)}</g>'
    )


def _label(label: Spec, x: _Axis, y: _Axis) -> str:
    """The text, and a pointer from its edge to what it names."""
    lines, weight = label["text"].split("<br>"), label["font"]["weight"]
    (left, top), (across, down) = (
        (x.place(label["x"]), y.place(label["y"])),
        (label["ax"], label["ay"]),
    )
    first = top + down + 4 - LINE * (len(lines) - 1) / 2
    parts = [_text(line, left + across, first + LINE * k, "middle") for k, line in enumerate(lines)]
    if label["showarrow"]:
        sides = zip(half_size(lines, weight == "bold"), (across, down), strict=True)
        far = 1 - min(half / abs(side) for half, side in sides if side)
        near = label["standoff"] / math.hypot(across, down)
        ends = " ".join(f"{left + k * across:.1f},{top + k * down:.1f}" for k in (near, far))
        parts.append(f'<polyline points="{ends}" stroke="{GREY}"/>')
    return f'<g font-weight="{weight}" font-size="11.5">{"".join(parts)}</g>'


def _line(trace: Spec, points: list[Any]) -> str:
    if "lines" not in trace["mode"]:
        return ""
    line, places = trace["line"], " ".join(f"{x},{y}" for x, y in points)
    return (
        f'<polyline points="{places}" fill="{trace.get("fillcolor", "none")}" '
        f'stroke="{line.get("color", "none")}" stroke-width="{line.get("width", 2)}" '
        f'stroke-dasharray="{_DASHES.get(line.get("dash"), "none")}"/>'
    )


def _markers(trace: Spec, points: list[Any], largest: int = 18) -> str:
    if "markers" not in trace["mode"]:
        return ""
    marker = trace["marker"]
    symbol, radius = marker.get("symbol", "circle"), min(marker["size"], largest) / 2
    colour, shape = marker["color"], _SYMBOLS[symbol.removesuffix("-open")]
    outline = f'fill="none" stroke="{colour}" stroke-width="{1.5 / radius:.2f}"'
    paint = outline if symbol.endswith("-open") else f'fill="{colour}"'
    return "".join(
        f'<path d="{shape}" transform="translate({x} {y}) scale({radius})" {paint}/>'
        for x, y in points
    )


def _text(text: str, x: float, y: float, anchor: str) -> str:
    # A chart's text is already escaped for Plotly if it may come from a user.
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(unescape(text))}</text>'
