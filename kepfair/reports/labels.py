"""Results in plain words. They hold users' ids, so show them as text."""

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import (
    BY_PRA,
    FAILURE_BANDS,
    LIVING_DONOR_BANDS,
    RECOMMENDED_MAX_LOSS,
    CurrentRule,
    Policy,
    Priority,
    recommended,
)
from kepfair.lottery.comparison import is_one_plan
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.pool.plan import Plan
from kepfair.reports.member_words import member_labels
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import policy_name, policy_title, rule_name, under_rules

RECOMMENDED = "recommended setting"
PRIORITY_CONCEPTS = " and ".join(f"“{c.label}”" for c in CONCEPTS.values() if c.uses_priority)


def chance_words(solution: Solution, patient: str) -> str:
    """A matchable patient's chance, with the planned one beside it if transplants can fail."""
    planned = f" ({percent(solution.planned_chances[patient])} planned)"
    return percent(solution.chances[patient]) + planned * solution.policy.can_fail


def plan_size(solution: Solution, plan: Plan) -> str:
    size = counted(solution.size_of(plan), "transplant")
    if not solution.policy.can_fail:
        return size
    return f"{size} planned, {number(solution.transplants_under(plan), 2)} expected to go ahead"


def worst_plan_label(can_fail: bool) -> str:
    """The smallest plan is counted as planned: on the day, any transplant may fail."""
    return "Planned at worst" if can_fail else "Transplants at worst"


def best_plan_words(policy: Policy) -> str:
    """What the baseline has."""
    best = "the highest score" if policy.utility == "score" else "the most transplants"
    return best + " after failures" * policy.can_fail + under_rules(policy)


def row_label(policy: Policy) -> str:
    """The title, which among other policies must tell the baseline from a lottery like it."""
    is_by_lot = CONCEPTS[policy.concept].is_baseline and not is_one_plan(policy)
    return policy_title(policy) + ", by lot" * is_by_lot


def policy_label(policy: Policy, *, with_concept: bool = True) -> str:
    """The policy on one line, with whatever differs from the defaults."""
    parts = [policy_name(policy)] if with_concept else []
    if policy.weights != (1, 1) and (policy.scheme != "single" or not with_concept):
        parts.append(f"weights {ratio(policy.weights)}")
    return " · ".join([*parts, caps_label(policy, ", "), *rule_labels(policy)])


def caps_label(owner: Policy | CurrentRule, joint: str = " and ") -> str:
    cycles = f"cycles of up to {owner.max_cycle}" if owner.max_cycle > 1 else "no cycles"
    chains = f"chains of up to {owner.max_chain}" if owner.max_chain else "no chains"
    return cycles + joint + chains


def rule_labels(policy: Policy) -> list[str]:
    """A few words for each safeguard and rule in use."""
    labels = {
        "transplants counted by score": policy.utility == "score",
        "your own priority group": policy.priority != Priority(),
        f"{counted(len(policy.must_match), 'patient')} must be matched": policy.must_match,
        f"{counted(len(policy.ruled_out), 'transplant')} ruled out": policy.ruled_out,
        f"a minimum for {counted(len(policy.floors), 'group')}": policy.floors,
    }
    own = [label for label, in_use in labels.items() if in_use]
    return safeguard_labels(policy) + own + programme_labels(policy) + member_labels(policy)


def safeguard_labels(policy: Policy) -> list[str]:
    if policy == recommended(policy) and policy.max_loss == RECOMMENDED_MAX_LOSS:
        return [RECOMMENDED]
    lost = counted(policy.max_loss or 0, "transplant")
    labels = {
        f"at most {lost} given up": policy.max_loss,
        "no transplant given up": policy.max_loss == 0,
        "no harmless exchange left out": policy.maximal,
        "same chance in the same position": policy.even_ties,
    }
    return [label for label, in_use in labels.items() if in_use]


def programme_labels(policy: Policy) -> list[str]:
    """The same for the criteria, points, failures, claims and current rule."""
    count = len(policy.criteria)
    eased = " with a tolerance" * any(criterion.tolerance for criterion in policy.criteria)
    rate = policy.failure if isinstance(policy.failure, float) else 0.0
    labels = {
        f"{count} {'criterion' if count == 1 else 'criteria'}{eased}": count,
        "a table of points": policy.points,
        "crossmatches fail by PRA": policy.failure == BY_PRA,
        "living-donor rates": policy.failure_bands == LIVING_DONOR_BANDS,
        "your own failure rates": policy.failure_bands not in (FAILURE_BANDS, LIVING_DONOR_BANDS),
        f"{percent(rate)} of crossmatches fail": rate,
        f"{percent(policy.dropout)} withdraw": policy.dropout,
        "failed exchanges fall back": policy.has_recourse,
        f"more weight by {policy.claims}": policy.claims,
        "compatible pairs taken in": policy.compatible_pairs,
        f"for a kidney that scores {policy.better_by:g} more": policy.better_by,
    }
    against = [f"compared with the {rule_name(policy.current)}"] if policy.current else []
    return [label for label, in_use in labels.items() if in_use] + against


def ratio(weights: tuple[float, float]) -> str:
    return f"{weights[0]:g} : {weights[1]:g}"


def duration(seconds: float) -> str:
    if seconds < 10:
        return f"{max(seconds, 0.1):.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
