"""What a reader should be told about a result: its ordinary cases and its weaknesses."""

from collections.abc import Iterator

from kepfair.fairness.groups import lacking_priority_data
from kepfair.fairness.policy import RECOMMENDED_MAX_LOSS
from kepfair.lottery.solution import Note, Solution
from kepfair.pool.model import Pool
from kepfair.pool.reach import NO_PLAN
from kepfair.schemes.attempt import UNIQUE_CHANCES, Attempt
from kepfair.schemes.draft import Draft
from kepfair.schemes.ties import shows_uneven_tie
from kepfair.solver.maximal import is_maximal

_WHY_UNPROVEN = {
    "time_limit": "The time limit ran out",
    "cancelled": "The solve was cancelled",
    "unproven": "The solvers have not closed the gap",
}


def pool_notes(solution: Solution, pool: Pool) -> Iterator[Note]:
    """What follows from the pool and the lottery alone."""
    if solution.status != "optimal":
        yield Note(
            "not_proven",
            f"{_WHY_UNPROVEN[solution.status]}, so this is the best lottery found, and it is not "
            "proven optimal. The baseline, the ideal and the reference may still change too.",
        )
    if not solution.matchable:
        yield Note("nobody_matchable", "Nobody is matchable, so the only plan has no transplants.")
        return
    if len(solution.matchable) == 1:
        yield Note("one_matchable", "Only one patient is matchable, so there is no choice to make.")
    if dropped := [name for name, reason in solution.unmatchable.items() if reason == NO_PLAN]:
        yield Note("dropped_out", f"The rules leave no plan for {_listed(dropped)}.")
    if solution.policy.concept == "aristotle":
        yield from _priority_notes(solution, pool)
    pairs = zip(solution.plans, solution.probabilities, strict=True)
    if empty := sum(probability for plan, probability in pairs if not plan.exchanges):
        yield Note(
            "empty_plan",
            f"With probability {100 * empty:.3g}% nobody gets a transplant. Individual fairness "
            "counts equal chances as fair even when they are all zero."
            if solution.policy.concept == "if"
            else f"With probability {100 * empty:.3g}% nobody gets a transplant.",
        )


def optimum_notes(solution: Solution, attempt: Attempt, draft: Draft) -> Iterator[Note]:
    """What holds of a proven optimum: the shape of its front, and its weaknesses."""
    policy, setting = solution.policy, attempt.setting
    if draft.has_no_trade_off:
        yield Note(
            "no_trade_off",
            "There is no trade-off: one lottery is both the most useful and the fairest, and "
            "every scheme returns it.",
        )
    elif draft.is_below_reference:
        yield Note(
            "below_reference",
            "No lottery has a Nash score above the reference, so there is nothing to balance, and "
            "every scheme returns the fairest one.",
        )
    elif draft.is_straight:
        yield Note(
            "straight_front",
            "The trade-off is a straight line. At equal weights the weighted sum (swp) ties all "
            "along it, and takes the end with the most transplants.",
        )
    best = round(float((setting.plans.outcomes @ setting.graph.counting).max()))
    fewest = min(len(plan.transplants) for plan in solution.plans)
    if best - fewest > RECOMMENDED_MAX_LOSS:
        yield Note(
            "large_loss",
            f"A draw can come up with {fewest} transplants where {best} are possible. A limit on "
            "the loss prevents that.",
        )
    givers = setting.plans.givers(draft.mixture.plans)
    if policy.utility == "transplants":
        # A plan of the proven best size cannot be extended.
        givers = givers[(givers >= 0).sum(axis=1) < best]
    if not all(is_maximal(setting.graph, plan) for plan in givers):
        yield Note(
            "not_maximal",
            "Some plans leave out a transplant that would hurt nobody. Allowing only maximal plans "
            "prevents that.",
        )
    is_settled = policy.even_ties or policy.concept in UNIQUE_CHANCES
    if not is_settled and shows_uneven_tie(setting, attempt.fairness, draft.mixture):
        yield Note(
            "uneven_ties",
            "Other lotteries are just as good and share the chances more evenly, so the solver "
            "chose who is favoured. Even ties prevent that.",
        )


def _priority_notes(solution: Solution, pool: Pool) -> Iterator[Note]:
    if not set(solution.priority or ()) & set(solution.matchable):
        yield Note(
            "no_priority",
            "No matchable patient has priority, so every lottery is equally fair, and only "
            "its utility counts.",
        )
    if lacking := lacking_priority_data(pool, solution.policy.priority):
        yield Note(
            "missing_priority_data",
            f"The value that decides priority is missing for {_listed(lacking)}, who got none.",
        )


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return f"patient{'s' * (len(names) > 1)} {', '.join(names[:10])}{more}"
