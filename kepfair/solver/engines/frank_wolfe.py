"""Fully corrective Frank-Wolfe (Frank and Wolfe, 1956; Holloway, 1974) on the augmented Lagrangian.

Each step prices a plan at the gradient, and the master then corrects all probabilities. A linear
master's duals jump about, so pricing on them takes many rounds. This gradient moves smoothly.
"""

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.engines.engine import Search
from kepfair.solver.master.augmented import AugmentedMaster
from kepfair.solver.model.model import Model
from kepfair.solver.params import FrankWolfeParams
from kepfair.solver.pricing.pricer import Pricer
from kepfair.solver.pricing.tier import Effort
from kepfair.solver.tolerances import REACHED


class FrankWolfe:
    """Gains below the `noise` of the multipliers do not count."""

    def __init__(
        self,
        model: Model,
        pricer: Pricer,
        master: AugmentedMaster,
        params: FrankWolfeParams,
        noise: float,
    ) -> None:
        self._plans, self._weigh, self._n = model.plans, model.values.weigh, model.graph.n
        self._pricer, self._master, self._params, self._noise = pricer, master, params, noise
        self._random = np.random.default_rng(len(self._plans))
        self.failures = self._pace = 0.0
        self._poor_steps = self._poor_neighbourhoods = 0

    @property
    def shortfall(self) -> float:
        """What is missing from the Lagrangian's optimum, if its centre is optimal."""
        return self._master.violation + max(0.0, -self._master.gain - self._noise)

    @property
    def has_arrived(self) -> bool:
        return self.shortfall < self._master.lagrangian.penalty * REACHED**2

    @property
    def is_stuck(self) -> bool:
        """Whether the optimum seems out of reach, or has been reached."""
        return self.has_arrived or self.failures >= self._params.failures

    def run(self, search: Search | None = None) -> None:
        """Step towards the centre for as long as it comes nearer, and keep any search informed.

        If a lottery reaches the centre, some plan gains the whole shortfall.
        """
        params, before = self._params, np.inf
        while self.shortfall < before / 2:
            before = self.shortfall
            for step in range(1, params.steps_per_patient * self._n + params.steps):
                if search and (step % params.value_every == 1 or self.is_stuck):
                    search.offer(self._master.mixture)
                if self.is_stuck or (search and search.is_done):
                    return
                if step % params.dilate_every == 0:
                    self._master.dilate()
                wanted = self.shortfall
                self.step(wanted, wanted * params.least_gain, wanted / 2)

    def step(self, wanted: float, least: float, fair: float, paced: bool = True) -> float | None:
        """Look for a plan that gains `wanted`, and give the master any that gains over `least`.

        If it is `paced`, a stored plan must also keep up with the new ones of late. A deep search
        has failed unless it gains what is `fair`. If there was one, return its gain.
        """
        master, plans, params = self._master, self._plans, self._params
        weights, level, distance = master.weights, master.level, max(master.distance, REACHED)
        gains = plans.outcomes @ weights - level
        best, gain, deep_gain = int(gains.argmax()), float(gains.max()), None
        if gain <= max(wanted, paced * params.stored_share * self._pace * distance):
            plan, was_deep = self._new_plan(best, level, wanted)
            found = self._weigh(plan, weights) - level
            self._pace += params.latest_weight * (found / distance - self._pace)
            if found > gain:
                best, gain = plans.add(plan), found
            if was_deep:
                deep_gain, has_failed = gain, gain <= fair
                self.failures = (
                    self.failures + 1 if has_failed else params.forgiveness * self.failures
                )
        if gain <= least:
            master.take_rays()
        elif not master.offer(best) and gain > wanted:
            self.failures += 1
        return deep_gain

    def _new_plan(self, best: int, level: float, wanted: float) -> tuple[Array, bool]:
        """A plan by the quick tiers or, once they often fall short, by deep ones. Tell which."""
        weights, support, aim = self._master.weights, self._master.support, level + wanted
        start = self._plans.donors(self._random.choice(support) if self._poor_steps % 2 else best)
        plan = self._pricer.improve(Effort.QUICK, start, support, weights, aim)
        weight = self._weigh(plan, weights)
        self._poor_steps = max(0, self._poor_steps + (1 if weight <= aim else -1))
        if self._poor_steps < self._params.poor_steps:
            return plan, False
        self._poor_steps = 0
        patience = self._n // self._params.patients_per_neighbourhood
        if self._poor_neighbourhoods < patience and self._pricer.serves(Effort.NEIGHBOURHOOD):
            plan = self._pricer.improve(Effort.NEIGHBOURHOOD, plan, support, weights, aim)
            is_poor = self._weigh(plan, weights) <= weight + wanted / 2
            self._poor_neighbourhoods = self._poor_neighbourhoods + 1 if is_poor else 0
            return plan, False
        self._poor_neighbourhoods = 0
        return self._pricer.improve(Effort.DEEP, plan, support, weights, aim), True
