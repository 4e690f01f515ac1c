"""The part of the form for centres or countries that share the pool, and the rules between them."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import streamlit as st

from kepfair.dashboard.components.text import plain_label
from kepfair.dashboard.views.over_time import fields
from kepfair.dashboard.views.over_time.sources import Source
from kepfair.fairness.member_settings import AVERAGE, EVERY_PLAN
from kepfair.fairness.members import membership
from kepfair.fairness.policy import Policy
from kepfair.pool.columns import column_title, grouping_columns, plain
from kepfair.pool.history import is_count_of_rounds
from kepfair.simulation.member_sizes import USUAL_COLUMN, Members

_MOST_MEMBERS, _MOST_IN_A_COLUMN = 12, 40
_USUAL_NAMES = ("North", "South", "East", "West")
_USUAL_SIZES = (6, 1)
_GUARANTEES = {"": "No such rule", AVERAGE: "On average", EVERY_PLAN: "In every plan"}


def may_have_members(source: Source, column_in_use: str | None) -> bool:
    return source.people is None or bool(_columns(source, column_in_use))


def members_form(source: Source, column_in_use: str | None) -> Members | None:
    st.caption(
        "Each centre or country is also simulated alone, to show what it gains from sharing a pool."
    )
    if source.people is not None:
        return _of_column(source, column_in_use)
    if not fields.switch("Several countries share the pool"):
        return None
    sizes = []
    for k in range(fields.number("Number of countries", 2, _MOST_MEMBERS, 3, 1)):
        left, right = st.columns(2, gap="large")
        label = f"Name of country {k + 1}"
        name = left.text_input(label, _usual_name(k), max_chars=40, **fields.kept(label))
        with right:
            size = fields.number(f"Size of country {k + 1}", 1, 1000, _USUAL_SIZES[k > 0], 1)
        sizes.append((name, size))
    st.caption(
        "Sizes are relative: a country of size 6 gets six times the arrivals of one of size 1."
    )
    return Members(USUAL_COLUMN, tuple(sizes))


def member_names(members: Members, source: Source) -> list[str]:
    if source.people is None:
        return [name for name, _ in members.sizes]
    return list(membership(source.people, members.column).names)


def rules_form(rule: Policy, column: str, names: list[str]) -> list[Policy]:
    """The current rule with each chosen rule alone, and on request with all of them."""
    st.caption("Each rule that you choose here is added to the current rule, and tried by itself.")
    left, right = st.columns(2, gap="large")
    changes: dict[str, Any] = {}
    with left:
        label = "No centre or country gets fewer transplants than it could alone"
        if guarantee := fields.one_of(label, list(_GUARANTEES), "", format_func=_GUARANTEES.get):
            changes["no_member_loses"] = guarantee
        if fields.switch("Limit the difference between kidneys given and received"):
            changes["max_imbalance"] = fields.number(
                "Largest difference allowed, in kidneys", 0, 1000, 2, 1
            )
    with right:
        limited = _pick(
            "Centres or countries with a limit on transplants in a round",
            {name: name for name in names},
        )
        most = {name: _capacity(name) for name in limited}
        pairs = {f"{one} and {other}": (one, other) for one, other in combinations(names, 2)}
        barred = _pick("Centres or countries that cannot exchange kidneys", pairs)
    if most:
        others = [one for one in rule.capacities if plain(one[0]) not in map(plain, most)]
        changes["capacities"] = [*others, *most.items()]
    if barred:
        changes["barred"] = [*rule.barred, *barred]
    tried = [{name: value} for name, value in changes.items()]
    if tried[1:] and fields.switch("Also try these rules together"):
        tried.append(changes)
    return [replace(rule, members=column, **change) for change in tried]


def _columns(source: Source, in_use: str | None) -> list[str]:
    """Those that could name members, with the programme's own first."""
    if (people := source.people) is None:
        return []
    named = [in_use] if in_use and source.is_in_use else []
    for column in grouping_columns(people.patients):
        cells = (patient.attributes.get(column, "") for patient in people.patients)
        if len({plain(cell) for cell in cells}) <= _MOST_IN_A_COLUMN and not is_count_of_rounds(
            column
        ):
            named.append(column)
    return list(dict.fromkeys(named))


def _of_column(source: Source, in_use: str | None) -> Members | None:
    column = fields.one_of(
        "Column with each person's centre or country",
        ["", *_columns(source, in_use)],
        in_use if in_use and source.is_in_use else "",
        format_func=lambda name: column_title(name) or "None",
        width=380,
    )
    return Members(column) if column else None


def _usual_name(number: int) -> str:
    return _USUAL_NAMES[number] if number < len(_USUAL_NAMES) else f"Country {number + 1}"


def _capacity(member: str) -> int:
    label = f"The most kidneys that {plain_label(member)} can receive in a round"
    return st.number_input(label, 0, 1000, 5, **fields.kept("Capacity", member))


def _pick(label: str, options: dict[str, Any]) -> list[Any]:
    kept = fields.kept(label, list(options))
    return [options[k] for k in st.multiselect(label, list(options), placeholder="None", **kept)]
