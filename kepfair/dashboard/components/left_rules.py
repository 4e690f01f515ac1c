"""Rules that stayed behind with an earlier pool. Its ids may mean other people in this one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from kepfair.dashboard.components.groups import priority_of
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.fairness.groups import floor_members
from kepfair.fairness.policy import Floor, Policy, Priority
from kepfair.formats.policy_words import priority_words
from kepfair.pool.model import Pool


@dataclass(frozen=True)
class _Rule:
    subject: object
    words: str
    applies: bool
    add_to: Callable[[Policy], Policy]


def left_rules_view(session: Session) -> None:
    """Name them on every page that they bear on, until the user takes or leaves them."""
    missing = {
        name: rules
        for name, earlier in session.earlier_policies().items()
        if (rules := list(_missing(earlier, session.policy, session.pool)))
    }
    # Where earlier pools differ on one rule, the latest has the say.
    latest = {rule.subject: rule for rules in missing.values() for rule in rules}
    with st.container():
        if latest:
            _offer(session, "” and “".join(missing), list(latest.values()))


def _offer(session: Session, name: str, rules: list[_Rule]) -> None:
    usable = [rule for rule in rules if rule.applies]
    lines = [f"• {r.words}{'' if r.applies else ' (Does not apply to this pool.)'}" for r in rules]
    say(
        "\n".join(
            [
                "They are not in force for this pool. Check that the ids mean the same people.",
                *lines,
            ]
        ),
        "warning",
        f"These rules of “{name}” were not carried over.",
    )

    def settle(taken: list[_Rule]) -> None:
        for rule in taken:
            session.adopt_policy(rule.add_to(session.policy))
        session.forget_earlier()

    with st.container(horizontal=True):
        if usable:
            label = "Bring over those that apply"
            st.button(label, type="primary", on_click=settle, args=[usable])
        st.button("Go on without them", on_click=settle, args=[[]])


def _missing(old: Policy, new: Policy, pool: Pool) -> Iterator[_Rule]:
    for gift in old.ruled_out:
        if gift not in new.ruled_out:
            words = f"Ruled out: donor {gift[0]} to patient {gift[1]}."
            yield _Rule(
                words, words, gift in pool.transplant_by_ids, partial(_with, "ruled_out", gift)
            )
    for name in old.must_match:
        if name not in new.must_match:
            words = f"Must be matched: patient {name}."
            yield _Rule(
                words, words, name in pool.patient_by_id, partial(_with, "must_match", name)
            )
    groups = {(floor.attribute, floor.value) for floor in new.floors}
    for floor in old.floors:
        if (group := (floor.attribute, floor.value)) not in groups:
            words = f"Floor: {floor}."
            yield _Rule(group, words, _has(pool, floor), partial(_with, "floors", floor))
    if old.priority not in (Priority(), new.priority):
        applies = priority_of(pool, old) is not None
        words = priority_words(old.priority)
        yield _Rule("priority", words, applies, partial(replace, priority=old.priority))
    if old.utility == "score" != new.utility:
        scored = any(t.score is not None for t in pool.compatibilities)
        words = "Transplants count by their score."
        yield _Rule("utility", words, scored, partial(replace, utility="score"))


def _with(field: str, rule: object, policy: Policy) -> Policy:
    rules: dict = {field: (*getattr(policy, field), rule)}
    return replace(policy, **rules)


def _has(pool: Pool, floor: Floor) -> bool:
    try:
        return bool(floor_members(pool, floor))
    except InputError:
        return False
