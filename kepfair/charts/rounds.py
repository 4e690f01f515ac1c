"""The charts of a simulation. A policy has one colour in all of them."""

from collections.abc import Mapping
from itertools import chain, cycle
from textwrap import wrap

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from kepfair.charts.bars import WIDE_LEGEND, hatching
from kepfair.charts.style import BLUE, GREY, INK, ORANGE, PALETTE, figure, plain
from kepfair.reports.outcome_words import gain_measures, option_name, ranked
from kepfair.simulation.curves import cumulative_incidence, pool_sizes
from kepfair.simulation.measures import Group
from kepfair.simulation.outcomes import Outcomes

_HUES = [colour for colour in PALETTE if colour != GREY]
_DASHES = ("solid", "dot", "dashdot", "longdash", "longdashdot")
_SYMBOLS = ("circle", "square", "triangle-up", "x", "star", "triangle-down", "cross")
_PATTERNS = ("", "/", ".", "x", "-", "\\", "|")
# From light to dark, as the PRA rises.
_SHADES = ("#c6dbef", "#6baed6", "#2171b5", "#08306b")


def gains_chart(outcomes: Outcomes) -> go.Figure | None:
    """Each policy's transplants against those to the most sensitised. None without PRA."""
    measures = gain_measures(outcomes)
    chart = figure(measures[0].title, "Of them, at a PRA of 95% or more", 380)
    symbols = chain(["diamond"], cycle(_SYMBOLS))
    for policy, symbol in zip(outcomes.compared, symbols, strict=False):
        x, y = (outcomes.difference(policy, m.name) for m in measures)
        if x is None or y is None:
            return None
        colour = _line(outcomes, policy)["color"]
        bars = [{"array": [one.margin or 0], "color": colour, "width": 4} for one in (x, y)]
        is_current = policy == outcomes.current
        chart.add_scatter(
            name=plain(option_name(policy)),
            x=[x.mean],
            y=[y.mean],
            error_x=None if is_current else bars[0],
            error_y=None if is_current else bars[1],
            mode="markers",
            marker={"size": 13, "color": colour, "symbol": symbol},
            hovertemplate="%{x:.1f} transplants, %{y:.1f} at a PRA of 95% or more",
        )
        if is_current:
            guide = {"color": GREY, "dash": "dot", "width": 1}
            chart.add_vline(x.mean, line=guide).add_hline(y.mean, line=guide)
    return chart.update_layout(showlegend=True)


def ranking_chart(outcomes: Outcomes) -> go.Figure:
    """Each option's gain over the current rule, in all and for the most sensitised."""
    names, yearly = ranked(outcomes), " a year" * bool(outcomes.designs)
    chart = figure(f"Transplants gained{yearly}", "Option", 150 + 60 * len(names))
    series = (("All patients", BLUE, ""), ("PRA of 95% or more", ORANGE, "/"))
    for measure, (title, colour, pattern) in zip(gain_measures(outcomes), series, strict=True):
        found = [outcomes.difference(name, measure.name) for name in names]
        if not any(found):
            continue
        chart.add_bar(
            name=title,
            orientation="h",
            y=list(range(len(names))),
            x=[one and one.change for one in found],
            error_x={
                "array": [(one and one.margin) or None for one in found],
                "color": INK,
                "thickness": 1,
            },
            marker={"color": colour, "pattern": hatching(pattern)},
            hovertemplate="%{x:+.1f}" + yearly,
        )
    labels = ["<br>".join(map(plain, wrap(option_name(name), 20))) for name in names]
    chart.update_yaxes(
        tickvals=list(range(len(names))), ticktext=labels, autorange="reversed", showgrid=False
    )
    chart.update_xaxes(zeroline=True, zerolinecolor=GREY)
    chart.update_layout(legend=WIDE_LEGEND)
    return chart.update_layout(barmode="group", showlegend=True, yaxis_ticklabelstandoff=8)


def incidence_chart(outcomes: Outcomes, group: Group) -> go.Figure | None:
    """None if nobody is in the group."""
    # Each line of the legend takes its room from the plot.
    height = 260 + 22 * len(outcomes.compared)
    chart = figure(f"{_step(outcomes).capitalize()}s in the pool", "Share transplanted", height)
    for policy in outcomes.compared:
        if curve := cumulative_incidence(outcomes.of(policy), group):
            chart.add_scatter(
                name=plain(option_name(policy)),
                x=list(range(len(curve) + 1)),
                y=[0, *curve],
                mode="lines",
                line=_line(outcomes, policy),
                hovertemplate="%{y:.1%} within %{x} " + f"{_step(outcomes)}s",
            )
    chart.update_yaxes(tickformat=".0%", rangemode="tozero")
    chart.update_layout(showlegend=True, legend_maxheight=0.6)
    return _whole_rounds(chart) if chart.data else None


def make_up_chart(outcomes: Outcomes, policy: str, groups: Mapping[str, Group]) -> go.Figure:
    """The pool by round under one policy, with the current rule's size to compare."""
    chart = figure(_step(outcomes).capitalize(), "Patients in the pool", 360)
    hover = "%{y:.1f} in " + _step(outcomes) + " %{x}"
    colours = cycle(_HUES) if outcomes.column else _SHADES
    runs, shades = outcomes.of(policy), dict(zip(groups, colours, strict=False))
    rest: dict[str, Group] = {"Not known": lambda one: not any(g(one) for g in groups.values())}
    patterns = cycle(_PATTERNS if outcomes.column else [""])  # shades differ in lightness
    for (title, group), pattern in zip({**groups, **rest}.items(), patterns, strict=False):
        if any(sizes := pool_sizes(runs, group)):
            chart.add_bar(
                name=plain(title),
                x=list(range(1, len(sizes) + 1)),
                y=sizes,
                marker={"color": shades.get(title, GREY), "pattern": hatching(pattern)},
                hovertemplate=hover,
            )
    if policy != outcomes.current:
        sizes = pool_sizes(outcomes.of(outcomes.current), lambda _: True)
        chart.add_scatter(
            name="Everybody, under the current rule",
            x=list(range(1, len(sizes) + 1)),
            y=sizes,
            mode="lines",
            line={"color": INK, "dash": "dash", "width": 1.5},
            hovertemplate=hover,
        )
    return _whole_rounds(chart.update_layout(barmode="stack", legend_traceorder="normal"))


def balance_chart(outcomes: Outcomes, policy: str) -> go.Figure:
    """Each member's mean balance after each round, in a band from its lowest to its highest."""
    chart = figure(_step(outcomes).capitalize(), "Kidneys given minus received", 360)
    interval = outcomes.designs[policy].interval if outcomes.designs else 1
    for member, colour, symbol in zip(outcomes.members, cycle(_HUES), cycle(_SYMBOLS)):
        balances = outcomes.balances(policy, member)[interval - 1 :: interval]
        shared = {"x": [interval * k for k, _ in enumerate(balances, 1)], "legendgroup": member}
        edge = shared | {"mode": "lines", "line_width": 0, "showlegend": False, "hoverinfo": "skip"}
        shade = "rgba({}, {}, {}, 0.12)".format(*hex_to_rgb(colour))
        chart.add_scatter(y=[one.lowest for one in balances], **edge)
        chart.add_scatter(y=[b.highest for b in balances], fill="tonexty", fillcolor=shade, **edge)
        chart.add_scatter(
            name=plain(member),
            y=[one.mean for one in balances],
            mode="lines+markers",
            line_color=colour,
            marker={"symbol": symbol, "size": 8},
            hovertemplate="%{y:+.1f} after " + _step(outcomes) + " %{x}",
            **shared,
        )
    chart.update_yaxes(zeroline=True, zerolinecolor=GREY)
    return _whole_rounds(chart.update_layout(showlegend=True, legend_traceorder="normal"))


def _step(outcomes: Outcomes) -> str:
    return "month" if outcomes.designs else "round"


def _whole_rounds(chart: go.Figure) -> go.Figure:
    longest = max((len(trace.x) for trace in chart.data), default=0)
    return chart.update_xaxes(dtick=1 if longest <= 10 else None)


def _line(outcomes: Outcomes, policy: str) -> dict[str, str]:
    if policy == outcomes.current:
        return {"color": GREY, "dash": "dash"}
    place = list(outcomes.policies).index(policy) - 1
    return {"color": _HUES[place % len(_HUES)], "dash": _DASHES[place % len(_DASHES)]}
