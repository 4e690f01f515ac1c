"""Finding the NSWP's rectangle: first on the relaxation's front, and then along its tangents."""

import numpy as np

from kepfair.fairness.program import Program
from kepfair.schemes.pareto.front import Direction, Front, Point
from kepfair.schemes.pareto.rectangle import Rectangle, Tangency
from kepfair.schemes.pareto.weighted_sums import WeightedSums
from kepfair.solver.engines.engine import Depth, PlanBound, Prices, Search
from kepfair.solver.engines.fast import FastEngine
from kepfair.solver.model.plans import Mixture
from kepfair.solver.tolerances import Precision

# The most tangents that are tried for one rectangle.
_TANGENTS = 100
# Below so many patients a tangent's error moves the point more, so it is predicted more finely.
_LARGE = 100
# An end on the relaxation's curve is solved to this share of one patient's part in f2.
_ROUGH_END = 0.1
# A line whose price of f1 is below this share of the one aimed for would only magnify rounding.
_LEAST_PRICE = 1e-3


class TangentSearch(WeightedSums):
    """The fast method's search of a front, which lets the relaxation say where to look."""

    def prove_rectangle(self, rectangle: Rectangle) -> None:
        if isinstance(self.instance.maximiser.engine, FastEngine):
            self.predict(rectangle)
        # Solve along the tangent at the best point so far, until that point stays the best.
        for _ in range(_TANGENTS):
            if self._is_largest(rectangle, self.front, self.precision.enough):
                return
            if not self._approach(rectangle.tangency(self.front).tangent):
                return

    def relaxed_corner(self, direction: Direction, then: Direction, is_cut: bool) -> Point:
        """The relaxation's best point along `direction`, with ties broken along `then`."""
        tilted = self.tilted(direction, then)
        return self._relax(tilted, _ROUGH_END * float(np.dot(tilted, self._units)), is_cut)

    def relaxed_tangency(
        self,
        rectangle: Rectangle,
        relaxed: Front,
        gap: float,
        tries: int = _TANGENTS,
        is_cut: bool = False,
    ) -> Tangency:
        """Where the relaxation has its largest rectangle, to within this share of its area.

        Args:
            rectangle: The reference and the weights.
            relaxed: Points of the relaxation, with this front's lines. It gets those found.
            gap: The share of the area that may be missed.
            tries: The most relaxations to solve.
            is_cut: Whether each gets new cuts, which would otherwise move the point later.
        """
        tried: list[Direction] = []
        best = rectangle.tangency(relaxed)
        while len(tried) < tries and best.tangent not in tried:
            if self._is_largest(rectangle, relaxed, gap):
                break
            relaxed.points[best.tangent] = self._relax(best.tangent, gap / 2, is_cut)
            tried, best = [*tried, best.tangent], rectangle.tangency(relaxed)
            # On a curve, the error of a tangent counts only squared.
            is_near = np.allclose(tried[-1], best.tangent, rtol=np.sqrt(gap), atol=0)
            if is_near and not self.fairness.is_linear:
                break
        return best

    def aim_at(
        self, direction: Direction, f1: float | None, precision: Precision, depth: Depth
    ) -> bool:
        """Look for the best lottery along a direction, and tell if it is within the precision.

        A whole edge of a polyline can tie. Of that, the point with this `f1` is sought, if given.
        """
        front, instance = self.front, self.instance
        program, divisor = self._program(direction)
        is_pinned = f1 is not None and self.fairness.is_linear
        if f1 is not None and is_pinned:
            program = self._pinned(direction, f1, divisor)

        def record(search: Search) -> None:
            front.points["aim", direction] = self.point(search.best)
            if is_pinned:
                self._limit_from_pinned(search, direction, divisor)
            else:
                self._limit(front, direction, search.bound, search.prices, divisor)

        known = [*instance.known, *(point.mixture for point in front.points.values())]
        search = instance.maximiser.maximise(
            program, known, precision, 1 / divisor, record, depth=depth
        )
        instance.known.append(search.best)
        return search.gap <= search.enough

    def _pinned(self, direction: Direction, f1: float, divisor: float) -> Program:
        """Maximise b f2 - 2 a max(0, `f1` - f1), whose slopes in f1 lie on either side of a."""
        (a, b), utility, least = direction, self.instance.values.utility, f1 / self._units[0]
        program = self.fairness.scaled(b / divisor).with_variables(
            -2 * a * self._units[0] / divisor,
            least + 1,
            lambda x: max(0.0, least - utility @ x[: len(utility)]),
        )
        row = np.append(self.fairness.padded(utility), 1.0)
        return program.with_rows(row[None], least)

    def _limit_from_pinned(self, search: Search, direction: Direction, divisor: float) -> None:
        """Record the line that has the price of the pinning row as its weight on f1."""
        weights, duals = search.prices.weights, search.prices.duals
        price = float(-duals[-1] * divisor / self._units[0])
        if price > _LEAST_PRICE * direction[0]:
            most = PlanBound.of(search.program, search.bound, search.prices).most
            free = self.fairness.scaled(direction[1] / divisor)
            free = free.weighing(-duals[-1] * self.instance.values.utility)
            prices = Prices(weights, duals[:-1])
            bound = PlanBound(prices, most).on(free)
            self._limit(self.front, (price, direction[1]), bound, prices, divisor)

    def predict(self, rectangle: Rectangle, estimates: Front | None = None) -> None:
        """Find the rectangle on the relaxation's front, which is cheap, and solve only there.

        `estimates` are points of the relaxation that stand in for ends which are not yet proven.
        """
        precision, is_linear = self.precision, self.fairness.is_linear
        fineness = min(1.0, self.instance.graph.n / _LARGE) ** 2
        gap = precision.aim if is_linear else fineness * precision.enough / 4
        # The cuts of a first solve can move the point, so a second one may still close the gap.
        for _ in range(2):
            if self._is_largest(rectangle, self.front, precision.enough):
                return
            relaxed = Front((estimates or Front()).points | self.front.points, self.front.lines)
            best = self.relaxed_tangency(rectangle, relaxed, gap, is_cut=is_linear)
            if not is_linear:
                self._approach(best.tangent)
                return
            scale = self._area_scale(best.tangent)
            scaled = Precision(precision.aim * scale, precision.enough * scale)
            if not self.aim_at(best.tangent, best.values[0], scaled, Depth.RELAXATION):
                return

    def _relax(self, direction: Direction, gap: float, is_cut: bool = False) -> Point:
        """The relaxation's best point, which may be no lottery's. Its line bounds the front."""
        maximiser, (program, divisor) = self.instance.maximiser, self._program(direction)
        assert isinstance(maximiser.engine, FastEngine)
        optimum = maximiser.engine.relax(program, gap / divisor, is_cut)
        self._limit(self.front, direction, optimum.bound, Prices.of(optimum), divisor)
        maximiser.reporter.step(np.nan, optimum.bound, len(self.instance.plans))
        return self.point(Mixture(np.zeros(0), np.zeros(0), optimum.outcome))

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
