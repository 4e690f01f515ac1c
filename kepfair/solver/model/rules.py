"""What a policy demands of every single plan."""

from dataclasses import dataclass

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.graph import NOBODY
from kepfair.solver.model.maximal import completed
from kepfair.solver.model.rows import Row
from kepfair.solver.model.values import Values


@dataclass(frozen=True)
class PlanRules:
    """A plan covers the `required` vertices, has `fewest` transplants or more, may be `maximal`."""

    required: tuple[int, ...] = ()
    fewest: int = 0
    maximal: bool = False

    def rows(self, values: Values) -> list[Row]:
        """The rules as rows, but for those of maximal plans, which are added when broken."""
        patients = np.arange(values.graph.n)
        rows = [Row(-1.0, -values.on_covers(patients == patient)) for patient in self.required]
        return [*rows, Row(-float(self.fewest), -values.counting)] if self.fewest > 0 else rows

    def admit(self, values: Values, plan: Array, weights: Array) -> Array | None:
        """The plan, completed if it has to be maximal, or None if it breaks a rule."""
        if self.maximal:
            plan = completed(values.graph, plan, values.by_patient(weights))
        if self.fewest > 0 and (plan != NOBODY).sum() < self.fewest:
            return None
        return None if self.required and (plan[list(self.required)] == NOBODY).any() else plan
