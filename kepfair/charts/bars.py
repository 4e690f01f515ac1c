"""What the bar charts of simulations and studies share."""

# It starts above the bars' names, so that it has a narrow screen's whole width.
WIDE_LEGEND = {"xref": "container", "yref": "container", "x": 0, "y": 1, "yanchor": "top"}


def hatching(shape: str) -> dict[str, object]:
    """A pattern over a bar's colour, so that colour alone does not tell bars apart."""
    return {"shape": shape, "fillmode": "overlay", "fgcolor": "white", "solidity": 0.25}
