"""Rawls, or maximin fairness: maximise the smallest chance, for its claim w.

max t  subject to  z >= w t.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kepfair.fairness.concepts.concept import ChanceScale, Concept

if TYPE_CHECKING:
    from kepfair.fairness.program import Array, Program


def lowest_chance(chances: Sequence[float], claims: Sequence[float]) -> float:
    return min(z / w for z, w in zip(chances, claims, strict=True))


def maximin(base: "Program", weights: "Array") -> "Program":
    """Patients of weight 0 do not count. The last rows are those of the others, in order."""
    import numpy as np
    from scipy import sparse

    patients = np.flatnonzero(weights)
    chances = sparse.eye_array(base.patients, len(base.cost), format="csr")[patients]
    claims = weights[patients]
    program = base.with_variables(1.0, 2 / claims.max(), lambda x: (x[patients] / claims).min())
    return program.with_rows(sparse.hstack([chances, -claims[:, None]]), 0)


RAWLS = Concept(
    name="rawls",
    title="Rawls",
    label="Help the worst off",
    aim="Raises the chance of the patient who is worst off.",
    score_words="the lowest chance",
    formula=r"f_2 = \min_v z_v",
    claims_formula=r"f_2 = \min_v z_v / w_v",
    score=lowest_chance,
    program=maximin,
    as_chance=ChanceScale(
        "Lowest chance",
        "The lowest chance is that of the patient who is worst off.",
        lambda f2, _: f2,
        lambda z, _: z,
    ),
    unit=lambda weights: 1 / len(weights),
    rests_on_lowest=True,
)
