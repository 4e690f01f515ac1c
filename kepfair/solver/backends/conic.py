"""The CVXPY back end: masters as the paper states them, for MOSEK, Clarabel or HiGHS."""

import warnings
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from kepfair.errors import SolverError
from kepfair.fairness.program import Array, Program
from kepfair.solver import tolerances
from kepfair.solver.backends.choice import Masters, error_words, mosek_errors
from kepfair.solver.backends.interface import Optimum
from kepfair.solver.clock import Clock

# From the variables (f1, f2), what to maximise and any further constraints.
Goal = Callable[[cp.Variable], tuple[cp.Expression, list[cp.Constraint]]]

_CLARABEL = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tolerances.CLARABEL)
# CVXPY's `eps` would set every tolerance of MOSEK, and some of them refuse so small a value.
_MOSEK = {
    f"MSK_DPAR_INTPNT_{cone}TOL_{what}": tolerances.MOSEK
    for cone in ("", "CO_")
    for what in ("PFEAS", "DFEAS", "REL_GAP")
}
# Each solver's settings, in the order tried. Short steps get Clarabel past most stalls.
_SETTINGS: dict[str, list[dict[str, Any]]] = {
    "HiGHS": [{f"{side}_feasibility_tolerance": tolerances.SIMPLEX for side in ("primal", "dual")}],
    "Clarabel": [_CLARABEL, {**_CLARABEL, "max_step_fraction": 0.8}, {"max_step_fraction": 0.5}],
    "MOSEK": [{"mosek_params": _MOSEK}, {}],
}


class Conic:
    """A master in the chosen solver, or else in the open one that suits it. `name` ran last."""

    def __init__(self, program: Program, clock: Clock, masters: Masters) -> None:
        self.name, self._masters = "", masters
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
        amounts = np.array(shares.value)
        amounts[amounts <= tolerances.INTERIOR_SHARE] = 0
        optimum = Optimum(np.array(x.value), amounts, _dual(link), duals, _dual(total))
        return optimum, np.maximum(np.concatenate([_dual(row) for row in values]), 0)

    def _run(self, problem: cp.Problem) -> None:
        is_linear = problem.is_lp()
        if (chosen := self._masters.solver(is_linear)) is not None:
            if (failure := self._solve_in(chosen, problem)) is None:
                return
            self._masters.give_up(chosen, failure)
        if failure := self._solve_in("HiGHS" if is_linear else "Clarabel", problem):
            raise SolverError(
                f"{self.name} failed on a master problem ({failure}). Try the method fast, and "
                "please report it."
            )

    def _solve_in(self, name: str, problem: cp.Problem) -> str | None:
        """Why it failed, if it did."""
        self.name, failure = name, None
        for settings in _SETTINGS[name]:
            self._clock.check()
            try:
                with warnings.catch_warnings():
                    # Values and bounds are recomputed, so inaccuracy shows as a gap.
                    warnings.filterwarnings("ignore", "Solution may be inaccurate")
                    problem.solve(solver=name.upper(), warm_start=False, **deepcopy(settings))
            except (cp.SolverError, *mosek_errors()) as error:  # type: ignore[misc]
                failure = error_words(error)
                continue
            if problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                return None
            failure = f"status {problem.status}"
        return failure


def _objective(program: Program, x: cp.Variable) -> cp.Expression:
    linear, chances = program.cost @ x, x[: program.patients]
    if program.log:
        return linear + cp.sum(cp.multiply(program.logs, cp.log(chances)))
    return linear - program.square * cp.sum_squares(chances) if program.square else linear


def _dual(constraint: cp.Constraint) -> Array:
    return np.array(constraint.dual_value, dtype=float, ndmin=1)
