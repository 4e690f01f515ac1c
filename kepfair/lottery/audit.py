"""Check a lottery against its pool and its own policy, apart from the solver that made it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from kepfair.errors import InputError
from kepfair.fairness.compatible_pairs import compatible_pairs
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.groups import floor_members, literal_weights
from kepfair.fairness.members import unusable_transplants
from kepfair.fairness.policy import Policy
from kepfair.lottery.member_audit import Gifts, broken_member_rules, room_within_quotas
from kepfair.lottery.solution import MATCHABLE_UNSETTLED, Level, Solution
from kepfair.pool.model import Pool, Transplant, id_order
from kepfair.pool.plan import Plan, plan_faults
from kepfair.pool.reach import NO_PLAN, unmatchable


@dataclass(frozen=True)
class Allowed:
    """What a policy's rules allow on a pool, which only a search of all plans can tell.

    Attributes:
        most_transplants: The size of the largest allowed plan, or None if nothing rests on it.
        matchable: The patients who are in an allowed plan, of those about whom the lottery makes a
            claim.
        criteria: The best on each criterion, with its tolerance.
        current: The same for the current rule, if the policy has one.
        waypoints: If the lottery states its `difference`, the most expected transplants at the
            current rule's caps and at its own.
        alone: The most transplants that each member could have alone.
        shares: Each member's fair share, if the lottery states those.
    """

    most_transplants: int | None
    matchable: frozenset[str]
    criteria: tuple[Level, ...]
    current: "Allowed | None" = None
    waypoints: tuple[float, ...] = ()
    alone: Mapping[str, int] = field(default_factory=dict)
    shares: Mapping[str, float] = field(default_factory=dict)


def audit(solution: Solution, pool: Pool, allowed: Allowed | None) -> Iterator[str]:
    """Check a lottery's plans, and who it says is matchable. Yields a sentence for each fault.

    Args:
        solution: The lottery.
        pool: Its pool, `as_offered` under the policy.
        allowed: What the rules allow. Without it, the loss limit and the baseline's size are not
            checked, and everybody who is in an exchange counts as matchable.
    """
    policy, most = solution.policy, allowed.most_transplants if allowed else None
    usable = usable_pool(pool, policy)
    gifts = gifts_by_donor(usable)
    plans_with: dict[str, list[str]] = defaultdict(list)
    for number, plan in enumerate(solution.plans, 1):
        faults = list(_infeasible(plan, pool, policy))
        # Where only compatible pairs could exchange, the lottery is the empty plan.
        if policy.maximal and not faults and (solution.matchable or not solution.compatible_pairs):
            faults += room_left(plan, usable, gifts, policy)
        for fault in (*faults, *_broken_rules(plan, solution, most)):
            plans_with[fault].append(str(number))
    for fault, plans in plans_with.items():
        yield f"In plan{'s' * (len(plans) > 1)} {', '.join(plans)}, {fault}."
    for fault in _infeasible(solution.baseline, pool, policy):
        yield f"In the baseline plan, {fault}."
    size = solution.size_of(solution.baseline)
    if most is not None and size < most and claims_largest_baseline(solution):
        yield f"The baseline plan has {size} transplants, and the largest allowed plan has {most}."
    yield from _wrong_compatible_pairs(solution, pool)
    yield from _wrongly_listed(solution, usable, allowed)
    yield from _wrong_reasons(solution, pool)
    yield from _wrong_priority(solution, pool)
    yield from _missed_floors(solution, pool)


def narrows_plans(policy: Policy) -> bool:
    """Whether the policy has a rule that can leave a patient in an exchange but in no plan."""
    is_ranked = policy.max_loss is not None or policy.criteria
    return bool(is_ranked or policy.must_match or policy.has_member_quotas)


def leaves_open(solution: Solution, doubt: str) -> bool:
    """Whether a lottery has the note with this code. No note excuses one that is called optimal."""
    return solution.status != "optimal" and any(note.code == doubt for note in solution.notes)


def claims_largest_baseline(solution: Solution) -> bool:
    """Whether the baseline is stated to be proven, with the planned transplants as its f1."""
    policy = solution.policy
    return solution.status == "optimal" and policy.utility != "score" and not policy.can_fail


def usable_pool(pool: Pool, policy: Policy) -> Pool:
    """The pool less what the policy rules out or bars."""
    return pool.without(transplants=unusable_transplants(pool, policy))


def has_same_score(one: Transplant, other: Transplant) -> bool:
    """Whether two scores agree but for the last digits, which saving a file can change."""
    return math.isclose(one.score or 0, other.score or 0, rel_tol=1e-9)


def gifts_by_donor(pool: Pool) -> Gifts:
    """Each donor's possible transplants."""
    gifts: dict[str, list[Transplant]] = defaultdict(list)
    for transplant in pool.compatibilities:
        gifts[transplant.donor].append(transplant)
    return gifts


def _infeasible(plan: Plan, pool: Pool, policy: Policy) -> Iterator[str]:
    yield from plan_faults(plan, pool, policy.max_cycle, policy.max_chain)
    for t in plan.transplants:
        known = pool.transplant_by_ids.get((t.donor, t.patient), t)
        if not has_same_score(t, known):
            yield (
                f"the transplant from donor {t.donor} to patient {t.patient} has score "
                f"{t.score}, and the pool gives it {known.score}"
            )


def _broken_rules(plan: Plan, solution: Solution, most: int | None) -> Iterator[str]:
    policy = solution.policy
    for patient in policy.must_match:
        if patient not in plan.patients:
            yield f"patient {patient}, who must be matched, is not"
    ruled_out = set(policy.ruled_out)
    for t in plan.transplants:
        if (t.donor, t.patient) in ruled_out:
            yield f"donor {t.donor} gives to patient {t.patient}, which is ruled out"
    if (people := solution.membership) is not None:
        yield from broken_member_rules(
            plan, policy, people, solution.alone, solution.compatible_pairs
        )
    count = solution.size_of(plan)
    if most is not None and policy.max_loss is not None and most - count > policy.max_loss:
        yield f"there are {count} transplants of {most} possible, beyond the loss limit"


def room_left(plan: Plan, pool: Pool, gifts: Gifts, policy: Policy) -> Iterator[str]:
    """Yield a phrase for each way in which a plan is not maximal. `gifts` are the pool's."""
    if policy.capacities or policy.max_imbalance is not None:
        yield from room_within_quotas(plan, pool, gifts, policy)
        return
    used = {t.donor for t in plan.transplants}
    idle = [d for d in pool.donors if d.id not in used and d.patient not in plan.patients]
    left = Pool(
        (patient for patient in pool.patients if patient.id not in plan.patients),
        idle,
        (t for donor in idle for t in gifts[donor.id] if t.patient not in plan.patients),
    )
    stranded = unmatchable(left, policy.max_cycle, policy.max_chain)
    if missed := [patient.id for patient in left.patients if patient.id not in stranded]:
        yield f"an exchange with patient {missed[0]} could be added, so the plan is not maximal"
    for exchange in plan.exchanges:
        if exchange.kind == "chain" and len(exchange.transplants) < policy.max_chain:
            last = exchange.transplants[-1].patient
            onward = (t for donor in pool.donors if donor.patient == last for t in gifts[donor.id])
            if any(t.patient not in plan.patients for t in onward):
                yield f"the chain that ends at patient {last} could go on, so it is not maximal"


def _wrong_compatible_pairs(solution: Solution, pool: Pool) -> Iterator[str]:
    """The pool's fingerprint does not cover them, so only this shows that they have changed."""
    stated, due = solution.compatible_pairs, compatible_pairs(pool, solution.policy)
    wrong = (stated.keys() ^ due.keys()) | {
        name
        for name in stated.keys() & due.keys()
        if stated[name].donor != due[name].donor or not has_same_score(stated[name], due[name])
    }
    if wrong:
        names = ", ".join(sorted(wrong, key=id_order))
        yield f"The pool says otherwise of what these patients' own donors can give: {names}."


def _wrongly_listed(solution: Solution, pool: Pool, allowed: Allowed | None) -> Iterator[str]:
    policy = solution.policy
    matchable, left_out = set(solution.matchable), set(solution.unmatchable)
    stranded = set(unmatchable(pool, policy.max_cycle, policy.max_chain))
    everyone = set(pool.patient_by_id).difference(solution.compatible_pairs)
    # Floors bind only the average over the plans, so they keep nobody out.
    possible = allowed.matchable if allowed else everyone - stranded
    where = "an allowed plan" if allowed and narrows_plans(policy) else "an exchange"
    is_settled = not leaves_open(solution, MATCHABLE_UNSETTLED)
    wrong = {
        "leaves out these patients of the pool": everyone - matchable - left_out,
        "lists patients who are not in the pool": (matchable | left_out) - everyone,
        "calls these patients both matchable and unmatchable": matchable & left_out,
        "calls these patients matchable, though no exchange has them": matchable & stranded,
        "calls these patients matchable, though no allowed plan has them": (
            (matchable & everyone) - stranded - possible if is_settled else set()
        ),
        f"calls these patients unmatchable, though {where} has them": left_out & possible,
    }
    for fault, names in wrong.items():
        if names:
            yield f"The lottery {fault}: {', '.join(sorted(names, key=id_order))}."


def _wrong_reasons(solution: Solution, pool: Pool) -> Iterator[str]:
    reasons = unmatchable(pool, solution.policy.max_cycle, solution.policy.max_chain)
    stated = solution.unmatchable
    if wrong := [name for name in stated if stated[name] != reasons.get(name, NO_PLAN)]:
        yield f"The lottery gives the wrong reason why these are unmatchable: {', '.join(wrong)}."


def _wrong_priority(solution: Solution, pool: Pool) -> Iterator[str]:
    if solution.priority is None and not CONCEPTS[solution.policy.concept].uses_priority:
        return  # It claims nothing about priority.
    try:
        weights = literal_weights(pool, solution.policy.priority)
    except InputError:
        weights = {}
    stated = solution.priority or {}
    wrong = [name for name in solution.matchable if stated.get(name, 0) != weights.get(name, 0)]
    if wrong:
        yield f"The pool gives these patients another priority: {', '.join(wrong)}."


def _missed_floors(solution: Solution, pool: Pool) -> Iterator[str]:
    for floor in solution.policy.floors:
        try:
            members = floor_members(pool, floor)
        except InputError:
            members = []
        expected = math.fsum(solution.chances.get(name, 0.0) for name in members)
        if expected < floor.transplants - 1e-6 * max(1.0, floor.transplants):
            yield f"The policy asks for {floor}, and the plans give {expected:.7g}."
