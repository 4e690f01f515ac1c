"""A policy as it applies to one round, in which only some of the people it names are present."""

from collections.abc import Callable
from dataclasses import replace

from kepfair.errors import InputError
from kepfair.fairness.checks import require
from kepfair.fairness.compatible_pairs import compatible_pairs, require_none_demanded
from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.fairness.groups import floor_members, has_members, priority_weights, require_patients
from kepfair.fairness.members import membership_under, unusable_transplants, with_present_members
from kepfair.fairness.policy import Policy, Priority, without_idle_members, without_members
from kepfair.pool.history import History
from kepfair.pool.model import Patient, Pool
from kepfair.pool.own_donors import (
    AGREES,
    declined_transplants,
    giving_to_own,
    is_agreement,
    own_transplants,
)
from kepfair.pool.points import PointsRule, with_points
from kepfair.pool.points.cells import Cells


def require_named(everybody: Pool, policy: Policy) -> None:
    """A name that is in no round is a mistake, though in any one round it would be an absence."""
    require_patients(everybody, tuple(policy.must_match), "the list of those who must be matched")
    require_patients(everybody, tuple(policy.priority.patients), "the priority list")
    for floor in policy.floors:
        floor_members(everybody, floor)
    if policy.ruled_out:
        everybody.without(transplants=policy.ruled_out)
    people = membership_under(everybody, policy)
    for name, _ in policy.balances:
        require(
            people is not None and people.find(name) is not None,
            f"Nobody has {policy.members} {name}. Correct the balance.",
        )


def with_bars_settled(history: History, policy: Policy) -> tuple[History, Policy]:
    """The history less the transplants between barred members, and the policy that is left."""
    if policy.barred:
        barred = unusable_transplants(history.pool, replace(policy, ruled_out=()))
        history = replace(history, pool=history.pool.without(transplants=barred))
    return history, without_idle_members(replace(policy, barred=()))


def require_columns(everybody: Pool, policy: Policy) -> None:
    """Likewise a column that nobody has, though in any one round it may be blank for all."""
    Cells(everybody, policy.points)
    if CONCEPTS[policy.concept].uses_priority:
        priority_weights(everybody, policy.priority)


def with_terms_settled(history: History, policy: Policy) -> tuple[History, Policy]:
    """The history less the kidneys that compatible pairs decline, in which they accept the rest.

    They go by the history's own scores, which a round replaces with the policy's points.
    """
    if not (compatible := compatible_pairs(history.pool, policy)):
        return history, policy
    require_none_demanded(policy, compatible)
    declined = declined_transplants(history.pool, policy.better_by).difference(policy.ruled_out)
    pool, givers = history.pool.without(transplants=declined), own_transplants(history.pool.donors)
    patients = (_agreeing(one) if one.id in compatible else one for one in pool.patients)
    names = {t.donor for t in givers}
    donors = (giving_to_own(one, None) if one.id in names else one for one in pool.donors)
    settled = Pool(patients, donors, pool.compatibilities)
    return replace(history, pool=settled), replace(policy, better_by=0.0)


def _agreeing(patient: Patient) -> Patient:
    others = {name: cell for name, cell in patient.attributes.items() if not is_agreement(name)}
    return replace(patient, attributes=others | {AGREES: "yes"})


def scored(pool: Pool, policy: Policy) -> Pool:
    """With the policy's points. A line whose column is blank for all here gives none."""
    if not policy.points:
        return pool
    try:
        return with_points(pool, policy.points)
    except InputError:
        lines = [line for line in policy.points if _works(Cells, pool, (line,))]
        return with_points(pool, (*lines, PointsRule("Nothing", 0)))


def among(pool: Pool, policy: Policy) -> Policy:
    """The policy for those in this pool."""
    named = policy.priority.patients
    present = [name for name in named if name in pool.patient_by_id]
    uses_priority = CONCEPTS[policy.concept].uses_priority
    if not present and (
        named or (uses_priority and not _works(priority_weights, pool, policy.priority))
    ):
        # With nobody to favour, aristotle takes the most useful plan. The others ignore priority.
        policy = replace(policy, priority=Priority())
        if uses_priority:
            policy = replace(policy, concept=BASELINE.name)
    return replace(
        with_present_members(pool, policy),
        priority=Priority(patients=present) if present else policy.priority,
        must_match=[name for name in policy.must_match if name in pool.patient_by_id],
        ruled_out=[arc for arc in policy.ruled_out if arc in pool.transplant_by_ids],
        floors=[floor for floor in policy.floors if has_members(pool, floor)],
        current=None,
    )


def with_fewer_demands(policy: Policy) -> list[Policy]:
    """The policy, and then less the rules that a pool may be unable to meet. The last has none."""
    without = replace(policy, must_match=(), floors=())
    unguarded = (replace(one, no_member_loses=None) for one in (policy, without))
    return list(dict.fromkeys([policy, without, *unguarded]))


def for_recourse(policy: Policy) -> Policy:
    """The policy's utilitarian plan, for a few people whose transplants have their points.

    No member receives more by it than was planned, so capacities hold. What members are promised
    is about the whole round, and a balance that a failure has moved counts in the next.
    """
    return replace(
        without_members(policy),
        floors=(),
        concept=BASELINE.name,
        points=(),
        claims=None,
        priority=Priority(),
        even_ties=False,
    )


def _works(check: Callable[..., object], *arguments: object) -> bool:
    try:
        check(*arguments)
    except InputError:
        return False
    return True
