"""What every problem on one graph under one set of rules shares."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from kepfair.errors import SolverError
from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.formulation import Formulation, Row
from kepfair.solver.graph import Graph
from kepfair.solver.maximal import Demand, broken_by_plan, broken_by_point
from kepfair.solver.plans import Plans
from kepfair.solver.rules import PlanRules

if TYPE_CHECKING:
    from kepfair.solver.exact import IntegerProgram


class Context:
    """`rows` state the rules, and grow under `maximal`. `solvers` names those that have run.

    The formulation is built on first use, so that a solve stopped before then has its plans.
    """

    def __init__(
        self,
        graph: Graph,
        formulate: Callable[[], Formulation],
        rules: PlanRules,
        clock: Clock,
        solvers: set[str],
    ) -> None:
        self.graph, self.formulate = graph, formulate
        self.rules, self.clock, self.solvers = rules, clock, solvers
        self.rows = rules.rows(graph.n)
        self.plans = Plans(graph)
        self._stated: set[Demand] = set()

    @property
    def formulation(self) -> Formulation:
        return self.formulate()

    def admit(self, givers: Array, weights: Array) -> Array | None:
        return self.rules.admit(self.graph, givers, weights)

    def heavier(self, givers: Array, other: Array | None, weights: Array) -> Array:
        """The other plan as admitted, unless it breaks a rule or weighs less than the first."""
        other = None if other is None else self.admit(other, weights)
        if other is None or self.graph.weigh(other, weights) < self.graph.weigh(givers, weights):
            return givers
        return other

    def limit_transplants(self, most: float) -> None:
        """State a proven bound as a row, since the relaxation often exceeds it by a fraction."""
        self.rows.append(Row(most, self.graph.counting[: self.graph.n]))

    def add_broken_rows(self, columns: Array, amounts: Array) -> None:
        """Under `maximal`, state the rows that this point of the relaxation breaks."""
        if self.rules.maximal:
            self._add_rows(broken_by_point(self.formulation, columns, amounts))

    def integer_program(self, columns: Array, cuts: Sequence[Row]) -> "IntegerProgram":
        from kepfair.solver.exact import IntegerProgram  # Most solves never need PuLP.

        program = IntegerProgram(self.formulation, columns, self.clock)
        program.add_rows([*self.rows, *cuts])
        return program

    def heaviest(
        self, program: "IntegerProgram", weights: Array, above: float, aim: float
    ) -> tuple[Array | None, float]:
        """The program's heaviest plan over `above`, if any, and a bound on all its plans.

        Under `maximal` it settles for the first plan that beats `aim`.
        """
        while True:
            givers, bound = program.heaviest(weights, above)
            self.solvers.add(program.solver)
            bound = self.graph.rounded_down(bound, weights)
            if givers is None:
                return None, bound
            admitted = self.admit(givers, weights)
            if admitted is None:
                raise SolverError(f"{program.solver} broke a rule of the policy. Please report it.")
            found, kept = (self.graph.weigh(plan, weights) for plan in (givers, admitted))
            if kept >= found - 1e-12 or kept > aim:
                return admitted, bound
            program.add_rows(self._add_rows(broken_by_plan(self.formulation, givers)))

    def _add_rows(self, demands: list[Demand]) -> list[Row]:
        rows = [demand.row(self.formulation) for demand in demands]
        self.rows += [
            row for row, demand in zip(rows, demands, strict=True) if demand not in self._stated
        ]
        self._stated.update(demands)
        return rows
