"""Finding the NSWP's rectangle by weighted solves along its tangents."""

from typing import TYPE_CHECKING

import numpy as np

from kepfair.schemes.front import Direction, Front
from kepfair.schemes.rectangle import Rectangle

if TYPE_CHECKING:
    from kepfair.schemes.frontier import Frontier

_MOST_TANGENTS = 100
# Below so many patients a tangent's error moves the point more, so it is foreseen more finely.
_LARGE = 100


class Tangents:
    def __init__(self, frontier: "Frontier", rectangle: Rectangle) -> None:
        self._frontier, self._front, self._rectangle = frontier, frontier.front, rectangle
        self._precision, self._is_polyline = frontier.precision, frontier.fairness.is_linear
        self._fineness = min(1.0, frontier.setting.graph.n / _LARGE) ** 2

    def foresee(self) -> None:
        """Find the rectangle on the relaxation's front, which is cheap, and solve only there."""
        if not self._is_largest(self._front, self._precision.aim):
            hoped = Front(dict(self._front.points), self._front.lines)
            for tangent in self._corners(hoped) if self._is_polyline else [self._tangent(hoped)]:
                self._approach(tangent)

    def follow(self) -> None:
        """Solve along the tangent at the best point so far, until that point stays the best."""
        for _ in range(_MOST_TANGENTS):
            tangent = self._rectangle.touch(self._front).tangent
            if self._is_largest(self._front, self._precision.enough) or not self._approach(tangent):
                return

    def _corners(self, hoped: Front) -> list[Direction]:
        """The directions in which the relaxation has the corners under its largest rectangle."""
        tried: list[Direction] = []
        touch = self._rectangle.touch(hoped)
        while len(tried) < _MOST_TANGENTS and touch.tangent not in tried:
            if self._is_largest(hoped, self._precision.aim):
                break
            self._hope(hoped, touch.tangent)
            tried, touch = [*tried, touch.tangent], self._rectangle.touch(hoped)
        return [tangent for tangent in tried if hoped.points[tangent] in (touch.left, touch.right)]

    def _tangent(self, hoped: Front) -> Direction:
        """The tangent of the relaxation's curve. Its error counts only squared."""
        tangent = self._rectangle.touch(hoped).tangent
        for _ in range(_MOST_TANGENTS):
            self._hope(hoped, tangent)
            before, tangent = tangent, self._rectangle.touch(hoped).tangent
            error = np.sqrt(self._fineness * self._precision.enough) / 2
            if np.allclose(before, tangent, rtol=error, atol=0):
                break
        return tangent

    def _hope(self, hoped: Front, tangent: Direction) -> None:
        scale = self._fineness * self._frontier.area_scale(tangent)
        hoped.points[tangent] = self._frontier.hope(tangent, scale)

    def _approach(self, tangent: Direction) -> bool:
        """A new corner of a polyline moves the tangent, so only the last solve needs its proof."""
        scale = self._frontier.area_scale(tangent)
        return self._frontier.prove(tangent, scale, unless_better=self._is_polyline)

    def _is_largest(self, front: Front, gap: float) -> bool:
        rectangle, touch = self._rectangle, self._rectangle.touch(front)
        allowed = 1 + gap * self._frontier.area_scale(touch.tangent)
        return rectangle.bound(front, touch.tangent) <= allowed * rectangle.area(*touch.values)
