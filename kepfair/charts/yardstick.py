"""A lottery set against its yardstick: the current rule's plan, or else the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass

from kepfair.fairness.concepts import fairness_score
from kepfair.lottery.solution import Solution

Chances = Mapping[str, float]
CURRENT_RULE = "Current rule"


@dataclass(frozen=True)
class Contrast:
    """Chances of the same patients. `planned` is None unless transplants can fail."""

    lottery: Chances
    planned: Chances | None
    yardstick: Chances
    title: str


def contrast(solution: Solution) -> Contrast:
    """It covers the matchable, and those whom only the current rule matches: they lose."""
    theirs = solution.chances_under(solution.yardstick)
    names = [*solution.matchable, *sorted(theirs.keys() - set(solution.matchable))]

    def of_all(chances: Chances) -> Chances:
        return {name: chances.get(name, 0.0) for name in names}

    return Contrast(
        of_all(solution.chances),
        of_all(solution.planned_chances) if solution.policy.can_fail else None,
        of_all(theirs),
        "Baseline" if solution.current is None else CURRENT_RULE,
    )


def score_on(concept: str, solution: Solution) -> float | None:
    """The lottery's score on any concept, with its own priority and claims."""
    claims = solution.claims
    if claims and not claims.keys() >= solution.chances.keys():
        # The current rule's plan can hold patients whose claims the policy never weighed.
        return None
    return fairness_score(concept, solution.chances, solution.priority, claims)
