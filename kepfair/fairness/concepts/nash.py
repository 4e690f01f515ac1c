"""Nash, or proportional fairness.

    max sum(log z)

The front has no end on the side of f1, so the reference is fixed at (0, -n log n): a lottery over
one plan for each patient gives everybody 1/n. The paper leaves d1 unsaid, and its results imply 0.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from kepfair.fairness.concepts.concept import Concept


def _score(chances: Sequence[float], _weights: Sequence[float]) -> float:
    return math.fsum(map(math.log, chances)) if min(chances) > 0 else -math.inf


NASH = Concept(
    name="nash",
    title="Nash",
    label="A chance for all",
    aim="Raise every chance, counting a gain for more the smaller the chance was.",
    score_words="sum of log chances",
    formula=r"f_2 = \sum_v \log z_v",
    score=_score,
    program=lambda base, _weights: replace(base, log=1.0),
    reference=lambda weights: (0.0, 0.0 - len(weights) * math.log(len(weights))),
    per_patient=("Geometric mean of the chances", lambda f2, n: math.exp(min(0.0, f2) / n)),
    is_smooth=True,
    needs_chance_for_all=True,
)
