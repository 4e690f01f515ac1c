"""Diving: fix the pricing LP's columns one by one until a plan remains."""

from kepfair.fairness.program import Array
from kepfair.solver.pricing.tier import Effort, Request, Tier


class Dive(Tier):
    """A thorough dive also brings in columns that the LP lacks."""

    name = "dive"
    efforts = frozenset({Effort.DEEP, Effort.THOROUGH})

    def improve(self, plan: Array, request: Request) -> Array:
        params, weights = self._params.dive, request.weights
        is_thorough = request.effort is Effort.THOROUGH
        for _ in range(params.tries if is_thorough else 1):
            found = request.lp().dive(request.aim, is_thorough, params)
            if found is not None and (found := self._model.admit(found, weights)) is not None:
                plan = self._model.heavier(plan, request.polish(found), weights)
            if self.is_enough(plan, request):
                break
        return plan
