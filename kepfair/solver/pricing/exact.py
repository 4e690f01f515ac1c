"""Exact pricing by the integer program, which has the last word."""

from collections.abc import Sequence

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.clock import Clock
from kepfair.solver.model.constraints import Constraint
from kepfair.solver.model.model import Model
from kepfair.solver.params import IntegerParams
from kepfair.solver.statistics import Statistics

_PART = "integer program"


class ExactPricing:
    """The formulation on these columns, with these further rows."""

    def __init__(
        self,
        model: Model,
        columns: Array,
        rows: Sequence[Constraint],
        clock: Clock,
        statistics: Statistics,
        tightened: IntegerParams | None = None,
    ) -> None:
        from kepfair.solver.backends.cbc import IntegerProgram  # Most solves never need PuLP.

        self._model, self._statistics = model, statistics
        with statistics.timed(f"{_PART}, set-up"):
            self._program = IntegerProgram(model.formulation, columns, clock, tightened)
            self._program.add_rows(rows)

    @property
    def solver(self) -> str:
        return self._program.solver

    def max_weight(
        self, weights: Array, above: float = -np.inf, aim: float = np.inf
    ) -> tuple[Array | None, float]:
        """The max-weight plan over `above`, if any, and a bound on all plans.

        Under `maximal` rows join as plans break them. The first plan that beats `aim` will do.
        """
        model, values = self._model, self._model.values
        any_will_do = bool(above >= aim) and values.weighs_whole(weights)
        while True:
            with self._statistics.timed(_PART) as tally:
                plan, bound = self._program.max_weight(weights, above, any_will_do)
                tally.count(plan is not None)
            self._statistics.solvers.add(self.solver)
            bound = values.rounded_down(bound, weights)
            if plan is None:
                return None, bound
            if (admitted := model.admit(plan, weights)) is not None:
                found, kept = values.weigh(plan, weights), values.weigh(admitted, weights)
                if kept >= found - tolerances.ROUNDING or kept > aim:
                    return admitted, bound
            if not (rows := model.separate_plan(plan)):
                raise SolverError(f"{self.solver} broke a rule of the policy. Please report it.")
            self._program.add_rows(rows)
