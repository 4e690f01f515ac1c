"""The HiGHS back end, for linear programs. It keeps its basis from one solve to the next."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import highspy
import numpy as np
from scipy import sparse

from kepfair.errors import SolverError
from kepfair.fairness.program import Array, Program
from kepfair.solver import tolerances
from kepfair.solver.backends.interface import Optimum
from kepfair.solver.clock import Clock

_Status = highspy.HighsModelStatus
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
# The interior-point method serves programs with so many rows, and so few entries in a column.
_INTERIOR_FROM, _SPARSE = 400, 20
# It costs about as much as so many iterations of the simplex method for each column.
_ITERATIONS_PER_COLUMN = 0.35


class Highs:
    """This back end solves a linear program over columns with HiGHS's simplex method.

        maximise    cost . x, for the program's variables x within their boxes
        subject to  the program's rows on x
                    (the columns' outcomes) @ amounts - (the outcome in x) = 0
                    own_low <= (the columns' own rows) @ amounts <= own_high
                    amounts >= 0

    HiGHS has the rows in that order, and x before the amounts. The equations are called links, and
    their duals give the weights for pricing. After new columns or costs it goes on by the primal
    simplex, and after new rows or boxes by the dual.

    Args:
        program: The objective, the boxes and the first rows. Any curve in it is ignored.
        own_low: The lower limits of the columns' own rows.
        own_high: Their upper limits.
        clock: It can stop a solve.
    """

    name = "HiGHS"

    def __init__(self, program: Program, own_low: Array, own_high: Array, clock: Clock) -> None:
        self._clock = clock
        self._variables = len(program.cost)
        self._first_link = len(program.row_low)
        self._first_own = self._first_link + program.outcomes
        self._highs = highspy.Highs()
        options: dict[str, bool | float | str] = {
            "output_flag": False,
            "presolve": "off",
            # Devex pricing, since exact edge weights would be recomputed after every change.
            "simplex_dual_edge_weight_strategy": 1,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._tolerate(tolerances.SIMPLEX)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        links = np.zeros(program.outcomes)
        low = np.concatenate([program.row_low, links, own_low])
        high = np.concatenate([program.row_high, links, own_high])
        self._highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), [], [])
        linked = -sparse.eye_array(program.outcomes, self._variables, format="csr")
        matrix = sparse.vstack([program.rows, linked], format="csc")
        self._highs.addCols(self._variables, program.cost, program.low, program.high, *_raw(matrix))
        self._strategy = _DUAL_SIMPLEX
        self._is_warm = False
        # About the iterations of a tenth of a second, which a stop can wait for.
        self._unwatched_iterations = max(100, min(5000, 300_000_000 // program.outcomes**2))

    def add(self, columns: sparse.csc_array) -> None:
        """Append columns, each with its outcome and then its own rows."""
        zero = np.zeros(columns.shape[1])
        self._highs.addCols(len(zero), zero, zero, zero + np.inf, *_raw(columns, self._first_link))
        self._still_feasible()

    def drop(self, unwanted: Array) -> Array:
        """Remove the columns in this mask unless they are basic, and return the mask kept."""
        statuses = self._highs.getBasis().col_status[self._variables :]
        kept = ~unwanted | _are_basic(statuses)
        gone = (np.flatnonzero(~kept) + self._variables).astype(np.int32)
        self._highs.deleteCols(len(gone), gone)
        return kept

    def add_rows(self, on_variables: Array, on_columns: Array, high: Array) -> None:
        """Append own rows with an upper limit. `on_variables` may leave out the last variables."""
        unused = np.zeros((len(high), self._variables - on_variables.shape[1]))
        rows = sparse.csr_array(np.hstack([on_variables, unused, on_columns]))
        self._highs.addRows(len(high), np.full(len(high), -np.inf), high, *_raw(rows))
        self._strategy = _DUAL_SIMPLEX

    def drop_rows(self, own_rows: Array) -> None:
        """Remove rows, which are counted from the first own row."""
        self._highs.deleteRows(len(own_rows), (own_rows + self._first_own).astype(np.int32))

    def set_objective(self, program: Program, _tolerance: float) -> None:
        """Take the objective of a program that has the same variables and rows."""
        self.set_cost(np.arange(len(program.cost)), program.cost)

    def set_cost(self, variables: Array, cost: Array) -> None:
        self._highs.changeColsCost(len(variables), variables.astype(np.int32), cost)
        self._still_feasible()

    def set_boxes(self, variables: Array, low: Array, high: Array) -> None:
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), low, high)
        self._strategy = _DUAL_SIMPLEX

    def limit_columns(self, columns: Array, low: Array | float, high: Array | float) -> None:
        """Set the least and the most amount of each of these columns."""
        zero = np.zeros(len(columns))
        self.set_boxes(columns + self._variables, zero + low, zero + high)

    @contextmanager
    def roughly(self) -> Iterator[None]:
        """Let the solves in this context trade precision for speed. Only `Piecewise` does."""
        yield

    @property
    def value(self) -> float:
        """The objective's value at the last solve."""
        return self._highs.getObjectiveValue()

    def basis(self) -> tuple[Array, Array]:
        """Return the basic columns, and the outcomes and own rows that have room to move.

        The latter are numbered together, with the outcomes first.
        """
        basis = self._highs.getBasis()
        variables, rows = (_are_basic(side) for side in (basis.col_status, basis.row_status))
        rows[self._first_link : self._first_own] |= variables[: self._first_own - self._first_link]
        basic_columns = np.flatnonzero(variables[self._variables :])
        return basic_columns, np.flatnonzero(rows[self._first_link :])

    def solve(self) -> Optimum | None:
        """Return the optimum, or None if the program is infeasible with these columns.

        Raises:
            SolverError: HiGHS failed, even from a fresh basis and with a wider tolerance.
            Stopped: The clock has stopped.
        """
        status = self._run(self._strategy)
        for tolerance in (tolerances.SIMPLEX, tolerances.SIMPLEX_RETRY):
            # A stale basis is the usual cause, and a sliver of a feasible region the next.
            # Values and bounds are recomputed, so any inaccuracy shows as a gap.
            if status not in (_Status.kOptimal, _Status.kInfeasible):
                status = self._run_afresh(tolerance)
        if status == _Status.kInfeasible:
            return None
        if status != _Status.kOptimal:
            raise SolverError(f"HiGHS failed on a linear program: {status.name}. Please report it.")
        self._is_warm = True
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return Optimum(
            variables=values[: self._variables],
            amounts=values[self._variables :],
            weights=-duals[self._first_link : self._first_own],
            duals=duals[: self._first_link],
            own_duals=duals[self._first_own :],
        )

    def _still_feasible(self) -> None:
        """New columns and costs leave the basis feasible, which suits the primal simplex."""
        self._strategy = _PRIMAL_SIMPLEX if self._is_warm else _DUAL_SIMPLEX

    def _tolerate(self, tolerance: float) -> None:
        for side in ("primal", "dual"):
            self._highs.setOptionValue(f"{side}_feasibility_tolerance", tolerance)

    def _run_afresh(self, tolerance: float) -> highspy.HighsModelStatus:
        self._highs.clearSolver()
        self._tolerate(tolerance)
        try:
            return self._run(_DUAL_SIMPLEX)
        finally:
            self._tolerate(tolerances.SIMPLEX)

    def _run(self, strategy: int) -> highspy.HighsModelStatus:
        """Run the simplex method from the last basis, or from a better one if that is far off.

        These programs are so degenerate that it can stall for tens of thousands of iterations. So
        once it has cost about as much as the interior-point method would, that finds the basis.
        """
        highs, columns = self._highs, self._highs.getNumCol()
        self._clock.check()
        highs.setOptionValue("simplex_strategy", strategy)
        suits = highs.getNumRow() >= _INTERIOR_FROM and highs.getNumNz() < _SPARSE * columns
        limit = int(_ITERATIONS_PER_COLUMN * columns) if suits else highspy.kHighsIInf
        # Most solves end within a few iterations, and so do not pay for watching the clock.
        highs.setOptionValue("simplex_iteration_limit", min(limit, self._unwatched_iterations))
        highs.run()
        if self._is_unfinished and limit > self._unwatched_iterations:
            self._run_watched("simplex", limit - self._unwatched_iterations)
        if self._is_unfinished:
            highs.clearSolver()  # Or else the simplex method would go on from its own basis.
            self._run_watched("ipm")
            # The simplex method has the last word, with its own tolerances.
            highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            self._run_watched("simplex")
        return highs.getModelStatus()

    @property
    def _is_unfinished(self) -> bool:
        return self._highs.getModelStatus() == _Status.kIterationLimit

    def _run_watched(self, solver: str, iterations: int = highspy.kHighsIInf) -> None:
        highs, clock = self._highs, self._clock
        highs.setOptionValue("solver", solver)
        highs.setOptionValue("simplex_iteration_limit", iterations)
        callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt
        for callback in callbacks:
            callback.subscribe(lambda event: event.interrupt(clock.has_stopped()))
        try:
            highs.run()
        finally:
            highs.setOptionValue("solver", "simplex")
            for callback in callbacks:
                callback.clear()
        clock.check()


@contextmanager
def released_afterwards() -> Iterator[None]:
    """Release this thread's HiGHS workers at the end, as highspy does after its own solves.

    On Windows a thread that ends while it still has them can deadlock. The `threads` option stays
    unset, because it must agree with whatever else runs HiGHS in this process.
    """
    try:
        yield
    finally:
        # Before highspy 1.16 the scheduler of one thread went by the other name.
        reset = getattr(highspy.Highs, "resetThreadScheduler", highspy.Highs.resetGlobalScheduler)
        reset(False)


def _are_basic(statuses: Sequence[highspy.HighsBasisStatus]) -> Array:
    return np.array([status == highspy.HighsBasisStatus.kBasic for status in statuses], dtype=bool)


def _raw(matrix: sparse.sparray, shift: int = 0) -> tuple[int, Array, Array, Array]:
    """Return a compressed matrix as HiGHS takes it, with `shift` added to its indices."""
    starts, indices = matrix.indptr[:-1], matrix.indices + shift
    return matrix.nnz, starts.astype(np.int32), indices.astype(np.int32), matrix.data
