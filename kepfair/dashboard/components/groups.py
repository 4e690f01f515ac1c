"""Who has priority, on a page that cannot count on the pool having the values for it."""

from kepfair.errors import InputError
from kepfair.fairness.groups import priority_weights
from kepfair.fairness.policy import Policy
from kepfair.pool.model import Pool


def priority_of(pool: Pool, policy: Policy) -> dict[str, float] | None:
    """Who has priority, or None where the pool lacks the values that decide it."""
    try:
        return priority_weights(pool, policy.priority)
    except InputError:
        return None
