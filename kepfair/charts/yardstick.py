"""A lottery set against its yardstick: the current rule's plan, or else the baseline."""

from dataclasses import dataclass

from kepfair.fairness.concepts import fairness_score
from kepfair.lottery.comparison import Chances, counted_patients, with_zeros
from kepfair.lottery.solution import Solution

CURRENT_RULE = "Current rule"


@dataclass(frozen=True)
class Contrast:
    """Chances of the same patients. `planned` is None unless transplants can fail."""

    lottery: Chances
    planned: Chances | None
    yardstick: Chances
    title: str


def contrast(solution: Solution) -> Contrast:
    """It covers those whom the policy shuts out too, with a chance of 0."""
    names = counted_patients([solution])
    return Contrast(
        with_zeros(solution.chances, names),
        with_zeros(solution.planned_chances, names) if solution.policy.can_fail else None,
        with_zeros(solution.chances_under(solution.yardstick), names),
        "Baseline" if solution.current is None else CURRENT_RULE,
    )


def score_on(concept: str, solution: Solution) -> float | None:
    """The lottery's score on any concept, with its own priority and claims."""
    claims = solution.claims
    if claims and not claims.keys() >= solution.chances.keys():
        # The current rule's plan can hold patients whose claims the policy never weighed.
        return None
    return fairness_score(concept, solution.chances, solution.priority, claims)
