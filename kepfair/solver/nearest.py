"""The mixture of plans that lies nearest to a target, by Wolfe's minimum-norm-point method.

It takes plans one at a time and keeps a factorisation, so a step costs a few triangular solves.
No library solver restarts that cheaply.
"""

import numpy as np
from scipy.linalg import qr_delete
from scipy.linalg.lapack import dtrtrs

from kepfair.fairness.program import Array


class Nearest:
    """Maximises slope . (z - target) - |scale (z - target)|^2 / 2 over mixtures z of its plans."""

    def __init__(self, target: Array, slope: Array, scale: Array) -> None:
        self._target, self._slope, self._scale = target, slope, scale
        most = len(target) + 2
        self._offsets = np.zeros((most, len(target)))
        self._gains = np.zeros(most)
        self._factor = np.zeros((most, most), order="F")
        self.plans: list[int] = []
        self.shares = np.zeros(0)
        self._offset = np.zeros(len(target))

    @property
    def outcome(self) -> Array:
        return self._target + self._offset / self._scale

    @property
    def weights(self) -> Array:
        return self._slope - self._scale * self._offset

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self._scale * self._offset))

    @property
    def room(self) -> float:
        """How much more the target weighs than the mixture. It is 0 once they meet."""
        return float(-self.weights @ (self._offset / self._scale))

    def offer(self, plan: int, outcome: Array) -> bool:
        """Take in a plan that outweighs the mixture, unless rounding hides what it adds."""
        k = len(self.plans)
        offset = self._scale * (outcome - self._target)
        square = 1 + offset @ offset
        column = self._solve(1 + self._offsets[:k] @ offset, 1) if k else np.zeros(0)
        pivot = square - column @ column
        if pivot < 1e-11 * square or k == len(self._gains):
            return False
        self._factor[:k, k], self._factor[k, k] = column, np.sqrt(pivot)
        self._offsets[k], self._gains[k] = offset, self._slope @ (outcome - self._target)
        self.plans.append(plan)
        self.shares = np.append(self.shares, 0.0)
        self._settle()
        self._offset = self.shares @ self._offsets[: len(self.plans)]
        return plan in self.plans

    def _settle(self) -> None:
        while (best := self._best_affine()).min() <= 0:
            falling = np.flatnonzero(best <= 0)
            steps = self.shares[falling] / (self.shares[falling] - best[falling] + 1e-300)
            self.shares += steps.min() * (best - self.shares)
            self._remove(falling[steps.argmin()])
        self.shares = best

    def _best_affine(self) -> Array:
        k = len(self.plans)
        sides = np.column_stack([self._gains[:k], np.ones(k)])
        pull, spread = self._solve(self._solve(sides, 1), 0).T
        return pull + spread * (1 - pull.sum()) / spread.sum()

    def _solve(self, sides: Array, transposed: int) -> Array:
        return dtrtrs(self._factor[:, : len(self.plans)], sides, trans=transposed)[0]

    def _remove(self, index: int) -> None:
        k, factor = len(self.plans), self._factor
        factor[:index, index : k - 1] = factor[:index, index + 1 : k]
        if index < k - 1:
            corner = np.asfortranarray(factor[index:k, index:k])
            unit = np.eye(k - index, order="F")
            corner = qr_delete(unit, corner, 0, which="col", overwrite_qr=True, check_finite=False)[
                1
            ]
            factor[index:k, index : k - 1] = corner
        self._offsets[index : k - 1] = self._offsets[index + 1 : k]
        self._gains[index : k - 1] = self._gains[index + 1 : k]
        self.shares = np.delete(self.shares, index)
        del self.plans[index]
