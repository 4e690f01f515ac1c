"""Check what a lottery says of criteria, failures, claims and the current rule against its pool."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from kepfair.errors import InputError
from kepfair.fairness.claims import claim_weights
from kepfair.fairness.compatible_pairs import as_offered
from kepfair.fairness.policy import Policy, current_policy
from kepfair.lottery.appraiser import Appraiser
from kepfair.lottery.audit import Allowed, audit, leaves_open
from kepfair.lottery.difference import difference_through
from kepfair.lottery.member_audit import broken_member_rules, wrong_members
from kepfair.lottery.solution import BEST_UNPROVEN, Difference, Forecast, Level, Solution
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan, plan_faults, rescored

# Products and sums differ in their last digits from one machine to another.
_CLOSE = 1e-9
# A part of the difference lies between two optima, each proven to a relative gap of 1e-6.
_PROVEN = 4e-6


def audit_all(solution: Solution, pool: Pool, allowed: Allowed) -> Iterator[str]:
    """Check all that a lottery says of its pool. Yields a sentence for each fault.

    Args:
        solution: The lottery.
        pool: Its pool, as it was read.
        allowed: What the rules allow, worked out apart from the solve that made the lottery.
    """
    policy = solution.policy
    scored = as_offered(pool, policy)
    yield from _wrong_bests(solution, scored, allowed)
    # Criteria and failures mean nothing for a plan that cannot take place.
    yield from list(audit(solution, scored, allowed)) or _wrong_figures(solution, scored, allowed)
    yield from wrong_members(solution, pool, allowed.alone, allowed.shares)
    if (rule := current_policy(policy)) and allowed.current:
        yield from _wrong_current(solution, pool, rule, allowed.current)
    if solution.difference and allowed.waypoints:
        yield from _wrong_difference(
            solution.difference,
            difference_through(solution, *allowed.waypoints),
            max(allowed.waypoints),
        )


def _wrong_difference(stated: Difference, due: Difference, most: float) -> Iterator[str]:
    for part, value in asdict(stated).items():
        if not abs(value - getattr(due, part)) <= _PROVEN * max(1.0, most):
            yield (
                f"The lottery states the difference that is due to the {part} as {value:.7g}, and "
                f"the pool gives {getattr(due, part):.7g}."
            )


def _wrong_figures(solution: Solution, pool: Pool, allowed: Allowed) -> Iterator[str]:
    """Faults in the claims, criteria and forecasts. The pool has the points as its scores."""
    policy = solution.policy
    try:
        if policy.claims is not None:
            yield from _wrong_claims(
                solution, claim_weights(pool, policy.claims, solution.matchable)
            )
        if policy.criteria or policy.can_fail:
            appraiser = Appraiser(pool, policy, [*solution.matchable, *_exchanging(solution)])
            yield from _missed_criteria(solution, appraiser, allowed)
            yield from _wrong_forecasts(solution, appraiser, pool)
    except InputError as error:
        yield f"The lottery's rules do not fit this pool. {error}"


def _exchanging(solution: Solution) -> list[str]:
    """The patients of compatible pairs who are in one of its plans."""
    planned = {name for plan in solution.every_plan for name in plan.patients}
    return [name for name in solution.compatible_pairs if name in planned]


def _wrong_current(solution: Solution, pool: Pool, rule: Policy, allowed: Allowed) -> Iterator[str]:
    """Faults in the current rule's plan, given what that rule allows on the pool as it was read."""
    plan = solution.current or Plan()
    own, size = as_offered(pool, rule), solution.size_of(plan)
    faults = list(plan_faults(plan, own, rule.max_cycle, rule.max_chain))
    faults += [
        f"patient {name} is not matched" for name in rule.must_match if name not in plan.patients
    ]
    if any((t.donor, t.patient) in rule.ruled_out for t in plan.transplants):
        faults.append("a transplant is ruled out")
    if solution.membership is not None:
        faults += broken_member_rules(plan, rule, solution.membership, {}, ())
    if not faults:
        if size < (most := allowed.most_transplants or 0):
            faults.append(f"there are {size} transplants, and the rule gives {most}")
        faults += Appraiser(own, rule, sorted(plan.patients)).missed(plan, allowed.criteria)
        if abs(plan.score - rescored(plan, as_offered(pool, solution.policy)).score) > _CLOSE * (
            1 + abs(plan.score)
        ):
            faults.append("the scores are not the pool's")
    for fault in faults:
        yield f"In the current rule's plan, {fault}."


def _wrong_claims(solution: Solution, claims: dict[str, float]) -> Iterator[str]:
    stated = solution.claims or {}
    if wrong := [name for name in claims if not math.isclose(stated.get(name, 0), claims[name])]:
        yield f"The pool gives these patients another extra weight (claim): {', '.join(wrong)}."


def _wrong_bests(solution: Solution, pool: Pool, allowed: Allowed) -> Iterator[str]:
    margin = Appraiser(pool, solution.policy, ()).margin if allowed.criteria else 0.0
    for stated, level in zip(solution.criteria, _due_levels(solution, allowed), strict=True):
        errors = abs(stated.best - level.best), abs(stated.tolerance - level.tolerance)
        if max(errors) > margin:
            yield (
                f"The lottery states the best on {level.name} as {stated.best:.10g}, within "
                f"{stated.tolerance:.10g}, and the pool gives {level.best:.10g}, within "
                f"{level.tolerance:.10g}."
            )


def _due_levels(solution: Solution, allowed: Allowed) -> tuple[Level, ...]:
    """A last best that is declared unproven may fall short of the true one, but never beat it."""
    if not (allowed.criteria and leaves_open(solution, BEST_UNPROVEN)):
        return allowed.criteria
    criterion, stated = solution.policy.criteria[-1], solution.criteria[-1]
    *earlier, last = allowed.criteria
    if criterion.measure.sign * (last.best - stated.best) > 0:
        last = Level(stated.name, stated.best, criterion.allowance(stated.best))
    return (*earlier, last)


def _missed_criteria(solution: Solution, appraiser: Appraiser, allowed: Allowed) -> Iterator[str]:
    names = [*(f"plan {index + 1}" for index in range(len(solution.plans))), "the baseline plan"]
    for name, plan in zip(names, solution.every_plan, strict=False):
        for fault in appraiser.missed(plan, allowed.criteria):
            yield f"In {name}, {fault}."


def _wrong_forecasts(solution: Solution, appraiser: Appraiser, pool: Pool) -> Iterator[str]:
    if solution.forecasts is None:
        return
    # A current plan that names strangers is reported by its own check.
    known = pool.transplant_by_ids
    plans = [
        plan
        for plan in solution.every_plan
        if all((t.donor, t.patient) in known for t in plan.transplants)
        and all(exchange.transplants for exchange in plan.exchanges)
    ]
    for exchange, due in appraiser.forecasts(plans).items():
        if not _agree(stated := solution.forecasts[exchange], due):
            patients = ", ".join(t.patient for t in exchange.transplants)
            yield (
                f"The {exchange.kind} of patients {patients} is stated to go ahead with "
                f"{_words(stated)}, and the policy's failures give {_words(due)}."
            )


def _agree(first: Forecast, second: Forecast) -> bool:
    pairs = zip(
        (*first.chances, first.score or 0), (*second.chances, second.score or 0), strict=True
    )
    return all(math.isclose(a, b, rel_tol=_CLOSE) for a, b in pairs)


def _words(forecast: Forecast) -> str:
    score = "" if forecast.score is None else f" and an expected score of {forecast.score:.10g}"
    return f"chances of {', '.join(f'{chance:.10g}' for chance in forecast.chances)}{score}"
