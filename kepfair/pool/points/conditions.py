"""Which transplants meet a condition. A blank cell meets none, not even `is not`."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import attrgetter
from typing import Any

from kepfair.pool.model import Transplant
from kepfair.pool.points.cells import Cells, kind_for
from kepfair.pool.points.mismatches import few_enough
from kepfair.pool.points.rule import MISMATCHES, WITHIN, Column, Condition, PointsRule
from kepfair.pool.values import NUMBER

Transplants = Sequence[Transplant]

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "is": operator.eq,
    "is not": operator.ne,
    "at least": operator.ge,
    "at most": operator.le,
    "above": operator.gt,
    "below": operator.lt,
}


def meeting(rule: PointsRule, cells: Cells, transplants: Transplants) -> Transplants:
    """Those of the transplants that earn the line's points."""
    if rule.per_person:
        transplants = _of(set(cells.texts(rule.per_person)), rule.per_person, transplants)
    for condition in rule.conditions:
        if condition.other:
            transplants = _comparing(condition, condition.other, cells, transplants)
        else:
            transplants = _of(people_meeting(condition, cells), condition.column, transplants)
    return transplants


def people_meeting(condition: Condition, cells: Cells) -> set[str]:
    """The ids of those who meet a condition on one column."""
    kind = kind_for(condition)
    values = cells.values(condition.column, kind)
    if condition.values:
        listed, wanted = {kind.read(value) for value in condition.values}, condition.test == "is"
        return {person for person, value in values.items() if (value in listed) == wanted}
    compare, limit = _COMPARISONS[condition.test], exact(condition.number)
    return {person for person, value in values.items() if compare(value, limit)}


def exact(number: float | None) -> Fraction:
    """The decimal that was typed, and not the float nearest to it."""
    return Fraction(repr(number or 0))


def _of(people: set[str], column: Column, transplants: Transplants) -> Transplants:
    whose = attrgetter(column.owner)
    return [transplant for transplant in transplants if whose(transplant) in people]


def _comparing(
    condition: Condition, other: Column, cells: Cells, transplants: Transplants
) -> Transplants:
    kind = kind_for(condition)
    left, right = cells.values(condition.column, kind), cells.values(other, kind)
    limit = exact(condition.number)
    if kind is NUMBER:
        # In a unit that makes them all whole, numbers compare exactly and far faster.
        unit = math.lcm(*(n.denominator for n in (limit, *left.values(), *right.values())))
        left, right = ({who: int(n * unit) for who, n in side.items()} for side in (left, right))
        limit *= unit
    holds = _comparison(condition.test, int(limit))
    ids = map(attrgetter(condition.column.owner, other.owner), transplants)
    return [
        transplant
        for transplant, (one, another) in zip(transplants, ids, strict=True)
        if one in left and another in right and holds(left[one], right[another])
    ]


def _comparison(test: str, limit: int) -> Callable[[Any, Any], bool]:
    if test == WITHIN:
        return lambda one, other: abs(one - other) <= limit
    if test == MISMATCHES:
        return lambda donor, patient: few_enough(donor, patient, limit) is True
    return _COMPARISONS[test]
