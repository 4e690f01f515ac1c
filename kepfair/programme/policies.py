"""Changing a programme's policy: by editing settings, or by adopting another policy's choices."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from kepfair.errors import InputError
from kepfair.fairness.groups import floor_members, require_patients
from kepfair.fairness.members import membership
from kepfair.fairness.policy import CurrentRule, Policy, Priority
from kepfair.pool.columns import plain
from kepfair.pool.listing import first_few
from kepfair.programme.ledger import with_carried_balances
from kepfair.programme.log import difference_of
from kepfair.programme.opened import Action, OpenProgramme, Snapshot, conflict
from kepfair.programme.roles import Permission
from kepfair.programme.settings import (
    FACTS,
    GUARANTEES,
    MEMBER_LISTS,
    RATES,
    Change,
    Key,
    added_balances,
    changes_between,
    settings_of,
    with_changes,
)
from kepfair.programme.state import State


def edit_policy(programme: OpenProgramme, before: Policy, after: Policy) -> None:
    """Change just the settings in which the two differ, be they facts or choices."""
    if changes := changes_between(before, after):
        with programme.action(Permission.EDIT) as action:
            is_rated = any(change.setting in RATES for change in changes)
            _apply(action, "Changed the policy.", changes, True if is_rated else None)


def on_record(snapshot: Snapshot) -> Policy:
    """The policy with the programme's rates of failure, even if the lottery ignores them."""
    names = (*RATES, "failure_bands", "recourse")
    return replace(
        snapshot.policy, **{name: getattr(snapshot.state.policy, name) for name in names}
    )


def edit_facts(
    programme: OpenProgramme, before: Policy, after: Policy, is_planned: bool | None = None
) -> None:
    """Like `edit_policy`, for two policies that are `on_record`. Whether the lottery plans for
    failures stays as it is, unless `is_planned` says."""
    if (changes := changes_between(before, after)) or is_planned is not None:
        with programme.action(Permission.EDIT) as action:
            _apply(action, "Changed the policy.", changes, is_planned, on_record(action.current))


def with_current_rule(policy: Policy, rule: CurrentRule | None) -> Policy:
    """The policy with this current rule. So that like is compared with like, it takes the caps of
    a rule that is newly named, and follows them for as long as the two agree."""
    last, named = policy.current, replace(policy, current=rule)
    has_own = last and (last.max_cycle, last.max_chain) != (policy.max_cycle, policy.max_chain)
    if rule is None or has_own:
        return named
    return replace(named, max_cycle=rule.max_cycle, max_chain=rule.max_chain)


def adopt_policy(programme: OpenProgramme, policy: Policy, name: str = "") -> list[str]:
    """Take the policy's choices. The facts stay, but a programme with no rates of failure takes
    the policy's. Return the names of the rates that stay although the policy has others."""
    with programme.action(Permission.EDIT) as action:
        changes = _choices_in(action, changes_between(programme.policy, policy))
        what = f"Adopted the policy “{name}”." if name else "Adopted a policy."
        _apply(action, what, changes, True if policy.can_fail else None)
    others = changes_between(programme.policy, policy)
    return [difference_of(change).subject for change in others if change.setting in RATES]


def adopt_with_facts(programme: OpenProgramme, policy: Policy, stated: Collection[Key]) -> None:
    """Take the policy's choices, and each fact that it has. A fact that it lacks stays, unless it
    is among those that the user has `stated`, such as a rate or a balance of 0."""
    unstated, named = settings_of(Policy()), set(map(_plain_key, stated))
    changes = [
        change
        for change in changes_between(programme.policy, policy)
        if change.setting not in FACTS
        or _plain_key(change.key) in named
        or change.after != unstated.get(change.key)
    ]
    with programme.action(Permission.EDIT) as action:
        _apply(action, "Changed the policy.", changes, True if policy.can_fail else None)


def remove_rules(programme: OpenProgramme, rules: Collection[Key]) -> None:
    """End these rules and change nothing else, even if those whom they name take no part now."""
    settings = settings_of(programme.state.policy)
    kept = {_plain_key(key): key for key, value in settings.items() if value is not None}
    changes = []
    for rule in rules:
        if (key := kept.get(_plain_key(rule))) is None:
            subject = difference_of(Change(*rule, None, None)).subject
            raise InputError(f"The programme has no rule “{subject}”, so nothing was removed.")
        changes.append(Change(*key, settings[key], None))
    with programme.action(Permission.EDIT) as action:
        _apply(action, "Changed the policy.", changes, None)


def adopt_changes(
    programme: OpenProgramme, what: str, changes: Sequence[Change], plans_for_failures: bool | None
) -> None:
    """Take the choices among these changes, and each rule or guarantee that they add.

    A balance is no rule, so one that was only tried out never enters the ledger.
    """
    changes = [change for change in changes if change.setting != "balances"]
    with programme.action(Permission.EDIT) as action:
        additions = [c for c in changes if c.before is None and (c.item or c.setting in GUARANTEES)]
        _apply(action, what, [*_choices_in(action, changes), *additions], plans_for_failures)


def plan_for_failures(programme: OpenProgramme, is_planned: bool) -> None:
    """The rates stay on record either way."""
    with programme.action(Permission.EDIT) as action:
        _apply(action, "Changed the policy.", [], is_planned)


def _plain_key(key: Key) -> Key:
    """One key for every spelling of a member or a group, and for a bar in either order."""
    setting, item = key
    if setting in MEMBER_LISTS:
        return setting, tuple(sorted(map(plain, item)))
    return (setting, tuple(map(plain, item))) if setting == "floors" else key


def _choices_in(action: Action, changes: Sequence[Change]) -> list[Change]:
    has_rates = action.state.policy.can_fail
    return [c for c in changes if c.setting not in FACTS or (c.setting in RATES and not has_rates)]


def _apply(
    action: Action,
    what: str,
    changes: Sequence[Change],
    plans_for_failures: bool | None,
    edited: Policy | None = None,
) -> None:
    """With None for `plans_for_failures`, that stays as it is. `edited` is what the changes were
    made to, as it is now, if that is not the policy in use."""
    current = settings_of(edited or action.current.policy)
    if any(current.get(change.key) not in (change.before, change.after) for change in changes):
        raise conflict("That setting was")
    _require_known(action, with_changes(Policy(), [c for c in changes if c.item]))
    state = _with_members(action, changes)
    others = [change for change in changes if change.setting not in ("members", "balances")]
    policy = _with_absent_priority(action, with_changes(state.policy, others))
    state = replace(state, policy=_with_agreed_balances(state, policy, changes))
    _require_known_members(action, state.policy, changes)
    state = state.with_ruled_out(state.ruled_out)
    if plans_for_failures is not None or not state.policy.can_fail:
        state = replace(state, plans_for_failures=plans_for_failures or not state.policy.can_fail)
    if state != action.state:
        action.save(what, state)


def _with_members(action: Action, changes: Sequence[Change]) -> State:
    """Limits and balances that name the members of one column mean nothing for another."""
    state = action.state
    if any(change.setting in (*MEMBER_LISTS, *GUARANTEES) for change in changes):
        action.require_unchanged(
            "The column of centres or countries was", lambda s: s.policy.members
        )
    for change in changes:
        if change.setting == "members" and change.after != state.policy.members:
            bare = replace(state.policy, capacities=(), barred=(), balances=())
            state = replace(state, policy=with_changes(bare, [change]))
            state = with_carried_balances(action.rows, state)
    return state


def _with_agreed_balances(state: State, policy: Policy, changes: Sequence[Change]) -> Policy:
    """A user sets a balance as it is now, and the record keeps how that differs from the ledger.

    A balance that goes because the members' column changes was not set by anybody.
    """
    is_new_column = any(change.setting == "members" for change in changes)
    stated = [c for c in changes if c.setting == "balances" and (c.after or not is_new_column)]
    if policy.members is None or not stated:
        return policy
    names = {plain(change.item[0]) for change in stated}
    balances = added_balances(
        (item for item in policy.balances if plain(item[0]) not in names),
        ((change.item[0], change.after or 0) for change in stated),
        ((name, -n) for name, n in state.carried_balances if plain(name) in names),
    )
    return replace(policy, balances=list(balances.items()))


def _require_known_members(action: Action, policy: Policy, changes: Sequence[Change]) -> None:
    added = [c for c in changes if c.setting in ("members", *MEMBER_LISTS) and c.after is not None]
    if policy.members is None or not added:
        return
    members = membership(action.current.version.pool, policy.members)
    for name in (name for change in added for name in change.item):
        if members.find(name) is None:
            raise InputError(
                f"The pool has no centre or country called {name}. "
                f"Name one of: {first_few(members.names)}."
            )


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
