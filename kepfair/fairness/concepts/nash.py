"""Nash, or proportional fairness. For claims w:

max sum(w log z)

The front has no end on the side of f1, so the reference is fixed. A lottery over one plan for each
patient, drawn by claim, gives everybody at least w s / n, where s is the smallest chance in any
exchange. So d2 = sum(w log(w s / n)), which is the paper's -n log n without claims and failures.
The paper leaves d1 unsaid, and its results imply 0.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from kepfair.fairness.concepts.concept import ChanceScale, Concept

if TYPE_CHECKING:
    from kepfair.fairness.program import Array


def _score(chances: Sequence[float], claims: Sequence[float]) -> float:
    if min(chances) <= 0:
        return -math.inf
    return math.fsum(w * math.log(z) for z, w in zip(chances, claims, strict=True))


def _geometric_mean(score: float, patients: int) -> float:
    return math.exp(min(0.0, score) / patients)


def _reference(claims: "Array", smallest: float) -> tuple[float, float]:
    n = len(claims)
    return 0.0, _score(claims.tolist(), claims.tolist()) - n * math.log(n / smallest)


NASH = Concept(
    name="nash",
    title="Nash",
    label="A chance for all",
    aim="Gives a chance to every patient in an allowed plan, and favours the lowest chances.",
    score_words="sum of log chances",
    formula=r"f_2 = \sum_v \log z_v",
    claims_formula=r"f_2 = \sum_v w_v \log z_v",
    score=_score,
    program=lambda base, claims: replace(base, log=1.0, log_weights=claims),
    reference=_reference,
    per_patient=("Geometric mean of the chances", _geometric_mean),
    as_chance=ChanceScale(
        "Typical chance",
        "The typical chance is an average of the patients' chances (their geometric mean). It "
        "rises most when a small chance does, and is 0 if any patient has none.",
        _geometric_mean,
        lambda z, n: n * math.log(z),
        is_logarithmic=True,
    ),
    is_smooth=True,
    needs_chance_for_all=True,
)
