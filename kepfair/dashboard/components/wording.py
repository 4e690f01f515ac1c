"""Results in plain words. They hold users' ids, so show them as text."""

import math
from collections.abc import Collection, Mapping

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import BY_PRA, Policy, Priority
from kepfair.formats.policy_words import counted, policy_title, rule_name
from kepfair.lottery.solution import Solution
from kepfair.pool.model import id_order
from kepfair.pool.plan import Plan
from kepfair.pool.reach import NO_PLAN

# A difference in chance below this is the solver's rounding.
SAME = 1e-6
PRIORITY_CONCEPTS = " and ".join(c.title for c in CONCEPTS.values() if c.uses_priority)


def dropped_out(solution: Solution) -> list[str]:
    """The patients whom the caps would allow a plan, and the policy's rules do not."""
    return [name for name, reason in solution.unmatchable.items() if reason == NO_PLAN]


def chance_changes(before: Mapping[str, float], after: Mapping[str, float]) -> dict[str, float]:
    """The change in chance of everybody whose chance differs. Somebody who is absent has none."""
    names = sorted({*before, *after}, key=id_order)
    moves = {name: after.get(name, 0.0) - before.get(name, 0.0) for name in names}
    return {name: move for name, move in moves.items() if abs(move) > SAME}


def lowest_chance(solution: Solution) -> tuple[str, str]:
    """The figure, which counts those who drop out, and then the lowest among the rest, if any."""
    lowest = percent(min(solution.chances.values(), default=None))
    if not dropped_out(solution):
        return lowest, ""
    return percent(0), f"{lowest} for the rest" if solution.chances else ""


def chance_words(solution: Solution, patient: str) -> str:
    """A matchable patient's chance, with the planned one beside it if transplants can fail."""
    planned = f" ({percent(solution.planned_chances[patient])} planned)"
    return percent(solution.chances[patient]) + planned * solution.policy.can_fail


def plan_size(solution: Solution, plan: Plan) -> str:
    size = counted(len(plan.transplants), "transplant")
    if not solution.policy.can_fail:
        return size
    return f"{size} planned, {number(solution.transplants_under(plan), 2)} expected to go ahead"


def worst_plan_label(can_fail: bool) -> str:
    """The smallest plan is counted as planned: on the day, any transplant may fail."""
    return "Planned at worst" if can_fail else "Transplants at worst"


def policy_label(policy: Policy, *, with_concept: bool = True) -> str:
    """The policy on one line, with whatever differs from the defaults."""
    parts = [policy_title(policy)] if with_concept else []
    if policy.weights != (1, 1) and (policy.scheme != "single" or not with_concept):
        parts.append(f"weights {ratio(policy.weights)}")
    return " · ".join([*parts, f"caps {policy.max_cycle}/{policy.max_chain}", *rule_labels(policy)])


def rule_labels(policy: Policy) -> list[str]:
    """A few words for each safeguard and rule in use."""
    labels = {
        f"loss limit {policy.max_loss}": policy.max_loss is not None,
        "maximal": policy.maximal,
        "even ties": policy.even_ties,
        "by score": policy.utility == "score",
        "own priority": policy.priority != Priority(),
        f"{len(policy.must_match)} must be matched": policy.must_match,
        f"{len(policy.ruled_out)} ruled out": policy.ruled_out,
        counted(len(policy.floors), "floor"): policy.floors,
    }
    return [label for label, in_use in labels.items() if in_use] + programme_labels(policy)


def programme_labels(policy: Policy) -> list[str]:
    """The same for the criteria, points, failures, claims and current rule."""
    count = len(policy.criteria)
    eased = " with a tolerance" * any(criterion.tolerance for criterion in policy.criteria)
    rate = policy.failure if isinstance(policy.failure, float) else 0.0
    labels = {
        f"{count} {'criterion' if count == 1 else 'criteria'}{eased}": count,
        "points": policy.points,
        "failures by PRA": policy.failure == BY_PRA,
        "own bands": policy.failure_bands != Policy.failure_bands,
        f"failures {percent(rate)}": rate,
        f"dropout {percent(policy.dropout)}": policy.dropout,
        "recourse": policy.has_recourse,
        f"claims by {policy.claims}": policy.claims,
    }
    against = [f"measured against the {rule_name(policy.current)}"] if policy.current else []
    return [label for label, in_use in labels.items() if in_use] + against


def ratio(weights: tuple[float, float]) -> str:
    return f"{weights[0]:g} : {weights[1]:g}"


def percent(share: float | None) -> str:
    """Never 0% for what can happen, nor 100% for what may not."""
    if share is None:
        return "–"
    if 1e-9 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 <= share < 1 - 1e-9:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def number(value: float | None, digits: int = 3) -> str:
    if value is None:
        return "–"
    if math.isinf(value):
        return "−∞" if value < 0 else "∞"
    tiny = SAME < abs(value) < 10**-digits
    return (f"{value:.1g}" if tiny else f"{round(value, digits) + 0.0:,.{digits}f}").replace(
        "-", "−"
    )


def signed(change: float, digits: int = 2) -> str:
    return "+" * (change > SAME) + number(change, digits)


def some(names: Collection[str], most: int = 12) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(list(names)[:most]) + more


def duration(seconds: float) -> str:
    if seconds < 10:
        return f"{max(seconds, 0.1):.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def moment(stamp: str) -> str:
    """A stored time, to the minute."""
    return f"{stamp[:16].replace('T', ' ')} UTC"
