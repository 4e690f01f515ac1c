"""Claims: a number for each patient, such as months of waiting, that earns a larger chance."""

import math
from collections.abc import Sequence

from kepfair.errors import InputError
from kepfair.fairness.checks import some
from kepfair.fairness.groups import column_cells, holds_dates
from kepfair.pool.model import Pool

# Beyond this ratio the smallest claim would ask for a chance that the solver cannot tell from 0.
_WIDEST_RATIO = 1e5


def claim_weights(pool: Pool, column: str, matchable: Sequence[str]) -> dict[str, float]:
    """The matchable patients' claims, scaled to a mean of 1."""
    cells = column_cells(pool, column)
    if holds_dates(pool, column):
        raise InputError(
            f"The column {column} holds dates, and as weights they would put the newest patient "
            "first. Add a column with the time waited, such as months, and name that."
        )
    claims = {name: _number(cells.get(name, "")) for name in matchable}
    if unusable := [name for name, claim in claims.items() if not 0 < claim < math.inf]:
        raise InputError(
            f"To give patients weight by {column}, each needs a number above 0 in it. There is "
            f"none for {some(unusable, 'patient')}. Fill it in. If it can be 0, as a wait can, add "
            "1 for everybody."
        )
    if claims and max(claims.values()) > _WIDEST_RATIO * min(claims.values()):
        raise InputError(
            f"The largest value in {column} is over {_WIDEST_RATIO:,.0f} times the smallest, which "
            "is too wide to compute with reliably. Raise the smallest ones."
        )
    total = math.fsum(claims.values())
    return {name: claim * len(claims) / total for name, claim in claims.items()}


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
