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
_TRIES_A_START = 4
_MOST_FAILURES = 6
# Nearer than this, rounding hides which plans would help.
_REACHED = 2e-10
# The share of all possible arcs: about 0.25 in Saidman's pools, and 0.1 in the UK's.
_DENSE = 0.18
# At 1,024 patients, local search no longer finds its way back from worse plans.
_MOST_TO_ROAM = 600


class Pursuit:
    def __init__(
        self, context: Context, pricer: Pricer, program: Program, relaxed: Relaxed
    ) -> None:
        self._context, self._pricer, self._plans = context, pricer, context.plans
        slope = program.gradient(relaxed.outcome, relaxed.duals)
        roams = context.graph.arcs.mean() > _DENSE and context.graph.n <= _MOST_TO_ROAM
        scale = _scale(program, relaxed.outcome, slope, roams)
        self._nearest = Nearest(relaxed.outcome, slope, scale)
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
        return self._failures >= _MOST_FAILURES or self._nearest.distance < _REACHED

    def step(self) -> None:
        self._context.clock.check()
        nearest = self._nearest
        weights, distance = nearest.weights, max(nearest.distance, _REACHED)
        level = float(weights @ nearest.outcome)
        wanted = _GOOD_STEP * max(nearest.room, 0)
        gains = self._plans.outcomes @ weights - level
        number = int(gains.argmax())
        gain = gains[number]
        has_failed = False
        # A stored plan will do if it gains a fair part of what new ones have lately.
        if gain <= max(wanted, _FAIR_PART * self._pace * distance):
            givers, is_enough = self._new_plan(number, weights, level, wanted)
            number, has_failed = self._plans.add(givers), not is_enough
            gain = weights @ self._plans.outcomes[number] - level
            self._pace += 0.2 * (gain / distance - self._pace)
        moved = gain > 0 and nearest.offer(number, self._plans.outcomes[number])
        self._failures = 0.98 * self._failures + (has_failed or not moved)

    def _new_plan(
        self, best: int, weights: Array, level: float, wanted: float
    ) -> tuple[Array, bool]:
        """A plan, and whether it gains enough. The longer the heuristics try, the less will do."""
        pricer, mates = self._pricer, np.array(self._nearest.plans)
        start = found = self._plans.givers(best)
        for tried in range(pricer.tries):
            aim = level + wanted / 2 ** (tried // _TRIES_A_START)
            start = pricer.improve(start, mates, weights, aim)
            found = max(found, start, key=lambda plan: pricer.weigh(plan, weights))
            if pricer.weigh(found, weights) > aim:
                return found, True
            if tried % _TRIES_A_START == 0:
                start = self._plans.givers(self._random.choice(mates))
        found = pricer.dive(found, mates, weights, level + wanted)
        return found, pricer.weigh(found, weights) > level + wanted


def _scale(program: Program, target: Array, slope: Array, roams: bool) -> Array:
    """The root of the objective's curvature. A linear objective is lent one, by its slope.

    The less it is lent, the closer the pursuit keeps to optimal plans. That suits crossover, but
    local search has to pass through worse plans to get anywhere.
    """
    if program.is_linear:
        slopes = np.abs(slope[np.abs(slope) > 1e-7])
        typical = np.median(slopes) if len(slopes) else 1.0
        return np.full(len(target), np.sqrt(typical if roams else typical / 10))
    scale = np.sqrt(program.log / np.maximum(target, 1e-4) ** 2 + 2 * program.square)
    scale[program.patients :] = scale.min()
    return scale
