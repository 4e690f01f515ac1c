"""The widgets for the members' column, and for the rules between members."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import streamlit as st

from kepfair.dashboard.components.text import plain_label, say
from kepfair.dashboard.components.widgets import pick_one
from kepfair.errors import InputError
from kepfair.fairness.member_settings import AVERAGE, EVERY_PLAN
from kepfair.fairness.members import Membership, membership
from kepfair.fairness.policy import Policy, without_members
from kepfair.pool.columns import column_title, named_columns
from kepfair.pool.model import Pool
from kepfair.reports.glossary import define
from kepfair.reports.member_results import balance_words
from kepfair.reports.number_words import signed

_GUARANTEES = {"": "No guarantee", AVERAGE: "On average", EVERY_PLAN: "In every plan"}


def member_columns(pool: Pool, policy: Policy) -> list[str]:
    """The columns that could name the members, and always the one in use."""
    return list(dict.fromkeys(filter(None, [*named_columns(pool.patients), policy.members])))


def members_form(key: str, pool: Pool, start: Policy) -> Policy:
    names = {"": "None"} | {c: column_title(c) for c in member_columns(pool, start)}
    hint = (
        "Name it to see what each gets, to give them guarantees, and to keep their balances. Every "
        "patient and altruist needs a value in it. If you change the column, the limits and the "
        "agreed balances for the old one are removed."
    )
    label = "Which column names the centres or countries?"
    column = pick_one(label, names, start.members or "", f"{key}.members", help=hint, width=380)
    if column == (start.members or ""):
        return start
    if not column:
        return without_members(start)
    return replace(start, members=column, capacities=(), barred=(), balances=())


def member_rules_form(key: str, pool: Pool, start: Policy) -> Policy:
    """It shows nothing while the policy has no members."""
    if start.members is None:
        return start
    try:
        members = membership(pool, start.members)
    except InputError:
        return start  # The column was only just chosen. The programme refuses it, and says why.
    key = f"{key}.between {start.members}"
    left, right = st.container(key=f"halves {key}").columns(2, gap="medium")
    with left:
        guarantee = pick_one(
            "Each gets at least what it would alone",
            _GUARANTEES,
            start.no_member_loses or "",
            f"{key}.loses",
            help="Each centre or country receives at least as many transplants as it could arrange "
            "by itself. If that holds only on average, one drawn plan may give it fewer.",
        )
        limit = _imbalance(key, start)
        balances = _balances(key, members, start)
    with right:
        capacities = _capacities(key, members, start)
        barred = _barred(key, members, start.barred)
    return replace(
        start,
        no_member_loses=guarantee or None,
        max_imbalance=limit,
        balances=balances,
        capacities=capacities,
        barred=barred,
    )


def _imbalance(key: str, start: Policy) -> int | None:
    limits = {"": "No limit"} | {
        str(k): str(k) for k in sorted({*range(21), start.max_imbalance or 0})
    }
    first = "" if start.max_imbalance is None else str(start.max_imbalance)
    hint = (
        "After any plan, the kidneys that each has given and received, counting earlier rounds, "
        "differ by at most this. A difference that is already larger may stay, but may not grow."
    )
    label = "Largest difference between kidneys given and received"
    limit = pick_one(label, limits, first, f"{key}.imbalance", help=hint)
    return int(limit) if limit else None


def _balances(key: str, members: Membership, start: Policy) -> Sequence[tuple[str, int]]:
    """A member keeps its saved spelling, and one with nobody in the pool keeps its balance."""
    if not st.checkbox("Set the balances by hand", key=f"{key}.by hand", help=define("balance")):
        if start.balances:
            say(balance_words(start), "small")
        return start.balances
    st.caption(
        "For each, enter the kidneys given minus those received before this round. The ledger "
        "marks your change as agreed."
    )
    saved = {members.find(name) or name: (name, balance) for name, balance in start.balances}
    for member in members.names:
        name, balance = saved.get(member, (member, 0))
        label, field = f"Balance of {plain_label(member)}", f"{key}.balance {member}"
        saved[member] = name, st.number_input(label, value=balance, key=field)
    if total := sum(balance for _, balance in saved.values()):
        why = "They should, since every kidney that one gave was received by another."
        say(f"The balances add up to {signed(total, 0)}, and not to 0. {why}", "warning")
    return list(saved.values())


def _capacities(key: str, members: Membership, start: Policy) -> list[tuple[str, int]]:
    """A member keeps the spelling under which its capacity was saved."""
    saved = {members.find(name) or name: (name, most) for name, most in start.capacities}
    chosen = st.multiselect(
        "Limit the transplants of",
        list(dict.fromkeys([*members.names, *saved])),
        list(saved),
        key=f"{key}.limited",
        placeholder="Choose centres or countries",
        help="Set the most transplants that its patients can receive in any plan (its capacity).",
        select_all=False,
    )
    capacities = []
    for member in chosen:
        name, most = saved.get(member, (member, len(members.patients_of(member))))
        label = f"The most that {plain_label(member)} can receive"
        capacities.append((name, st.number_input(label, 0, None, most, key=f"{key}.most {member}")))
    return capacities


def _barred(
    key: str, members: Membership, start: Sequence[tuple[str, str]]
) -> list[tuple[str, str]]:
    offered = {frozenset(pair): pair for pair in combinations(members.names, 2)}
    offered |= {frozenset(members.find(name) or name for name in pair): pair for pair in start}
    return st.multiselect(
        "No transplants between",
        list(offered.values()),
        list(start),
        " and ".join,
        key=f"{key}.barred",
        placeholder="Choose two centres or countries",
        select_all=False,
    )
