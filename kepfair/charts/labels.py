"""Labels on a chart itself, placed where they cover neither one another nor its marks.

The browser decides how wide a chart is, so each place is tried at several widths. Each label in
turn takes its cheapest place, and further passes let it move in view of those that came later.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from kepfair.charts.style import GREY, INK
from kepfair.lottery.solution import Point

Array = NDArray[np.float64]
# In pixels. No text can be measured here, so a letter gets the room that a wide font would take.
_FONT, LINE, _LETTER, _MARK = 12, 15.5, 5.5, 11
_DISTANCES = (15, 28, 45, 70, 100, 140, 190)
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_PASSES, _SHORTLIST = 3, 200
# The costs of a place, against 1 for each pixel of its pointer's length.
_CLASH, _POINTER_ON_LABEL, _ON_LINE = 5000, 150, 60


@dataclass(frozen=True)
class Label:
    """Lines of text that belong to any one of the `anchors`. That of an area needs no pointer."""

    lines: Sequence[str]
    anchors: Sequence[Point]
    is_area: bool = False
    is_bold: bool = False


def half_size(lines: Sequence[str], is_bold: bool) -> Array:
    """Half the width and half the height of a label's text."""
    letters = max(map(len, lines)) * (1.1 if is_bold else 1)
    return np.array([_LETTER * letters + 6, LINE * len(lines) + 4]) / 2


@dataclass(frozen=True)
class _Places:
    """Places for one label. `tips` and `centres` are in pixels, by place, width and axis."""

    anchors: Array
    offsets: Array
    tips: Array
    centres: Array
    half: Array
    costs: Array

    def pointers(self, rows: slice | int) -> Array:
        """Points along each pointer, on a further axis before the last."""
        tips, centres = self.tips[rows][..., None, :], self.centres[rows][..., None, :]
        return tips + np.linspace(0.1, 0.9, 9)[:, None] * (centres - tips)


def add_labels(chart: go.Figure, labels: Sequence[Label], sizes: Sequence[Point]) -> None:
    """Label a chart whose ranges are set. `sizes` are the plot area's possible sizes in pixels."""
    low, high = np.array([chart.layout.xaxis.range, chart.layout.yaxis.range]).T
    areas = np.array(sizes, dtype=float)

    def pixels(points: Array) -> Array:
        return ((points - low) / (high - low))[:, None, :] * areas

    marks, lines = (pixels(points).transpose(1, 0, 2) for points in _drawn(chart, low, high))
    labels, places = _merged(labels, high - low), []
    for label in labels:
        anchors, offsets, lengths = _candidates(label)
        tips, half = pixels(anchors), half_size(label.lines, label.is_bold)
        centres = tips + offsets[:, None, :]
        outside = np.maximum(np.abs(centres - areas / 2) + half - areas / 2, 0).sum(axis=(1, 2))
        costs = lengths + _CLASH * (
            (outside > 0) + outside + _covered(centres, half + _MARK, marks)
        )
        costs += _ON_LINE * _covered(centres, half + 2, lines)
        best = np.argsort(costs, kind="stable")[:_SHORTLIST]
        places.append(
            _Places(anchors[best], offsets[best], tips[best], centres[best], half, costs[best])
        )
    for label, its, row in zip(labels, places, _arranged(places), strict=True):
        _annotate(chart, label, its.anchors[row], its.offsets[row])


def along(points: Sequence[Point], count: int) -> list[Point]:
    """Points spread evenly along a line that runs through these, without its ends."""
    path = np.array(points, dtype=float)
    steps = np.linalg.norm(np.diff(path, axis=0) / np.maximum(np.ptp(path, axis=0), 1e-12), axis=1)
    run = np.concatenate([[0], np.cumsum(steps)])
    stops = np.linspace(0, run[-1], count + 2)[1:-1]
    xs, ys = (np.interp(stops, run, values).tolist() for values in path.T)
    return list(zip(xs, ys, strict=True))


def _merged(labels: Sequence[Label], spans: Array) -> list[Label]:
    """Points that cover one another share one label."""
    merged: list[Label] = []
    for label in labels:
        for k, other in enumerate(merged):
            apart = np.abs(np.subtract(label.anchors[0], other.anchors[0])) / spans
            if len(label.anchors) == len(other.anchors) == 1 and apart.max() < 0.005:
                first, *rest = label.lines
                merged[k] = replace(other, lines=[*other.lines, f"& {first}", *rest])
                break
        else:
            merged.append(label)
    return merged


def _drawn(chart: go.Figure, low: Array, high: Array) -> tuple[Array, Array]:
    """The single points of a chart, and points along its lines and the edges of its areas."""
    marks: list[Point] = []
    lines: list[Point] = []
    for trace in chart.data:
        points = list(zip(trace.x, trace.y, strict=True))
        if len(points) == 1:
            marks += points
        elif trace.fill:
            lines += along(np.clip(points, low, high).tolist(), 10)
        else:
            lines += along(points, 40)
    return np.reshape(marks, (-1, 2)), np.reshape(lines, (-1, 2))


def _candidates(label: Label) -> tuple[Array, Array, Array]:
    """Each anchor with each offset from it to the text's centre, and the pointer's length."""
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    to_edge = (half_size(label.lines, label.is_bold) / np.maximum(np.abs(directions), 1e-9)).min(
        axis=1, keepdims=True
    )
    offsets = np.concatenate([directions * (to_edge + length) for length in _DISTANCES])
    lengths = np.repeat(np.array(_DISTANCES, dtype=float), len(_ANGLES))
    if label.is_area:
        offsets, lengths = np.vstack([[0, 0], offsets]), np.append(-60, lengths)
    count = len(label.anchors)
    anchors = np.repeat(np.array(label.anchors, dtype=float), len(offsets), axis=0)
    return anchors, np.tile(offsets, (count, 1)), np.tile(lengths, count)


def _covered(centres: Array, half: Array, points: Array) -> Array:
    """For each place, how many of the points its box covers, summed over the widths."""
    across, up = (np.abs(centres[:, :, None, k] - points[..., k]) < half[k] for k in (0, 1))
    return (across & up).sum(axis=(1, 2))


def _arranged(places: Sequence[_Places]) -> list[int]:
    chosen: dict[int, int] = {}
    for _ in range(_PASSES):
        for k, its in enumerate(places):
            others = (_against(its, places[j], row) for j, row in chosen.items() if j != k)
            chosen[k] = int(np.argmin(sum(others, its.costs)))
    return list(chosen.values())


def _against(its: _Places, other: _Places, row: int) -> Array:
    """What each of a label's places costs, given that another label is in this one of its own."""
    centre = other.centres[row][:, None, :]
    clashes = _covered(its.centres, its.half + other.half + 2, centre)
    crossed = _covered(its.centres, its.half, other.pointers(row))
    crossing = (np.abs(its.pointers(slice(None)) - centre) < other.half).all(axis=-1)
    return _CLASH * clashes + _POINTER_ON_LABEL * (crossed + crossing.sum(axis=(1, 2)))


def _annotate(chart: go.Figure, label: Label, anchor: Array, offset: Array) -> None:
    text = "<br>".join(label.lines)
    chart.add_annotation(
        text=text,
        x=float(anchor[0]),
        y=float(anchor[1]),
        ax=round(offset[0]),
        ay=-round(offset[1]),
        showarrow=bool(offset.any()),
        arrowhead=0,
        arrowwidth=1,
        arrowcolor=GREY,
        standoff=7 if len(label.anchors) == 1 else 0,
        xanchor="center",
        yanchor="middle",
        font={"size": _FONT, "color": INK, "weight": "bold" if label.is_bold else "normal"},
    )
