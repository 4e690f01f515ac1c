"""Aims that a board may state, and the lottery of a comparison that serves one best."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal

from kepfair.lottery.comparison import SAME, Comparison, Outcome
from kepfair.pool.bands import sensitised

Merit = Literal["chances", "sensitised", "transplants"]
# Merits that agree to this many decimals are equal, since the rest is the solver's rounding.
_DIGITS = 5


@dataclass(frozen=True)
class Aim:
    """An aim is a merit to raise, and a limit on the transplants that may be given up for it.

    Attributes:
        words: The aim as a board would state it.
        merit: What is to be as high as possible.
        max_cost: The most by which the average transplants may fall short of the comparator's.
    """

    words: str
    merit: Merit
    max_cost: float = 0.0


AIMS = {
    "chances": Aim("Give the most patients a chance, without losing transplants", "chances"),
    "chances at a cost": Aim(
        "Give the most patients a chance, losing at most one transplant", "chances", 1.0
    ),
    "sensitised": Aim(
        "Help highly sensitised patients most, without losing transplants", "sensitised"
    ),
    "transplants": Aim("Get the most transplants", "transplants"),
}


def merit_of(aim: Aim, comparison: Comparison, outcome: Outcome) -> float:
    """The patients with a chance, the transplants to the sensitised, or all transplants."""
    if aim.merit == "chances":
        return outcome.averaging(lambda one: len(one.chances) - len(one.shut_out)) or 0.0
    if aim.merit == "sensitised":
        return sum(outcome.chances.get(name, 0.0) for name in sensitised(comparison.pool))
    return outcome.lottery.transplants


def affordable(comparison: Comparison, aim: Aim, labels: Iterable[str]) -> list[str]:
    least = comparison.comparator.lottery.transplants - aim.max_cost - SAME
    return [label for label in labels if comparison.lotteries[label].transplants >= least]


def suggested(comparison: Comparison, aim: Aim, labels: Iterable[str]) -> str | None:
    """The lottery that serves the aim best, or None if none does better than the comparator.

    Ties go to the most transplants, then to the highest lowest chance, and then to the first.
    """

    def rank(outcome: Outcome) -> list[float]:
        values = (
            merit_of(aim, comparison, outcome),
            outcome.lottery.transplants,
            outcome.lowest or 0.0,
        )
        return [round(value, _DIGITS) for value in values]

    ranks = {k: rank(comparison.outcomes[k]) for k in affordable(comparison, aim, labels)}
    best = max(ranks, key=ranks.__getitem__, default=None)
    return best if best is not None and ranks[best] > rank(comparison.comparator) else None


def first_to_see(comparison: Comparison, aim: Aim, labels: Collection[str]) -> str | None:
    """The suggested lottery or, if there is none, the one that would be at any cost."""
    at_any_cost = replace(aim, max_cost=math.inf)
    return suggested(comparison, aim, labels) or suggested(comparison, at_any_cost, labels)


def tied_with(comparison: Comparison, aim: Aim, best: str, labels: Iterable[str]) -> list[str]:
    """The others that have the same merit and the same transplants."""

    def figures(label: str) -> list[float]:
        outcome = comparison.outcomes[label]
        values = merit_of(aim, comparison, outcome), outcome.lottery.transplants
        return [round(value, _DIGITS) for value in values]

    return [label for label in labels if label != best and figures(label) == figures(best)]
