"""Check a lottery's members and their rules against its pool, apart from the solver."""

import math
from collections import Counter
from collections.abc import Container, Iterator, Mapping

from kepfair.fairness.checks import some
from kepfair.fairness.member_settings import AVERAGE
from kepfair.fairness.members import Membership, membership, membership_under
from kepfair.fairness.policy import Policy
from kepfair.fairness.quotas import MemberQuotas
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool, Transplant, id_order
from kepfair.pool.plan import Plan
from kepfair.pool.reach import unmatchable

Gifts = Mapping[str, list[Transplant]]


def broken_member_rules(
    plan: Plan,
    policy: Policy,
    people: Membership,
    alone: Mapping[str, int],
    compatible: Container[str],
) -> Iterator[str]:
    """Yield a phrase for each rule for members that one plan breaks."""
    bars = {frozenset(map(people.find, pair)) for pair in policy.barred}
    for t in plan.transplants if bars else ():
        giver, taker = people.donors[t.donor], people.patients[t.patient]
        if frozenset([giver, taker]) in bars:
            gift = f"donor {t.donor} of {giver} gives to patient {t.patient} of {taker}"
            yield f"{gift}, which is barred"
    if policy.has_member_quotas:
        quotas = MemberQuotas.of(policy, people, alone)
        yield from (words for _, words in quotas.broken_by(plan.transplants, compatible))


def wrong_members(
    solution: Solution, pool: Pool, alone: Mapping[str, int], shares: Mapping[str, float]
) -> Iterator[str]:
    """Yield a sentence for each fault in what a lottery says of its members.

    Args:
        solution: The lottery.
        pool: Its pool.
        alone: What each member could have alone, worked out apart from the lottery's solve.
        shares: The same for their shares, if it states any.
    """
    stated, due = solution.membership, membership_under(pool, solution.policy)
    if stated is None or due is None:
        return
    for noun, ours, theirs in (
        ("patient", stated.patients, due.patients),
        ("donor", stated.donors, due.donors),
    ):
        if wrong := sorted({name for name, _ in ours.items() ^ theirs.items()}, key=id_order):
            yield f"The pool gives {some(wrong, noun)} another {solution.policy.members}."
    for name, member in solution.members.items():
        if member.alone != alone.get(name, member.alone):
            yield (
                f"The lottery states that {name} could have {member.alone} transplants alone, and "
                f"the pool gives {alone[name]}."
            )
        if not math.isclose(share := member.share or 0, shares.get(name, share), abs_tol=1e-9):
            yield (
                f"The lottery states the share of {name} as {share:.7g}, and the pool gives "
                f"{shares[name]:.7g}."
            )
        is_short = member.received < member.alone - 1e-6 * max(1, member.alone)
        if is_short and solution.policy.no_member_loses == AVERAGE:
            yield (
                f"The policy asks that no member loses on average, and {name} expects "
                f"{member.received:.7g} transplants, and could have {member.alone} alone."
            )


def room_within_quotas(plan: Plan, pool: Pool, gifts: Gifts, policy: Policy) -> Iterator[str]:
    """Yield a phrase for a cycle, and for each step of a chain, that the quotas leave room for."""
    assert policy.members is not None
    quotas = MemberQuotas.of(policy, membership(pool, policy.members), {})

    def can_give(donor: str) -> bool:
        onward = (t for t in gifts[donor] if t.patient not in plan.patients)
        return any(not any(quotas.broken_by([*plan.transplants, t])) for t in onward)

    used = {t.donor for t in plan.transplants}
    for altruist in pool.altruists if policy.max_chain else ():
        if altruist.id not in used and can_give(altruist.id):
            yield f"altruist {altruist.id} could start a chain, so the plan is not maximal"
    for exchange in plan.exchanges:
        if exchange.kind == "chain" and len(exchange.transplants) < policy.max_chain:
            last = exchange.transplants[-1].patient
            if any(can_give(donor.id) for donor in pool.donors if donor.patient == last):
                yield f"the chain that ends at patient {last} could go on, so it is not maximal"
    if patient := _in_free_cycle(plan, pool, quotas, policy.max_cycle):
        yield f"an exchange with patient {patient} could be added, so the plan is not maximal"


def _in_free_cycle(plan: Plan, pool: Pool, quotas: MemberQuotas, cap: int) -> str | None:
    """A patient of a cycle that could be added to the plan. A cycle moves no balance."""
    member_of, received = quotas.people.patients, quotas.people.received(plan.transplants)
    spare = {member: most - received[member] for member, most in quotas.most.items()}
    full = {name for name in pool.patient_by_id if spare.get(member_of[name], 1) <= 0}
    left = pool.without(patients=full | plan.patients.intersection(pool.patient_by_id))
    left = left.without(patients=unmatchable(left, cap, 0))
    onward: dict[str | None, set[str]] = {donor.patient: set() for donor in left.donors}
    for t in left.compatibilities:
        onward[left.donor_by_id[t.donor].patient].add(t.patient)
    for first in left.patient_by_id:
        paths = [[first]]
        while paths:
            path = paths.pop()
            counts = Counter(member_of[name] for name in path)
            if any(count > spare.get(member, count) for member, count in counts.items()):
                continue
            if first in onward[path[-1]]:
                return first
            if len(path) < cap:
                paths += [[*path, name] for name in onward[path[-1]] if name not in path]
    return None
