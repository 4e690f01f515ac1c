"""Pursuit: finding the plans whose mixture is the relaxation's optimum.

The master's duals jump about, so pricing on them takes many rounds. The distance to a fixed
target is smooth, and a step towards it costs far less than a master.
"""

import numpy as np

from kepfair.fairness.program import Array, Program
from kepfair.solver.context import Context
from kepfair.solver.nearest import Nearest
from kepfair.solver.plans import Mixture
from kepfair.solver.pricing import Pricer
from kepfair.solver.relaxation import Relaxed

# A plan is worth a step once it gains this share of what the target would.
_GOOD_STEP = 0.1
_FAIR_PART = 0.5
_MOST_FAILURES = 6


class Pursuit:
    def __init__(
        self, context: Context, pricer: Pricer, program: Program, relaxed: Relaxed
    ) -> None:
        self._context, self._pricer, self._plans = context, pricer, context.plans
        slope = program.gradient(relaxed.outcome, relaxed.duals)
        self._nearest = Nearest(relaxed.outcome, slope, _scale(program, relaxed.outcome, slope))
        first = int((self._plans.outcomes @ slope).argmax())
        self._nearest.offer(first, self._plans.outcomes[first])
        self._random = np.random.default_rng(len(self._plans))
        self._failures = self._pace = 0.0

    @property
    def mixture(self) -> Mixture:
        return self._plans.mix(self._nearest.plans, self._nearest.shares)

    @property
    def room(self) -> float:
        return self._nearest.room

    @property
    def is_stuck(self) -> bool:
        """Whether the target seems out of reach, or has been reached."""
        return self._failures >= _MOST_FAILURES or self._nearest.distance < 1e-13

    def step(self) -> None:
        self._context.clock.check()
        nearest = self._nearest
        weights, distance = nearest.weights, max(nearest.distance, 1e-13)
        level = float(weights @ nearest.outcome)
        wanted = _GOOD_STEP * max(nearest.room, 0)
        gains = self._plans.outcomes @ weights - level
        number = int(gains.argmax())
        gain = gains[number]
        # A stored plan will do if it gains a fair part of what new ones have lately.
        if gain <= max(wanted, _FAIR_PART * self._pace * distance):
            number = self._plans.add(self._new_plan(number, weights, level + wanted))
            gain = weights @ self._plans.outcomes[number] - level
            self._pace += 0.2 * (gain / distance - self._pace)
        moved = gain > 0 and nearest.offer(number, self._plans.outcomes[number])
        self._failures = 0.98 * self._failures + (not moved or gain <= wanted)

    def _new_plan(self, best: int, weights: Array, aim: float) -> Array:
        pricer, mates = self._pricer, np.array(self._nearest.plans)
        givers, tried = self._plans.givers(best), []
        for _ in range(pricer.tries):
            givers = pricer.improve(givers, mates, weights, aim)
            if pricer.weigh(givers, weights) > aim:
                return givers
            tried.append(givers)
            givers = self._plans.givers(self._random.choice(mates))
        givers = max(tried, key=lambda plan: pricer.weigh(plan, weights))
        return pricer.dive(givers, mates, weights, aim)


def _scale(program: Program, target: Array, slope: Array) -> Array:
    """The root of the objective's curvature, or for a linear one, of a tenth of its slope."""
    if program.is_linear:
        slopes = np.abs(slope[np.abs(slope) > 1e-7])
        return np.full(len(target), np.sqrt(np.median(slopes) / 10) if len(slopes) else 1.0)
    scale = np.sqrt(program.log / np.maximum(target, 1e-4) ** 2 + 2 * program.square)
    scale[program.patients :] = scale.min()
    return scale
