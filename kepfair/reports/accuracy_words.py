"""How much better than a lottery any other could be, in transplants and chances."""

import math
from decimal import ROUND_CEILING, Decimal

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.concepts.rawls import RAWLS
from kepfair.lottery.comparison import dropped_out
from kepfair.lottery.solution import Solution

# Nobody acts on less than this, so a smaller bound is raised to it.
_SMALLEST = Decimal("0.001")
_SIGNIFICANT_DIGITS = 2


def accuracy_words(solution: Solution, with_fairness: bool = True) -> str:
    """A sentence on transplants, and one on fairness if that is known. Figures are rounded up."""
    sentences = [_transplants(solution), _fairness(solution) if with_fairness else ""]
    return " ".join(filter(None, sentences))


def _transplants(solution: Solution) -> str:
    more, policy = solution.accuracy.transplants, solution.policy
    is_scored = policy.utility == "score"
    unit, units = (
        ("unit of score", "units of score") if is_scored else ("transplant", "transplants")
    )
    where = "" if CONCEPTS[policy.concept].is_baseline else " without being less fair"
    if more is None or not math.isfinite(more):
        return f"It is not known yet how many more {units} are possible{where}."
    if more <= 0:
        return f"No more {units} are possible{where}."
    shown = _rounded_up(more)
    subject = f"{unit} is" if shown == "1" else f"{units} are"
    return f"At most {shown} more {subject} possible{where}."


def _fairness(solution: Solution) -> str:
    more, fairness = solution.accuracy.fairness, solution.fairness
    if more is None or fairness is None or not math.isfinite(more + fairness):
        return ""
    is_scored = solution.policy.utility == "score"
    start = "With no lower score" if is_scored else "With no fewer transplants"
    concept = CONCEPTS[solution.policy.concept]
    scale = (RAWLS if concept.is_lexicographic else concept).as_chance
    # With claims, or with patients shut out, the score is not the chance that the pages show.
    if scale is None or solution.claims or dropped_out(solution):
        change = f"could rise by at most {_rounded_up(more)}" if more > 0 else "cannot rise"
        return f"{start}, the fairness score {change}."
    now, best = (scale.chance(f2, len(solution.matchable)) for f2 in (fairness, fairness + more))
    # An early bound can lie beyond 0% or 100%, which no chance does.
    shown = _rounded_up(100 * abs(min(max(best, 0), 1) - now))
    points = f"{shown} percentage point{'s' * (shown != '1')}"
    change = f"could improve by at most {points}" if more > 0 else "cannot improve"
    return f"{start}, the {scale.words.lower()} {change}."


def _rounded_up(bound: float) -> str:
    """Two significant digits, or a whole number, and never less than the bound."""
    exact = max(Decimal(str(bound)), _SMALLEST)
    last_digit = Decimal(1).scaleb(min(0, exact.adjusted() + 1 - _SIGNIFICANT_DIGITS))
    step = max(last_digit, _SMALLEST)
    return f"{((exact / step).to_integral_value(ROUND_CEILING) * step).normalize():,f}"
