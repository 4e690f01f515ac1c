"""The widgets for a policy's rules that name patients, donors or columns of the pool."""

import re
from collections.abc import Sequence
from typing import Any

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import pick_one
from kepfair.fairness.groups import patient_columns
from kepfair.fairness.policy import DEFAULT_PRA, UTILITIES, Floor, Policy, Priority
from kepfair.pool.model import BLOOD_GROUPS, Pool, id_order
from kepfair.reports.glossary import define
from kepfair.reports.labels import PRIORITY_CONCEPTS

_WAYS = {
    "pra": "PRA at or above a threshold",
    "blood_group": "A blood group",
    "patients": "A list of patients",
    "column": "Weights from a column",
}
_NUMBER = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
_UTILITY_NAMES = {"transplants": "Their number", "score": "Their total score"}


def rules_form(key: str, pool: Pool, start: Policy) -> dict[str, Any]:
    must_match = pick_patients("Must be matched", pool, start.must_match, f"{key}.must_match")
    ruled_out = _ruled_out(key, pool, start.ruled_out)
    floors = _floors(key, pool, start.floors)
    return {"must_match": must_match, "ruled_out": ruled_out, "floors": floors}


def utility_form(key: str, start: str, scored: bool = True) -> str:
    return st.selectbox(
        "Count transplants by",
        UTILITIES,
        UTILITIES.index(start),
        _UTILITY_NAMES.__getitem__,
        key=f"{key}.utility",
        disabled=not scored and "score" not in (start, st.session_state.get(f"{key}.utility")),
        help=f"{define('score')} Counting by score needs one of the two, and picks each patient's "
        "best donor.",
        width=380,
    )


def priority_form(key: str, pool: Pool, start: Priority) -> Priority:
    used = next(way for way in _WAYS if getattr(start, way) not in (None, ()))
    hint = (
        f"These patients are favoured only under {PRIORITY_CONCEPTS}. Any other lottery just "
        f"reports how they fare.\n\n{define('pra')}"
    )
    way = pick_one("Who has priority", _WAYS, used, f"{key}.way", help=hint)
    value: Any
    if way == "pra":
        pra = DEFAULT_PRA if start.pra is None else start.pra
        value = st.number_input("PRA threshold (%)", 0.0, 100.0, pra, 5.0, "%g", key=f"{key}.pra")
    elif way == "blood_group":
        first = BLOOD_GROUPS.index(start.blood_group or "O")
        value = st.selectbox("Priority blood group", BLOOD_GROUPS, first, key=f"{key}.group")
    elif way == "patients":
        value = pick_patients("Priority patients", pool, start.patients, f"{key}.priority")
    else:
        columns = [c for c in patient_columns(pool) if c == start.column or _is_numeric(pool, c)]
        index = columns.index(start.column) if start.column in columns else None
        hint = "Such as waiting time" if columns else "This pool has no column of numbers"
        value = st.selectbox("Column of weights", columns, index, key=f"{key}.by", placeholder=hint)
    if value in (None, []):
        say(f"Until you choose, priority goes to a PRA of {DEFAULT_PRA:g}% or more.", "info")
    return Priority(**{way: value})


def numeric_columns(pool: Pool) -> list[str]:
    return [column for column in patient_columns(pool) if _is_numeric(pool, column)]


def _is_numeric(pool: Pool, column: str) -> bool:
    """One number will do: a slip in another cell then gets an error that names its patient."""
    cells = (patient.attributes.get(column, "") for patient in pool.patients)
    return column == "pra" or any(_NUMBER.fullmatch(cell.strip()) for cell in cells)


def pick_patients(label: str, pool: Pool, start: Sequence[str], key: str) -> list[str]:
    return st.multiselect(
        label,
        list(pool.patient_by_id),
        [name for name in start if name in pool.patient_by_id],
        key=key,
        placeholder="Choose patients",
        filter_mode="contains",
        select_all=False,
    )


def _ruled_out(key: str, pool: Pool, start: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """One donor's transplants are offered at a time: a pool can have tens of thousands."""
    donor = st.selectbox(
        "Rule out a transplant from donor",
        list(pool.donor_by_id),
        None,
        key=f"{key}.donor",
        placeholder="Choose a donor first",
        filter_mode="contains",
    )
    chosen = st.session_state.get(f"{key}.ruled_out", start)
    kept = [gift for gift in chosen if gift in pool.transplant_by_ids]
    offered = [(t.donor, t.patient) for t in pool.compatibilities if t.donor == donor]
    return st.multiselect(
        "Transplants ruled out",
        list(dict.fromkeys(kept + offered)),
        kept,
        lambda gift: f"{gift[0]} to patient {gift[1]}",
        key=f"{key}.ruled_out",
        placeholder="Choose transplants" if offered else "None",
        select_all=False,
    )


def _floors(key: str, pool: Pool, start: Sequence[Floor]) -> list[Floor]:
    given = {(floor.attribute, floor.value): floor.transplants for floor in start}
    groups = {("blood_group", p.blood_group) for p in pool.patients if p.blood_group}
    groups |= {cell for p in pool.patients for cell in p.attributes.items() if cell[1]}
    chosen = st.multiselect(
        "Groups with a minimum of transplants",
        sorted(groups | set(given), key=lambda g: (g[0] != "blood_group", g[0], id_order(g[1]))),
        list(given),
        _group_name,
        key=f"{key}.floors",
        placeholder="Choose groups" if groups else "This pool has no groups",
        help=define("floor"),
        select_all=False,
    )
    floors = []
    for group in chosen:
        say(_group_name(group), "small")
        least = st.number_input(
            "Transplants on average, at least",
            min_value=0.0,
            value=given.get(group, 1.0),
            step=0.5,
            format="%g",
            key=f"{key}.floor.{group}",
        )
        floors.append(Floor(*group, least))
    return floors


def _group_name(group: tuple[str, str]) -> str:
    return f"{group[0].replace('_', ' ')}: {group[1]}"
