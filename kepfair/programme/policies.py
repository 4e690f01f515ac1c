"""Changing a programme's policy: by editing settings, or by adopting another policy's choices."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from kepfair.fairness.groups import floor_members, require_patients
from kepfair.fairness.policy import Policy, Priority
from kepfair.programme.log import difference_of
from kepfair.programme.opened import Action, OpenProgramme, conflict
from kepfair.programme.roles import Permission
from kepfair.programme.settings import (
    FACTS,
    RATES,
    Change,
    changes_between,
    settings_of,
    with_changes,
)


def edit_policy(programme: OpenProgramme, before: Policy, after: Policy) -> None:
    """Change just the settings in which the two differ, be they facts or choices."""
    if changes := changes_between(before, after):
        with programme.action(Permission.EDIT) as action:
            is_rated = any(change.setting in RATES for change in changes)
            _apply(action, "Changed the policy.", changes, True if is_rated else None)


def adopt_policy(programme: OpenProgramme, policy: Policy, name: str = "") -> list[str]:
    """Take the policy's choices. The facts stay, but a programme with no rates of failure takes
    the policy's. Return the names of the rates that stay although the policy has others."""
    with programme.action(Permission.EDIT) as action:
        changes = _choices_in(action, changes_between(programme.policy, policy))
        what = f"Adopted the policy “{name}”." if name else "Adopted a policy."
        _apply(action, what, changes, True if policy.can_fail else None)
    others = changes_between(programme.policy, policy)
    return [difference_of(change).subject for change in others if change.setting in RATES]


def adopt_with_facts(programme: OpenProgramme, policy: Policy, stated: Collection[str]) -> None:
    """Take the policy's choices, and each fact that it has. A fact that it lacks stays, unless it
    is among the settings that the user has `stated`."""
    unstated = settings_of(Policy())
    changes = [
        change
        for change in changes_between(programme.policy, policy)
        if change.setting not in FACTS
        or change.setting in stated
        or change.after != unstated.get(change.key)
    ]
    with programme.action(Permission.EDIT) as action:
        _apply(action, "Changed the policy.", changes, True if policy.can_fail else None)


def adopt_changes(
    programme: OpenProgramme, what: str, changes: Sequence[Change], plans_for_failures: bool | None
) -> None:
    """Take the choices among these changes, and each rule that they add to a list."""
    with programme.action(Permission.EDIT) as action:
        additions = [change for change in changes if change.item and change.before is None]
        _apply(action, what, [*_choices_in(action, changes), *additions], plans_for_failures)


def plan_for_failures(programme: OpenProgramme, is_planned: bool) -> None:
    """The rates stay on record either way."""
    with programme.action(Permission.EDIT) as action:
        _apply(action, "Changed the policy.", [], is_planned)


def _choices_in(action: Action, changes: Sequence[Change]) -> list[Change]:
    has_rates = action.state.policy.can_fail
    return [c for c in changes if c.setting not in FACTS or (c.setting in RATES and not has_rates)]


def _apply(
    action: Action, what: str, changes: Sequence[Change], plans_for_failures: bool | None
) -> None:
    """With None for `plans_for_failures`, that stays as it is."""
    current, state = settings_of(action.current.policy), action.state
    if any(current.get(change.key) not in (change.before, change.after) for change in changes):
        raise conflict("That setting was")
    _require_known(action, with_changes(Policy(), [c for c in changes if c.item]))
    state = replace(
        state, policy=_with_absent_priority(action, with_changes(state.policy, changes))
    )
    state = state.with_ruled_out(state.ruled_out)
    if plans_for_failures is not None or not state.policy.can_fail:
        state = replace(state, plans_for_failures=plans_for_failures or not state.policy.can_fail)
    if state != action.state:
        action.save(what, state)


def _with_absent_priority(action: Action, policy: Policy) -> Policy:
    """A user edits the list of those who are there. Somebody on hold keeps their place on it."""
    if not (named := policy.priority.patients):
        return policy
    present = action.current.pool.patient_by_id
    absent = [name for name in action.state.policy.priority.patients if name not in present]
    return replace(policy, priority=Priority(patients=[*named, *absent]))


def _require_known(action: Action, added: Policy) -> None:
    """A rule for a mistyped id would be kept, and never apply."""
    pool = action.current.version.pool
    require_patients(pool, tuple(added.must_match), "the list of those who must be matched")
    for floor in added.floors:
        floor_members(pool, floor)
    pool.without(transplants=added.ruled_out)
