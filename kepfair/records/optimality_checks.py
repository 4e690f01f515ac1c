"""Solve a lottery's policy again, and compare the two by the policy's objective."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from kepfair.errors import InputError, RulesConflict, SolverError, StoppedEarly, StorageError
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import FORMER_RECOURSE, Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.records.contradictions import point_of, point_words, widest_gap
from kepfair.records.lottery_checks import SOLVE_SECONDS, PoolCheck
from kepfair.records.objective import Objective, exceeds

Cancel = Callable[[], bool] | None

NEEDS_POOL = "To check that no lottery is better, kepfair needs the draw's pool. Give that too."
NOT_CHECKED = "That the lottery is the best for its policy."
OPTIMAL = (
    "The lottery is the best for its policy: solving the policy again gives none that is better, "
    "within the solver's tolerance."
)
_TIES_ARE_OPEN = (
    "Who chose among lotteries that are equally good. The policy does not ask for the most even "
    "chances, so another lottery that is just as good may favour other patients."
)
_WITHIN_GAP = "Solving the policy again does not contradict how close to the best it claims to be."
# Leximin's best chances are unique, but each level magnifies the rounding of those before it.
_SAME_CHANCE = 1e-4
# A smaller difference between two solves in one patient's chance is not worth telling.
_WORTH_TELLING = 0.005


def check_optimality(
    solution: Solution, pool: Pool, time_limit: float | None = None, cancel: Cancel = None
) -> PoolCheck:
    """Check that no lottery beats this one by more than the gap that it states.

    A lottery that was stopped early is held only to what it claims, and a warning says how it
    differs from the optimal one.

    Args:
        solution: The lottery, which has passed `check_pool`.
        pool: Its pool.
        time_limit: The seconds for the solve, if more than `SOLVE_SECONDS`.
        cancel: Stops the solve once it returns true.

    Returns:
        The outcome. Its `checked` holds `OPTIMAL` if the lottery is that.

    Raises:
        SolverError: The lottery calls itself optimal, and the solve did not finish.
    """
    seconds = max(time_limit or 0, SOLVE_SECONDS)
    # The current rule has no say in the lottery.
    policy = replace(solution.policy, current=None)
    check = _against(solution, pool, policy, seconds, cancel)
    if check.faults and policy.has_recourse and policy.criteria:
        former = replace(policy, recourse=FORMER_RECOURSE)
        if not (as_in_1_1 := _against(solution, pool, former, seconds, cancel)).faults:
            warning = (
                "It is the best only as kepfair 1.1 forecast the fallbacks of failed exchanges. "
                "This version forecasts them differently."
            )
            return replace(as_in_1_1, warnings=(*as_in_1_1.warnings, warning))
    return check


def _against(
    solution: Solution, pool: Pool, policy: Policy, seconds: float, cancel: Cancel
) -> PoolCheck:
    try:
        fresh = _solved(pool, policy, seconds, cancel)
    except StorageError:
        raise
    except InputError as error:
        if isinstance(error, RulesConflict) and solution.status == "optimal":
            return PoolCheck((f"The lottery calls itself optimal, but none exists. {error}",))
        # Release 1.0 solved some policies that are now refused, such as dates as weights.
        warning = f"It is NOT checked for being the best: kepfair now refuses its policy. {error}"
        return PoolCheck((), unchecked=(NOT_CHECKED,), warnings=(warning,))
    if solution.status != "optimal":
        return _stopped_check(solution, fresh)
    if fresh is None:
        raise SolverError(
            f"Solving the policy again was cancelled or was not proven within {seconds:g} s, so "
            "it is not known whether the lottery is the best. Give it more time with `kepfair "
            "verify --time-limit`, or check the rest without it."
        )
    if clauses := list(_shortfalls(solution, fresh)):
        faults = (f"The lottery is not the best for its policy: {clause}." for clause in clauses)
        return PoolCheck((*faults, *_largest_changes(solution, fresh)))
    is_settled = policy.even_ties or CONCEPTS[policy.concept].has_unique_chances
    return PoolCheck((), (OPTIMAL,), () if is_settled else (_TIES_ARE_OPEN,))


def _solved(pool: Pool, policy: Policy, seconds: float, cancel: Cancel) -> Solution | None:
    """The policy's lottery, if it can be proven."""
    from kepfair.schemes.planner import solve

    with suppress(StoppedEarly):
        fresh = solve(pool, policy, master="open", time_limit=seconds, cancel=cancel)
        return fresh if fresh.status == "optimal" else None
    return None


def _stopped_check(solution: Solution, fresh: Solution | None) -> PoolCheck:
    warning = "The lottery is NOT proven best, and does not claim to be."
    if fresh is None:
        warning += " Solving its policy again did not finish either."
        return PoolCheck((), unchecked=(NOT_CHECKED,), warnings=(warning,))
    comparison = f"solving again gives {_figures(fresh)}, against its {_figures(solution)}"
    changes = tuple(_largest_changes(solution, fresh))
    if solution.gap is not None and _is_beyond_gap(solution, fresh, solution.gap):
        fault = f"The lottery states a gap of {solution.gap:g}, but {comparison}."
        return PoolCheck((fault, *changes))
    checked = () if solution.gap is None else (_WITHIN_GAP,)
    warnings = (f"{warning} {comparison.capitalize()}.", *changes)
    return PoolCheck((), checked, (NOT_CHECKED,), warnings)


def _is_beyond_gap(solution: Solution, fresh: Solution, gap: float) -> bool:
    """A stopped lottery's gap rests on its own estimates of the front's ends, so none are used."""
    if fresh.ideal and fresh.reference:
        objective = Objective(fresh.policy, fresh.ideal, fresh.reference)
        return objective.dominates(point_of(fresh), point_of(solution), gap)
    axis = 0 if CONCEPTS[fresh.policy.concept].is_baseline else 1
    best, reached = point_of(fresh)[axis], point_of(solution)[axis]
    return exceeds(best, reached, gap * max(1.0, best) / max(1.0, reached))


def _shortfalls(solution: Solution, fresh: Solution) -> Iterator[str]:
    """Yield a clause for each way in which a lottery that calls itself optimal is not."""
    concept, gap = CONCEPTS[solution.policy.concept], max(solution.gap or 0.0, 0.0)
    better = f"solving again gives {_figures(fresh)}, against its {_figures(solution)}"
    if fresh.ideal and fresh.reference:
        objective = Objective(fresh.policy, fresh.ideal, fresh.reference)
        points = point_of(fresh), point_of(solution)
        is_beaten = objective.beats(*points, gap) or objective.wins_tie(*points)
        yield from _wrong_ideal(solution, fresh)
    elif concept.is_lexicographic:
        is_beaten = exceeds(fresh.utility, solution.utility, _SAME_CHANCE)
        if max(map(abs, _changes(solution, fresh).values()), default=0.0) > _SAME_CHANCE:
            yield "only one set of chances is best under leximin, and it has another"
    else:
        is_beaten = exceeds(fresh.utility, solution.utility, gap)
    if is_beaten:
        yield better
    elif solution.policy.even_ties and not concept.has_unique_chances:
        stated, least = _squares(solution), _squares(fresh)
        if exceeds(stated, least, gap):
            yield (
                f"a lottery that is as good has more even chances, whose squares total "
                f"{least:.7g} against its {stated:.7g}"
            )


def _wrong_ideal(solution: Solution, fresh: Solution) -> Iterator[str]:
    if solution.ideal and fresh.ideal:
        pairs, gap = zip(solution.ideal, fresh.ideal, strict=True), 2 * widest_gap(solution)
        if any(exceeds(max(pair), min(pair), gap) for pair in pairs):
            yield (
                f"it states an ideal with {point_words(solution.ideal)}, and solving again gives "
                f"{point_words(fresh.ideal)}"
            )


def _squares(solution: Solution) -> float:
    return math.fsum(chance**2 for chance in solution.chances.values())


def _changes(solution: Solution, fresh: Solution) -> dict[str, float]:
    """By patient, how much more chance the lottery gives than the fresh solve."""
    names = dict.fromkeys([*solution.matchable, *fresh.matchable])
    return {n: solution.chances.get(n, 0.0) - fresh.chances.get(n, 0.0) for n in names}


def _largest_changes(solution: Solution, fresh: Solution) -> Iterator[str]:
    """Yield a sentence on the patient who gains most, and one on the patient who loses most."""
    changes = _changes(solution, fresh)
    for pick, verb, sign in ((max, "gains", 1), (min, "loses", -1)) if changes else ():
        name = pick(changes, key=changes.__getitem__)
        if sign * changes[name] > _WORTH_TELLING:
            stated, due = (100 * one.chances.get(name, 0.0) for one in (solution, fresh))
            yield (
                f"Patient {name} {verb} most, with a chance of {stated:.1f}% where solving again "
                f"gives {due:.1f}%."
            )


def _figures(solution: Solution) -> str:
    if solution.fairness is None:
        return f"transplants or score {solution.utility:.7g}"
    return point_words(point_of(solution))
