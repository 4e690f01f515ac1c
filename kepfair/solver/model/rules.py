"""What a policy demands of every single plan."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.constraints import Constraint
from kepfair.solver.model.demands import Demand
from kepfair.solver.model.graph import NOBODY, Graph
from kepfair.solver.model.maximal import WiderGraph, broken_by_plan, completed, is_maximal
from kepfair.solver.model.quotas import Quotas
from kepfair.solver.model.values import Values


@dataclass(frozen=True, eq=False)
class Limit:
    """A limit keeps every plan within a criterion's tolerance or a quota, as a least weight.

    Attributes:
        weights: Gives its weights on the outcome. It is a function so that the limit
            also holds on a smaller graph.
        least: The least weight of an allowed plan.
        margin: A plan that falls short by no more than this is still admitted, since the solvers
            meet a row only so closely.
    """

    weights: Callable[[Values], Array]
    least: float
    margin: float = 0.0


@dataclass(frozen=True)
class PlanRules:
    """These are the rules that every plan must obey, beyond the caps.

    Attributes:
        required: The patients' vertices that a plan must cover.
        fewest: The fewest planned transplants.
        limits: The limits that come from members' quotas and from criteria.
        maximal: Whether a plan must be maximal.
        wider: The graph in which it must be maximal, if that has more patients than the solver's.
        quotas: What may keep an exchange out of a maximal plan. The `limits` enforce it.
    """

    required: tuple[int, ...] = ()
    fewest: int = 0
    limits: tuple[Limit, ...] = ()
    maximal: bool = False
    wider: WiderGraph | None = None
    quotas: Quotas | None = None

    def rows(self, values: Values) -> list[Constraint]:
        """State the rules as rows, with the limits first.

        The rows for maximal plans are not among them: the `Model` adds those once they are broken.
        """
        patients = np.arange(values.graph.n)
        rows = [Constraint(-limit.least, -limit.weights(values)) for limit in self.limits]
        rows += [
            Constraint(-1.0, -values.on_covers(patients == patient)) for patient in self.required
        ]
        if self.fewest > 0:
            rows.append(Constraint(-float(self.fewest), -values.counting))
        return rows

    def is_maximal(self, graph: Graph, plan: Array) -> bool:
        if self.wider:
            return not self.wider.broken_by(plan, self.quotas)
        return is_maximal(graph, plan, self.quotas)

    def unmet_demands(self, graph: Graph, plan: Array) -> list[Demand]:
        """Return some demands of maximality that the plan breaks, or none if it is maximal."""
        if self.wider:
            return self.wider.broken_by(plan, self.quotas)
        return broken_by_plan(graph, plan, self.quotas)

    def admit(self, values: Values, plan: Array, weights: Array) -> Array | None:
        """Return the plan if it obeys the rules, and otherwise None.

        If plans must be maximal it is completed first, and the weights guide that.
        """
        if self.maximal:
            plan = completed(values.graph, plan, values.by_patient(weights), self.quotas)
        if self.fewest > 0 and (plan[: values.counted] != NOBODY).sum() < self.fewest:
            return None
        if self.required and (plan[list(self.required)] == NOBODY).any():
            return None
        if self.limits:
            outcome = values.outcome(plan)
            if any(c.weights(values) @ outcome < c.least - c.margin for c in self.limits):
                return None
        return None if self.wider and self.wider.broken_by(plan, self.quotas) else plan
