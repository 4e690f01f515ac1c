"""A lottery set against its comparator: the current rule's plan, or else the baseline."""

from dataclasses import dataclass

from kepfair.lottery.comparison import Chances, counted_patients, with_zeros
from kepfair.lottery.solution import Solution
from kepfair.reports.headline_words import comparator_title

CURRENT_RULE = "Current rule"


@dataclass(frozen=True)
class Contrast:
    """Chances of the same patients. `planned` is None unless transplants can fail."""

    lottery: Chances
    planned: Chances | None
    comparator: Chances
    title: str


def contrast(solution: Solution) -> Contrast:
    """It covers those whom the policy shuts out too, with a chance of 0."""
    names = counted_patients([solution])
    return Contrast(
        with_zeros(solution.chances, names),
        with_zeros(solution.planned_chances, names) if solution.policy.can_fail else None,
        with_zeros(solution.chances_under(solution.comparator), names),
        comparator_title(solution.policy),
    )
