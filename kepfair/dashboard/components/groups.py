"""Who has priority. Every policy holds a rule for it, which most concepts do not use."""

from collections.abc import Mapping

from kepfair.errors import InputError
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.groups import priority_weights
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool


def priority_of(pool: Pool, policy: Policy) -> dict[str, float] | None:
    """Who has priority, or None where the pool lacks the values that decide it."""
    try:
        return priority_weights(pool, policy.priority)
    except InputError:
        return None


def favoured(solution: Solution) -> Mapping[str, float] | None:
    """Who has priority, or None where the policy gives none."""
    return solution.priority if CONCEPTS[solution.policy.concept].uses_priority else None
