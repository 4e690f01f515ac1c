"""What each member gets alone and pooled, and the kidneys that flow between members."""

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from kepfair.charts.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PALE,
    bar_look,
    figure,
    member_colour,
    plain,
)
from kepfair.lottery.comparison import SAME
from kepfair.lottery.solution import Solution
from kepfair.reports.headline_words import comparator_title


def members_chart(solution: Solution) -> go.Figure:
    """A line on the lottery's bar goes down to the fewest transplants in any draw."""
    labels, members = [plain(name) for name in solution.members], solution.members.values()
    chart = figure("Centre or country", "Transplants received", 340)
    comparator = comparator_title(solution.policy)
    bars: dict[str, tuple[list[float | None], str]] = {
        "Alone": ([its.alone for its in members], PALE),
        comparator: ([m.baseline if m.current is None else m.current for m in members], ORANGE),
        "This lottery (line: worst draw)": ([its.received for its in members], BLUE),
        "Fair share": ([its.share for its in members], GREEN),
    }
    for (name, (values, colour)), pattern in zip(bars.items(), (".", "/", "", "x"), strict=True):
        if None not in values:
            marker = bar_look(colour, pattern)
            chart.add_bar(name=name, x=labels, y=values, marker=marker, hovertemplate="%{y:.2f}")
    drops = [its.received - its.fewest for its in members]
    chart.data[2].error_y = {
        "symmetric": False,
        "array": [0] * len(drops),
        "arrayminus": drops,
        "color": INK,
    }
    return chart.update_xaxes(type="category")


def flows_chart(solution: Solution) -> go.Figure:
    """Donors on the left and patients on the right. A band's width is its expected kidneys."""
    names = list(solution.members)
    flows = {ends: count for ends, count in solution.flows.items() if count > SAME}
    colours = [member_colour(names, name) for name in names]
    bands = go.Sankey(
        arrangement="fixed",
        valueformat=".2f",
        node={
            "label": [f"{plain(n)}: {side}" for side in ("donors", "patients") for n in names],
            "color": colours * 2,
            "line": {"width": 0},
        },
        link={
            "source": [names.index(giver) for giver, _ in flows],
            "target": [len(names) + names.index(taker) for _, taker in flows],
            "value": list(flows.values()),
            "color": [_washed(member_colour(names, giver)) for giver, _ in flows],
        },
    )
    chart = figure("", "", max(300, 45 * len(names))).add_trace(bands)
    return chart.update_xaxes(visible=False).update_yaxes(visible=False)


def _washed(colour: str) -> str:
    return "rgba({}, {}, {}, 0.35)".format(*hex_to_rgb(colour))
