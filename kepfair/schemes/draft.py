"""A solve's answer so far, before its plans are checked and named."""

from dataclasses import dataclass

from kepfair.lottery.solution import Point
from kepfair.solver.plans import Mixture


@dataclass(frozen=True, eq=False)
class Draft:
    """`gap` is the largest relative gap of the problems that the answer rests on."""

    mixture: Mixture
    gap: float
    ideal: Point | None = None
    reference: Point | None = None
    front: tuple[Point, ...] = ()
    has_no_trade_off: bool = False
    is_below_reference: bool = False
    is_straight: bool = False
