"""Individual fairness: maximise -sum |z - w mean z|, for claims w.

What lies above the shares equals what lies below them, so the program is

    max -2 sum(short)  subject to  short >= w mean - z,  short >= 0,  n mean = sum(z).
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from kepfair.fairness.concepts.concept import ChanceScale, Concept

if TYPE_CHECKING:
    from kepfair.fairness.program import Array, Program


def _score(chances: Sequence[float], claims: Sequence[float]) -> float:
    mean = math.fsum(chances) / len(chances)
    return 0.0 - math.fsum(abs(z - w * mean) for z, w in zip(chances, claims, strict=True))


def _program(base: "Program", claims: "Array") -> "Program":
    import numpy as np
    from scipy import sparse

    n, mean = base.patients, len(base.cost)
    program = base.with_variables(0.0, 1.0, lambda x: x[:n].mean()).with_variables(
        np.full(n, -2.0), claims.max(), lambda x: np.maximum(claims * x[mean] - x[:n], 0)
    )
    shortfalls = sparse.hstack([sparse.eye_array(n, mean), -claims[:, None], sparse.eye_array(n)])
    average = np.append(base.padded(np.ones(n)), -n)
    return program.with_rows(shortfalls, 0).with_rows(average[None], 0, 0)


INDIVIDUAL = Concept(
    name="if",
    title="Individual fairness",
    label="Equal chances",
    aim="Makes patients' chances as alike as possible.",
    score_words="minus the spread of chances",
    formula=r"f_2 = -\sum_v \lvert z_v - \bar z \rvert",
    claims_formula=r"f_2 = -\sum_v \lvert z_v - w_v \bar z \rvert",
    score=_score,
    program=_program,
    as_chance=ChanceScale(
        "Distance from equal chances",
        "The distance is the average difference between a patient's chance and the mean chance.",
        lambda f2, n: -f2 / n,
        lambda z, n: -z * n,
    ),
    empty_plan_words=(
        "Individual fairness counts equal chances as fair even when they are all zero."
    ),
)
