"""Active-set least squares over shares that cannot be negative: Wolfe's (1976) method, with rays.

It takes columns one at a time and keeps a factorisation, so a step costs a few products of a
matrix and a vector. No library solver restarts that cheaply.
"""

import numpy as np
from scipy.linalg.blas import dger
from scipy.linalg.lapack import dpstrf, dtrtri

from kepfair.fairness.program import Array
from kepfair.solver.tolerances import DEPENDENT, NEARLY_DEPENDENT, SWAP_GAIN


class ActiveSet:
    """Maximises gains . shares - |shares . columns|^2 / 2 over the columns that it holds.

    A key of 0 or more names a plan, and the plans' shares total 1. A negative key names a ray,
    whose share has no limit. Columns whose share falls to 0 leave.
    """

    def __init__(self, keys: Array, columns: Array, gains: Array, shares: Array) -> None:
        # A last entry marks the plans, so that the columns held are linearly independent.
        columns = np.column_stack([columns, keys >= 0])
        kept, inverse = _independent(columns)
        self._size, most = len(kept), columns.shape[1]
        self._keys, self._gains = np.resize(keys[kept], most), np.resize(gains[kept], most)
        self._shares, self._columns = np.resize(shares[kept], most), np.zeros((most, most))
        self._columns[: self._size] = columns[kept]
        # Times its transpose, this is the inverse of the columns' Gram matrix.
        self._root = np.zeros((most, most))
        self._root[: self._size, : self._size] = inverse
        self.shares[:] /= self.shares[self.keys >= 0].sum()
        self._settle()

    @property
    def keys(self) -> Array:
        return self._keys[: self._size]

    @property
    def shares(self) -> Array:
        return self._shares[: self._size]

    @property
    def gain(self) -> float:
        return float(self._gains[: self._size] @ self.shares)

    def offer(self, key: int, column: Array, gain: float) -> bool:
        """Take in a column that would raise the objective, unless rounding hides what it adds."""
        if key in self.keys:
            return False
        column, share = np.append(column, key >= 0), 0.0
        parts, left = self._project(column)
        if left < DEPENDENT * (column @ column) or self._size == len(self._keys):
            # It can only replace others, and does so until the first of them runs out.
            if (
                gain - self._gains[: self._size] @ parts <= SWAP_GAIN
                or parts.max() <= NEARLY_DEPENDENT
            ):
                return False
            share = self._move(-parts, parts > NEARLY_DEPENDENT)
            parts, left = self._project(column)
            if not left > 0:
                self._settle()
                return False
        k = self._size
        self._keys[k], self._gains[k], self._shares[k] = key, gain, share
        self._columns[k], self._root[k] = column, 0
        self._root[: k + 1, k] = np.append(-parts, 1) / np.sqrt(left)
        self._size += 1
        self._settle()
        return key in self.keys

    def _project(self, column: Array) -> tuple[Array, float]:
        """The combination of the columns that comes nearest, and the squared length left."""
        held, root = self._columns[: self._size], self._root[: self._size, : self._size]
        parts = root @ (held @ column @ root)
        rest = column - parts @ held
        if rest @ rest < NEARLY_DEPENDENT * (column @ column):
            parts += root @ (held @ rest @ root)
            rest = column - parts @ held
        return parts, float(rest @ rest)

    def _settle(self) -> None:
        while (falling := self.shares + (step := self._newton_step()) <= 0).any():
            self._move(step, falling)
        self.shares[:] += step
        self.residual = (self.shares @ self._columns[: self._size])[:-1]

    def _newton_step(self) -> Array:
        """The way to the optimum if shares could be negative. Starting from the true slope each
        time keeps rounding errors from adding up."""
        held, root = self._columns[: self._size], self._root[: self._size, : self._size]
        sums = self.shares @ held
        sums[-1] -= 1
        slope, marks = self._gains[: self._size] - held @ sums, held[:, -1]
        pull, spread = (slope - (slope @ marks / marks.sum()) * marks) @ root, marks @ root
        return root @ (pull - spread * (pull @ spread + sums[-1]) / (spread @ spread))

    def _move(self, step: Array, falling: Array) -> float:
        """Go along a step until a falling share is 0, remove its column, and return the length."""
        places = np.flatnonzero(falling)
        lengths = self.shares[places] / np.maximum(-step[places], np.finfo(float).tiny)
        np.maximum(self.shares + lengths.min() * step, 0, out=self.shares)
        self._remove(places[lengths.argmin()])
        return float(lengths.min())

    def _remove(self, place: int) -> None:
        """A reflection gathers this column's row of the root in the last place, which is cut."""
        last, root = self._size - 1, self._root[: self._size]
        mirror = root[place].copy()
        mirror[last] += np.copysign(np.linalg.norm(mirror), mirror[last])
        dger(-2 / (mirror @ mirror), mirror, root @ mirror, a=root.T, overwrite_a=True)
        root[:, last] = 0
        for held in (self._keys, self._gains, self._shares, self._columns, root):
            held[place] = held[last]
        self._size = last


def _independent(columns: Array) -> tuple[Array, Array]:
    """A largest set of independent columns, and the root of their Gram matrix's inverse."""
    lengths = np.linalg.norm(columns, axis=1)
    units = columns / lengths[:, None]
    factor, order, rank, _ = dpstrf(units @ units.T, tol=10 * DEPENDENT)
    kept = order[:rank] - 1
    return kept, np.triu(dtrtri(factor[:rank, :rank])[0]) / lengths[kept, None]
