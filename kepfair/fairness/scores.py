"""Each concept's fairness score f2, from the chances of the matchable patients."""

import math
from collections.abc import Mapping


def fairness_score(
    concept: str, chances: Mapping[str, float], priority: Mapping[str, float] | None
) -> float | None:
    """The score, or None where it does not apply. Nash is -inf if somebody has no chance."""
    z = list(chances.values())
    if not z or concept == "utilitarian":
        return None
    if concept == "if":
        mean = math.fsum(z) / len(z)
        return 0.0 - math.fsum(abs(chance - mean) for chance in z)
    if concept == "nash":
        return math.fsum(map(math.log, z)) if min(z) > 0 else -math.inf
    if concept == "aristotle":
        if priority is None:
            return None
        return math.fsum(priority.get(name, 0.0) * chance for name, chance in chances.items())
    return min(z)
