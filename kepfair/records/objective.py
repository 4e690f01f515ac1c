"""A policy's objective by plain arithmetic, for telling whether one lottery beats another.

It shares no code with the schemes, and must keep judging the lotteries of every release.
"""

import math
from dataclasses import dataclass

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Point

# This is allowed on top of a stated gap. A solver's own gap is taken on scaled figures, and two
# solves find the ends of a front only to within their gaps.
MARGIN = 1e-5
# Values this close are a tie, which the most utility must settle. Solvers allow four times as much.
_TIE = 5e-8
# A range of f1 or f2 below this, relatively, leaves nothing to balance.
_FLAT = 1e-6


@dataclass(frozen=True)
class Objective:
    """What a concept with schemes maximises, at given ends of the front.

    Attributes:
        policy: It names the concept, the scheme and the weights.
        ideal: The best f1 and the best f2.
        reference: The point from which gains are measured.
    """

    policy: Policy
    ideal: Point
    reference: Point

    @property
    def scheme(self) -> str:
        """The policy's scheme, or "single" where every scheme returns the fairest lottery."""
        ranges = zip(self.ideal, self.reference, strict=True)
        is_flat = any(not best - worst > _FLAT * max(1.0, abs(best)) for best, worst in ranges)
        return "single" if is_flat else self.policy.scheme

    def beats(self, rival: Point, point: Point, gap: float) -> bool:
        """Whether the rival is better than the point by more than a relative gap explains."""
        return self._value(rival) > self._value(self._raised(point, gap + MARGIN))

    def wins_tie(self, rival: Point, point: Point) -> bool:
        """Whether the rival is as good and has more utility, under a scheme that then takes it."""
        if self.scheme == "nswp" or CONCEPTS[self.policy.concept].is_smooth:
            return False
        is_as_good = self._value(self._raised(rival, _TIE)) >= self._value(point)
        return is_as_good and exceeds(rival[0], point[0], 10 * MARGIN)

    def dominates(self, rival: Point, point: Point, gap: float) -> bool:
        """Whether the rival beats the point beyond the gap, wherever the front's ends may lie."""
        f1, f2 = self._raised(point, gap + MARGIN)
        return rival[1] > f2 and (self.policy.scheme == "single" or rival[0] > f1)

    def _raised(self, point: Point, share: float) -> Point:
        """The point with both figures raised by this share of their scale."""
        f1, f2 = point
        if not math.isfinite(f2):
            return point
        sizes = [1.0, abs(f2), abs(self.ideal[1])]
        if self.policy.scheme != "single":
            sizes.append(abs(self.reference[1]))
        return f1 + share * max(1.0, self.ideal[0]), f2 + share * max(sizes)

    def _value(self, point: Point) -> float:
        if self.scheme == "single":
            return point[1]
        weights = [weight / max(self.policy.weights) for weight in self.policy.weights]
        ranges = zip(point, self.ideal, self.reference, strict=True)
        gains = [(value - worst) / (best - worst) for value, best, worst in ranges]
        if self.scheme == "swp":
            return sum(weight * gain for weight, gain in zip(weights, gains, strict=True))
        if min(gains) <= 0:
            return -math.inf
        return sum(weight * math.log(gain) for weight, gain in zip(weights, gains, strict=True))


def exceeds(value: float, other: float, gap: float) -> bool:
    """Whether a value is above another by more than a relative gap and the `MARGIN`."""
    if not math.isfinite(other):
        return value > other
    return value - other > (gap + MARGIN) * max(1.0, abs(other))
