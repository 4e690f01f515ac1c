"""A scheme's answer before its proof: found on the relaxation, and then among real lotteries."""

from dataclasses import dataclass

from kepfair.schemes.pareto.ends import Ends
from kepfair.schemes.pareto.front import FAIRNESS, UTILITY, Direction, Front, Point
from kepfair.schemes.pareto.rectangle import Rectangle
from kepfair.schemes.pareto.tangents import TangentSearch
from kepfair.schemes.reporter import FIRST_LOTTERY
from kepfair.solver.engines.engine import Depth
from kepfair.solver.tolerances import ROUGH, ROUGH_SMOOTH


@dataclass(frozen=True)
class _Target:
    """The best point along `direction`. Where a `rectangle` decides, that point has this `f1`."""

    direction: Direction
    rectangle: Rectangle | None = None
    f1: float | None = None


class RoughSolve:
    """Keeps a good answer to a scheme while the ends of its front are not proven.

    The relaxation gives both ends in a few linear programs, and so the scheme's point. Real
    lotteries are then sought at that one point only. An error in an end moves the point a little,
    and what that costs of the rectangle is only the square of it.

    Where the relaxation is likely to be tight, that point is reached exactly at once, so that its
    proof needs no more plans. Otherwise, or if that fails, it is approached ever more thoroughly.

    Args:
        search: The search of the concept's front. It keeps the lotteries and the bounds found.
        scheme: `single`, `swp` or `nswp`.
        weights: The scheme's weights, which total 2.
        reference: Given for a concept that does not take it from the ends of its front.
        rests_on_lowest: Whether one patient without a chance leaves a lottery no fairness at all.
    """

    def __init__(
        self,
        search: TangentSearch,
        scheme: str,
        weights: tuple[float, float],
        reference: tuple[float, float] | None,
        rests_on_lowest: bool,
    ) -> None:
        self._search, self._scheme, self._weights = search, scheme, weights
        self._reference, self._rests_on_lowest = reference, rests_on_lowest
        # Only a rectangle over a given reference rests on neither end.
        self._needs_ends = scheme != "nswp" or reference is None
        self._precision = ROUGH if search.fairness.is_linear else ROUGH_SMOOTH
        self._estimates: dict[Direction, Point] = {}
        self._relaxed = Front()
        self._target: _Target | None = None
        self._depths = [Depth.QUICK, Depth.THOROUGH]

    @property
    def has_target(self) -> bool:
        """Whether the scheme's point has been located on the relaxation."""
        return self._target is not None

    @property
    def has_answer(self) -> bool:
        """Whether `choice` is better than what the ends found so far would give."""
        return self.has_target and self._scheme != "single"

    def refine(self, front: Front) -> bool:
        """Improve the answer if it leaves much doubt, and tell whether there was anything to do."""
        instance = self._search.instance
        if self._target is None:
            self._estimate_ends()
            if instance.has_tight_relaxation:
                self._aim_exactly()
                return True
        elif self._has_moved(front):
            self._depths = [Depth.QUICK, Depth.THOROUGH]
        elif not self._depths or self.choice(front)[1] <= self._precision.enough:
            return False
        if self._depths[0] is Depth.QUICK:
            if self._rests_on_lowest:
                instance.store_plan_for_each()
            instance.maximiser.reporter.begin(FIRST_LOTTERY)
            self._target = self._locate(self.ends(self._search.with_most_useful()))
        assert self._target is not None
        target, depth = self._target, self._depths.pop(0)
        self._search.aim_at(target.direction, target.f1, self._precision, depth)
        return True

    def forget(self, end: Direction) -> None:
        """Drop the estimate of the end in this direction, which has now been proven."""
        self._estimates.pop(end, None)

    def ends(self, front: Front) -> Ends:
        """The ends of the front, each as estimated until it is proven."""
        fairest = self._estimates.get(FAIRNESS) or front.corner(FAIRNESS, UTILITY)
        most_useful = self._estimates.get(UTILITY) or front.corner(UTILITY, FAIRNESS)
        i1 = max(front.best(UTILITY).f1, min(most_useful.f1, front.bound(UTILITY)))
        i2 = max(front.best(FAIRNESS).f2, min(fairest.f2, front.bound(FAIRNESS)))
        reference = self._reference or (min(fairest.f1, i1), min(most_useful.f2, i2))
        return Ends(fairest, most_useful, (i1, i2), reference)

    def choice(self, front: Front) -> tuple[Point, float]:
        """The best real point for the scheme, and about what share of its value is in doubt."""
        assert self._target is not None
        direction, rectangle = self._target.direction, self._target.rectangle
        if rectangle is not None:
            rectangle = Rectangle(self.ends(front).reference, self._weights)
            point = self._search.point_at(rectangle.tangency(front))
            if area := rectangle.area(point.f1, point.f2):
                return point, max(0.0, rectangle.bound(front, direction)[0] / area - 1)
        point = front.best(direction)
        return point, max(0.0, front.bound(direction) - point.along(direction))

    def _estimate_ends(self) -> None:
        search, instance = self._search, self._search.instance
        # Relaxations that the proofs are to use again need its row on the largest plan, and cuts.
        if is_cut := instance.has_tight_relaxation:
            instance.find_most_useful()
        elif self._rests_on_lowest:
            instance.store_plan_for_each()
            search.front.points["start"] = search.point(instance.known[-1])
        search.front = search.with_most_useful()
        instance.maximiser.reporter.begin(FIRST_LOTTERY)
        if self._needs_ends:
            self._estimates[FAIRNESS] = search.relaxed_corner(FAIRNESS, UTILITY, is_cut)
        if self._needs_ends and self._scheme != "single":
            self._estimates[UTILITY] = search.relaxed_corner(UTILITY, FAIRNESS, is_cut)
        for end, point in self._estimates.items():
            self._relaxed.points["relaxed", end] = point

    def _aim_exactly(self) -> None:
        search, ends = self._search, self.ends(self._search.front)
        if self._scheme != "nswp" or self._takes_fairest(ends):
            self._target = self._locate(ends)
            search.aim_at(self._target.direction, None, search.precision, Depth.RELAXATION)
            return
        rectangle = Rectangle(ends.reference, self._weights)
        self._relaxed = Front(self._relaxed.points | search.front.points)
        self._target = _Target(rectangle.tangency(self._relaxed).tangent, rectangle)
        search.predict(rectangle, self._relaxed)
        self._target = _Target(rectangle.tangency(search.front).tangent, rectangle)

    def _takes_fairest(self, ends: Ends) -> bool:
        return self._scheme == "single" or (self._needs_ends and ends.only_choice is not None)

    def _locate(self, ends: Ends) -> _Target:
        """Each direction is scaled so that a gap along it is a share of the scheme's value."""
        search = self._search
        if self._takes_fairest(ends):
            size = max(abs(ends.ideal[1]), 1 / search.balanced()[1])
            a, b = search.tilted(FAIRNESS, UTILITY)
            return _Target((a / size, b / size))
        if self._scheme == "swp":
            return _Target(ends.line(self._weights))
        rectangle = Rectangle(ends.reference, self._weights)
        self._relaxed = Front(self._relaxed.points | search.front.points, search.front.lines)
        if search.fairness.is_linear:
            best = search.relaxed_tangency(rectangle, self._relaxed, self._precision.aim)
        else:
            # A curve's tangent hardly depends on the point, so one look at the relaxation will do.
            best = search.relaxed_tangency(rectangle, self._relaxed, ROUGH.enough, tries=1)
        return _Target(best.tangent, rectangle, best.values[0])

    def _has_moved(self, front: Front) -> bool:
        """Whether a proven end has moved the rectangle so far that the last target is poor."""
        assert self._target is not None
        if (old := self._target.rectangle) is None:
            return False
        ends = self.ends(front)
        new = Rectangle(ends.reference, self._weights)
        at_old, at_new = (new.area(*one.tangency(self._relaxed).values) for one in (old, new))
        return ends.only_choice is None and at_old < (1 - self._precision.enough) * at_new
