"""The pricing LP: the relaxation of finding one heaviest plan, and the ways from it to a plan."""

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array
from kepfair.solver.backend import Optimum
from kepfair.solver.formulation import coefficients
from kepfair.solver.relaxation import Relaxation, with_penalty
from kepfair.solver.relaxed import Relaxed, Vertex

_WHOLE = 1e-6


class PricingLP(Relaxation):
    """Its program weighs the outcome, and has no rows or variables of its own."""

    def dive(self, aim: float, grow: bool) -> Array | None:
        """Fix columns one by one until a plan remains, trying to keep its weight above `aim`."""
        fixed: list[int] = []
        retreats = 0
        try:
            while True:
                optimum = self._solve_above(aim, grow)
                if fixed and (optimum is None or (self._worth(optimum) <= aim and retreats < 2)):
                    self._lp.limit_columns(fixed[-1:], 0, 0)
                    retreats += 1
                    optimum = self._solve_above(aim, grow)
                if optimum is None:
                    return None
                amounts = optimum.amounts
                split = np.flatnonzero((amounts > _WHOLE) & (amounts < 1 - _WHOLE))
                if not len(split):
                    return self._formulation.givers(self._columns[amounts > 0.5])
                aim = min(aim, self._worth(optimum) - _WHOLE) if grow else aim
                appeal = amounts[split] + 0.2 * self._random.random(len(split))
                fixed.append(int(split[appeal.argmax()]))
                self._lp.limit_columns(fixed[-1:], 1, 1)
        finally:
            self._lp.limit_columns(fixed, 0, np.inf)

    def vertex(self, relaxed: Relaxed, floor: float, most: int) -> Vertex | None:
        """The pricing LP just solved, on the columns that a plan above `floor` could use."""
        formulation, n = self._formulation, self._program.patients
        basic, loose = self._lp.basis()
        near = relaxed.closest_columns(most, self._random)
        near = near[relaxed.bound + relaxed.reduced[near] > floor]
        columns = np.append(self._columns[basic], np.setdiff1d(near, self._columns[basic]))
        matrix = formulation.matrix[:, columns].tocsr()
        further = coefficients(self._rows, columns, matrix[:n])
        high = np.array([row.high for row in self._rows])
        sides = np.concatenate([self._program.high, formulation.row_high, high])
        if len(sides) - len(loose) != len(basic):
            return None
        rows = np.arange(len(sides))
        return Vertex(
            columns=columns,
            costs=self._program.cost @ matrix[: self._program.outcomes],
            matrix=sparse.vstack([matrix, sparse.csr_array(further)], format="csr"),
            sides=sides,
            is_equation=np.isin(
                rows - self._program.outcomes, np.flatnonzero(formulation.row_low == 0)
            ),
            basic=len(basic),
            tight=~np.isin(rows, loose),
        )

    def trim(self, reduced: Array, count: int) -> None:
        """Keep the working set from swelling far beyond so many columns."""
        if len(self._columns) > 1.5 * count:
            edge = np.sort(reduced[self._columns])[-count]
            self._columns = self._columns[self._lp.drop(reduced[self._columns] < edge)]

    def _worth(self, optimum: Optimum) -> float:
        cost = self._program.cost
        return float(optimum.variables[: len(cost) + 1] @ with_penalty(cost))

    def _solve_above(self, aim: float, grow: bool) -> Optimum | None:
        while (optimum := self._lp.solve()) is not None:
            if not grow or self._worth(optimum) > aim or not self._grow(self._price(optimum)[1]):
                break
        return optimum
