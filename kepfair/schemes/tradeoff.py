"""The paper's three schemes, read off a front.

single  maximises f2, then f1
swp     maximises w1 f1 / (i1 - d1) + w2 f2 / (i2 - d2), then f1
nswp    maximises (f1 - d1)^w1 (f2 - d2)^w2

for the ideal (i1, i2) and the reference (d1, d2). Reading works at any moment of a solve.
"""

import math
from dataclasses import dataclass

from kepfair.fairness.policy import Policy
from kepfair.schemes.draft import Draft
from kepfair.schemes.front import FAIRNESS, UTILITY, Direction, Point, normal
from kepfair.schemes.frontier import Frontier
from kepfair.schemes.rectangle import Rectangle
from kepfair.solver.engine import relative_gap

# Ranges below this, relatively, are no trade-off.
_FLAT = 5e-7
# A smaller share of the weights would ask for probabilities too small to hold a ticket.
_LEAST_SHARE = 1e-7


@dataclass(frozen=True)
class _Ends:
    fairest: Point
    most_useful: Point
    ideal: tuple[float, float]
    reference: tuple[float, float]

    @property
    def ideal_point(self) -> Point | None:
        """The point that leaves nothing to trade, if there is one."""
        i1, i2 = self.ideal
        if i1 - self.fairest.f1 <= _FLAT * max(1, i1):
            return self.fairest
        return self.most_useful if i2 - self.most_useful.f2 <= _FLAT * max(1, abs(i2)) else None

    @property
    def only_choice(self) -> Point | None:
        """The point of every scheme, if there is no range of fairness to balance over."""
        i2, d2 = self.ideal[1], self.reference[1]
        return self.ideal_point or (self.fairest if i2 - d2 <= _FLAT * max(1, abs(i2)) else None)


class TradeOff:
    def __init__(self, frontier: Frontier, policy: Policy) -> None:
        self._frontier, self._front, self._policy = frontier, frontier.front, policy
        self._is_nash = policy.concept == "nash"
        w1, w2 = (w / max(policy.weights) for w in policy.weights)
        share = min(max(w1 / (w1 + w2), _LEAST_SHARE), 1 - _LEAST_SHARE)
        # Scaling both weights changes no optimum. They total 2, as the default ones do.
        self._weights = (2 * share, 2 - 2 * share)

    def solve(self) -> None:
        frontier, begin = self._frontier, self._frontier.setting.tools.reporter.begin
        frontier.take_most_useful()
        begin("fairest lottery")
        if self._is_nash:
            frontier.prove_line(FAIRNESS)
        else:
            frontier.prove_corner(FAIRNESS, UTILITY)
            begin("reference point")
            frontier.prove_corner(UTILITY, FAIRNESS)
        ends = self._ends()
        if self._policy.scheme == "single" or ends.only_choice is not None:
            return
        begin("balancing utility and fairness")
        if self._policy.scheme == "nswp":
            frontier.prove_rectangle(Rectangle(ends.reference, self._weights))
        elif self._is_nash:
            frontier.prove_line(self._line(ends))
        else:
            frontier.prove_corner(self._line(ends), UTILITY)

    def draft(self) -> Draft:
        self._frontier.take_most_useful()
        ends = self._ends()
        if math.isinf(ends.ideal[1]):
            return Draft(ends.most_useful.mixture, math.inf)
        point, gap = self._choice(ends)
        corners = self._front.corners()
        return Draft(
            mixture=point.mixture,
            gap=max(gap, *self._gaps_of(ends)),
            ideal=ends.ideal,
            reference=ends.reference,
            front=tuple((corner.f1, corner.f2) for corner in corners),
            has_no_trade_off=ends.ideal_point is not None,
            is_below_reference=ends.only_choice is not ends.ideal_point,
            is_straight=len(corners) == 2 and not self._is_nash and self._is_proven(*corners),
        )

    def _ends(self) -> _Ends:
        front = self._front
        most_useful = front.corner(UTILITY, FAIRNESS)
        ideal = front.best(UTILITY).f1, front.best(FAIRNESS).f2
        if not self._is_nash:
            fairest = front.corner(FAIRNESS, UTILITY)
            return _Ends(fairest, most_useful, ideal, (fairest.f1, most_useful.f2))
        n = self._frontier.setting.graph.n
        return _Ends(front.best(FAIRNESS), most_useful, ideal, (0.0, 0.0 - n * math.log(n)))

    def _gaps_of(self, ends: _Ends) -> list[float]:
        front = self._front
        gaps = [
            relative_gap(front.bound(UTILITY), ends.most_useful.f1),
            relative_gap(front.bound(FAIRNESS), ends.fairest.f2),
        ]
        if not self._is_nash:
            gaps.append(relative_gap(front.bound_at(ends.fairest, 0), ends.fairest.f1))
            gaps.append(relative_gap(front.bound_at(ends.most_useful, 1), ends.most_useful.f2))
        return gaps

    def _choice(self, ends: _Ends) -> tuple[Point, float]:
        if self._policy.scheme == "single" or ends.only_choice is not None:
            return ends.only_choice or ends.fairest, 0.0
        if self._policy.scheme == "swp":
            line = self._line(ends)
            point = self._front.best(line) if self._is_nash else self._front.corner(line, UTILITY)
            return point, relative_gap(self._front.bound(line), point.along(line))
        rectangle = Rectangle(ends.reference, self._weights)
        touch = rectangle.touch(self._front)
        point, bound = self._frontier.point_at(touch), rectangle.bound(self._front, touch.tangent)
        return point, relative_gap(bound, rectangle.area(point.f1, point.f2))

    def _line(self, ends: _Ends) -> Direction:
        (i1, i2), (d1, d2), (w1, w2) = ends.ideal, ends.reference, self._weights
        return w1 / (i1 - d1), w2 / (i2 - d2)

    def _is_proven(self, left: Point, right: Point) -> bool:
        direction = normal(left, right)
        return self._front.bound(direction) - left.along(direction) <= 1e-6 * math.prod(direction)
