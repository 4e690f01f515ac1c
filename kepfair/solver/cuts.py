"""Zero-half cuts, which remove fractional points of the relaxation and keep every plan.

Add up some rows whose right-hand sides total an odd number, halve the sum, and round all of it
down. The arithmetic is in whole numbers, so a cut is valid however its rows were chosen. On
sparse pools a few dozen of them usually make the relaxation exact.
"""

from collections.abc import Sequence

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.formulation import Formulation, Row, on_chances, on_columns

_CUTS_A_ROUND = 15
_LARGEST_COEFFICIENT = 60


def violated_cuts(
    formulation: Formulation,
    rows: Sequence[Row],
    columns: Array,
    amounts: Array,
    random: np.random.Generator,
) -> list[Row]:
    """Cuts against the point that takes these amounts of these columns."""
    n, outcomes = formulation.graph.n, formulation.graph.blank.outcomes
    dense = formulation.matrix[:, columns].toarray()
    further = on_chances(rows, n) @ dense[:n] + on_columns(rows, columns)
    system = np.vstack([dense[:n], dense[outcomes:], further])
    sides = np.concatenate([np.ones(n), formulation.row_high, [row.high for row in rows]])
    slack = np.maximum(sides - system @ amounts, 0)
    useful = np.flatnonzero((slack < 0.95) & system.any(axis=1))
    odd = np.column_stack([system[useful], np.eye(len(useful)), sides[useful]]) % 2 == 1
    costs = np.append(amounts, slack[useful])

    found: dict[bytes, tuple[float, Array]] = {}
    for noise in (0, 1):
        sums = _eliminated(odd, costs, np.argsort(-costs * (1 + noise * random.random(len(costs)))))
        violations = sums[:, -1] - sums[:, :-1] @ costs
        for k in np.flatnonzero(violations > 0.02):
            chosen = useful[sums[k, len(amounts) : -1]]
            found[chosen.tobytes()] = (-violations[k] / np.sqrt(len(chosen)), chosen)
    best = sorted(found.values(), key=lambda entry: entry[0])[:_CUTS_A_ROUND]
    cuts = (_halved(formulation, rows, sides, chosen) for _, chosen in best)
    return [cut for cut in cuts if cut is not None]


def _eliminated(odd: Array, costs: Array, order: Array) -> Array:
    """Gaussian elimination modulo 2. Rounding loses the costs of what stays odd, so the dearest
    entries go first."""
    sums, unused = odd.copy(), np.ones(len(odd), dtype=bool)
    for entry in order[costs[order] > 1e-7]:
        holders = np.flatnonzero(sums[:, entry])
        pivots = holders[unused[holders]]
        if len(pivots):
            pivot = pivots[(sums[pivots, :-1] @ costs).argmin()] if len(pivots) > 1 else pivots[0]
            unused[pivot] = False
            sums[holders[holders != pivot]] ^= sums[pivot]
    return sums


def _halved(
    formulation: Formulation, rows: Sequence[Row], sides: Array, chosen: Array
) -> Row | None:
    n, own = formulation.graph.n, len(formulation.row_high)
    taken = np.zeros(len(sides))
    taken[chosen] = 1
    further = [rows[k - n - own] for k in chosen[chosen >= n + own]]
    chances = formulation.graph.blank.padded(taken[:n] + on_chances(further, n).sum(axis=0))
    total = (formulation.matrix.T @ np.append(chances, taken[n : n + own])).astype(np.int32)
    for row in further:
        if row.on_columns is not None:
            total += row.on_columns
    total >>= 1
    if max(total.max(), -total.min()) > _LARGEST_COEFFICIENT:
        return None
    return Row(float(sides @ taken // 2), on_columns=total.astype(np.int8))
