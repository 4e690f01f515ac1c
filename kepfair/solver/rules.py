"""What a policy demands of every single plan."""

from dataclasses import dataclass

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.formulation import Row
from kepfair.solver.graph import NOBODY, Graph
from kepfair.solver.maximal import completed


@dataclass(frozen=True)
class PlanRules:
    """A plan covers the `required` vertices, has `fewest` transplants or more, may be `maximal`."""

    required: tuple[int, ...] = ()
    fewest: int = 0
    maximal: bool = False

    def rows(self, n: int) -> list[Row]:
        """The rules as rows, but for those of maximal plans, which are added when broken."""
        rows = [Row(-1.0, -1.0 * (np.arange(n) == patient)) for patient in self.required]
        return [*rows, Row(-float(self.fewest), -np.ones(n))] if self.fewest > 0 else rows

    def admit(self, graph: Graph, givers: Array, weights: Array) -> Array | None:
        """The plan, completed if it has to be maximal, or None if it breaks a rule."""
        if self.maximal:
            givers = completed(graph, givers, weights)
        if self.fewest > 0 and (givers != NOBODY).sum() < self.fewest:
            return None
        return None if self.required and (givers[list(self.required)] == NOBODY).any() else givers
