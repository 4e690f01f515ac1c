"""A policy as it applies to one round, in which only some of the people it names are present."""

from dataclasses import replace

from kepfair.errors import InputError
from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.fairness.groups import floor_members, require_patients
from kepfair.fairness.policy import Floor, Policy, Priority
from kepfair.pool.model import Pool


def require_named(everybody: Pool, policy: Policy) -> None:
    """A name that is in no round is a mistake, though in any one round it would be an absence."""
    require_patients(everybody, tuple(policy.must_match), "the list of those who must be matched")
    require_patients(everybody, tuple(policy.priority.patients), "the priority list")
    for floor in policy.floors:
        floor_members(everybody, floor)
    if policy.ruled_out:
        everybody.without(transplants=policy.ruled_out)


def among(pool: Pool, policy: Policy) -> Policy:
    """The policy for those in this pool."""
    named = policy.priority.patients
    present = [name for name in named if name in pool.patient_by_id]
    if named and not present:
        # With nobody to favour, aristotle takes the most useful plan. The others ignore priority.
        policy = replace(policy, priority=Priority())
        if CONCEPTS[policy.concept].uses_priority:
            policy = replace(policy, concept=BASELINE.name)
    return replace(
        policy,
        priority=Priority(patients=present) if present else policy.priority,
        must_match=[name for name in policy.must_match if name in pool.patient_by_id],
        ruled_out=[arc for arc in policy.ruled_out if arc in pool.transplant_by_ids],
        floors=[floor for floor in policy.floors if _has_members(pool, floor)],
        current=None,
    )


def without_demands(policy: Policy) -> Policy:
    """Less the rules that a pool may be unable to meet."""
    return replace(policy, must_match=(), floors=())


def for_recourse(policy: Policy) -> Policy:
    """The policy's utilitarian plan, for a few people whose transplants have their points."""
    return replace(
        without_demands(policy),
        concept=BASELINE.name,
        points=(),
        claims=None,
        priority=Priority(),
        even_ties=False,
    )


def _has_members(pool: Pool, floor: Floor) -> bool:
    try:
        return bool(floor_members(pool, floor))
    except InputError:
        return False
