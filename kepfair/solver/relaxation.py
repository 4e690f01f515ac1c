"""A program solved over the formulation's linear relaxation, which bounds every lottery.

Only a working set of columns is in HiGHS. The others join by reduced cost, and cuts tighten it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from kepfair.errors import SolverError
from kepfair.fairness.program import Array, Program, dual_value, usable_duals
from kepfair.solver.backend import Optimum
from kepfair.solver.context import Context
from kepfair.solver.cuts import violated_cuts
from kepfair.solver.formulation import Row, on_chances, on_columns
from kepfair.solver.piecewise import simplex
from kepfair.solver.relaxed import Relaxed

# The price of breaking a row, for each unit of the largest cost. It keeps a poor working set
# feasible. Bounds do not rely on it.
_PENALTY = 1e4
_MOST_CUT_ROUNDS = 60


class Relaxation:
    """The context's rows stay. `cuts` leave when they no longer bind."""

    def __init__(
        self,
        context: Context,
        program: Program,
        columns: Array,
        cuts: Sequence[Row],
        tolerance: float,
    ) -> None:
        self._context, self._formulation, self._program = context, context.formulation, program
        self._random = np.random.default_rng(len(columns))
        self._excess = len(program.cost)
        own = self._formulation.row_low, self._formulation.row_high
        self._lp = simplex(_elastic(program), *own, context.clock, tolerance)
        self._columns = columns[:0]
        self._rows: list[Row] = []
        self._rules: set[Row] = set()
        self._add_columns(columns)
        self._take_new_rules()
        self._add_rows(cuts)

    def suits(self, program: Program) -> bool:
        """Whether the program differs from this one in its objective alone."""
        return self._program.shares_rows(program)

    def restate(self, program: Program, tolerance: float, cuts: Sequence[Row] = ()) -> None:
        """Go on from the last basis with a program that suits, and with these cuts too."""
        self._program = program
        self._lp.set_objective(replace(program, cost=with_penalty(program.cost)), tolerance)
        self._add_rows([cut for cut in cuts if cut not in self._rows])

    def solve(self, patience: int = 0) -> Relaxed:
        """Solve, then cut until `patience` rounds in a row leave the bound as it was."""
        optimum, relaxed = self._solve_fully()
        if not patience or not self._cut(optimum, patience):
            return relaxed
        with self._lp.roughly():
            best, idle = relaxed.bound, 0
            for _ in range(_MOST_CUT_ROUNDS):
                optimum, value = self._solve_fully()[0], self._lp.value
                least = max(1e-7 * max(1, abs(value)), (relaxed.bound - best) / 50)
                idle = 0 if value < best - least else idle + 1
                best = min(best, value)
                if idle >= patience or not self._cut(optimum, patience):
                    break
        return self._solve_fully()[1]

    def _solve_fully(self) -> tuple[Optimum, Relaxed]:
        while True:
            optimum = self._lp.solve()
            if optimum is None:
                raise SolverError("HiGHS found no point in a relaxation. Please report it.")
            bound, reduced = self._price(optimum)
            if self._grow(reduced) or not optimum.settled:
                continue
            used = optimum.amounts > 1e-9
            self._context.add_broken_rows(self._columns[used], optimum.amounts[used])
            if not self._take_new_rules():
                break
        own, further = np.split(optimum.own_duals, [len(self._formulation.row_high)])
        binding = further > 1e-9
        cuts = [r for r, binds in zip(self._rows, binding, strict=True) if binds]
        return optimum, Relaxed(
            bound=bound,
            outcome=np.maximum(optimum.variables[: self._program.outcomes], 0),
            duals=optimum.duals,
            reduced=reduced,
            slope=self._slope(optimum),
            prices=self._formulation.prices(optimum.weights, own),
            support=self._columns[used],
            cuts=tuple(row for row in cuts if row not in self._rules),
        )

    def _weights(self, optimum: Optimum) -> Array:
        """What the columns and the further rows charge for each outcome."""
        further = np.maximum(optimum.own_duals[len(self._formulation.row_high) :], 0)
        charges = further @ on_chances(self._rows, self._program.patients)
        return optimum.weights + self._formulation.graph.blank.padded(charges)

    def _slope(self, optimum: Optimum) -> Array:
        """The gradient. Between its boxes a curve has the slope of the straight piece in use, so
        that the optimum found is exactly one under this slope."""
        program, outcome = self._program, optimum.variables[: self._program.outcomes]
        slope = program.gradient(outcome, optimum.duals)
        if program.is_linear:
            return slope
        weights = self._weights(optimum)
        slope = np.where(outcome > 1e-9, np.maximum(slope, weights), slope)
        return np.where(
            outcome < program.high[: len(outcome)] - 1e-9, np.minimum(slope, weights), slope
        )

    def _price(self, optimum: Optimum) -> tuple[float, Array]:
        """The Lagrangian bound of these duals, and every column's reduced cost."""
        formulation, program, n = self._formulation, self._program, self._program.patients
        own, further = np.split(optimum.own_duals, [len(formulation.row_high)])
        own = usable_duals(own, formulation.row_low, formulation.row_high)
        bound = dual_value(own, formulation.row_low, formulation.row_high)
        reduced = formulation.matrix.T @ np.append(optimum.weights, -own)
        for k in np.flatnonzero(further > 0):
            row = self._rows[k]
            bound += further[k] * row.high
            if row.on_columns is not None:
                reduced -= further[k] * row.on_columns
        # Each column covers a patient, so a plan takes at most n of them.
        bound += program.slack_value(self._weights(optimum), optimum.duals)
        bound += n * max(0.0, reduced.max())
        return float(bound), reduced

    def _grow(self, reduced: Array) -> bool:
        """Add promising columns, spread over the patients. Tell if there were any."""
        wanted = reduced > 1e-9
        wanted[self._columns] = False
        found = np.flatnonzero(wanted)
        if not len(found):
            return False
        if len(found) > 30_000:
            found = np.unique(self._random.choice(found, 30_000))
        found = found[np.argsort(-reduced[found] * (1 + 0.01 * self._random.random(len(found))))]
        self._add_columns(self._formulation.spread(found))
        return True

    def _cut(self, optimum: Optimum, passes: int) -> bool:
        used = optimum.amounts > 1e-7
        columns, amounts = self._columns[used], optimum.amounts[used]
        cuts = violated_cuts(
            self._formulation,
            self._rows,
            columns,
            amounts,
            self._random,
            passes,
            self._context.clock,
        )
        if cuts:
            self._drop_slack_cuts(columns, amounts)
            self._add_rows(cuts)
        return bool(cuts)

    def _drop_slack_cuts(self, columns: Array, amounts: Array) -> None:
        sums = on_columns(self._rows, columns) @ amounts
        is_slack = [
            row not in self._rules and total < row.high - 0.1
            for row, total in zip(self._rows, sums, strict=True)
        ]
        self._lp.drop_rows(np.flatnonzero(is_slack) + len(self._formulation.row_high))
        self._rows = [row for row, slack in zip(self._rows, is_slack, strict=True) if not slack]

    def _take_new_rules(self) -> bool:
        new = self._context.rows[len(self._rules) :]
        self._rules.update(new)
        self._add_rows(new)
        return bool(new)

    def _add_columns(self, columns: Array) -> None:
        matrix = self._formulation.matrix[:, columns]
        if self._rows:
            further = sparse.csc_array(on_columns(self._rows, columns))
            matrix = sparse.vstack([matrix, further], format="csc")
        self._lp.add(matrix)
        self._columns = np.append(self._columns, columns)

    def _add_rows(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        on_variables = np.zeros((len(rows), self._excess + 1))
        on_variables[:, : self._program.patients] = on_chances(rows, self._program.patients)
        high = np.array([row.high for row in rows])
        on_variables[high < 0, -1] = -1
        self._lp.add_rows(on_variables, on_columns(rows, self._columns), high)
        self._rows += rows


def _elastic(program: Program) -> Program:
    """The program with one more variable, which eases the rows that the empty plan breaks."""
    eased = sparse.csr_array((program.row_low > 0)[:, None].astype(float))
    wider = program.with_variables(with_penalty(program.cost)[-1], np.inf, lambda _: 0)
    return replace(wider, rows=sparse.hstack([program.rows, eased], format="csr"))


def with_penalty(cost: Array) -> Array:
    """The costs, and then that of the variable which eases the rows."""
    return np.append(cost, -_PENALTY * max(1.0, float(np.abs(cost).max())))
