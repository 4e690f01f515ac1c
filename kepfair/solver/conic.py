"""The CVXPY back end: masters as the paper states them, for MOSEK, Clarabel or HiGHS."""

import warnings
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from kepfair.errors import SolverError
from kepfair.fairness.program import Array, Program
from kepfair.solver.backend import Optimum
from kepfair.solver.clock import Clock

# From the variables (f1, f2), what to maximise and any further constraints.
Goal = Callable[[cp.Variable], tuple[cp.Expression, list[cp.Constraint]]]

_TIGHT = {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}
# Each solver's settings, in the order tried. Short steps get Clarabel past most stalls.
_SETTINGS: dict[str, list[dict[str, Any]]] = {
    "HiGHS": [{"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}],
    "Clarabel": [_TIGHT, {**_TIGHT, "max_step_fraction": 0.8}, {"max_step_fraction": 0.5}],
    "MOSEK": [{"eps": 1e-10}, {}],
}


class Conic:
    """A master in the solver `name`, or if that is None, in the open solver that suits it."""

    def __init__(self, program: Program, clock: Clock, name: str | None) -> None:
        self.name, self._is_chosen = name or "Clarabel", name is not None
        self._program, self._clock = program, clock
        self._columns = sparse.csc_array((program.outcomes + 1, 0))

    def add(self, columns: sparse.csc_array) -> None:
        self._columns = sparse.hstack([self._columns, columns], format="csc")

    def drop(self, unwanted: Array) -> Array:
        self._columns = self._columns[:, ~unwanted]
        return ~unwanted

    def solve(self) -> Optimum:
        return self.solve_goal(np.zeros(self._program.outcomes), lambda f: (f[1], []))[0]

    def solve_goal(self, utility: Array, goal: Goal) -> tuple[Optimum, Array]:
        """The optimum when the program's objective is f2, and the prices of f1 and f2 there."""
        program = self._program
        x = cp.Variable(len(program.cost), bounds=[program.low, program.high])
        shares, f = cp.Variable(self._columns.shape[1], nonneg=True), cp.Variable(2)
        link = x[: program.outcomes] == self._columns[:-1] @ shares
        total = cp.sum(shares) == 1
        capped = np.isfinite(program.row_high)
        above = [program.rows @ x >= program.row_low] if len(capped) else []
        below = [program.rows[capped] @ x <= program.row_high[capped]] if capped.any() else []
        values = [f[0] <= program.padded(utility) @ x, f[1] <= _objective(program, x)]
        objective, further = goal(f)
        self._run(
            cp.Problem(cp.Maximize(objective), [link, total, *above, *below, *values, *further])
        )

        duals = -_dual(above[0]) if above else np.zeros(0)
        if below:
            duals[capped] += _dual(below[0])
        optimum = Optimum(
            np.array(x.value), np.array(shares.value), _dual(link), duals, _dual(total)
        )
        return optimum, np.maximum(np.concatenate([_dual(row) for row in values]), 0)

    def _run(self, problem: cp.Problem) -> None:
        if not self._is_chosen:
            self.name = "HiGHS" if problem.is_lp() else "Clarabel"
        failure: object = None
        for settings in _SETTINGS[self.name]:
            self._clock.check()
            try:
                with warnings.catch_warnings():
                    # Values and bounds are recomputed, so inaccuracy shows as a gap.
                    warnings.filterwarnings("ignore", "Solution may be inaccurate")
                    problem.solve(solver=self.name.upper(), warm_start=False, **settings)
            except cp.SolverError as error:
                failure = error
                continue
            if problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                return
            failure = problem.status
        raise SolverError(
            f"{self.name} failed on a master problem ({failure}). Try the method fast with the "
            "open master, and please report it."
        )


def _objective(program: Program, x: cp.Variable) -> cp.Expression:
    linear, chances = program.cost @ x, x[: program.patients]
    if program.log:
        return linear + program.log * cp.sum(cp.log(chances))
    return linear - program.square * cp.sum_squares(chances) if program.square else linear


def _dual(constraint: cp.Constraint) -> Array:
    return np.array(constraint.dual_value, dtype=float, ndmin=1)
