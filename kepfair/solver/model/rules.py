"""What a policy demands of every single plan."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.constraints import Constraint
from kepfair.solver.model.graph import NOBODY, Graph
from kepfair.solver.model.maximal import WiderGraph, completed, is_maximal
from kepfair.solver.model.values import Values


@dataclass(frozen=True, eq=False)
class Limit:
    """A plan weighs `least` or more. One that misses that by `margin` is let through, since the
    solvers meet a row only so closely."""

    weights: Callable[[Values], Array]
    least: float
    margin: float = 0.0


@dataclass(frozen=True)
class PlanRules:
    """A plan covers the `required` vertices, has `fewest` transplants or more, keeps the `limits`,
    and may have to be `maximal`, even in a `wider` graph."""

    required: tuple[int, ...] = ()
    fewest: int = 0
    limits: tuple[Limit, ...] = ()
    maximal: bool = False
    wider: WiderGraph | None = None

    def rows(self, values: Values) -> list[Constraint]:
        """The rules as rows, the limits first. Those of maximal plans are added when broken."""
        patients = np.arange(values.graph.n)
        rows = [Constraint(-limit.least, -limit.weights(values)) for limit in self.limits]
        rows += [
            Constraint(-1.0, -values.on_covers(patients == patient)) for patient in self.required
        ]
        return (
            [*rows, Constraint(-float(self.fewest), -values.counting)] if self.fewest > 0 else rows
        )

    def is_maximal(self, graph: Graph, plan: Array) -> bool:
        return not self.wider.broken_by(plan) if self.wider else is_maximal(graph, plan)

    def admit(self, values: Values, plan: Array, weights: Array) -> Array | None:
        """The plan, completed if it has to be maximal, or None if it breaks a rule."""
        if self.maximal:
            plan = completed(values.graph, plan, values.by_patient(weights))
        if self.fewest > 0 and (plan != NOBODY).sum() < self.fewest:
            return None
        if self.required and (plan[list(self.required)] == NOBODY).any():
            return None
        if self.limits:
            outcome = values.outcome(plan)
            if any(c.weights(values) @ outcome < c.least - c.margin for c in self.limits):
                return None
        return None if self.wider and self.wider.broken_by(plan) else plan
