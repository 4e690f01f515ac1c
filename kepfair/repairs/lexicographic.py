"""Whole-number objectives over a 0-1 program, one after another, each solved exactly."""

import math

import highspy
import numpy as np
from scipy import sparse

from kepfair.errors import SolverError
from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock

_Status = highspy.HighsModelStatus
# Far above the simplex method's errors, and far below the step of 1 between two values.
_MARGIN = 1e-3
# After so many columns that could not be rounded up, the integer program is the quicker way.
_DIVE_FAILURES = 20


class Lexicographic:
    """Choosing nothing must be feasible, and the rows must keep every column at 1 or less.

    The linear relaxation settles most objectives, and its reduced costs drop the columns that no
    remaining plan can use. So the integer programs stay small.
    """

    def __init__(self, rows: sparse.csr_array, low: Array, high: Array, clock: Clock) -> None:
        self._rows, self._low, self._high, self._clock = rows, low, high, clock
        self._live = np.arange(rows.shape[1])
        self._best = np.zeros(len(self._live))
        self._relaxation = _model(rows, low, high)

    def chosen(self) -> list[int]:
        return self._live[self._best > 0].tolist()

    def maximise(self, values: Array, *, is_single: bool = False) -> None:
        """Allow only the best plans from now on. `is_single`: a plan has one valued column."""
        values = values[self._live]
        if not values.any():
            return
        reach = np.full(len(values), np.inf)
        if not (is_single and values @ self._best == values.max()):
            reach = self._improve(values)
        best = values @ self._best
        self._require(values, best)
        self._keep((reach > best - _MARGIN) & ~(is_single & (values > 0) & (values != best)))

    def _improve(self, values: Array) -> Array:
        """Find the best plan. Return a bound on the value of the plans with each column."""
        solution = self._solved(self._relaxation, values)
        if solution is None:
            raise SolverError("HiGHS lost a repair that it had found. Please report it.")
        shares = np.array(solution.col_value)
        bound = values @ shares
        reach = bound + np.minimum(solution.col_dual, 0)
        top, known = math.floor(bound + _MARGIN), int(values @ self._best)
        if top > known and not self._dive(shares, values, top):
            # The bound is nearly always reached, and few columns can reach it.
            for least in dict.fromkeys((top, known + 1)):
                if self._search(values, least, reach > least - _MARGIN):
                    break
        return reach

    def _dive(self, shares: Array, values: Array, least: int) -> bool:
        """Round up one column after another, which often reaches the bound in a large pool."""
        fixed: set[int] = set()
        failures = 0
        while not (found := self._accept(shares, values, least)) and failures < _DIVE_FAILURES:
            column = int(np.argmax(shares * (shares < 1 - _MARGIN)))
            if column in fixed:
                break
            fixed.add(column)
            if (further := self._fixed(column, 1, values, least)) is None:
                failures += 1
                further = self._fixed(column, 0, values, least)
            if further is None:
                break
            shares = further
        for column in fixed:
            self._relaxation.changeColBounds(column, 0, np.inf)
        return found

    def _fixed(self, column: int, share: int, values: Array, least: int) -> Array | None:
        """The relaxation's optimum with this column fixed, if it is still good enough."""
        self._relaxation.changeColBounds(column, share, share)
        if (solution := self._solved(self._relaxation, values)) is None:
            return None
        shares = np.array(solution.col_value)
        return shares if values @ shares > least - _MARGIN else None

    def _search(self, values: Array, least: int, usable: Array) -> bool:
        rows = sparse.vstack([self._rows, [values]], format="csr")[:, usable]
        count = rows.shape[1]
        model = _model(rows, np.append(self._low, least), np.append(self._high, np.inf))
        model.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        if (solution := self._solved(model, values[usable])) is None:
            return False
        shares = np.zeros(len(values))
        shares[usable] = solution.col_value
        if not self._accept(shares, values, least):
            raise SolverError("HiGHS gave a repair that breaks its rules. Please report it.")
        return True

    def _accept(self, shares: Array, values: Array, least: int) -> bool:
        """Take the nearest plan if, in exact arithmetic, it is allowed and good enough."""
        plan = shares.round()
        sums = self._rows @ plan
        if (sums < self._low).any() or (sums > self._high).any() or values @ plan < least:
            return False
        self._best = plan
        return True

    def _require(self, values: Array, least: float) -> None:
        used = np.flatnonzero(values)
        self._relaxation.addRow(least, np.inf, len(used), used, values[used])
        self._rows = sparse.vstack([self._rows, [values]], format="csr")
        self._low, self._high = np.append(self._low, least), np.append(self._high, np.inf)

    def _keep(self, wanted: Array) -> None:
        if self._best[~wanted].any():
            raise SolverError("HiGHS gave a bound that a repair exceeds. Please report it.")
        if len(gone := np.flatnonzero(~wanted)):
            self._relaxation.deleteCols(len(gone), gone)
            self._rows, self._live = self._rows[:, wanted], self._live[wanted]
            self._best = self._best[wanted]

    def _solved(self, model: highspy.Highs, values: Array) -> highspy.HighsSolution | None:
        """The optimum, or None if there is no solution."""
        self._clock.check()
        model.changeColsCost(len(values), np.arange(len(values)), values)
        model.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._clock.has_stopped()))
        model.run()
        model.cbMipInterrupt.clear()
        self._clock.check()
        status = model.getModelStatus()
        if status not in (_Status.kOptimal, _Status.kInfeasible):
            raise SolverError(f"HiGHS failed on a repair: {status.name}. Please report it.")
        return model.getSolution() if status == _Status.kOptimal else None


def _model(rows: sparse.csr_array, low: Array, high: Array) -> highspy.Highs:
    model, count = highspy.Highs(), rows.shape[1]
    model.setOptionValue("output_flag", False)
    # Several releases of HiGHS presolve a feasible integer program into an infeasible one.
    model.setOptionValue("presolve", "off")
    model.setOptionValue("mip_rel_gap", 0.0)
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    model.addVars(count, np.zeros(count), np.full(count, np.inf))
    model.addRows(len(low), low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    return model
