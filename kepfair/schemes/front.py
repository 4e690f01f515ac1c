"""What is known of a Pareto front: lotteries on or below it, and lines on or above it.

A direction (a, b) stands for the objective a f1 + b f2. The set of attainable points is convex,
so the lotteries bound every objective from below and the lines bound it from above.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from kepfair.solver.plans import Mixture

Direction = tuple[float, float]
UTILITY: Direction = (1.0, 0.0)
FAIRNESS: Direction = (0.0, 1.0)

# Values this close, relatively, are a tie: it is twice the gap that a solve may leave.
TIE = 2e-7


@dataclass(frozen=True, eq=False)
class Point:
    f1: float
    f2: float
    mixture: Mixture

    def along(self, direction: Direction) -> float:
        a, b = direction
        return a * self.f1 + (b * self.f2 if b else 0.0)


@dataclass(frozen=True, eq=False)
class Front:
    """Each solve keeps one point, under a key of its own, and replaces it as it improves."""

    points: dict[Hashable, Point] = field(default_factory=dict)
    lines: dict[Direction, float] = field(default_factory=dict)

    def limit(self, direction: Direction, bound: float) -> None:
        self.lines[direction] = min(bound, self.lines.get(direction, np.inf))

    def best(self, direction: Direction) -> Point:
        return max(self.points.values(), key=lambda point: point.along(direction))

    def corner(self, direction: Direction, then: Direction) -> Point:
        """The best point along `direction`, with ties settled along `then`."""
        top = self.best(direction).along(direction)
        edge = top - TIE * max(1.0, abs(top))
        tied = (point for point in self.points.values() if point.along(direction) >= edge)
        return max(tied, key=lambda point: point.along(then))

    def bound(self, direction: Direction) -> float:
        """The least bound on a direction that a line, or two on either side of it, can give."""
        lines, bounds = np.array(list(self.lines)), np.array(list(self.lines.values()))
        turns = lines[:, 0] * direction[1] - lines[:, 1] * direction[0]
        sizes = lines.sum(axis=1)
        left, right = turns > 0, turns < 0
        # Each pair is weighed so that its turns cancel, which leaves a multiple of the direction.
        totals = np.outer(bounds[left], -turns[right]) + np.outer(turns[left], bounds[right])
        scales = np.outer(sizes[left], -turns[right]) + np.outer(turns[left], sizes[right])
        parallel = (turns == 0) & (sizes > 0)
        ratios = np.append(totals / scales, bounds[parallel] / sizes[parallel])
        return float(ratios.min(initial=np.inf) * sum(direction))

    def bound_at(self, point: Point, axis: int) -> float:
        """A bound on one objective, among the points that are as good as this one on the other."""
        other = (point.f1, point.f2)[1 - axis]
        return min(
            (bound - line[1 - axis] * other if line[1 - axis] else bound) / line[axis]
            for line, bound in self.lines.items()
            if line[axis] > 0
        )

    def corners(self) -> list[Point]:
        """The known front, from its fairest point to its most useful."""
        first, last = self.corner(FAIRNESS, UTILITY), self.corner(UTILITY, FAIRNESS)
        if last.f1 <= first.f1 or last.f2 >= first.f2:
            return [first]
        between = (p for p in self.points.values() if first.f1 < p.f1 < last.f1 and p.f2 > last.f2)
        hull = [first]
        for point in (*sorted(between, key=lambda p: (p.f1, p.f2)), last):
            if np.isfinite(point.f2):
                while len(hull) > 1 and not _is_above(hull[-1], hull[-2], point):
                    hull.pop()
                hull.append(point)
        return hull

    def segments(self) -> list[tuple[Point, Point]]:
        return list(pairwise(self.corners()))


def normal(left: Point, right: Point) -> Direction:
    """The direction in which two points tie."""
    return max(left.f2 - right.f2, 0.0), max(right.f1 - left.f1, 0.0)


def _is_above(point: Point, left: Point, right: Point) -> bool:
    direction = normal(left, right)
    return point.along(direction) > left.along(direction) + 1e-9 * sum(direction)
