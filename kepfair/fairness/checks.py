"""Checks on a policy's settings. Each raises an error that says what to give instead."""

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real

from kepfair.errors import InputError
from kepfair.pool.listing import first_few
from kepfair.pool.model import id_order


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


def some(names: Sequence[str], noun: str, most: int = 10) -> str:
    """As in "patients P1, P2 and 3 more"."""
    return f"{noun}{'s' * (len(names) > 1)} {first_few(names, most)}"
