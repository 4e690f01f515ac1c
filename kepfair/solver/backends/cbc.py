"""The max-weight plan as an integer program, in PuLP with CBC."""

import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import highspy
import numpy as np
import pulp
from scipy import sparse

from kepfair.disk import probe, temporary_folder
from kepfair.errors import SolverError
from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.backends import watchdog
from kepfair.solver.backends.choice import CBC_STAND_IN
from kepfair.solver.clock import Clock
from kepfair.solver.model.constraints import Constraint, coefficients
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.params import IntegerParams

# The clock is asked after so many variables, and every so many seconds while CBC runs.
_VARIABLES_AT_ONCE, _SECONDS_AT_ONCE = 10_000, 0.02
# CBC refuses an infinite cutoff.
_NO_CUTOFF = 1e40


class _CannotStart(Exception):
    """This machine cannot run CBC."""


class _OverBudget(Exception):
    """CBC has used up its nodes. A limit on time would not do: CBC may then claim an optimum."""


class IntegerProgram:
    """The formulation on some of its columns. `solver` names what solved it last.

    One that is `tightened` by our own cuts and reduced costs gets these parameters. CBC's own cuts
    then cost more time than they save.
    """

    def __init__(
        self,
        formulation: Formulation,
        columns: Array,
        clock: Clock,
        tightened: IntegerParams | None,
    ) -> None:
        self.solver = "CBC"
        self._options = ["-cuts", "off", "-preprocess", "off"] if tightened else []
        if tightened and len(columns) <= tightened.few_columns:
            self._options += ["-maxNodes", str(tightened.nodes)]
        self._formulation, self._columns, self._clock = formulation, columns, clock
        values, n = formulation.values, formulation.graph.n
        matrix = formulation.matrix[:, columns].tocsr()
        self._outcomes = matrix[: values.size]
        self._problem = pulp.LpProblem("plan", pulp.LpMinimize)
        self._taken = []
        for k in range(len(columns)):
            if k % _VARIABLES_AT_ONCE == 0:
                clock.check()
            self._taken.append(self._problem.add_variable(f"x{k:08}", cat=pulp.LpBinary))
        self._unmeetable = False
        self._constrain(matrix[values.covers], np.full(n, -np.inf), np.ones(n))
        self._constrain(matrix[values.size :], formulation.row_low, formulation.row_high)

    def add_rows(self, rows: Sequence[Constraint]) -> None:
        for row in rows:
            dense = coefficients([row], self._columns, self._outcomes)
            self._constrain(sparse.csr_array(dense), np.array([-np.inf]), np.array([row.high]))

    def max_weight(
        self, weights: Array, above: float, any_will_do: bool
    ) -> tuple[Array | None, float]:
        """The heaviest plan if it weighs more than `above`, and a bound on every plan.

        If `any_will_do`, it may be the first plan above that weight, and then has no bound.
        """
        if self._unmeetable:
            return None, above
        costs = self._outcomes.T @ weights
        scale = tolerances.CBC_LARGEST_COST / float(np.abs(costs).max(initial=tolerances.ZERO))
        margin = 2 * tolerances.CBC_INCREMENT / scale
        self._problem.setObjective(self._sum(np.arange(len(costs)), -scale * costs))
        self._clock.check()
        with temporary_folder("The solver's") as folder:
            model = folder / "plan.mps"
            self._clock.wait_for(partial(self._problem.writeMPS, model))
            taken = (
                self._solve(model, min(-scale * above, _NO_CUTOFF), any_will_do)
                if len(costs)
                else np.zeros(0, int)
            )
        if taken is None:
            return None, above + margin
        weight = float(costs[taken].sum())
        bound = np.inf if any_will_do and weight > above else max(weight, above) + margin
        return self._formulation.donors(self._columns[taken]), bound

    def _solve(self, model: Path, cutoff: float, any_will_do: bool) -> Array | None:
        if self.solver == "CBC":
            try:
                return _run_cbc(model, cutoff, self._options, any_will_do, self._clock)
            except _CannotStart:
                # PuLP's CBC for macOS is built for x86 alone. The result says that HiGHS stood in.
                self.solver = CBC_STAND_IN
            except _OverBudget:
                self.solver = "HiGHS"
        return _run_highs(model, cutoff, self._clock)

    def _constrain(self, rows: sparse.csr_array, low: Array, high: Array) -> None:
        for k in range(rows.shape[0]):
            self._clock.check()
            entries = slice(rows.indptr[k], rows.indptr[k + 1])
            if entries.start == entries.stop:
                self._unmeetable |= high[k] < 0
                continue
            total = self._sum(rows.indices[entries], rows.data[entries])
            self._problem.addConstraint(total == high[k] if low[k] == high[k] else total <= high[k])

    def _sum(self, columns: Array, factors: Array) -> pulp.LpAffineExpression:
        variables = [self._taken[k] for k in columns.tolist()]
        return pulp.LpAffineExpression(zip(variables, factors.tolist(), strict=True))


def _run_cbc(
    model: Path, cutoff: float, options: list[str], any_will_do: bool, clock: Clock
) -> Array | None:
    """Run CBC as our own child, which PuLP's call does not allow, so that a stop can end it."""
    answer = model.with_suffix(".sol")
    settings = {"cutoff": cutoff, "increment": tolerances.CBC_INCREMENT, "allowableGap": 0}
    settings |= {"ratioGap": 0, "integerTolerance": tolerances.CBC_INTEGER}
    words = [word for name, value in settings.items() for word in (f"-{name}", repr(float(value)))]
    words += [*options, *["-maxSolutions", "1"] * any_will_do]
    cbc = [pulp.PULP_CBC_CMD.pulp_cbc_path, model, *words, "-solve", "-solution", answer]
    with _start(model.parent, cbc) as process:
        while not _has_ended(process):
            clock.check()
    clock.check()
    if process.returncode == watchdog.CANNOT_START:
        raise _CannotStart
    # CBC says nothing when a full disk cuts its answer short, and part of a plan reads as a plan.
    probe(model.parent, answer.stat().st_size if answer.exists() else 0)
    lines = answer.read_text().splitlines() if answer.exists() else []
    verdict = lines[0] if lines else f"exit code {process.returncode}"
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return None
    # CBC counts its limits on solutions and on nodes among those on iterations.
    has_first = any_will_do and verdict.startswith("Stopped on iterations - objective value")
    if "-maxNodes" in options and verdict.startswith("Stopped on iterations") and not has_first:
        raise _OverBudget
    if not (has_first or verdict.startswith("Optimal")):
        raise SolverError(f"CBC failed on an integer program ({verdict}). Please report it.")
    values = (line.split()[-3:-1] for line in lines[1:])
    return np.array([int(name[1:]) for name, value in values if float(value) > 0.5], dtype=int)


def _start(folder: Path, command: list) -> subprocess.Popen:
    try:
        # In its own group, Ctrl-C reaches only us. CBC would give up on it, and lose the lottery.
        return subprocess.Popen(
            [sys.executable, "-I", "-S", watchdog.__file__, folder, *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError:
        raise _CannotStart from None


def _has_ended(process: subprocess.Popen) -> bool:
    try:
        process.wait(_SECONDS_AT_ONCE)
    except subprocess.TimeoutExpired:
        return False
    return True


def _run_highs(model: Path, cutoff: float, clock: Clock) -> Array | None:
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": tolerances.CBC_INCREMENT}
    for name, value in (options | {"objective_bound": cutoff}).items():
        highs.setOptionValue(name, value)
    highs.readModel(str(model))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.has_stopped()))
    highs.run()
    clock.check()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS failed on an integer program ({status.name}). Please report it.")
    return np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
