"""Rows that a formulation gains later: the policy's rules, and cuts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array


@dataclass(frozen=True, eq=False)
class Constraint:
    """on_outcome . outcome + on_columns . x <= high. `on_columns` holds whole numbers."""

    high: float
    on_outcome: Array | None = None
    on_columns: Array | None = None


def on_outcome(rows: Sequence[Constraint], size: int) -> Array:
    dense = [np.zeros(size) if row.on_outcome is None else row.on_outcome for row in rows]
    return np.array(dense, dtype=float).reshape(len(rows), size)


def on_columns(rows: Sequence[Constraint], columns: Array) -> Array:
    dense = np.zeros((len(rows), len(columns)))
    for k, row in enumerate(rows):
        if row.on_columns is not None:
            dense[k] = row.on_columns[columns]
    return dense


def coefficients(
    rows: Sequence[Constraint], columns: Array, outcomes: Array | sparse.sparray
) -> Array:
    """The rows on these columns alone, whose outcomes are the columns of `outcomes`."""
    return on_outcome(rows, outcomes.shape[0]) @ outcomes + on_columns(rows, columns)
