"""What is known of a Pareto front: lotteries on or below it, and lines on or above it.

A direction (a, b) stands for the objective a f1 + b f2. The set of attainable points is convex,
so the lotteries bound every objective from below and the lines bound it from above.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from kepfair.solver import tolerances
from kepfair.solver.engines.engine import Prices, require_bound
from kepfair.solver.model.plans import Mixture

Direction = tuple[float, float]
UTILITY: Direction = (1.0, 0.0)
FAIRNESS: Direction = (0.0, 1.0)


@dataclass(frozen=True, eq=False)
class Point:
    f1: float
    f2: float
    mixture: Mixture

    def along(self, direction: Direction) -> float:
        a, b = direction
        return a * self.f1 + (b * self.f2 if b else 0.0)


@dataclass(frozen=True, eq=False)
class Line:
    bound: float
    prices: Prices


@dataclass(frozen=True, eq=False)
class Front:
    """Each solve keeps one point, under a key of its own, and replaces it as it improves."""

    points: dict[Hashable, Point] = field(default_factory=dict)
    lines: dict[Direction, Line] = field(default_factory=dict)

    def copy(self) -> "Front":
        return Front(dict(self.points), dict(self.lines))

    def limit(self, direction: Direction, bound: float, prices: Prices) -> None:
        require_bound(bound, -np.inf)
        if direction not in self.lines or bound < self.lines[direction].bound:
            self.lines[direction] = Line(bound, prices)

    def require_consistent(self) -> None:
        """Raise if a lottery lies above a line, though each came from a solve of its own."""
        for direction, line in self.lines.items():
            point = self.best(direction)
            if np.isfinite(value := point.along(direction)):
                size = max(1.0, abs(point.f1)) * direction[0]
                size += max(1.0, abs(point.f2)) * direction[1] if direction[1] else 0.0
                require_bound(line.bound / size, value / size, line.prices.row_error / size)

    def best(self, direction: Direction) -> Point:
        return max(self.points.values(), key=lambda point: point.along(direction))

    def corner(self, direction: Direction, then: Direction) -> Point:
        """The best point along `direction`, with ties settled along `then`."""
        top = self.best(direction).along(direction)
        edge = top - tolerances.TIE * max(1.0, abs(top))
        tied = (point for point in self.points.values() if point.along(direction) >= edge)
        return max(tied, key=lambda point: point.along(then))

    def bound(self, direction: Direction) -> float:
        """The least bound on a direction that a line, or two on either side of it, can give."""
        return sum((factor * line.bound for factor, line in self._lines_for(direction)), 0.0)

    def prices(self, direction: Direction) -> Prices:
        """The prices that give that bound. Lagrangian bounds are convex in the prices."""
        parts = [line.prices.scaled(factor) for factor, line in self._lines_for(direction)]
        return Prices(np.sum([p.weights for p in parts], 0), np.sum([p.duals for p in parts], 0))

    def _lines_for(self, direction: Direction) -> list[tuple[float, Line]]:
        """The one or two lines whose multiples add up to the direction with the least bound."""
        normals, lines = np.array(list(self.lines)), list(self.lines.values())
        bounds, sizes = np.array([line.bound for line in lines]), normals.sum(axis=1)
        turns = normals[:, 0] * direction[1] - normals[:, 1] * direction[0]
        # Each pair is weighed so that its turns cancel. A parallel line is paired with itself.
        left, right = np.nonzero(
            np.outer(turns > 0, turns < 0) | np.diag((turns == 0) & (sizes > 0))
        )
        if not len(left):
            return [(1.0, Line(np.inf, lines[0].prices))]
        pairs = np.column_stack([left, right])
        factors = np.where(turns[left, None] == 0, 1.0, np.abs(turns[pairs[:, ::-1]]))
        factors *= sum(direction) / (factors * sizes[pairs]).sum(axis=1, keepdims=True)
        best = (factors * bounds[pairs]).sum(axis=1).argmin()
        return [(float(f), lines[k]) for f, k in zip(factors[best], pairs[best], strict=True)]

    def bound_at(self, point: Point, held: Direction, axis: int) -> float:
        """A bound on one objective, among the points that are as good as this one along `held`."""
        bounds = [np.inf]
        for direction, line in self.lines.items():
            share = direction[1 - axis] / held[1 - axis]
            if direction != held and (rest := direction[axis] - share * held[axis]) > 0:
                bounds.append((line.bound - (share * point.along(held) if share else 0.0)) / rest)
        # Dividing by a slight tilt magnifies rounding. `require_consistent` checks the lines.
        return max(min(bounds), (point.f1, point.f2)[axis])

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
    return point.along(direction) > left.along(direction) + tolerances.COLLINEAR * sum(direction)
