"""What a back end solves: a program whose outcome is a sum of columns.

The master's columns are plans, and their one own row makes the probabilities total 1.
The relaxation's columns are exchanges, and their own rows are the formulation's.
"""

from dataclasses import dataclass
from typing import Protocol

from scipy import sparse

from kepfair.fairness.program import Array


@dataclass(frozen=True, eq=False)
class Optimum:
    """`weights` price the outcome, `duals` the program's rows, and `own_duals` the columns' rows.

    An optimum that is not `settled` gets more precise if the back end solves again.
    """

    variables: Array
    amounts: Array
    weights: Array
    duals: Array
    own_duals: Array
    settled: bool = True


class Backend(Protocol):
    name: str

    def add(self, columns: sparse.csc_array) -> None:
        """Append columns, each with its outcome and then its own rows."""

    def drop(self, unwanted: Array) -> Array:
        """Remove what can be spared of the columns in this mask, and return the mask kept."""

    def solve(self) -> Optimum | None:
        """The optimum, or None if there is none with these columns."""
