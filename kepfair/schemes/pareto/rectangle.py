"""The NSWP's objective: the area (f1 - d1)^w1 (f2 - d2)^w2 above the reference (d1, d2)."""

import math
from dataclasses import dataclass

from kepfair.schemes.pareto.front import Direction, Front, Point, normal
from kepfair.solver.tolerances import ROUNDING


@dataclass(frozen=True)
class Tangency:
    """Where the largest rectangle meets a front: a `share` of the way from `left` to `right`.

    `tangent` is the gradient of log(area) there.
    """

    left: Point
    right: Point
    share: float
    tangent: Direction

    @property
    def values(self) -> tuple[float, float]:
        left, right, share = self.left, self.right, self.share
        return left.f1 + share * (right.f1 - left.f1), left.f2 + share * (right.f2 - left.f2)


@dataclass(frozen=True)
class Rectangle:
    """The weights total 2."""

    reference: tuple[float, float]
    weights: tuple[float, float]

    def area(self, f1: float, f2: float) -> float:
        (d1, d2), (w1, w2) = self.reference, self.weights
        return max(f1 - d1, 0) ** w1 * max(f2 - d2, 0) ** w2

    def tangency(self, front: Front) -> Tangency:
        (d1, d2), (w1, w2) = self.reference, self.weights
        corner = front.corners()[0]
        for left, corner in front.segments():
            a, b = normal(left, corner)
            room = a * (left.f1 - d1) + b * (left.f2 - d2)
            share = (d1 + room * w1 / (2 * a) - left.f1) / b if a else math.inf
            if share <= 0:
                corner = left
                break
            if share < 1:
                return Tangency(left, corner, share, (2 * a / room, 2 * b / room))
        tangent = w1 / max(corner.f1 - d1, ROUNDING), w2 / max(corner.f2 - d2, ROUNDING)
        return Tangency(corner, corner, 0.0, tangent)

    def bound(self, front: Front, tangent: Direction) -> tuple[float, Direction]:
        """The least area under the front's bound on this tangent or under one of its lines, and
        the direction that gives it."""
        bounds = {direction: line.bound for direction, line in front.lines.items()}
        bounds[tangent] = front.bound(tangent)
        return min((self._largest_under(d, bound), d) for d, bound in bounds.items() if min(d) > 0)

    def _largest_under(self, direction: Direction, bound: float) -> float:
        """The best rectangle splits the room under a line by the weights."""
        (d1, d2), (w1, w2), (a, b) = self.reference, self.weights, direction
        room = bound - a * d1 - b * d2
        return self.area(d1 + room * w1 / (2 * a), d2 + room * w2 / (2 * b))
