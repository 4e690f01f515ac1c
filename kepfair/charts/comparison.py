"""Several lotteries side by side."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace

import plotly.graph_objects as go

from kepfair.charts.chances import CHANCE_TITLES, PLANNED
from kepfair.charts.style import (
    BLUE,
    CHANCE_AXIS,
    GREY,
    GRID,
    INK,
    SCHEME_SYMBOLS,
    VERMILION,
    concept_colour,
    figure,
    marker_shape,
    plain,
)
from kepfair.lottery.aims import Aim, merit_of
from kepfair.lottery.comparison import Comparison, plan_sizes
from kepfair.lottery.solution import Point, Solution
from kepfair.pool.bands import SENSITISED
from kepfair.reports.fairness_axis import FairnessAxis
from kepfair.reports.number_words import percent
from kepfair.reports.policy_words import plain_name

Lotteries = Mapping[str, Solution]
_LEGEND_BELOW = {"yref": "container", "y": 0, "yanchor": "bottom"}
# Points that are closer than these shares of the two axes have one label between them.
_CROWDED = 0.06, 0.05


def trade_off_chart(
    comparison: Comparison, aim: Aim, names: Mapping[str, str], best: str | None
) -> go.Figure:
    """Transplants against what the aim raises. The points are numbered in the order of `names`,
    which starts with the comparator."""
    if aim.merit == "sensitised":
        title = f"Transplants at {SENSITISED}"
    else:
        title, aim = "Patients who have a chance", replace(aim, merit="chances")
    outcomes = {label: comparison.outcomes[label] for label in names}
    places = {k: (o.lottery.transplants, merit_of(aim, comparison, o)) for k, o in outcomes.items()}
    first, chart = next(iter(names)), figure("Transplants on average", title, 330)
    rest = [label for label in names if label not in (first, best)]
    series = [
        ("Other policies", rest, "circle", GREY, 10),
        (names[first], [first], "square", INK, 12),
    ]
    series += [(names[best], [best], "star", BLUE, 18)] if best else []
    for name, labels, symbol, colour, size in series:
        chart.add_scatter(
            name=plain(name),
            x=[places[label][0] for label in labels],
            y=[places[label][1] for label in labels],
            mode="markers",
            marker={"symbol": symbol, "color": colour, "size": size},
            hovertext=[plain(names[label]) for label in labels],
            hoverinfo="text",
        )
    across, up = (_padded(values) for values in zip(*places.values(), strict=True))
    for (x, y), numbers in _crowds(list(places.values()), across, up).items():
        side = {"yshift": 21} if numbers[1:] else {"xshift": 18}
        chart.add_annotation(x=x, y=y, text=", ".join(numbers), showarrow=False, **side)
    chart.update_xaxes(range=across).update_yaxes(range=up)
    if aim.merit == "chances":
        chart.update_yaxes(dtick=math.ceil((up[1] - up[0]) / 6))
    return chart.update_layout(showlegend=True, legend_traceorder="reversed")


def _padded(values: Sequence[float]) -> Point:
    margin = max(0.2 * (max(values) - min(values)), 0.5)
    return min(values) - margin, max(values) + margin


def _crowds(places: Sequence[Point], across: Point, up: Point) -> dict[Point, list[str]]:
    """The points' numbers, under the highest point of each crowd."""
    wide, high = _CROWDED[0] * (across[1] - across[0]), _CROWDED[1] * (up[1] - up[0])
    crowds: dict[Point, list[int]] = {}
    for number, (x, y) in sorted(enumerate(places, 1), key=lambda item: -item[1][1]):
        near = (at for at in crowds if abs(at[0] - x) < wide and abs(at[1] - y) < high)
        crowds.setdefault(next(near, (x, y)), []).append(number)
    return {place: list(map(str, sorted(numbers))) for place, numbers in crowds.items()}


def transplants_chart(lotteries: Lotteries) -> go.Figure:
    """Transplants on average, with a line from each lottery's worst plan to its best."""
    chart = _by_policy(lotteries, "Transplants")
    for label, solution in lotteries.items():
        sizes = plan_sizes(solution)
        colour = concept_colour(solution.policy.concept)
        chart.add_scatter(
            x=[solution.transplants],
            y=[_name(label)],
            mode="markers",
            marker={"color": colour, "size": 12, "symbol": SCHEME_SYMBOLS[solution.policy.scheme]},
            error_x={
                "array": [max(sizes) - solution.transplants],
                "arrayminus": [solution.transplants - min(sizes)],
                "color": colour,
            },
            hovertemplate=f"%{{x:.2f}} on average, from {min(sizes):.4g} to {max(sizes):.4g}"
            "<extra></extra>",
        )
    return chart


def scores_chart(comparison: Comparison, concept: str) -> go.Figure:
    """Every lottery's transplants against its score on one concept, over the same patients."""
    lotteries = comparison.lotteries
    axis = FairnessAxis.of(concept, len(comparison.patients), lotteries.values())
    chart = figure("Transplants on average", axis.title, 560)
    for label, solution in lotteries.items():
        score = comparison.score(label, concept)
        if score is not None:
            marker = {
                "color": concept_colour(solution.policy.concept),
                "symbol": marker_shape(len(chart.data)),
                "size": 14,
                "opacity": 0.85,
                "line": {"color": "white", "width": 1},
            }
            chart.add_scatter(
                name=plain(plain_name(label)),
                x=[solution.transplants],
                y=[axis.value(score)],
                mode="markers",
                marker=marker,
                hovertemplate=f"%{{x:.2f}}, {axis.text(score)}",
            )
    chart.update_yaxes(tickformat=".3~p" if axis.scale else None)
    chart.update_yaxes(rangemode="nonnegative" if axis.scale else None)
    return chart.update_layout(legend=_LEGEND_BELOW, showlegend=True)


def patient_chart(lotteries: Lotteries, patient: str) -> go.Figure:
    """One patient's chance under each lottery."""
    can_fail = any(solution.policy.can_fail for solution in lotteries.values())
    chart = _by_policy(lotteries, f"This patient's {CHANCE_TITLES[can_fail].lower()}")
    chances = [solution.chances.get(patient, 0.0) for solution in lotteries.values()]
    if can_fail:
        chart.add_bar(
            name=PLANNED,
            orientation="h",
            x=[solution.planned_chances.get(patient, 0.0) for solution in lotteries.values()],
            y=[_name(label) for label in lotteries],
            marker_color=GRID,
            hovertemplate="%{x:.1%}",
        )
        chart.update_layout(barmode="overlay", showlegend=True, height=chart.layout.height + 30)
    chart.add_bar(
        orientation="h",
        x=chances,
        y=[_name(label) for label in lotteries],
        marker_color=[concept_colour(solution.policy.concept) for solution in lotteries.values()],
        text=list(map(percent, chances)),
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )
    return chart.update_xaxes(CHANCE_AXIS, range=[0, 1.25], tickvals=[0, 0.5, 1])


def loss_chart(comparison: Comparison, limits: Mapping[str, int | None], concept: str) -> go.Figure:
    """Fairness against the loss limit K, over the same patients. None is no limit."""
    axis = FairnessAxis.of(concept, len(comparison.patients), comparison.lotteries.values())
    chart = figure("Loss limit: transplants that a plan may give up", axis.title, 340)
    scores = {label: comparison.score(label, concept) for label in comparison.lotteries}
    heights = {label: axis.value(score) for label, score in scores.items() if score is not None}
    limited = [label for label in heights if limits[label] is not None]
    shut_out = [len(comparison.outcomes[label].matchable_shut_out) for label in limited]
    chart.add_scatter(
        name="With a loss limit",
        x=[limits[label] for label in limited],
        y=[heights[label] for label in limited],
        mode="lines+markers+text",
        text=[f"{count} with<br>no chance" if count else "" for count in shut_out],
        textposition="top center",
        cliponaxis=False,
        line_color=BLUE,
        marker={"size": 10, "color": [VERMILION if count else BLUE for count in shut_out]},
        hovertemplate="Loss limit %{x}: %{y}<extra></extra>",
    )
    for label in heights.keys() - limited:
        line = {"color": GREY, "dash": "dash", "width": 2}
        chart.add_hline(heights[label], line=line, name="No limit", showlegend=True)
    chart.update_xaxes(tickvals=[limits[label] for label in limited])
    chart.update_yaxes(tickformat=".3~p" if axis.scale else None, rangemode="tozero")
    return chart.update_layout(showlegend=True, legend_y=1.14)


def _name(label: str) -> str:
    """On one line, a long name would leave the chart no room."""
    return "<br>".join(map(plain, textwrap.wrap(label, 24)))


def _by_policy(lotteries: Lotteries, x_title: str) -> go.Figure:
    lines = max((_name(label).count("<br>") + 1 for label in lotteries), default=1)
    height = 90 + (11 + 16 * lines) * len(lotteries)
    chart = figure(x_title, "Policy", height).update_layout(showlegend=False)
    return chart.update_yaxes(type="category", autorange="reversed", dtick=1, ticksuffix=" ")
