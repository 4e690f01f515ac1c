"""Several lotteries side by side."""

import math
from collections.abc import Mapping

import plotly.graph_objects as go

from kepfair.charts.chances import CHANCE_TITLES, PLANNED
from kepfair.charts.style import (
    BLUE,
    CHANCE_AXIS,
    GREY,
    GRID,
    SCHEME_SYMBOLS,
    SIDE_LEGEND,
    VERMILION,
    concept_colour,
    fairness_title,
    figure,
    plain,
)
from kepfair.charts.yardstick import score_on
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.solution import Solution

Lotteries = Mapping[str, Solution]


def transplants_chart(lotteries: Lotteries) -> go.Figure:
    """Expected transplants, with a line from each lottery's worst plan to its best."""
    chart = _by_policy(lotteries, "Transplants: expected (marker), worst to best plan (line)")
    for label, solution in lotteries.items():
        sizes = [solution.transplants_under(plan) for plan in solution.plans]
        colour = concept_colour(solution.policy.concept)
        chart.add_scatter(
            x=[solution.transplants],
            y=[plain(label)],
            mode="markers",
            marker={"color": colour, "size": 12, "symbol": SCHEME_SYMBOLS[solution.policy.scheme]},
            error_x={
                "array": [max(sizes) - solution.transplants],
                "arrayminus": [solution.transplants - min(sizes)],
                "color": colour,
            },
            hovertemplate=f"%{{x:.2f}} expected, {min(sizes):.4g} to {max(sizes):.4g}"
            "<extra></extra>",
        )
    return chart


def scores_chart(lotteries: Lotteries, concept: str) -> go.Figure:
    """Every lottery's transplants against its score on one concept, where that is finite."""
    chart = figure("Expected transplants", fairness_title(concept, lotteries.values()), 440)
    for label, solution in lotteries.items():
        score = score_on(concept, solution)
        if score is not None and math.isfinite(score):
            marker = {
                "color": concept_colour(solution.policy.concept),
                "symbol": SCHEME_SYMBOLS[solution.policy.scheme],
                "size": 14,
                "opacity": 0.85,
                "line": {"color": "white", "width": 1},
            }
            chart.add_scatter(
                name=plain(label),
                x=[solution.transplants],
                y=[score],
                mode="markers",
                marker=marker,
                hovertemplate="%{x:.2f}, %{y:.4g}",
            )
    return chart.update_layout(legend=SIDE_LEGEND, showlegend=True)


def patient_chart(lotteries: Lotteries, patient: str) -> go.Figure:
    """One patient's chance under each lottery."""
    can_fail = any(solution.policy.can_fail for solution in lotteries.values())
    chart = _by_policy(lotteries, f"This patient's {CHANCE_TITLES[can_fail].lower()}")
    if can_fail:
        chart.add_bar(
            name=PLANNED,
            orientation="h",
            x=[solution.planned_chances.get(patient, 0.0) for solution in lotteries.values()],
            y=[plain(label) for label in lotteries],
            marker_color=GRID,
            hovertemplate="%{x:.1%}",
        )
        chart.update_layout(barmode="overlay", showlegend=True, height=chart.layout.height + 30)
    chart.add_bar(
        orientation="h",
        x=[solution.chances.get(patient, 0.0) for solution in lotteries.values()],
        y=[plain(label) for label in lotteries],
        marker_color=[concept_colour(solution.policy.concept) for solution in lotteries.values()],
        texttemplate="%{x:.1%}",
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )
    return chart.update_xaxes(CHANCE_AXIS, range=[0, 1.14])


def loss_chart(by_limit: Mapping[int | None, Solution], concept: str) -> go.Figure:
    """Fairness against the loss limit K. None is no limit.

    A cross marks a limit under which patients drop out, so that its score is over fewer people.
    """
    title = fairness_title(concept, by_limit.values())
    chart = figure("K: transplants that a plan may give up", title, 340)
    words = CONCEPTS[concept].score_words
    everybody = max((len(solution.matchable) for solution in by_limit.values()), default=0)
    scores = {k: score_on(concept, s) for k, s in by_limit.items()}
    finite = {k: score for k, score in scores.items() if score is not None and score > -math.inf}
    for name, fewer, mode, marker in (
        ("With limit K", False, "lines+markers", {"color": BLUE}),
        ("Patients drop out: scored over fewer", True, "markers", {"color": VERMILION}),
    ):
        limits = sorted(
            k for k in finite if k is not None and (len(by_limit[k].matchable) < everybody) == fewer
        )
        chart.add_scatter(
            name=name,
            x=limits,
            y=[finite[k] for k in limits],
            mode=mode,
            marker={"size": 10, "symbol": "x" if fewer else "circle", **marker},
            hovertemplate=f"K = %{{x}}, {words}: %{{y:.4g}}<extra></extra>",
        )
    if None in finite:
        line = {"color": GREY, "dash": "dash", "width": 2}
        chart.add_hline(finite[None], line=line, name="No limit", showlegend=True)
    chart.update_xaxes(tickvals=[k for k in by_limit if k is not None])
    return chart.update_layout(showlegend=True)


def _by_policy(lotteries: Lotteries, x_title: str) -> go.Figure:
    chart = figure(x_title, "Policy", 90 + 27 * len(lotteries)).update_layout(showlegend=False)
    return chart.update_yaxes(type="category", autorange="reversed", dtick=1, ticksuffix=" ")
