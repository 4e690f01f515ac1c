"""The plans that one set of rules allows on one graph."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.model.columns import formulate
from kepfair.solver.model.constraints import Constraint
from kepfair.solver.model.demands import Demand
from kepfair.solver.model.flow import formulate_flow, suits_flow, total_length
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.maximal import broken_by_point
from kepfair.solver.model.plans import PlanStore
from kepfair.solver.model.rules import PlanRules
from kepfair.solver.model.values import Values
from kepfair.solver.params import FormulationParams


@dataclass(frozen=True)
class Formulations:
    """Each is built on first use, so that a solve stopped before then has its plans."""

    main: Callable[[], Formulation]
    flow: Callable[[], Formulation] | None = None


class Model:
    """`rules` test one plan, `rows` state the same in the formulation, and `plans` are those found.

    `most_transplants` is a proven bound on the size of a plan.
    """

    def __init__(self, values: Values, formulations: Formulations, rules: PlanRules) -> None:
        self.values, self.graph, self.rules = values, values.graph, rules
        self.rows = rules.rows(values)
        self.plans = PlanStore(values)
        self.most_transplants = np.inf
        self._formulations = formulations
        self._stated: set[Demand] = set()
        self._proven: dict[bytes, Constraint] = {}

    @classmethod
    def of(
        cls, values: Values, clock: Clock, params: FormulationParams, hpief: bool = False
    ) -> "Model":
        """The model in which every plan is allowed."""
        main = cache(partial(formulate, values, clock, params, hpief))
        has_flow = not hpief and suits_flow(values, params)
        flow = cache(partial(formulate_flow, values, clock, params)) if has_flow else None
        return cls(values, Formulations(main, flow), PlanRules())

    @property
    def formulation(self) -> Formulation:
        return self._formulations.main()

    @cached_property
    def as_flow(self) -> "Model | None":
        """For long chains, the same rules and store of plans, formulated without positions."""
        if self._formulations.flow is None:
            return None
        model = Model(self.values, Formulations(self._formulations.flow), self.rules)
        model.plans = self.plans
        model.rows.append(total_length(model.formulation))
        return model

    @property
    def rule_rows(self) -> list[Constraint]:
        """The rows that follow from the rules alone, and rest on no earlier solve."""
        return [row for row in self.rows if row not in self._proven.values()]

    def with_rules(self, **changes: object) -> "Model":
        """A model under stricter rules, which knows this one's plans that obey them."""
        rules = replace(self.rules, **changes)  # type: ignore[arg-type]
        model = Model(self.values, self._formulations, rules)
        model.store_allowed(self.plans.donors(np.arange(len(self.plans))))
        model.most_transplants = self.most_transplants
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

    def state_most(self, weights: Array, most: float) -> None:
        """Make a row of a proven count, since the relaxation often exceeds it by a fraction.

        Under weights that are mostly these the row takes the whole price, and all columns then tie.
        """
        if most < np.inf and weights.tobytes() not in self._proven:
            self._proven[weights.tobytes()] = Constraint(most, weights)
            self.rows.append(self._proven[weights.tobytes()])

    def separate_point(self, columns: Array, amounts: Array) -> None:
        """Under `maximal`, state the rows that this point of the relaxation breaks."""
        if self.rules.maximal:
            self._state(broken_by_point(self.formulation, columns, amounts, self.rules.quotas))

    def separate_plan(self, plan: Array) -> list[Constraint]:
        """State and return rows that this plan breaks by not being maximal."""
        if not self.rules.maximal:
            return []
        return self._state(self.rules.unmet_demands(self.graph, plan))

    def _state(self, demands: list[Demand]) -> list[Constraint]:
        rows = [demand.row(self.formulation) for demand in demands]
        self.rows += [
            row for row, demand in zip(rows, demands, strict=True) if demand not in self._stated
        ]
        self._stated.update(demands)
        return rows
