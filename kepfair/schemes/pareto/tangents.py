"""Finding the NSWP's rectangle by weighted solves along its tangents."""

import numpy as np

from kepfair.schemes.pareto.front import Direction, Front
from kepfair.schemes.pareto.rectangle import Rectangle
from kepfair.schemes.pareto.weighted_sums import WeightedSums
from kepfair.solver.engines.engine import Prices
from kepfair.solver.engines.fast import FastEngine
from kepfair.solver.model.plans import Mixture


class TangentSearch(WeightedSums):
    def prove_rectangle(self, rectangle: Rectangle) -> None:
        engine = self.instance.maximiser.engine
        if isinstance(engine, FastEngine):
            self._predict(rectangle, engine)
        # Solve along the tangent at the best point so far, until that point stays the best.
        for _ in range(self._params.tangents):
            if self._is_largest(rectangle, self.front, self.precision.enough):
                return
            if not self._approach(rectangle.tangency(self.front).tangent):
                return

    def _predict(self, rectangle: Rectangle, engine: FastEngine) -> None:
        """Find the rectangle on the relaxation's front, which is cheap, and solve only there."""
        if self._is_largest(rectangle, self.front, self.precision.aim):
            return
        relaxed = Front(dict(self.front.points), self.front.lines)
        find = self._corners if self.fairness.is_linear else self._tangent
        for tangent in find(rectangle, relaxed, engine):
            self._approach(tangent)

    def _corners(self, rectangle: Rectangle, relaxed: Front, engine: FastEngine) -> list[Direction]:
        """The directions in which the relaxation has the corners under its largest rectangle."""
        tried: list[Direction] = []
        best = rectangle.tangency(relaxed)
        while len(tried) < self._params.tangents and best.tangent not in tried:
            if self._is_largest(rectangle, relaxed, self.precision.aim):
                break
            self._relax(best.tangent, relaxed, engine)
            tried, best = [*tried, best.tangent], rectangle.tangency(relaxed)
        return [tangent for tangent in tried if relaxed.points[tangent] in (best.left, best.right)]

    def _tangent(self, rectangle: Rectangle, relaxed: Front, engine: FastEngine) -> list[Direction]:
        """The tangent of the relaxation's curve. Its error counts only squared."""
        tangent = rectangle.tangency(relaxed).tangent
        error = np.sqrt(self._fineness * self.precision.enough) / 2
        for _ in range(self._params.tangents):
            self._relax(tangent, relaxed, engine)
            before, tangent = tangent, rectangle.tangency(relaxed).tangent
            if np.allclose(before, tangent, rtol=error, atol=0):
                break
        return [tangent]

    @property
    def _fineness(self) -> float:
        return min(1.0, self.instance.graph.n / self._params.large) ** 2

    def _relax(self, tangent: Direction, relaxed: Front, engine: FastEngine) -> None:
        """Add the relaxation's best point, which may be no lottery's. Its line bounds the front."""
        program, divisor = self._program(tangent)
        scale = self._fineness * self._area_scale(tangent)
        optimum = engine.relax(program, self.precision.enough * scale / divisor)
        self._limit(self.front, tangent, optimum.bound, Prices.of(optimum), divisor)
        relaxed.points[tangent] = self.point(Mixture(np.zeros(0), np.zeros(0), optimum.outcome))
        self.instance.maximiser.reporter.step(np.nan, optimum.bound, len(self.instance.plans))

    def _approach(self, tangent: Direction) -> bool:
        """A new corner of a polyline moves the tangent, so only the last solve needs its proof."""
        return self.prove(tangent, self._area_scale(tangent), self.fairness.is_linear)

    def _area_scale(self, tangent: Direction) -> float:
        """What a gap along a gradient of log(area) must be relative to."""
        return self._above_noise(min(1.0, self._least(tangent)), tangent)

    def _is_largest(self, rectangle: Rectangle, front: Front, gap: float) -> bool:
        best = rectangle.tangency(front)
        allowed = (1 + gap * self._area_scale(best.tangent)) * rectangle.area(*best.values)
        return rectangle.bound(front, best.tangent)[0] <= allowed
