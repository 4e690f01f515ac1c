"""The fairness concepts. To add one, write its module and put it in the list below.

A concept's module imports numpy inside its program, so that `kepfair --help` need not wait.
"""

from collections.abc import Mapping

from kepfair.fairness.concepts.aristotle import ARISTOTLE
from kepfair.fairness.concepts.individual import INDIVIDUAL
from kepfair.fairness.concepts.leximin import LEXIMIN
from kepfair.fairness.concepts.nash import NASH
from kepfair.fairness.concepts.rawls import RAWLS
from kepfair.fairness.concepts.utilitarian import UTILITARIAN

CONCEPTS = {c.name: c for c in (UTILITARIAN, INDIVIDUAL, RAWLS, ARISTOTLE, NASH, LEXIMIN)}

BASELINE, DEFAULT = UTILITARIAN, NASH
TRADE_OFFS = tuple(name for name, concept in CONCEPTS.items() if concept.has_schemes)
# Lottery files and studies store a score for each of these, so this list never grows.
PAPER_CONCEPTS = tuple(c.name for c in (INDIVIDUAL, RAWLS, ARISTOTLE, NASH))


def fairness_score(
    concept: str,
    chances: Mapping[str, float],
    priority: Mapping[str, float] | None,
    claims: Mapping[str, float] | None = None,
) -> float | None:
    """f2 from the matchable patients' chances, or None where it does not apply."""
    found = CONCEPTS[concept]
    if not chances or found.score is None or (found.uses_priority and priority is None):
        return None
    return found.score(list(chances.values()), found.weights(chances, priority, claims))
