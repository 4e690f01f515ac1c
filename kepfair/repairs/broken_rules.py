"""The policy's rules that a repaired plan no longer obeys. A repair keeps only to the caps."""

from collections.abc import Iterator

from kepfair.errors import InputError
from kepfair.fairness.groups import floor_members
from kepfair.fairness.member_settings import AVERAGE
from kepfair.fairness.quotas import MemberQuotas
from kepfair.lottery.appraiser import Appraiser
from kepfair.lottery.audit import gifts_by_donor, room_left
from kepfair.lottery.solution import Note, Solution
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan


def broken_rules(
    plan: Plan, solution: Solution, remaining: Pool, most: int | None
) -> Iterator[Note]:
    """`most` is the size of the largest plan that was allowed, if there is a loss limit.

    Records hold the codes, so their meaning must not change. The words may.
    """
    policy, count = solution.policy, solution.size_of(plan)
    for patient in policy.must_match:
        if patient not in plan.patients:
            yield Note("must_match", f"Patient {patient} had to be matched, and is not.")
    if most is not None and policy.max_loss is not None and count < most - policy.max_loss:
        least = most - policy.max_loss
        yield Note(
            "max_loss", f"The loss limit asked for {least} transplants, and this has {count}."
        )
    if (people := solution.membership) is not None:
        quotas = MemberQuotas.of(policy, people, solution.alone)
        for code, words in quotas.broken_by(plan.transplants, solution.compatible_pairs):
            when = ", in the pool as it was at the draw" * (code == "no_member_loses")
            yield Note(code, f"In this plan {words}{when}.")
    if policy.maximal:
        for fault in room_left(plan, remaining, gifts_by_donor(remaining), policy):
            yield Note("maximal", f"{fault[0].upper()}{fault[1:]}.")
            break
    if policy.criteria:
        yield from _missed_criteria(plan, solution, remaining)


def missed_floors(plan: Plan, drawn: Plan, solution: Solution, pool: Pool) -> Iterator[Note]:
    """A rule on the lottery's average is broken only by a repair that lowers the count."""
    for floor in solution.policy.floors:
        members = set(floor_members(pool, floor)).difference(solution.compatible_pairs)
        now, before = (len(p.patients.intersection(members)) for p in (plan, drawn))
        if now < min(before, floor.transplants):
            yield Note(
                "floor", f"The policy asked for {floor}. This has {now}, down from {before}."
            )
    if (people := solution.membership) and solution.policy.no_member_loses == AVERAGE:
        has, had = (people.received(solution.counted_in(p)) for p in (plan, drawn))
        for member, alone in solution.alone.items():
            if has[member] < min(had[member], alone):
                words = f"{member} could have {alone} alone. It has {has[member]} in this plan"
                yield Note("no_member_loses", f"{words}, down from {had[member]}.")


def _missed_criteria(plan: Plan, solution: Solution, remaining: Pool) -> Iterator[Note]:
    try:
        appraiser = Appraiser(remaining, solution.policy, sorted(plan.patients))
        for measure, total, level in appraiser.shortfalls(plan, solution.criteria):
            now, best = (f"{round(value, 2):,.10g}" for value in (total, level.best))
            words = f"On “{measure.label}” the best plan had {best}, and this has {now}."
            yield Note("criterion", words)
    except InputError as error:  # A patient who was in no plan may lack what a criterion needs.
        yield Note("criteria_unknown", f"The criteria cannot be checked. {error}")
