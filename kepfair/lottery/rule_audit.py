"""Check what a lottery says of criteria, failures, claims and the current rule against its pool."""

import math
from collections.abc import Iterator

from kepfair.errors import InputError
from kepfair.fairness.claims import claim_weights
from kepfair.lottery.appraiser import Appraiser
from kepfair.lottery.audit import Allowed
from kepfair.lottery.solution import BEST_UNPROVEN, Forecast, Level, Solution
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan, plan_faults, rescored
from kepfair.pool.points import with_points

# Products and sums differ in their last digits from one machine to another.
_CLOSE = 1e-9


def audit_rule(solution: Solution, pool: Pool, allowed: Allowed | None) -> Iterator[str]:
    """The lottery's plans can take place, and the pool has the policy's points as its scores."""
    policy = solution.policy
    try:
        if policy.claims is not None:
            yield from _wrong_claims(
                solution, claim_weights(pool, policy.claims, solution.matchable)
            )
        if policy.criteria or policy.can_fail:
            appraiser = Appraiser(pool, policy, solution.matchable)
            yield from _missed_criteria(solution, appraiser, allowed) if allowed else ()
            yield from _wrong_forecasts(solution, appraiser, pool)
    except InputError as error:
        yield f"The lottery's rules do not fit this pool. {error}"


def audit_current(solution: Solution, pool: Pool, best: Solution) -> Iterator[str]:
    """`best` is a fresh solve of the current rule, on the pool as it was read."""
    plan, rule = solution.current or Plan(), best.policy
    faults = list(plan_faults(plan, pool, rule.max_cycle, rule.max_chain))
    faults += [
        f"patient {name} is not matched" for name in rule.must_match if name not in plan.patients
    ]
    if any((t.donor, t.patient) in rule.ruled_out for t in plan.transplants):
        faults.append("a transplant is ruled out")
    if not faults:
        if len(plan.transplants) < (most := len(best.baseline.transplants)):
            faults.append(
                f"there are {len(plan.transplants)} transplants, and the rule gives {most}"
            )
        own = with_points(pool, rule.points) if rule.points else pool
        faults += Appraiser(own, rule, best.matchable).missed(plan, best.criteria)
        points = solution.policy.points
        if abs(
            plan.score - rescored(plan, with_points(pool, points) if points else pool).score
        ) > _CLOSE * (1 + abs(plan.score)):
            faults.append("the scores are not the pool's")
    for fault in faults:
        yield f"In the current rule's plan, {fault}."


def _wrong_claims(solution: Solution, claims: dict[str, float]) -> Iterator[str]:
    stated = solution.claims or {}
    if wrong := [name for name in claims if not math.isclose(stated.get(name, 0), claims[name])]:
        yield f"The pool gives these patients another claim: {', '.join(wrong)}."


def _missed_criteria(solution: Solution, appraiser: Appraiser, allowed: Allowed) -> Iterator[str]:
    for stated, level in zip(solution.criteria, _due_levels(solution, allowed), strict=True):
        errors = abs(stated.best - level.best), abs(stated.tolerance - level.tolerance)
        if max(errors) > appraiser.margin:
            yield (
                f"The lottery states the best on {level.name} as {stated.best:.10g}, within "
                f"{stated.tolerance:.10g}, and the pool gives {level.best:.10g}, within "
                f"{level.tolerance:.10g}."
            )
    names = [*(f"plan {index + 1}" for index in range(len(solution.plans))), "the baseline plan"]
    for name, plan in zip(names, solution.every_plan, strict=False):
        for fault in appraiser.missed(plan, allowed.criteria):
            yield f"In {name}, {fault}."


def _due_levels(solution: Solution, allowed: Allowed) -> tuple[Level, ...]:
    """A best that is declared unproven may fall short of the true one, but never beat it."""
    if solution.status == "optimal" or all(note.code != BEST_UNPROVEN for note in solution.notes):
        return allowed.criteria
    if not allowed.criteria:
        return ()
    criterion, stated = solution.policy.criteria[-1], solution.criteria[-1]
    *earlier, last = allowed.criteria
    if criterion.measure.sign * (last.best - stated.best) > 0:
        last = Level(stated.name, stated.best, criterion.allowance(stated.best))
    return (*earlier, last)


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
