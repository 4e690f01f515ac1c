"""Results in plain words. They hold users' ids, so show them as text."""

import math
from collections.abc import Collection, Mapping
from statistics import fmean

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy, Priority
from kepfair.formats.policy_words import counted, policy_title
from kepfair.lottery.solution import Solution
from kepfair.pool.model import id_order
from kepfair.pool.reach import NO_PLAN

# A difference in chance below this is the solver's rounding.
SAME = 1e-6
PRIORITY_CONCEPTS = " and ".join(c.title for c in CONCEPTS.values() if c.uses_priority)


def headline(solution: Solution) -> str:
    """What the policy costs and whom it helps, against the baseline."""
    if not solution.matchable:
        return "No exchange is possible in this pool under these settings, so nobody has a chance."
    if dropped := dropped_out(solution):
        many = counted(len(dropped), "patient")
        return f"{_effect(solution)}; its rules leave {many} with no chance."
    return f"{_effect(solution)}."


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


def left_out_by_baseline(solution: Solution) -> list[str]:
    return [name for name in solution.matchable if name not in solution.baseline.patients]


def _effect(solution: Solution) -> str:
    left_out = left_out_by_baseline(solution)
    helped = [name for name in left_out if solution.chances[name] > SAME]
    cost = _cost(solution)
    if not left_out:
        return f"{cost}, and the baseline already matches every matchable patient"
    many = "one matchable patient" if len(left_out) == 1 else f"{len(left_out)} matchable patients"
    those = f"the {many} whom the baseline leaves out"
    if not helped:
        return f"{cost}, and gives no chance to {those}"
    who = those if helped == left_out else f"{len(helped)} of {those}"
    chance = percent(fmean(solution.chances[name] for name in helped))
    mean = "an average" if len(helped) > 1 else "a"
    with_priority = sum(name in (solution.priority or {}) for name in helped)
    among = f" ({with_priority} with priority)" if with_priority else ""
    return f"{cost}, and gives {mean} chance of {chance} to {who}{among}"


def _cost(solution: Solution) -> str:
    most, price = len(solution.baseline.transplants), solution.price_of_fairness or 0.0
    if solution.policy.utility == "score":
        share = percent(price) if price > SAME else "none"
        return (
            f"This policy gives up {share} of the baseline's score, expects "
            f"{number(solution.transplants, 2)} transplants against its {most}"
        )
    if price <= SAME:
        return f"This policy keeps the baseline's {counted(most, 'transplant')}"
    return (
        f"This policy gives up {number(most - solution.transplants, 2)} of the baseline's "
        f"{most} transplants on average ({percent(price)})"
    )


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
    return [label for label, in_use in labels.items() if in_use]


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
