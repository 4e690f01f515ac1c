"""Patients' chances: one by one, by group, and from one lottery to another."""

from collections.abc import Container, Iterable, Mapping, Sequence
from statistics import fmean

import plotly.graph_objects as go

from kepfair.charts.comparator import Chances, Contrast
from kepfair.charts.style import (
    BLUE,
    BLUE_WASH,
    CHANCE_AXIS,
    INK,
    ORANGE,
    PALE,
    PICTURE_MARGIN,
    bar_look,
    figure,
    plain,
)

PLANNED = "As planned"
# By whether transplants can fail.
CHANCE_TITLES = {False: "Chance of being matched", True: "Chance of a transplant that goes ahead"}
_NAMED_UP_TO = 40


def chances_chart(both: Contrast, height: int = 340) -> go.Figure:
    """Each patient's chance, lowest first, with what the comparator gives them."""
    names = sorted(both.lottery, key=lambda n: (round(both.lottery[n], 6), both.comparator[n]))
    title = CHANCE_TITLES[both.planned is not None]
    chart = _by_patient(names, "Patients, lowest chance first", title, height)
    if both.planned is not None:
        chart.add_bar(name=PLANNED, marker_color=PALE, **_series(names, both.planned))
    chart.add_bar(name="This lottery", marker_color=BLUE, **_series(names, both.lottery))
    size = 9 if len(names) <= _NAMED_UP_TO else 5
    chart.add_scatter(
        name=both.title,
        mode="markers",
        marker={"symbol": "diamond", "color": ORANGE, "size": size},
        **_series(names, both.comparator),
    )
    return chart.update_yaxes(CHANCE_AXIS).update_layout(barmode="overlay")


def chances_outline(values: Iterable[float], can_fail: bool) -> go.Figure:
    """A lottery's chances, lowest first, as one area. It names nobody, so it suits a picture."""
    chances = sorted(values)
    count, quarters = len(chances), range(0, 101, 25)
    chart = figure("Patients, lowest chance first", CHANCE_TITLES[can_fail])
    chart.add_scatter(
        name="This lottery",
        x=[0, *(k + side for k in range(count) for side in (0, 1)), count],
        y=[0, *(100 * chance for chance in chances for _ in (0, 1)), 0],
        mode="lines",
        fill="toself",
        fillcolor=BLUE_WASH,
        line={"color": BLUE},
    )
    chart.update_yaxes(range=[0, 104], tickvals=[*quarters], ticktext=[f"{q}%" for q in quarters])
    return chart.update_xaxes(range=[0, max(count, 4)]).update_layout(margin=PICTURE_MARGIN)


def group_chart(groups: Mapping[str, Sequence[str]], both: Contrast, title: str) -> go.Figure:
    """Each group's mean chance beside the comparator's, over the patients of the contrast."""
    members = {label: [n for n in names if n in both.lottery] for label, names in groups.items()}
    members = {label: names for label, names in members.items() if names}
    labels = [f"{plain(label)}<br>({len(names)})" for label, names in members.items()]
    chart = figure(f"{title} (number of patients)", "Average chance", 300)
    for name, values, colour in (
        (both.title, both.comparator, ORANGE),
        ("This lottery", both.lottery, BLUE),
        (PLANNED, both.planned, PALE),
    ):
        if values is not None:
            means = [fmean(values[n] for n in names) for names in members.values()]
            marker = bar_look(colour, "/" * (name == both.title))
            chart.add_bar(name=name, x=labels, y=means, marker=marker, hovertemplate="%{y:.1%}")
    return chart.update_xaxes(type="category", tickangle=0).update_yaxes(CHANCE_AXIS, range=[0, 1])


def change_chart(changes: Chances) -> go.Figure:
    """Who gains and who loses, from the largest loss to the largest gain."""
    names = sorted(changes, key=changes.__getitem__)
    chart = _by_patient(names, "Patients, largest loss first", "Change in chance")
    colours = [BLUE if changes[name] > 0 else ORANGE for name in names]
    chart.add_bar(name="", marker_color=colours, **_series(names, changes))
    return chart.update_yaxes(tickformat="+.0%", zeroline=True, zerolinecolor=INK)


def count_chart(
    groups: Mapping[str, Sequence[str]], left_out: Container[str], title: str
) -> go.Figure:
    """How many patients each group has, and how many of them are `left_out` of every plan."""
    chart = figure(title, "Patients", 260)
    labels = [plain(label) for label in groups]
    for name, wanted, colour in (
        ("Can be matched", False, BLUE),
        ("Cannot be matched", True, PALE),
    ):
        counts = [sum((n in left_out) == wanted for n in names) for names in groups.values()]
        marker = bar_look(colour, "/" * wanted)
        chart.add_bar(name=name, x=labels, y=counts, marker=marker, hovertemplate="%{y}")
    if max(map(len, groups.values()), default=0) < 8:
        chart.update_yaxes(dtick=1)
    chart.update_layout(barmode="stack", legend_traceorder="normal")
    return chart.update_xaxes(type="category")


def _by_patient(names: Sequence[str], x_title: str, y_title: str, height: int = 340) -> go.Figure:
    # Places stand in for ids, which Plotly would read as numbers or dates.
    named = names if len(names) <= _NAMED_UP_TO else []
    ticks = [plain(name if len(name) <= 14 else f"{name[:13]}…") for name in named]
    chart = figure(x_title, y_title, height).update_layout(bargap=0.25 if named else 0)
    chart.update_xaxes(showgrid=False, range=[0.3, len(names) + 0.7])
    if named:
        chart.update_xaxes(tickvals=list(range(1, len(named) + 1)), ticktext=ticks)
    return chart


def _series(names: Sequence[str], values: Chances) -> dict[str, object]:
    return {
        "x": list(range(1, len(names) + 1)),
        "y": [values[name] for name in names],
        "customdata": [plain(name) for name in names],
        "hovertemplate": "Patient %{customdata}: %{y:.1%}",
    }
