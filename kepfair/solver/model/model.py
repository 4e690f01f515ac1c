"""The plans that one set of rules allows on one graph."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.model.columns import formulate
from kepfair.solver.model.constraints import Constraint
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.maximal import Demand, broken_by_plan, broken_by_point
from kepfair.solver.model.plans import PlanStore
from kepfair.solver.model.rules import PlanRules
from kepfair.solver.model.values import Values
from kepfair.solver.params import FormulationParams


class Model:
    """`rules` test one plan, `rows` state the same in the formulation, and `plans` are those found.

    The formulation is built on first use, so that a solve stopped before then has its plans.
    """

    def __init__(
        self, values: Values, formulate: Callable[[], Formulation], rules: PlanRules
    ) -> None:
        self.values, self.graph, self.rules = values, values.graph, rules
        self.rows = rules.rows(values)
        self.plans = PlanStore(values)
        self._formulate = formulate
        self._stated: set[Demand] = set()
        self._proven: list[Constraint] = []

    @classmethod
    def of(
        cls, values: Values, clock: Clock, params: FormulationParams, hpief: bool = False
    ) -> "Model":
        """The model in which every plan is allowed."""
        return cls(values, cache(partial(formulate, values, clock, params, hpief)), PlanRules())

    @property
    def formulation(self) -> Formulation:
        return self._formulate()

    @property
    def rule_rows(self) -> list[Constraint]:
        """The rows that follow from the rules alone, and rest on no earlier solve."""
        return [row for row in self.rows if row not in self._proven]

    def with_rules(self, **changes: object) -> "Model":
        """A model under changed rules, which knows this one's plans that obey them."""
        rules = replace(self.rules, **changes)  # type: ignore[arg-type]
        model = Model(self.values, self._formulate, rules)
        model.store_allowed(self.plans.donors(np.arange(len(self.plans))))
        return model

    def admit(self, plan: Array, weights: Array) -> Array | None:
        return self.rules.admit(self.values, plan, weights)

    def store_allowed(self, plans: Iterable[Array]) -> None:
        for plan in plans:
            if (admitted := self.admit(plan, self.values.utility)) is not None:
                self.plans.add(admitted)

    def heavier(self, plan: Array, other: Array | None, weights: Array) -> Array:
        """The other plan as admitted, unless it breaks a rule or weighs less than the first."""
        other = None if other is None else self.admit(other, weights)
        if other is None or self.values.weigh(other, weights) < self.values.weigh(plan, weights):
            return plan
        return other

    def limit_transplants(self, most: float) -> None:
        """State a proven bound as a row, since the relaxation often exceeds it by a fraction."""
        self._proven.append(Constraint(most, self.values.counting))
        self.rows.append(self._proven[-1])

    def separate_point(self, columns: Array, amounts: Array) -> None:
        """Under `maximal`, state the rows that this point of the relaxation breaks."""
        if self.rules.maximal:
            self._state(broken_by_point(self.formulation, columns, amounts))

    def separate_plan(self, plan: Array) -> list[Constraint]:
        """State and return rows that this plan breaks by not being maximal."""
        if not self.rules.maximal:
            return []
        wider = self.rules.wider
        return self._state(wider.broken_by(plan) if wider else broken_by_plan(self.graph, plan))

    def _state(self, demands: list[Demand]) -> list[Constraint]:
        rows = [demand.row(self.formulation) for demand in demands]
        self.rows += [
            row for row, demand in zip(rows, demands, strict=True) if demand not in self._stated
        ]
        self._stated.update(demands)
        return rows
