"""A policy as separate settings, so that a change to one never touches another.

Some settings are facts about the programme, and change only when somebody edits that fact. The
rest are choices, which adopting a policy replaces.
"""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from kepfair.fairness.groups import has_members
from kepfair.fairness.member_settings import MEMBER_SETTINGS
from kepfair.fairness.members import with_present_members
from kepfair.fairness.policy import DEFAULT_PRA, FAILURE_BANDS, Policy
from kepfair.pool.columns import plain
from kepfair.pool.model import Pool
from kepfair.records.policy_json import parse_policy
from kepfair.stored_json import strict

RATES = ("failure", "dropout")
# Each item of these is a setting of its own.
MEMBER_LISTS = ("capacities", "barred", "balances")
LISTS = ("must_match", "ruled_out", "floors", *MEMBER_LISTS)
GUARANTEES = ("no_member_loses", "max_imbalance")
# What members have agreed on is no choice of policy, so adopting one never ends it.
FACTS = (*LISTS, *RATES, "current", "members", *GUARANTEES)
# The second has no meaning without the first, so the two are one setting.
_COMPANIONS = {"concept": "scheme", "failure": "failure_bands"}

Key = tuple[str, tuple[str, ...]]


@dataclass(frozen=True)
class Change:
    """One setting's value before and after, as JSON.

    `setting` is a field of `Policy`. For a list, `item` names the patient, the transplant, the
    group or the members, and the value is None while that is not listed.
    """

    setting: str
    item: tuple[str, ...]
    before: Any
    after: Any

    @property
    def key(self) -> Key:
        return self.setting, self.item


def settings_of(policy: Policy) -> dict[Key, Any]:
    fields = strict(asdict(policy))
    for first, second in _COMPANIONS.items():
        fields[first] = [fields[first], fields.pop(second)]
    return {
        **{(name, ()): value for name, value in fields.items() if name not in LISTS},
        **{("must_match", (patient,)): True for patient in policy.must_match},
        **{("ruled_out", arc): True for arc in policy.ruled_out},
        **{
            ("floors", (floor.attribute, floor.value)): floor.transplants for floor in policy.floors
        },
        **{("capacities", (member,)): most for member, most in policy.capacities},
        **{("barred", pair): True for pair in policy.barred},
        **{("balances", (member,)): balance for member, balance in policy.balances},
    }


def changes_between(before: Policy, after: Policy) -> list[Change]:
    old, new = settings_of(before), settings_of(after)
    return [
        Change(*key, old.get(key), new.get(key))
        for key in old | new
        if old.get(key) != new.get(key)
    ]


def with_changes(policy: Policy, changes: Iterable[Change]) -> Policy:
    settings = settings_of(policy) | {change.key: change.after for change in changes}
    fields = {name: value for (name, item), value in settings.items() if not item}
    for first, second in _COMPANIONS.items():
        fields[first], fields[second] = fields[first]

    def listed(wanted: str) -> list[Key]:
        return [key for key, value in settings.items() if key[0] == wanted and value is not None]

    fields["must_match"] = [item[0] for _, item in listed("must_match")]
    fields["ruled_out"] = [item for _, item in listed("ruled_out")]
    fields["floors"] = [
        {"attribute": key[1][0], "value": key[1][1], "transplants": settings[key]}
        for key in listed("floors")
    ]
    fields["barred"] = [item for _, item in listed("barred")]
    for name in ("capacities", "balances"):
        fields[name] = [(key[1][0], settings[key]) for key in listed(name)]
    if fields["members"] is None:
        fields = {name: value for name, value in fields.items() if name not in MEMBER_SETTINGS}
    if not (fields["failure"] or fields["dropout"]):
        fields["recourse"] = "none"
    return parse_policy(fields)


def policy_for(pool: Pool, policy: Policy) -> Policy:
    """The policy less what names people who are not in this pool."""
    priority = policy.priority
    if priority.patients:
        present = [name for name in priority.patients if name in pool.patient_by_id]
        priority = replace(priority, patients=present)
    return replace(
        with_present_members(pool, policy),
        ruled_out=[arc for arc in policy.ruled_out if arc in pool.transplant_by_ids],
        must_match=[name for name in policy.must_match if name in pool.patient_by_id],
        floors=[floor for floor in policy.floors if has_members(pool, floor)],
        priority=priority,
    )


def added_balances(*parts: Iterable[tuple[str, int]]) -> dict[str, int]:
    """Each member's sum, under its first spelling."""
    spelling: dict[str, str] = {}
    totals: dict[str, int] = {}
    for member, amount in (item for part in parts for item in part):
        name = spelling.setdefault(plain(member), member)
        totals[name] = totals.get(name, 0) + amount
    return totals


def without_rates(policy: Policy) -> Policy:
    return replace(policy, failure=0.0, failure_bands=FAILURE_BANDS, dropout=0.0, recourse="none")


def lapsed_rules(old: Policy, new: Policy) -> Iterator[str]:
    """A sentence for each rule that was in force for one pool, and is not for the next."""
    if left := [name for name in old.must_match if name not in new.must_match]:
        yield f"These had to be matched, and have left the pool: {', '.join(left)}."
    for floor in old.floors:
        if floor not in new.floors:
            yield f"The floor of {floor} lapses, as nobody in that group is left."
    for member, _ in (item for item in old.capacities if item not in new.capacities):
        yield f"{member} has nobody in the pool. Its capacity holds again once it has."
    if old.priority.patients and not new.priority.patients:
        yield f"Everybody on the priority list has left. A PRA of {DEFAULT_PRA:g}% has priority."
