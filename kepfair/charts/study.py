"""The charts of a study."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from kepfair.charts.bars import WIDE_LEGEND, hatching
from kepfair.charts.style import (
    BLUE,
    CHANCE_AXIS,
    GREY,
    INK,
    ORANGE,
    SKY,
    concept_colour,
    figure,
    marker_shape,
)
from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.reports.policy_words import SCHEME_NAMES, plain_name, policy_name, policy_title
from kepfair.reports.study_questions import SHARES
from kepfair.study.averages import Average, Grid

_SCHEME_COLOURS = dict(zip(SCHEME_NAMES.values(), (ORANGE, SKY, BLUE), strict=True))
_SCHEME_PATTERNS = dict(zip(SCHEME_NAMES.values(), ("/", ".", ""), strict=True))
_DASHES = {"single": "dot", "swp": "dash", "nswp": "solid"}
_HOVER = "%{customdata}<extra>%{fullData.name}</extra>"
_LOG_AXIS = {"type": "log", "dtick": "D2", "minorloglabels": "complete"}


def scheme_bars(grid: Grid) -> go.Figure:
    """Every concept side by side, for a measure that has one scale."""
    chart = figure(grid.title, "What fair means", 140 + 62 * len(grid.units))
    for scheme, cells in grid.lines.items():
        chart.add_bar(
            name=plain_name(scheme),
            orientation="h",
            y=list(map(_two_lines, cells)),
            x=[cell.mean for cell in cells.values()],
            marker={
                "color": _SCHEME_COLOURS[scheme],
                "pattern": hatching(_SCHEME_PATTERNS[scheme]),
            },
            **_details(list(cells.values()), grid.title),
        )
    order = list(map(_two_lines, grid.units))
    chart.update_yaxes(categoryorder="array", categoryarray=order, autorange="reversed")
    chart.update_yaxes(showgrid=False, ticklabelstandoff=8)
    has_losses = any(cell.mean < 0 for cells in grid.lines.values() for cell in cells.values())
    chart.update_xaxes(rangemode="normal" if has_losses else "nonnegative")
    chart.update_xaxes(tickformat=_format(grid.title))
    chart.update_layout(legend=WIDE_LEGEND)
    return chart.update_layout(showlegend=True)


def score_dots(grid: Grid, concept: str) -> go.Figure:
    """One concept's column, since each concept has its own scale."""
    cells = {line: row[concept] for line, row in grid.lines.items() if concept in row}
    unit = grid.units[concept]
    chart = figure(f"{plain_name(concept)}:<br>{unit.lower()}", grid.heading, 125 + 24 * len(cells))
    chart.add_scatter(
        name=concept,
        x=[cell.mean for cell in cells.values()],
        y=[plain_name(line).partition(" (")[0] for line in cells],
        mode="markers",
        marker={"size": 11, "color": [GREY if line == BASELINE.title else BLUE for line in cells]},
        customdata=[average_words(cell, unit) for cell in cells.values()],
        hovertemplate=_HOVER,
    )
    chart.update_xaxes(tickformat=_format(unit))
    return chart.update_yaxes(range=[len(cells) - 0.5, -0.5], dtick=1)


def time_by_size(grid: Grid, policies: Sequence[Policy]) -> go.Figure:
    chart = figure("Patients in the pool", "Average seconds (log scale)", 320 + 20 * len(policies))
    for policy in policies:
        if cells := grid.lines.get(policy_title(policy)):
            chart.add_scatter(
                x=list(cells),
                y=[cell.mean for cell in cells.values()],
                mode="lines+markers",
                customdata=[str(cell) for cell in cells.values()],
                hovertemplate=_HOVER,
                **_look(policy),
            )
    chart.update_xaxes(type="category", categoryorder="array", categoryarray=list(grid.units))
    return chart.update_yaxes(**_LOG_AXIS).update_layout(legend=WIDE_LEGEND | {"maxheight": 0.5})


def performance_profile(times: Mapping[Policy, tuple[list[float], int]]) -> go.Figure:
    """The share of pools solved within each time. A line that ends short of 100% missed some."""
    chart = figure("Seconds (log scale)", "Pools with a proven result", 380)
    longest = max((seconds[-1] for seconds, _ in times.values() if seconds), default=1.0)
    for policy, (seconds, pools) in times.items():
        shares = [solved / pools for solved in range(len(seconds) + 1)]
        chart.add_scatter(
            x=[*(seconds[:1] or [longest]), *seconds, 1.2 * longest],
            y=[*shares, shares[-1]],
            mode="lines+markers",
            marker_maxdisplayed=5,
            line_shape="hv",
            hovertemplate="%{y:.0%} within %{x:.3g} s<extra>%{fullData.name}</extra>",
            **_look(policy),
        )
    chart.update_xaxes(**_LOG_AXIS).update_yaxes(**CHANCE_AXIS)
    return chart.update_layout(showlegend=True, legend=WIDE_LEGEND)


def average_words(cell: Average, unit: str) -> str:
    if unit not in SHARES:
        return str(cell)
    spread = "" if cell.deviation is None else f" ± {100 * cell.deviation:.1f}"
    return f"{100 * cell.mean:z.1f}%{spread} ({cell.count})"


def _format(unit: str) -> str | None:
    return ".3~p" if unit in SHARES else None


def _two_lines(title: str) -> str:
    return plain_name(title).replace(" (", "<br>(")


def _details(cells: Sequence[Average], unit: str) -> dict[str, object]:
    deviations = [cell.deviation or 0 for cell in cells]
    return {
        "error_x": {"array": deviations, "color": INK, "thickness": 1, "width": 3},
        "customdata": [average_words(cell, unit) for cell in cells],
        "hovertemplate": _HOVER,
    }


def _look(policy: Policy) -> dict[str, object]:
    dash = "dashdot" if policy.concept == BASELINE.name else _DASHES[policy.scheme]
    line = {"color": concept_colour(policy.concept), "dash": dash}
    marker = {"symbol": marker_shape(list(CONCEPTS).index(policy.concept)), "size": 8}
    return {"name": policy_name(policy), "line": line, "marker": marker}
