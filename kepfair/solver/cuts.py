"""Zero-half cuts, which remove fractional points of the relaxation and keep every plan.

Add up some rows whose right-hand sides total an odd number, halve the sum, and round all of it
down. The arithmetic is in whole numbers, so a cut is valid however its rows were chosen. On
sparse pools a few of them often make the relaxation exact.
"""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.formulation import Formulation, Row, coefficients, on_chances

_CUTS_A_ROUND = 15
_LEAST_VIOLATION = 0.002
# Each pass shuffles the order of elimination by one of these factors.
_NOISES = (1, 3, 10, 30)
_DESCENTS, _STEPS_A_DESCENT = 150, 8
_LARGEST_COEFFICIENT = 60


def violated_cuts(
    formulation: Formulation,
    rows: Sequence[Row],
    columns: Array,
    amounts: Array,
    random: np.random.Generator,
    passes: int,
    clock: Clock,
) -> list[Row]:
    """Cuts against the point that takes these amounts of these columns, in so many passes."""
    n, outcomes = formulation.graph.n, formulation.graph.blank.outcomes
    dense = formulation.matrix[:, columns].toarray()
    further = coefficients(rows, columns, dense[:n])
    system = np.vstack([dense[:n], dense[outcomes:], further])
    sides = np.concatenate([np.ones(n), formulation.row_high, [row.high for row in rows]])
    slack = np.maximum(sides - system @ amounts, 0)
    useful = np.flatnonzero((slack < 0.95) & system.any(axis=1))
    odd = np.column_stack([system[useful], np.eye(len(useful)), sides[useful]]) % 2 == 1
    costs = np.append(amounts, slack[useful])

    found: dict[bytes, tuple[float, Array]] = {}
    for noise in islice(cycle(_NOISES), passes):
        clock.check()
        if len(found) >= _CUTS_A_ROUND:
            break
        sums = _eliminated(odd, np.argsort(-costs * (1 + noise * random.random(len(costs)))), costs)
        sums = _descended(sums, np.vstack([sums, odd]), costs)
        violations = 1 - sums[:, :-1] @ costs
        for k in np.flatnonzero(violations > _LEAST_VIOLATION):
            chosen = useful[sums[k, len(amounts) : -1]]
            found[chosen.tobytes()] = (-violations[k] / np.sqrt(len(chosen)), chosen)
    best = sorted(found.values(), key=lambda entry: entry[0])[:_CUTS_A_ROUND]
    cuts = (_halved(formulation, rows, sides, chosen) for _, chosen in best)
    return [cut for cut in cuts if cut is not None]


def _eliminated(odd: Array, order: Array, costs: Array) -> Array:
    """Gaussian elimination modulo 2. Rounding loses the costs of what stays odd, so the dearest
    entries go first."""
    sums, unused = np.packbits(odd, axis=1), np.ones(len(odd), dtype=bool)
    for entry in order[costs[order] > 1e-7].tolist():
        holders = (sums[:, entry >> 3] & (128 >> (entry & 7))).nonzero()[0]
        pivots = holders[unused[holders]]
        if len(pivots):
            pivot = sums[pivots[0]].copy()
            sums[holders] ^= pivot
            sums[pivots[0]], unused[pivots[0]] = pivot, False
    return np.unpackbits(sums, axis=1, count=odd.shape[1]).astype(bool)


def _descended(sums: Array, steps: Array, costs: Array) -> Array:
    """The cheapest sums with an odd side, made cheaper by adding steps with an even one."""
    sums, steps = sums[sums[:, -1]], steps[~steps[:, -1]]
    sums = sums[np.argsort(sums[:, :-1] @ costs)[:_DESCENTS]]
    priced = (steps[:, :-1] * costs).astype(np.float32).T
    for _ in range(_STEPS_A_DESCENT if len(steps) else 0):
        changes = (1 - 2 * sums[:, :-1].astype(np.float32)) @ priced
        better = changes.min(axis=1) < -1e-5
        if not better.any():
            break
        sums[better] ^= steps[changes.argmin(axis=1)[better]]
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
