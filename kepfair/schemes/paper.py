"""The reference point and the NSWP as the paper finds them: each by a conic program of its own."""

from collections.abc import Callable, Hashable

import cvxpy as cp
import numpy as np

from kepfair.fairness.program import Array
from kepfair.schemes.front import UTILITY, Direction, Point
from kepfair.schemes.frontier import Frontier
from kepfair.schemes.rectangle import Rectangle
from kepfair.schemes.tangents import Tangents
from kepfair.solver.conic import Goal
from kepfair.solver.plans import Mixture
from kepfair.solver.published import PublishedEngine


class PaperFrontier(Frontier):
    def prove_corner(self, direction: Direction, then: Direction) -> None:
        """Maximise the first objective, hold it there by a constraint, and maximise the second."""
        if direction != UTILITY:
            self.prove_line(direction)
        top = self.front.best(direction).along(direction)
        held = top - 1e-11 * max(1.0, abs(top))
        self._generate(
            (direction, then),
            lambda f: (np.array(then) @ f, [np.array(direction) @ f >= held]),
            lambda point: point.along(then),
        )

    def prove_rectangle(self, rectangle: Rectangle) -> None:
        """Maximise r, where (f1 - d1, f2 - d2, r) lies in a power cone: at equal weights, the
        paper's rotated cone."""
        reference, weights = rectangle.reference, rectangle.weights
        ranges = np.array([self.front.bound(axis) for axis in ((1.0, 0.0), (0.0, 1.0))]) - reference

        def goal(f: cp.Variable) -> tuple[cp.Expression, list[cp.Constraint]]:
            root, gains = cp.Variable(), (f - np.array(reference)) / ranges
            return root, [cp.PowCone3D(gains[0], gains[1], root, weights[0] / 2)]

        def root(point: Point) -> float:
            gains = np.maximum(np.array([point.f1, point.f2]) - reference, 0) / ranges
            return float(np.prod(gains ** (np.array(weights) / 2)))

        self._generate(rectangle, goal, root, conic=True)
        # An interior point lies a hair off the front, so its tangent may still need a bound.
        Tangents(self, rectangle).follow()

    def _generate(
        self, key: Hashable, goal: Goal, value: Callable[[Point], float], conic: bool = False
    ) -> None:
        setting, engine = self.setting, self.setting.engine
        assert isinstance(engine, PublishedEngine)

        def record(mixture: Mixture, prices: Array, bound: float, _duals: Array) -> None:
            point, direction = self.point(mixture), (float(prices[0]), float(prices[1]))
            self.front.points[key] = point
            self.front.limit(direction, bound)
            excess = bound - point.along(direction)
            setting.tools.reporter.step(value(point), value(point) + excess, len(setting.plans))

        utility = setting.graph.utility * setting.graph.score_unit
        engine.generate(self.fairness, utility, goal, record, conic)
