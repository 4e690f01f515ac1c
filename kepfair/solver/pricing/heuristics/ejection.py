"""Ejection chains (Glover, 1996) among the exchanges that the relaxation's optimum could use."""

from typing import TYPE_CHECKING

from kepfair.fairness.program import Array
from kepfair.solver.pricing import compiled
from kepfair.solver.pricing.tier import Effort, Request, Tier

if TYPE_CHECKING:
    from kepfair.solver.pricing.compiled.core import Core


class EjectionChains(Tier):
    name = "ejection chains"
    efforts = frozenset({Effort.QUICK})
    _core: "Core | None" = None

    def suits_pool(self) -> bool:
        return compiled.pays_off(self._model.values, self._params)

    def improve(self, plan: Array, request: Request) -> Array:
        if self._core is None or self._core.focus is not request.focus:
            core = compiled.load("core", self._clock)
            self._core = core.Core(self._model.formulation, request.focus, self._params.ejection)
        changed = self._core.improve(plan, self._steered(request.weights, request.focus))
        return self._model.heavier(plan, changed, request.weights)
