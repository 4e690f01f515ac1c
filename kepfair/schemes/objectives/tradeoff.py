"""The paper's three schemes, read off a front.

single  maximises f2, then f1
swp     maximises w1 f1 / (i1 - d1) + w2 f2 / (i2 - d2), then f1
nswp    maximises (f1 - d1)^w1 (f2 - d2)^w2

for the ideal (i1, i2) and the reference (d1, d2). Reading works at any moment of a solve.
"""

import math
from collections.abc import Callable
from functools import partial

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Accuracy
from kepfair.schemes.objectives.incumbent import Incumbent, room_up_to
from kepfair.schemes.objectives.rough import RoughSolve
from kepfair.schemes.pareto.ends import Ends
from kepfair.schemes.pareto.front import FAIRNESS, UTILITY, Direction, Front, Point, normal
from kepfair.schemes.pareto.rectangle import Rectangle
from kepfair.schemes.pareto.tangents import TangentSearch
from kepfair.solver.engines.confirm import Certificate
from kepfair.solver.engines.engine import relative_gap
from kepfair.solver.model.plans import Mixture
from kepfair.solver.tolerances import LEAST_WEIGHT, OPTIMAL

_BALANCING = "balancing utility and fairness"


class TradeOff:
    """A scheme's objective, which balances f1 against one concept's f2.

    Args:
        search: The search of the concept's front, which all its schemes and weights share.
        policy: It names the concept, the scheme and the weights.
        reference: Given for a concept that does not take it from the ends of its front.
    """

    def __init__(
        self, search: TangentSearch, policy: Policy, reference: tuple[float, float] | None
    ) -> None:
        self.search, self._scheme, self._reference = search, policy.scheme, reference
        self._concept = CONCEPTS[policy.concept]
        # A strictly concave f2 leaves no ties for f1 to break.
        self._has_ties = not self._concept.is_smooth
        w1, w2 = (w / max(policy.weights) for w in policy.weights)
        share = min(max(w1 / (w1 + w2), LEAST_WEIGHT), 1 - LEAST_WEIGHT)
        # Scaling both weights changes no optimum. They total 2, as the default ones do.
        self._weights = (2 * share, 2 - 2 * share)
        self._rough: RoughSolve | None = None

    def solve(self) -> None:
        """Keep a good answer at every moment, and prove what it rests on one part at a time.

        Doubt about the scheme's point costs in proportion, and doubt about an end only its square.
        So the point is refined first, and again whenever a proven end has moved it.
        """
        search = self.search
        self._start()
        proofs: list[Callable[[], None]] = [self._prove_most_useful, self._prove_fairest]
        if self._reference is None:
            proofs.append(self._prove_reference)
        elif self._rough and self._scheme == "nswp":
            # This rectangle rests on neither end, and its proof goes on from the rough solve.
            proofs.insert(1, partial(self._prove_rectangle, self._reference))
        while proofs:
            if not (self._rough and self._rough.refine(search.front)):
                proofs.pop(0)()
        self._rough, search.has_ends = None, True
        self._prove_scheme()

    def solve_roughly(self) -> None:
        """Find a good answer, and prove nothing."""
        self._start()
        while self._rough and self._rough.refine(self.search.front):
            pass

    @property
    def knows_its_point(self) -> bool:
        """Whether it knows about where on the front the scheme's point lies."""
        return self.search.has_ends or bool(self._rough and self._rough.has_target)

    def incumbent(self) -> Incumbent:
        front = self.search.with_most_useful()
        front.require_consistent()
        # Every bound below is a sum of those lines, so one under its value is only rounding.
        ends = self._ends(front)
        if math.isinf(ends.ideal[1]):
            return Incumbent(ends.most_useful.mixture, math.inf)
        gaps, corners = self._gaps_of(front, ends), front.corners()
        if self._rough and self._rough.has_answer:
            ends, (point, gap) = self._rough.ends(front), self._rough.choice(front)
        else:
            point, gap, _ = self._choice(front, ends)
        return Incumbent(
            mixture=point.mixture,
            gap=max(gap, *gaps),
            ideal=self.search.unscaled(*ends.ideal),
            reference=self.search.unscaled(*ends.reference),
            front=tuple(self.search.unscaled(corner.f1, corner.f2) for corner in corners),
            has_no_trade_off=ends.ideal_point is not None,
            is_below_reference=ends.only_choice is not ends.ideal_point,
            is_straight=len(corners) == 2 and self._has_ties and _is_edge(front, *corners),
        )

    def accuracy(self, mixture: Mixture) -> Accuracy:
        front, point = self.search.with_most_useful(), self.search.point(mixture)
        bounds = front.bound_at(point, FAIRNESS, 0), front.bound_at(point, UTILITY, 1)
        values = self.search.unscaled(point.f1, point.f2)
        return Accuracy(*map(room_up_to, self.search.unscaled(*bounds), values))

    def certificates(self, mixture: Mixture) -> list[Certificate]:
        front = self.search.front
        return [self.search.certificate(self._choice(front, self._ends(front))[2], mixture)]

    def _start(self) -> None:
        search = self.search
        if (start := self._fair_start()) is not None:
            search.front.points["start"] = search.point(start)
        if search.instance.is_worth_a_rough_solve and not search.has_ends:
            scheme = self._scheme, self._weights, self._reference
            self._rough = RoughSolve(search, *scheme, self._concept.rests_on_lowest)
        search.front = search.with_most_useful()

    def _prove_most_useful(self) -> None:
        self.search.instance.find_most_useful()
        self.search.front = self.search.with_most_useful()
        if self._rough and self._reference is not None:
            self._rough.forget(UTILITY)

    def _prove_fairest(self) -> None:
        self._begin("fairest lottery")
        self._prove(FAIRNESS)
        if self._rough:
            self._rough.forget(FAIRNESS)

    def _prove_reference(self) -> None:
        self._begin("reference point")
        self.search.prove_corner(UTILITY, FAIRNESS)

    def _prove_scheme(self) -> None:
        ends = self._ends(self.search.front)
        if self._scheme == "single" or ends.only_choice is not None:
            return
        if self._scheme == "nswp":
            self._prove_rectangle(ends.reference)
        else:
            self._begin(_BALANCING)
            self._prove(ends.line(self._weights))

    def _prove_rectangle(self, reference: tuple[float, float]) -> None:
        self._begin(_BALANCING)
        if self.search.front.best(FAIRNESS).f2 > reference[1]:
            self.search.prove_rectangle(Rectangle(reference, self._weights))

    def _begin(self, phase: str) -> None:
        self.search.instance.maximiser.reporter.begin(phase)

    def _fair_start(self) -> Mixture | None:
        instance = self.search.instance
        if self._concept.needs_chance_for_all:
            return instance.chance_for_all
        return instance.store_empty_plan() if self._concept.empty_plan_words else None

    def _prove(self, direction: Direction) -> None:
        if self._has_ties:
            self.search.prove_corner(direction, UTILITY)
        else:
            self.search.prove_line(direction)

    def _best(self, front: Front, direction: Direction) -> Point:
        return front.corner(direction, UTILITY) if self._has_ties else front.best(direction)

    def _gap(self, front: Front, direction: Direction, point: Point) -> float:
        """The gap along a direction, and that of f1 among the points that tie there."""
        value = point.along(direction)
        gap = relative_gap(max(front.bound(direction), value), value)
        if self._has_ties:
            return max(gap, relative_gap(front.bound_at(point, direction, 0), point.f1))
        return gap

    def _ends(self, front: Front) -> Ends:
        fairest, most_useful = self._best(front, FAIRNESS), front.corner(UTILITY, FAIRNESS)
        ideal = front.best(UTILITY).f1, front.best(FAIRNESS).f2
        return Ends(fairest, most_useful, ideal, self._reference or (fairest.f1, most_useful.f2))

    def _gaps_of(self, front: Front, ends: Ends) -> list[float]:
        useful = ends.most_useful
        gaps = [relative_gap(front.bound(UTILITY), useful.f1)]
        if self._reference is None:
            gaps.append(relative_gap(front.bound_at(useful, UTILITY, 1), useful.f2))
        return [*gaps, self._gap(front, FAIRNESS, ends.fairest)]

    def _choice(self, front: Front, ends: Ends) -> tuple[Point, float, Direction]:
        """The scheme's point, its own gap, and the direction of the line that supports it."""
        if ends.ideal_point is not None:
            return ends.ideal_point, 0.0, self.search.balanced()
        if self._scheme == "single" or ends.only_choice is not None:
            return ends.fairest, 0.0, FAIRNESS
        if self._scheme == "swp":
            line = ends.line(self._weights)
            point = self._best(front, line)
            return point, self._gap(front, line, point), line
        rectangle = Rectangle(ends.reference, self._weights)
        tangency = rectangle.tangency(front)
        point = self.search.point_at(tangency)
        bound, line = rectangle.bound(front, tangency.tangent)
        area = rectangle.area(point.f1, point.f2)
        return point, relative_gap(max(bound, area), area), line


def _is_edge(front: Front, left: Point, right: Point) -> bool:
    direction = normal(left, right)
    return front.bound(direction) - left.along(direction) <= OPTIMAL * math.prod(direction)
