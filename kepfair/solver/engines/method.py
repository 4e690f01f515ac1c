"""How a planner solves: by which method, with which masters, tiers and tuning."""

from dataclasses import dataclass, field

from kepfair.errors import InputError
from kepfair.solver.backends.choice import Masters
from kepfair.solver.clock import Clock
from kepfair.solver.engines.engine import Engine
from kepfair.solver.engines.fast import FastEngine
from kepfair.solver.model.model import Model
from kepfair.solver.model.values import Values
from kepfair.solver.params import Params
from kepfair.solver.pricing.pricer import TIERS
from kepfair.solver.pricing.tier import Tier
from kepfair.solver.statistics import Statistics

METHODS = ("fast", "paper")


@dataclass(frozen=True)
class Method:
    name: str
    masters: Masters
    params: Params = field(default_factory=Params)
    tiers: tuple[type[Tier], ...] = TIERS

    def __post_init__(self) -> None:
        if self.name not in METHODS:
            raise InputError(f"There is no method {self.name!r}. Choose from {', '.join(METHODS)}.")

    def model(self, values: Values, clock: Clock) -> Model:
        return Model.of(values, clock, self.params.formulation, hpief=self.name == "paper")

    def engine(self, model: Model, clock: Clock, statistics: Statistics) -> Engine:
        if self.name == "fast":
            return FastEngine(model, self.masters, clock, statistics, self.params, self.tiers)
        from kepfair.solver.engines.paper import PaperEngine  # It imports CVXPY.

        return PaperEngine(model, self.masters, clock, statistics)
