"""Individual fairness: maximise -sum |z - mean z|.

What lies above the mean equals what lies below it, so the program is

    max -2 sum(short)  subject to  short >= mean - z,  short >= 0,  n mean = sum(z).
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from kepfair.fairness.concepts.concept import Concept

if TYPE_CHECKING:
    from kepfair.fairness.program import Array, Program


def _score(chances: Sequence[float], _weights: Sequence[float]) -> float:
    mean = math.fsum(chances) / len(chances)
    return 0.0 - math.fsum(abs(chance - mean) for chance in chances)


def _program(base: "Program", _weights: "Array") -> "Program":
    import numpy as np
    from scipy import sparse

    n, mean = base.patients, len(base.cost)
    program = base.with_variables(0.0, 1.0, lambda x: x[:n].mean()).with_variables(
        np.full(n, -2.0), 1.0, lambda x: np.maximum(x[mean] - x[:n], 0)
    )
    shortfalls = sparse.hstack([sparse.eye_array(n, mean), -np.ones((n, 1)), sparse.eye_array(n)])
    average = np.append(base.padded(np.ones(n)), -n)
    return program.with_rows(shortfalls, 0).with_rows(average[None], 0, 0)


INDIVIDUAL = Concept(
    name="if",
    title="Individual fairness",
    label="Equal chances",
    aim="Make patients' chances as alike as possible.",
    score_words="minus the spread of chances",
    formula=r"f_2 = -\sum_v \lvert z_v - \bar z \rvert",
    score=_score,
    program=_program,
    empty_plan_words=(
        "Individual fairness counts equal chances as fair even when they are all zero."
    ),
)
