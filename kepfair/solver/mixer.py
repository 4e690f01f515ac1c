"""The mixer: the best mixture of stored plans for a surrogate, and from there for the program."""

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.corral import Corral
from kepfair.solver.master import Restricted
from kepfair.solver.plans import Mixture, Plans
from kepfair.solver.surrogate import Surrogate

# A plan can wait for the next centre while it gains less than this share of the strain.
_SMALL = 0.02
_NOISE = 1e-13
_STRETCH = 3.0
_MOST_CENTRES = 40
_STIFFENING, _MOST_STIFFENING = 4, 1e4
_STEPS_A_PATIENT = 20


class Mixer:
    """`weights` are the surrogate's gradient at the mixture."""

    def __init__(self, model: Surrogate, plans: Plans, clock: Clock) -> None:
        self._plans, self._clock = plans, clock
        start = plans.heaviest(model.slope)
        self._restart(model, start.plans, start.shares)

    @property
    def mates(self) -> Array:
        """The plans in the mixture."""
        return self._corral.keys[self._corral.keys >= 0]

    @property
    def mixture(self) -> Mixture:
        return self._plans.mix(self.mates, self._corral.shares[self._corral.keys >= 0])

    @property
    def level(self) -> float:
        """The weight of every plan in the mixture."""
        return float(self._plans.outcomes[self.mates[0]] @ self.weights)

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self._corral.residual))

    @property
    def strain(self) -> float:
        """Twice what the surrogate charges for the distance."""
        return self.model.stiffness * self.distance**2

    @property
    def gain(self) -> float:
        """What the mixture is worth over the centre, at the centre's slope."""
        return self.model.stiffness * self._corral.gain

    def offer(self, number: int) -> bool:
        """Take in a plan that outweighs the level, and tell if it has stayed."""
        outcome, model = self._plans.outcomes[number], self.model
        column, gain = model.columns(outcome), float(model.gains(outcome))
        steepness = (outcome @ self.weights - self.level) / (1 + np.linalg.norm(column))
        has_stayed = self._corral.offer(number, column, gain)
        self.take_rays(steepness / model.stiffness)
        return has_stayed

    def take_rays(self, least: float = 0.0) -> None:
        """Take in the rays that gain more than this. Others can wait while plans gain as much."""
        model, corral = self.model, self._corral
        for _ in range(_STEPS_A_PATIENT * len(model.ray_gains)):
            self._clock.check()
            gains = model.ray_gains - model.rays @ corral.residual
            best = int(gains.argmax())
            if gains[best] <= max(least, _NOISE) or not corral.offer(~best, *model.ray(best)):
                break
        self.weights = model.weights(corral.residual)

    def aim(self, model: Surrogate) -> None:
        """Go on from this mixture with the surrogate of a program that has the same rows."""
        self._restart(model, self._corral.keys, self._corral.shares)

    def stretch(self) -> None:
        """Charge more for the distance that is left, which plans are evidently slow to close.

        That takes half the steps or fewer. It waits while it would outweigh the slope.
        """
        pull = np.abs(self.weights - self.model.slope).max() * (1 + _STRETCH**2)
        if self.model.program.is_linear and 0 < pull < self.model.stiffness:
            self.aim(self.model.stretched(_STRETCH * self._corral.residual / self.distance))

    def recentre(self, stiffness: float) -> None:
        """A step of the method of multipliers for the rows, and of Newton's for the curve."""
        self.aim(self.model.moved(self.mixture.outcome, self._corral.residual, stiffness))

    def optimise(self, tolerance: float, enough: float) -> Restricted | None:
        """The program's best mixture of stored plans, or None if rounding hides it."""
        program, stiffness, excess = self.model.program, self.model.stiffness, np.inf
        most = _MOST_STIFFENING * stiffness if len(program.row_low) else stiffness
        for _ in range(_MOST_CENTRES):
            self._take_stored(tolerance / 2)
            mixture, duals = self.mixture, self.model.next_duals(self._corral.residual)
            bound = program.slack_value(self.weights, duals) + self.level
            excess, before = bound - program.value(mixture.outcome), excess
            if excess <= tolerance or before / 2 < excess <= enough:
                return Restricted(mixture, self.weights, duals)
            self.recentre(min(_STIFFENING * self.model.stiffness, most))
        return None

    def _take_stored(self, least: float) -> None:
        for _ in range(_STEPS_A_PATIENT * self.model.program.patients):
            self._clock.check()
            gains = self._plans.outcomes @ self.weights - self.level
            if gains.max() <= max(least, _SMALL * self.strain) or not self.offer(gains.argmax()):
                break
        self.take_rays()

    def _restart(self, model: Surrogate, keys: Array, shares: Array) -> None:
        self.model, order = model, np.argsort(keys < 0, kind="stable")
        outcomes, rays = self._plans.outcomes[keys[keys >= 0]], ~keys[keys < 0]
        columns = np.vstack([model.columns(outcomes), model.rays[rays].toarray()])
        gains = np.append(model.gains(outcomes), model.ray_gains[rays])
        self._corral = Corral(keys[order], columns, gains, shares[order])
        self.take_rays()
