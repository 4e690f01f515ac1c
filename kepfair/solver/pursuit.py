"""Pursuit: finding the plans that a mixer lacks.

A master's duals jump about, so pricing on them takes many rounds. The mixer's weights move
smoothly, and a step costs far less than a master.
"""

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver import compiled
from kepfair.solver.context import Context
from kepfair.solver.engine import Search
from kepfair.solver.mixer import Mixer
from kepfair.solver.pricing import Pricer

# A stored plan will do if it gains this part of what new ones have lately.
_FAIR_PART = 0.5
_POOR_STEPS_A_DIVE = 10
# A whole dive in a dense pool costs as much as one in a part for every so many patients.
_PATIENTS_A_PART = 20
_FEWEST_FOR_PARTS = 150
_STEPS_A_STRETCH = 20
_MOST_FAILURES = 3
# Nearer than this, rounding hides which plans would help.
_REACHED = 2e-10


class Pursuit:
    """It takes the surrogate's centre to be optimal, so some plan must gain all the room."""

    def __init__(self, context: Context, pricer: Pricer, mixer: Mixer, noise: float) -> None:
        self._context, self._graph, self._plans = context, context.graph, context.plans
        self._pricer, self._mixer, self._noise = pricer, mixer, noise
        self._random = np.random.default_rng(len(self._plans))
        self._failures = self._pace = 0.0
        self._poor_steps = self._poor_parts = 0
        is_slow = self._graph.n >= _FEWEST_FOR_PARTS and not compiled.pays_off(self._graph)
        self._most_parts = self._graph.n // _PATIENTS_A_PART if is_slow else 0

    @property
    def room(self) -> float:
        """What is missing from the surrogate's optimum, less the noise of the centre's duals."""
        return self._mixer.strain + max(0.0, -self._mixer.gain - self._noise)

    @property
    def has_arrived(self) -> bool:
        return self.room < self._mixer.model.stiffness * _REACHED**2

    @property
    def is_stuck(self) -> bool:
        """Whether the optimum seems out of reach, or has been reached."""
        return self.has_arrived or self._failures >= _MOST_FAILURES

    def run(self, search: Search) -> None:
        """Step towards the optimum for as long as it comes nearer, and keep the search informed."""
        room = np.inf
        while self.room < room / 2:
            room = self.room
            for step in range(1, 4 * self._graph.n + 80):
                if step % 8 == 1 or self.is_stuck:
                    search.offer(self._mixer.mixture)
                    if search.is_done or self.is_stuck:
                        return
                if step % _STEPS_A_STRETCH == 0:
                    self._mixer.stretch()
                self._advance(self.room, self.room / 100, self.room / 2)

    def _advance(self, wanted: float, least: float, fair: float) -> float | None:
        """Look for a plan that gains `wanted`, and offer the mixer any that gains over `least`.

        A dive has failed unless it gains what is `fair`. If there was one, return its gain.
        """
        self._context.clock.check()
        mixer, plans = self._mixer, self._plans
        weights, level, distance = mixer.weights, mixer.level, max(mixer.distance, _REACHED)
        gains = plans.outcomes @ weights - level
        best, gain, dived = int(gains.argmax()), float(gains.max()), None
        if gain <= max(wanted, _FAIR_PART * self._pace * distance):
            givers, has_dived = self._new_plan(best, level, wanted)
            found = self._graph.weigh(givers, weights) - level
            self._pace += 0.2 * (found / distance - self._pace)
            if found > gain:
                best, gain = plans.add(givers), found
            if has_dived:
                dived = gain
                self._failures = self._failures + 1 if gain <= fair else 0.7 * self._failures
        if gain <= least:
            mixer.take_rays()
        elif not mixer.offer(best) and gain > wanted:
            self._failures += 1
        return dived

    def _new_plan(self, best: int, level: float, wanted: float) -> tuple[Array, bool]:
        """A plan by the heuristics or, once they have often fallen short, by a dive. Tell which."""
        heuristics, weigh = self._pricer.heuristics, self._graph.weigh
        weights, mates = self._mixer.weights, self._mixer.mates
        start = self._plans.givers(self._random.choice(mates) if self._poor_steps % 2 else best)
        found = heuristics.improve(start, mates, weights, level + wanted)
        is_poor = weigh(found, weights) <= level + wanted
        self._poor_steps = max(0, self._poor_steps + (1 if is_poor else -1))
        if self._poor_steps < _POOR_STEPS_A_DIVE:
            return found, False
        self._poor_steps = 0
        if self._poor_parts < self._most_parts:
            replanned = heuristics.replan(found, weights)
            is_poor = weigh(replanned, weights) <= weigh(found, weights) + wanted / 2
            self._poor_parts = self._poor_parts + 1 if is_poor else 0
            return replanned, False
        self._poor_parts = 0
        return self._pricer.dive(found, mates, weights, level + wanted), True


class Refinement(Pursuit):
    """A pursuit from a centre that may not be optimal, where gains below the noise do not count."""

    def refine(self, reach: float) -> float:
        """Step until a dive fails. `reach` is what the last dive gained, and so is the result."""
        for _ in range(2 * self._graph.n + 20):
            # Once plans gain little against the strain, moving the centre does more.
            fair, self._pace = max(self._noise, self._mixer.strain / 10), 0.0
            dived = self._advance(max(self._noise, 0.3 * reach), self._noise, fair)
            if dived is not None and dived > self._noise:
                reach = dived
            if self._failures:
                break
        return reach
