"""The pricing LP: the relaxation of finding a max-weight plan, and the ways from it to a plan."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array
from kepfair.solver.backends.interface import Optimum
from kepfair.solver.model.constraints import coefficients
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.params import DiveParams, PricingParams
from kepfair.solver.relaxation.relaxation import Relaxation
from kepfair.solver.relaxation.relaxed import Relaxed
from kepfair.solver.tolerances import WHOLE


@dataclass(frozen=True, eq=False)
class Basis:
    """A pricing LP at its optimum: max costs . x, with matrix x <= sides, on some `columns`.

    So many first columns are `basic`, and as many rows are `tight`.
    """

    columns: Array
    costs: Array
    matrix: sparse.csr_array
    sides: Array
    is_equation: Array
    basic: int
    tight: Array


def lp_width(formulation: Formulation, params: PricingParams) -> int:
    """About how many columns the pricing LP holds."""
    rows = min(formulation.matrix.shape[0], params.rows_per_patient * formulation.graph.n)
    return params.columns_per_row * rows


class PricingLP(Relaxation):
    """Its program weighs the outcome, and has no rows or variables of its own."""

    def dive(self, aim: float, grow: bool, params: DiveParams) -> Array | None:
        """Fix columns one by one until a plan remains, trying to keep its weight above `aim`."""
        fixed: list[int] = []
        backtracks = 0
        try:
            while True:
                optimum = self._solve_above(aim, grow)
                may_undo = backtracks < params.backtracks
                if fixed and (optimum is None or (may_undo and self._worth(optimum) <= aim)):
                    self._lp.limit_columns(fixed[-1:], 0, 0)
                    backtracks += 1
                    optimum = self._solve_above(aim, grow)
                if optimum is None:
                    return None
                amounts = optimum.amounts
                split = np.flatnonzero((amounts > WHOLE) & (amounts < 1 - WHOLE))
                if not len(split):
                    return self._formulation.donors(self._columns[amounts > 0.5])
                aim = min(aim, self._worth(optimum) - WHOLE) if grow else aim
                appeal = amounts[split] + params.noise * self._random.random(len(split))
                fixed.append(int(split[appeal.argmax()]))
                self._lp.limit_columns(fixed[-1:], 1, 1)
        finally:
            self._lp.limit_columns(fixed, 0, np.inf)

    def basis(self, relaxed: Relaxed, cutoff: float, most: int) -> Basis | None:
        """The pricing LP just solved, on the columns that a plan above `cutoff` could use."""
        formulation = self._formulation
        basic, loose = self._lp.basis()
        near = relaxed.closest_columns(most, self._random)
        near = near[relaxed.bound + relaxed.reduced[near] > cutoff]
        columns = np.append(self._columns[basic], np.setdiff1d(near, self._columns[basic]))
        matrix = formulation.matrix[:, columns].tocsr()
        further = coefficients(self._rows, columns, matrix[: self._program.outcomes])
        high = np.array([row.high for row in self._rows])
        sides = np.concatenate([self._program.high, formulation.row_high, high])
        if len(sides) - len(loose) != len(basic):
            return None
        rows = np.arange(len(sides))
        return Basis(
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

    def trim(self, reduced: Array, count: int, overflow: float) -> None:
        """Keep the working set from swelling far beyond so many columns."""
        if len(self._columns) > overflow * count:
            edge = np.sort(reduced[self._columns])[-count]
            self._columns = self._columns[self._lp.drop(reduced[self._columns] < edge)]

    def _worth(self, optimum: Optimum) -> float:
        cost = self._program.cost
        return float(optimum.variables[: len(cost) + 1] @ self._with_big_m(cost))

    def _solve_above(self, aim: float, grow: bool) -> Optimum | None:
        while (optimum := self._lp.solve()) is not None:
            if not grow or self._worth(optimum) > aim or not self._grow(self._price(optimum)[1]):
                break
        return optimum
