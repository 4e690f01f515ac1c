"""A policy's settings for members, which are the centres or countries that share a pool."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from kepfair.fairness.checks import count, require, require_choice
from kepfair.pool.columns import plain

AVERAGE, EVERY_PLAN = GUARANTEES = ("average", "every-plan")
# Each setting, with its value while it is not in use.
MEMBER_SETTINGS: Mapping[str, Any] = {
    "members": None,
    "no_member_loses": None,
    "max_imbalance": None,
    "balances": (),
    "capacities": (),
    "barred": (),
}

ByMember = Sequence[tuple[str, int]]


def tidy_member_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Check a policy's `MEMBER_SETTINGS`, and return them in the one form that a policy stores."""
    column, guarantee, limit = given["members"], given["no_member_loses"], given["max_imbalance"]
    require(
        column is None or _is_name(column),
        "Members must be the name of a column, such as centre or country.",
    )
    if guarantee is not None:
        require_choice(guarantee, GUARANTEES, "guarantee that no member loses called")
    capacities = _by_member(given["capacities"], "capacity")
    tidy = {
        "no_member_loses": guarantee,
        "max_imbalance": None if limit is None else count(limit, "The limit on imbalance"),
        "balances": tuple(item for item in _by_member(given["balances"], "balance") if item[1]),
        "capacities": tuple((m, count(most, f"The capacity of {m}")) for m, most in capacities),
        "barred": _barred(given["barred"]),
    }
    require(
        column is not None or all(tidy[name] == MEMBER_SETTINGS[name] for name in tidy),
        "Rules and balances for members have no meaning without members. Name the column that has "
        "each person's centre or country, as in --members country.",
    )
    return tidy


def _by_member(numbers: ByMember | Mapping[str, int], noun: str) -> ByMember:
    items = list(numbers.items()) if isinstance(numbers, Mapping) else numbers
    require(
        _are_pairs(items) and all(_is_name(member) for member, _ in items),
        f"Give each {noun} as a member's name and a number, such as ('North', 2).",
    )
    found: dict[str, tuple[str, int]] = {}
    for member, number in items:
        require(
            isinstance(number, Integral) and not isinstance(number, bool),
            f"The {noun} of {member} is {number}. Give a whole number.",
        )
        _, first = found.setdefault(plain(member), (member, int(number)))
        require(first == number, f"The {noun} of {member} is both {first} and {number}. Keep one.")
    return tuple(found[key] for key in sorted(found))


def _barred(pairs: Sequence[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    require(
        _are_pairs(pairs) and all(_is_name(member) for pair in pairs for member in pair),
        "Give each bar as the names of two members, such as ('North', 'West').",
    )
    found: dict[tuple[str, str], tuple[str, str]] = {}
    for pair in pairs:
        first, second = sorted(pair, key=plain)
        require(
            plain(first) != plain(second),
            f"{first} cannot be barred from itself. Name two different members.",
        )
        found.setdefault((plain(first), plain(second)), (first, second))
    return tuple(found[key] for key in sorted(found))


def _are_pairs(items: object) -> bool:
    return isinstance(items, tuple | list) and all(
        isinstance(item, tuple | list) and len(item) == 2 for item in items
    )


def _is_name(name: object) -> bool:
    return isinstance(name, str) and bool(name.strip())
