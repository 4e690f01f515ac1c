"""One look for every chart. The hues are Okabe and Ito's, which colour-blind readers tell apart."""

import html
from collections.abc import Sequence

import plotly.graph_objects as go

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy

BLUE, ORANGE, GREEN = "#0072b2", "#e69f00", "#009e73"
PURPLE, VERMILION, SKY = "#cc79a7", "#d55e00", "#56b4e9"
INK, GREY, PALE, GRID = "#1c2b36", "#6b7a86", "#c3ccd3", "#e7ecf0"
BLUE_WASH = "rgba(0, 114, 178, 0.11)"

PALETTE = (BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY, GREY)
_SPARE = ("#882255", "#999933", "#332288")
_CONCEPT_COLOURS = (GREY, ORANGE, GREEN, PURPLE, BLUE, VERMILION, SKY, INK, *_SPARE)
SCHEME_SYMBOLS = {"single": "square", "swp": "triangle-up", "nswp": "circle"}
_SYMBOLS = (
    *("circle", "square", "diamond", "cross", "x", "star", "hourglass", "bowtie", "pentagon"),
    *("triangle-up", "triangle-down", "triangle-left", "triangle-right", "hexagram"),
    *("diamond-tall", "diamond-wide", "star-square", "star-triangle-up", "star-triangle-down"),
)
SIDE_LEGEND = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top"}
# A still picture cannot fit its margins to its text. The top one has room for a legend.
PICTURE_MARGIN = {"l": 68, "r": 14, "t": 26, "b": 40}
CHANCE_AXIS = {"tickformat": ".0%", "range": [-0.04, 1.04]}


def figure(x_title: str, y_title: str, height: int = 380) -> go.Figure:
    """An empty chart. Both axes must have a title."""
    axis = {"gridcolor": GRID, "linecolor": PALE, "zeroline": False, "automargin": True}
    title = {"standoff": 10, "font": {"size": 14}}
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "colorway": PALETTE,
            "font": {"family": "Source Sans, sans-serif", "size": 13, "color": INK},
            "margin": {"l": 10, "r": 16, "t": 16, "b": 10},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "hoverlabel": {"bgcolor": "white", "namelength": -1},
            "xaxis": {"title": {"text": x_title, **title}, "showline": True, **axis},
            "yaxis": {"title": {"text": y_title, **title}, **axis},
        }
    )


def bar_look(colour: str, pattern: str = "") -> dict[str, object]:
    """A bar's marker, with a pattern that tells it apart without its colour."""
    return {"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay", "solidity": 0.15}}


def marker_shape(place: int) -> str:
    """A marker's shape, which tells a series from the others without its colour."""
    return _SYMBOLS[place % len(_SYMBOLS)]


def plain(text: str) -> str:
    """Text that Plotly shows as it is, where it would read tags and templates."""
    return html.escape(text, quote=False).replace("%{", "&#37;{")


def concept_colour(concept: str) -> str:
    """By the concept's place in the list of them."""
    return _CONCEPT_COLOURS[list(CONCEPTS).index(concept) % len(_CONCEPT_COLOURS)]


def member_colour(members: Sequence[str], member: str) -> str:
    """By its place among the members. Vermilion is left for the arrows of a plan."""
    colours = (BLUE, ORANGE, GREEN, PURPLE, SKY, *_SPARE)
    return colours[members.index(member) % len(colours)]


def utility_title(policy: Policy) -> str:
    if policy.utility == "score":
        return "Score on average" + ", of what goes ahead" * policy.can_fail
    return "Transplants that go ahead, on average" if policy.can_fail else "Transplants on average"
