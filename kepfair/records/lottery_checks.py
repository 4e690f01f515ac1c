"""What can be wrong with a lottery file, by itself and against its pool."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from typing import Any

from kepfair.errors import InputError, SolverError, StoppedEarly, StorageError
from kepfair.fairness.compatible_pairs import as_offered
from kepfair.fairness.policy import FORMER_RECOURSE, Policy, current_policy, plan_rules
from kepfair.lottery.audit import Allowed, audit, leaves_open, narrows_plans, usable_pool
from kepfair.lottery.difference import waypoints
from kepfair.lottery.solution import MATCHABLE_UNSETTLED, RULES_UNPROVEN, Solution
from kepfair.lottery.tickets import TOTAL_TICKETS, allot_tickets
from kepfair.pool.model import Pool
from kepfair.pool.reach import unmatchable
from kepfair.records.contradictions import contradictions
from kepfair.records.lottery_file import LotteryFile, lottery_document

# The seconds that CBC gets unless the caller says otherwise, and the least that a fresh solve gets.
CHECK_SECONDS, SOLVE_SECONDS = 30.0, 600.0

_BY_CBC = (
    "On the whole pool, a second solver (CBC) agrees on the largest plan, on the best value of "
    "each criterion and on who can be matched."
)
_NOT_BY_CBC = (
    "That a second solver agrees on the largest plan, on the best value of each criterion and on "
    "who can be matched."
)
_FORMER_RANKING = (
    "Its chances are those of kepfair 1.1, which expected a failed exchange to give way to the one "
    "with the most transplants or points, whatever the criteria. Today the criteria come first, so "
    "solving again gives other chances."
)
_UNCLAIMED = {
    MATCHABLE_UNSETTLED: "That everybody who is listed as matchable is in an allowed plan: the "
    "lottery was stopped early, and does not claim it.",
    RULES_UNPROVEN: "That no plan is larger, or better on a criterion, than the best that the "
    "lottery found: it was stopped early, and does not claim it.",
}
_FIGURES = (
    "transplants",
    "utility",
    "fairness",
    "price_of_fairness",
    "chances",
    "unmatchable",
    "measures",
    "planned_transplants",
    "planned_chances",
    "current_transplants",
    "exchange_chances",
    "members",
    "flows",
)


def own_faults(lottery: LotteryFile) -> Iterator[str]:
    """A sentence for each ticket count, figure or status that the rest of the file contradicts."""
    probabilities = lottery.solution.probabilities
    if sum(lottery.tickets) != TOTAL_TICKETS:
        yield f"The tickets total {sum(lottery.tickets):,}, not {TOTAL_TICKETS:,}."
    if abs(math.fsum(probabilities) - 1) > 1e-8:
        yield f"The probabilities total {math.fsum(probabilities):.10g}, not 1."
    pairs = zip(lottery.tickets, allot_tickets(probabilities), strict=True)
    for number, (held, due) in enumerate(pairs, 1):
        if held != due:
            yield f"Plan {number} holds {held:,} tickets, and its probability gives it {due:,}."
    computed = lottery_document(lottery.solution)
    for key in _FIGURES:
        yield from _misstated(key, lottery.document.get(key), computed.get(key))
    yield from _wrong_total(lottery.solution)
    yield from contradictions(lottery.solution)


def _wrong_total(solution: Solution) -> Iterator[str]:
    if solution.difference is not None:
        stated = math.fsum(astuple(solution.difference))
        due = solution.transplants - solution.transplants_under(solution.comparator)
        yield from _misstated("the sum of difference", stated, due)


@dataclass(frozen=True)
class PoolCheck:
    """The outcome of checking a lottery against its pool, in sentences.

    Attributes:
        faults: What differs.
        checked: What a solver has checked, if it finished.
        unchecked: What the lottery does not claim, or what a solver could not finish.
        warnings: What a reader must be told even if there is no fault.
    """

    faults: tuple[str, ...]
    checked: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def pool_faults(solution: Solution, pool: Pool) -> Iterator[str]:
    """The faults alone of `check_pool`."""
    return iter(check_pool(solution, pool).faults)


def check_pool(solution: Solution, pool: Pool, time_limit: float | None = None) -> PoolCheck:
    """Check a lottery's plans, its bests and who it calls matchable against the whole pool.

    What the rules allow is worked out again, since a file could hide a large loss behind a poor
    baseline, or leave out a patient by calling them unmatchable. CBC does that. If it cannot
    finish, the solver that makes lotteries does, and the outcome says so.

    Args:
        solution: The lottery.
        pool: Its pool, as it was read.
        time_limit: The seconds that CBC gets, by default `CHECK_SECONDS`.

    Raises:
        SolverError: Neither could tell what the rules allow.
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
    check = _against_rules(solution, pool, time_limit or CHECK_SECONDS)
    if pool.fingerprint == solution.pool_fingerprint:
        return _as_forecast_in_1_1(solution, pool, time_limit or CHECK_SECONDS, check)
    mismatch = (
        f"The lottery was made for another pool: it names the pool fingerprint "
        f"{solution.pool_fingerprint}, and this pool has {pool.fingerprint}."
    )
    return replace(check, faults=(mismatch, *check.faults))


def allowed_by(pool: Pool, policy: Policy, seconds: float = SOLVE_SECONDS) -> Allowed:
    """What a policy's rules allow, from a fresh solve that may take so many seconds."""
    best = _solved(pool, rules := plan_rules(policy), seconds)
    if rules.max_loss is not None and (rules.can_fail or rules.utility == "score"):
        # The baseline need not be the largest plan then, but one within no loss is.
        largest = _solved(pool, replace(rules, max_loss=0), seconds).baseline
    else:
        largest = best.baseline
    return Allowed(best.size_of(largest), frozenset(best.matchable), best.criteria)


def _as_forecast_in_1_1(
    solution: Solution, pool: Pool, seconds: float, today: PoolCheck
) -> PoolCheck:
    """Today's check, unless the lottery fails it and passes under 1.1's ranking of recourse."""
    policy = solution.policy
    if not (today.faults and policy.has_recourse and (policy.criteria or policy.current)):
        return today
    former = replace(solution, policy=replace(policy, recourse=FORMER_RECOURSE))
    check = _against_rules(former, pool, seconds)
    return today if check.faults else replace(check, warnings=(*check.warnings, _FORMER_RANKING))


def _against_rules(solution: Solution, pool: Pool, seconds: float) -> PoolCheck:
    from kepfair.lottery.rule_audit import audit_all  # It imports numpy.

    try:
        allowed, obstacle = _allowed_by_cbc(solution, pool, seconds)
        allowed = allowed or _allowed_by_solver(solution, pool, seconds)
        faults = tuple(audit_all(solution, pool, allowed))
    except StorageError:
        raise
    except InputError as error:
        others = () if solution.policy.points else audit(solution, pool, None)
        return PoolCheck((f"The lottery's rules do not fit this pool. {error}", *others))
    unclaimed = tuple(words for code, words in _UNCLAIMED.items() if leaves_open(solution, code))
    if not obstacle:
        return PoolCheck(faults, (_BY_CBC,), unclaimed)
    warning = f"The check by a second solver (CBC) did not finish: {obstacle}."
    if _takes_fresh_solve(solution):
        warning += " The rules were checked against kepfair's own solver alone."
    return PoolCheck(faults, (), (*unclaimed, _NOT_BY_CBC), (warning,))


def _allowed_by_cbc(solution: Solution, pool: Pool, seconds: float) -> tuple[Allowed | None, str]:
    """What the rules allow, or else None and a phrase that says why CBC could not tell."""
    from kepfair.schemes.result.allowed import TooLarge, allowed_in
    from kepfair.solver.backends.highs import released_afterwards
    from kepfair.solver.clock import Clock, Stopped
    from kepfair.solver.statistics import Statistics
    from kepfair.solver.threads import one_blas_thread

    (clock := Clock()).restart(seconds, None)
    try:
        with one_blas_thread(), released_afterwards():
            return allowed_in(solution, pool, clock, Statistics()), ""
    except Stopped:
        return None, f"its {seconds:g} s ran out, and `kepfair verify --time-limit` gives it more"
    except TooLarge:
        return None, "the pool has too many exchanges to list"
    except (SolverError, StorageError) as error:
        return None, str(error).removesuffix(".")


def _takes_fresh_solve(solution: Solution) -> bool:
    """Without rules there is little to solve, and a solve cannot judge bests that are unproven."""
    return narrows_plans(solution.policy) and not leaves_open(solution, RULES_UNPROVEN)


def _allowed_by_solver(solution: Solution, pool: Pool, seconds: float) -> Allowed:
    policy, seconds = solution.policy, max(seconds, SOLVE_SECONDS)
    if _takes_fresh_solve(solution):
        allowed = allowed_by(pool, policy, seconds)
    elif narrows_plans(policy):
        largest = max(map(solution.size_of, (*solution.plans, solution.baseline)))
        allowed = Allowed(largest, frozenset(solution.matchable), solution.criteria)
    else:
        usable = usable_pool(as_offered(pool, policy), policy)
        stranded = unmatchable(usable, policy.max_cycle, policy.max_chain)
        allowed = Allowed(None, frozenset(pool.patient_by_id.keys() - stranded), ())
    if policy.members is not None:
        from kepfair.schemes.members import alone_and_shares

        alone, shares = alone_and_shares(solution, pool, seconds)
        allowed = replace(allowed, alone=alone, shares=shares)
    rule = current_policy(policy)
    stated = waypoints(policy) if solution.difference else ()
    most = tuple(_solved(pool, rules, seconds).transplants for rules in stated)
    return replace(
        allowed, current=allowed_by(pool, rule, seconds) if rule else None, waypoints=most
    )


def _solved(pool: Pool, rules: Policy, seconds: float) -> Solution:
    from kepfair.schemes.planner import solve

    with suppress(StoppedEarly):
        if (best := solve(pool, rules, master="open", time_limit=seconds)).status == "optimal":
            return best
    raise SolverError(
        f"What the rules allow could not be proven within {seconds:g} s, so they are not checked."
    )


def _misstated(place: str, stated: Any, computed: Any) -> Iterator[str]:
    if isinstance(computed, dict) and isinstance(stated, dict):
        for key, value in computed.items():
            yield from _misstated(f"{place}[{key}]", stated.get(key), value)
    elif not _agree(stated, computed):
        yield f"The lottery states {place} as {stated}, and its plans give {computed}."


def _agree(stated: Any, computed: Any) -> bool:
    if isinstance(stated, int | float) and isinstance(computed, float):
        # Sums and logarithms differ in their last digits from one machine to another.
        margin = 1e-9 * max(1.0, abs(computed))
        return computed - margin <= stated <= computed + margin
    if isinstance(stated, list) and isinstance(computed, list):
        return sorted(stated, key=repr) == sorted(computed, key=repr)
    return stated == computed
