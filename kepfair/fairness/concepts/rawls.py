"""Rawls, or maximin fairness: maximise the smallest chance.

max t  subject to  z >= t.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kepfair.fairness.concepts.concept import Concept

if TYPE_CHECKING:
    from kepfair.fairness.program import Array, Program


def lowest_chance(chances: Sequence[float], _weights: Sequence[float]) -> float:
    return min(chances)


def maximin(base: "Program", weights: "Array") -> "Program":
    """Patients of weight 0 do not count. The last rows are those of the others, in order."""
    import numpy as np
    from scipy import sparse

    patients = np.flatnonzero(weights)
    chances = sparse.eye_array(base.patients, len(base.cost), format="csr")[patients]
    program = base.with_variables(1.0, 2.0, lambda x: x[patients].min())
    return program.with_rows(sparse.hstack([chances, -np.ones((len(patients), 1))]), 0)


RAWLS = Concept(
    name="rawls",
    title="Rawls",
    label="Help the worst off",
    aim="Raise the chance of the patient who is worst off.",
    score_words="the lowest chance",
    formula=r"f_2 = \min_v z_v",
    score=lowest_chance,
    program=maximin,
    unit=lambda weights: 1 / len(weights),
)
