"""Checks on a policy's settings. Each raises an error that says what to give instead."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from numbers import Integral, Real

from kepfair.errors import InputError
from kepfair.pool.listing import first_few
from kepfair.pool.model import id_order
from kepfair.pool.points import PointsRule


def require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def require_choice(value: str, choices: Collection[str], noun: str) -> None:
    is_known = isinstance(value, str) and value in choices
    require(is_known, f"There is no {noun} {value!r}. Choose from {', '.join(choices)}.")


def count(value: int, name: str) -> int:
    require(
        isinstance(value, Integral) and not isinstance(value, bool) and value >= 0,
        f"{name} is {value}. Give a whole number, 0 or more.",
    )
    return int(value)


def rate(value: float, name: str) -> float:
    require(
        is_number(value) and 0 <= value < 1,
        f"{name} is {value!r}. Give a share from 0 to below 1, such as 0.2 for 20%.",
    )
    return float(value)


def ids(names: Sequence[str], noun: str) -> tuple[str, ...]:
    require(
        not isinstance(names, str) and all(isinstance(name, str) for name in names),
        f"{noun} must be a list of ids, each as text.",
    )
    return tuple(sorted(set(names), key=id_order))


def two_weights(weights: Sequence[float]) -> tuple[float, float]:
    require(
        isinstance(weights, tuple | list)
        and len(weights) == 2
        and all(is_number(w) and w > 0 for w in weights),
        f"The weights are {weights}. Give two numbers above 0: for transplants, then fairness.",
    )
    return float(weights[0]), float(weights[1])


def points_table(table: Sequence[PointsRule]) -> tuple[PointsRule, ...]:
    require(
        isinstance(table, tuple | list) and all(isinstance(line, PointsRule) for line in table),
        "Points must be a table, such as the one that kepfair.read_points(path) returns.",
    )
    return tuple(table)


def margin(better_by: float) -> float:
    require(
        is_number(better_by) and better_by >= 0,
        f"The margin for a better kidney is {better_by}. Give a score of 0 or more.",
    )
    return float(better_by) + 0.0


def bands_by_pra(bands: Sequence[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    require(
        isinstance(bands, tuple | list)
        and all(isinstance(b, tuple | list) and len(b) == 2 and is_number(b[0]) for b in bands)
        and [start for start, _ in bands][:1] == [0]
        and all(low[0] < high[0] <= 100 for low, high in pairwise(bands)),
        f"The failure bands are {bands}. Give each as a PRA and the rate from there on, with the "
        "PRA rising from 0 to at most 100.",
    )
    return tuple((float(s), rate(r, f"The failure rate from a PRA of {s:g}")) for s, r in bands)


def transplant_ids(pairs: Sequence[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    require(
        all(
            isinstance(pair, tuple | list) and list(map(type, pair)) == [str] * 2 for pair in pairs
        ),
        "Transplants that are ruled out must be a list of (donor, patient) ids, each as text.",
    )
    return tuple(sorted({(donor, patient) for donor, patient in pairs}))


def some(names: Sequence[str], noun: str, most: int = 10) -> str:
    """As in "patients P1, P2 and 3 more"."""
    return f"{noun}{'s' * (len(names) > 1)} {first_few(names, most)}"
