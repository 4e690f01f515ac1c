"""Exploring one concept's Pareto front by weighted solves."""

import numpy as np

from kepfair.fairness.program import Program
from kepfair.schemes.front import FAIRNESS, UTILITY, Direction, Front, Point, normal
from kepfair.schemes.rectangle import Rectangle, Touch
from kepfair.schemes.setting import Setting
from kepfair.schemes.tangents import Tangents
from kepfair.schemes.tools import Precision
from kepfair.solver.engine import Search
from kepfair.solver.plans import Mixture

# How much a tie-break weighs, in turn, until it no longer costs anything on the first objective.
_LEANINGS = (1e-2, 3e-4, 1e-5, 3e-7)
# A curved front is traced until no chord is further from it than this share of its height.
_CHORD_ERROR = 0.01


class Frontier:
    """`fairness` is f2 as a program, and `unit` how much of it weighs like one transplant."""

    def __init__(
        self, setting: Setting, fairness: Program, unit: float, precision: Precision
    ) -> None:
        self.setting, self.fairness, self.precision = setting, fairness, precision
        self.front = Front()
        self._units = (setting.graph.score_unit, unit)
        self._solved: set[Direction] = set()
        no_duals = np.zeros(len(fairness.row_low))
        self.front.limit(FAIRNESS, fairness.slack_value(np.zeros(fairness.outcomes), no_duals))

    def point(self, mixture: Mixture) -> Point:
        return Point(
            self.setting.utility(mixture), self.fairness.objective(mixture.outcome), mixture
        )

    def point_at(self, touch: Touch) -> Point:
        if not touch.share:
            return touch.left
        plans = self.setting.plans
        return self.point(plans.blend(touch.left.mixture, touch.right.mixture, touch.share))

    def take_most_useful(self) -> None:
        search = self.setting.most_useful
        self.front.points[UTILITY] = self.point(search.best)
        self.front.limit(UTILITY, search.bound * self._units[0])

    def prove(self, direction: Direction, scale: float, unless_better: bool = False) -> bool:
        """Solve along a direction, to a gap relative to `scale`. Tell if that took any work.

        `unless_better` spares the costly last proof where a better point has been found.
        """
        best = self.front.best(direction)
        scale = self._above_noise(scale, direction)
        gap = self.front.bound(direction) - best.along(direction)
        if gap <= self.precision.enough * scale or direction in self._solved:
            return False
        program, divisor = self._program(direction)

        def record(search: Search) -> None:
            self.front.points["solve", direction] = self.point(search.best)
            self.front.limit(direction, search.bound * divisor)

        setting = self.setting
        known = [*setting.known, *(point.mixture for point in self.front.points.values())]
        better = best.along(direction) + self.precision.enough * scale if unless_better else np.inf
        search = setting.tools.maximise(
            setting.engine,
            program,
            known,
            self.precision,
            scale / divisor,
            record,
            better / divisor,
        )
        setting.known.append(search.best)
        if search.value <= search.sufficient:
            self._solved.add(direction)
        return True

    def prove_line(self, direction: Direction) -> None:
        self.prove(direction, self._least(direction))

    def prove_corner(self, direction: Direction, then: Direction) -> None:
        """Find the best point along `direction`, and among the ties the best along `then`.

        A point that is best along a slightly leaning direction, and along the first too, is that
        corner. The leaning solve comes first, because it usually settles both.
        """
        ratio = np.dot(direction, self._units) / np.dot(then, self._units)
        for leaning in _LEANINGS:
            weight = float(leaning * ratio)
            leant = (direction[0] + weight * then[0], direction[1] + weight * then[1])
            scale = weight * min(self._terms(then, self.front.best(leant)))
            self.prove(leant, scale)
            self.prove_line(direction)
            shortfall = self.front.best(leant).along(leant) - self.front.corner(
                direction, then
            ).along(leant)
            if shortfall <= self.precision.enough * scale:
                return

    def prove_rectangle(self, rectangle: Rectangle) -> None:
        tangents = Tangents(self, rectangle)
        tangents.foresee()
        tangents.follow()

    def hope(self, direction: Direction, scale: float) -> Point:
        """The relaxation's best point, which may be no lottery's. Its line bounds the front."""
        program, divisor = self._program(direction)
        tolerance = self.precision.enough * scale / divisor
        outcome, bound = self.setting.tools.foresee(self.setting.engine, program, tolerance)
        self.front.limit(direction, bound * divisor)
        return self.point(Mixture(np.zeros(0, int), np.zeros(0), outcome))

    def area_scale(self, tangent: Direction) -> float:
        """What a gap along a gradient of log(area) must be relative to."""
        return self._above_noise(min(1.0, self._least(tangent)), tangent)

    def _above_noise(self, scale: float, direction: Direction) -> float:
        return max(scale, 1e-5 * sum(self._terms(direction, self.front.best(direction))))

    def _program(self, direction: Direction) -> tuple[Program, float]:
        """The weighted program, and the number by which its objective has been divided."""
        a, b = direction
        divisor = min(term for term in (a * self._units[0], b * self._units[1]) if term > 0)
        divisor = max(divisor, 1e-7 * (a * self._units[0] + b * self._units[1]))
        utility = self.setting.graph.utility * (a * self._units[0] / divisor)
        base = self.fairness.scaled(b / divisor) if b else self.setting.base
        return base.weighing(utility), divisor

    def trace(self) -> None:
        """Find the whole front: every corner of a polyline, or enough points of a curve."""
        if self.fairness.log:
            self._extend_curve()
        while any(self._refine(left, right) for left, right in self.front.segments()):
            pass

    def _extend_curve(self) -> None:
        """Nash's front falls away without end, so follow it until it is near the best f1."""
        for steepness in (1, 4, 16, 64):
            direction = (steepness / self._units[0], 1.0)
            self.prove(direction, 100 * self._least(direction))

    def _refine(self, left: Point, right: Point) -> bool:
        direction, corners = normal(left, right), self.front.corners()
        height = direction[1] * (corners[0].f2 - corners[-1].f2)
        if not self.fairness.log:
            return self.prove(direction, min(height, self._least(direction)))
        error = self.front.bound(direction) - left.along(direction)
        return error > _CHORD_ERROR * height and self.prove(direction, self._least(direction))

    def _least(self, direction: Direction) -> float:
        """The smaller of the objective's terms, to which its gap must be relative."""
        return min(self._terms(direction, self.front.best(direction)))

    def _terms(self, direction: Direction, point: Point) -> list[float]:
        # Nash's first lotteries score far below its optimum, which must not widen the gap.
        f2 = min(abs(point.f2), abs(self.front.bound(FAIRNESS)) + self.setting.graph.n / 4)
        values = (point.f1, f2 if self.fairness.log else point.f2)
        return [w * max(1.0, abs(f)) for w, f in zip(direction, values, strict=True) if w]
