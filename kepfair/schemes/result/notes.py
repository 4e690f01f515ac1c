"""What a reader should be told about a result: its ordinary cases and its weaknesses."""

from collections.abc import Iterator, Sequence

from kepfair.fairness.checks import some
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.groups import lacking_priority_data
from kepfair.fairness.policy import RECOMMENDED_MAX_LOSS
from kepfair.lottery.solution import (
    BEST_UNPROVEN,
    MATCHABLE_UNSETTLED,
    RULES_UNPROVEN,
    SHORTER_CHAINS,
    Note,
    Solution,
)
from kepfair.pool.blood import ACCEPTABLE_GROUPS, crossing_words
from kepfair.pool.model import Pool, id_order
from kepfair.pool.points import points_warnings
from kepfair.pool.reach import NO_PLAN
from kepfair.schemes.instance.valuation import needs_scores
from kepfair.schemes.objectives.incumbent import Incumbent
from kepfair.schemes.objectives.run import PolicyRun
from kepfair.schemes.objectives.ties import shows_uneven_tie
from kepfair.solver.backends.choice import CBC_FAILED, CBC_STAND_IN, Masters
from kepfair.solver.model.maximal import is_maximal

_WHY_UNPROVEN = {
    "time_limit": "The time limit ran out",
    "cancelled": "The solve was cancelled",
    "unproven": "The proof is not finished",
}
_EARLY_NOTES = {
    MATCHABLE_UNSETTLED: "The chances have not been made fair yet. A patient with no chance may be "
    "in a plan that was not found, or in none. Give it more time.",
    BEST_UNPROVEN: "The last criterion's best value is the best found so far, and a better one may "
    "exist. Every plan here is proven to be within the tolerance even then.",
    RULES_UNPROVEN: "The criteria and the loss limit are measured from the best plans found so "
    "far. Better plans may exist, and the rules might then not allow the plans here.",
}


def early_notes(doubt: str | None) -> tuple[Note, ...]:
    """The notes on a lottery from before the matchable were known, with that of any `doubt`."""
    return tuple(Note(code, _EARLY_NOTES[code]) for code in (MATCHABLE_UNSETTLED, doubt) if code)


def levels_note(levels: int, fixed: int, matchable: int) -> Note:
    """How far an unfinished leximin has come: its proven levels, and the patients on them."""
    if not levels:
        return Note("levels_proven", "No level of chance is proven yet, not even the lowest.")
    proven = (
        "The lowest level of chance is"
        if levels == 1
        else f"The {levels} lowest levels of chance are"
    )
    return Note(
        "levels_proven",
        f"{proven} proven, which settles the chances of {fixed} of the {matchable} matchable "
        "patients. The other chances have not been raised yet, so the finished lottery may have "
        "many more transplants.",
    )


def shorter_chains_note(short: Solution, matchable: Sequence[str]) -> Note:
    """The note on a lottery with shorter chains that stands in for the one that was asked for."""
    left_out = " A patient whom only a longer chain reaches has no chance in it."
    return Note(
        SHORTER_CHAINS,
        "Chains this long can fail in more ways than there was time or memory to work through, so "
        f"this lottery has chains of at most {short.policy.max_chain}."
        f"{left_out if len(short.matchable) < len(matchable) else ''} "
        "For a proven lottery, lower the chain cap.",
    )


def pool_notes(solution: Solution, pool: Pool) -> Iterator[Note]:
    """What follows from the pool and the lottery alone."""
    yield from _across_groups_note(solution, pool)
    if solution.status != "optimal":
        yield Note(
            "not_proven",
            f"{_WHY_UNPROVEN[solution.status]}, so this is the best lottery found, and it is not "
            "proven optimal. The baseline, the ideal and the reference may still change too.",
        )
    yield from _rule_notes(solution, pool)
    if not solution.matchable:
        yield Note("nobody_matchable", "Nobody is matchable, so the only plan has no transplants.")
        return
    if len(solution.matchable) == 1:
        yield Note("one_matchable", "Only one patient is matchable, so there is no choice to make.")
    if dropped := [name for name, reason in solution.unmatchable.items() if reason == NO_PLAN]:
        yield Note("dropped_out", f"The rules leave no plan for {some(dropped, 'patient')}.")
    concept = CONCEPTS[solution.policy.concept]
    if concept.uses_priority:
        yield from _priority_notes(solution, pool)
    pairs = zip(solution.plans, solution.probabilities, strict=True)
    if empty := sum(probability for plan, probability in pairs if not solution.size_of(plan)):
        but = " but the compatible pairs" * bool(solution.compatible_pairs)
        words = f"With probability {100 * empty:.3g}% nobody{but} gets a transplant."
        yield Note("empty_plan", f"{words} {concept.empty_plan_words}".strip())


def _across_groups_note(solution: Solution, pool: Pool) -> Iterator[Note]:
    """A lottery file has no blood groups, so only this marks them in a draw without a pool."""
    crossing = {
        f"donor {t.donor} to patient {t.patient}"
        for plan in solution.plans
        for t in plan.transplants
        if ACCEPTABLE_GROUPS in pool.patient_by_id[t.patient].matching_facts
        and crossing_words(pool, t.donor, t.patient)
    }
    if crossing:
        listed = "; ".join(sorted(crossing, key=id_order))
        yield Note("across_groups", f"These transplants are across blood groups: {listed}.")


def fallback_notes(solvers: tuple[str, ...], masters: Masters) -> Iterator[Note]:
    """A note for each solver that another had to stand in for."""
    for warning in masters.warnings:
        yield Note("solver_fallback", warning)
    if CBC_STAND_IN in solvers:
        yield Note("solver_fallback", "CBC could not start on this machine, so HiGHS stood in.")
    if CBC_FAILED in solvers:
        yield Note("solver_fallback", "CBC started and then failed, so HiGHS stood in.")


def optimum_notes(solution: Solution, run: PolicyRun, incumbent: Incumbent) -> Iterator[Note]:
    """What holds of a proven optimum: the shape of its front, and its weaknesses."""
    policy, instance = solution.policy, run.instance
    if run.has_no_room:
        remedy = "widen its tolerance" if policy.criteria[-1].tolerance else "give it a tolerance"
        yield Note(
            "no_room",
            "The criteria leave no room for a lottery: every plan that they allow has the same "
            f"patients. Drop the last criterion, or {remedy}.",
        )
    elif incumbent.has_no_trade_off:
        yield Note(
            "no_trade_off",
            "There is no trade-off: one lottery is both the most useful and the fairest, and "
            "every scheme returns it.",
        )
    elif incumbent.is_below_reference:
        yield Note(
            "below_reference",
            f"No lottery has a {CONCEPTS[policy.concept].title} score above the reference, so "
            "there is nothing to balance, and every scheme returns the fairest one.",
        )
    elif incumbent.is_straight:
        yield Note(
            "straight_front",
            "The trade-off is a straight line. At equal weights the weighted sum (swp) ties all "
            "along it, and takes the end with the most transplants.",
        )
    best = run.most_transplants
    fewest = min(map(solution.size_of, solution.plans))
    if best - fewest > RECOMMENDED_MAX_LOSS and policy.can_fail:
        yield Note(
            "large_loss",
            f"A draw can come up with {fewest} planned transplants where {best} could be planned. "
            "A limit on the loss prevents that, but larger plans fail more often, so it can lower "
            "the transplants that go ahead.",
        )
    elif best - fewest > RECOMMENDED_MAX_LOSS:
        yield Note(
            "large_loss",
            f"A draw can come up with {fewest} transplants where {best} are possible. A limit on "
            "the loss prevents that.",
        )
    donors = instance.plans.donors(incumbent.mixture.plans)
    # A plan of the proven best size cannot be extended.
    donors = donors[(donors >= 0) @ instance.values.counts < best]
    if not all(is_maximal(instance.graph, plan, instance.model.rules.quotas) for plan in donors):
        yield Note(
            "not_maximal",
            "Some plans leave out a transplant that would hurt nobody. Allowing only maximal plans "
            "prevents that.",
        )
    is_settled = policy.even_ties or CONCEPTS[policy.concept].has_unique_chances
    if not is_settled and shows_uneven_tie(instance, run.fairness, incumbent.mixture):
        yield Note(
            "uneven_ties",
            "Other lotteries are just as good and share the chances more evenly, so the solver "
            "chose who is favoured. Even ties prevent that.",
        )


def _rule_notes(solution: Solution, pool: Pool) -> Iterator[Note]:
    policy, concept = solution.policy, CONCEPTS[solution.policy.concept]
    for table in dict.fromkeys([policy.points, policy.current.points if policy.current else ()]):
        for warning in points_warnings(pool, table) if table else ():
            yield Note("blank_points", warning)
    if policy.points and not needs_scores(policy):
        yield Note(
            "unused_points",
            "The points only choose among a patient's donors here. To let them choose the plan, "
            "count by score or add the criterion score.",
        )
    if policy.compatible_pairs and not solution.compatible_pairs:
        yield Note(
            "no_compatible_pairs",
            "The pool has no compatible pairs, so taking them in changes nothing. To mark one, "
            "list the patient among those to whom their own donor can give.",
        )
    if (people := solution.membership) and (
        absent := [name for name, _ in policy.balances if people.find(name) is None]
    ):
        yield Note(
            "absent_members",
            f"Nobody in this pool has {policy.members} {' or '.join(absent)}, so its balance from "
            "earlier rounds plays no part.",
        )
    if policy.claims and not concept.claims_formula:
        yield Note("unused_claims", f"Claims do not change the {concept.title} lottery.")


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
            f"The value that decides priority is missing for {some(lacking, 'patient')}, who got "
            "none.",
        )
