"""A lottery as a page of text for people."""

import math
import textwrap

from kepfair.formats.policy_words import (
    counted,
    policy_title,
    policy_words,
    status_words,
    under_rules,
)
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Solution

_WIDTH = 100
# A difference in chance below this is the solver's rounding.
_SAME = 1e-6


def lottery_summary(solution: Solution) -> str:
    words = " ".join(policy_words(solution.policy))
    parts = [
        [policy_title(solution.policy), _wrapped(words), status_words(solution)],
        [f"{label:<26}{figure}" for label, figure in _figures(solution).items() if figure],
        _criteria(solution),
        _against_current(solution),
        _chances(solution),
        _unmatchable(solution),
        [_wrapped(f"Note: {note.text}") for note in solution.notes],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _figures(solution: Solution) -> dict[str, str]:
    measures, is_scored = measure(solution), solution.policy.utility == "score"
    best, price = _number(solution.transplants_under(solution.baseline)), solution.price_of_fairness
    rules = under_rules(solution.policy)
    return {
        "Expected transplants": f"{_number(solution.transplants)} (the baseline has {best}{rules})",
        "Planned transplants": _number(solution.planned_transplants) * solution.policy.can_fail,
        "Expected score": _number(solution.utility) if is_scored else "",
        "Price of fairness": "" if price is None else f"{100 * price:.1f}%",
        "Fairness score": _number(solution.fairness),
        "Ideal point": ", ".join(map(_number, solution.ideal or ())),
        "Reference point": ", ".join(map(_number, solution.reference or ())),
        "Plans in the lottery": str(measures.support_size),
        "Smallest plan": counted(measures.fewest_transplants, "transplant"),
        "Solvers": ", ".join(solution.solvers),
    }


def _criteria(solution: Solution) -> list[str]:
    return [
        f"{criterion.measure.label:<36}{level.best:.10g}"
        + f", to within {level.tolerance:.10g}" * bool(level.tolerance)
        for criterion, level in zip(solution.policy.criteria, solution.criteria, strict=True)
    ]


def _against_current(solution: Solution) -> list[str]:
    if solution.current is None:
        return []
    today, chances = solution.chances_under(solution.current), solution.chances
    changes = {name: chances.get(name, 0) - today.get(name, 0) for name in {**chances, **today}}
    gain, lose = (sum(sign * change > _SAME for change in changes.values()) for sign in (1, -1))
    new = sum(chance > _SAME for name, chance in chances.items() if name not in today)
    shut_out = sum(chances.get(name, 0) <= _SAME for name in today)
    theirs = solution.transplants_under(solution.current)
    return [
        _wrapped(
            f"The current rule's plan expects {_number(theirs)} transplants, and this lottery "
            f"{_number(solution.transplants)}. Chances rise for {counted(gain, 'patient')}, of "
            f"whom {new} had none. They fall for {lose}, of whom {shut_out} would have none."
        )
    ]


def _chances(solution: Solution) -> list[str]:
    groups: dict[str, list[str]] = {}
    for name, chance in sorted(solution.chances.items(), key=lambda item: round(item[1], 3)):
        planned = (
            f" (planned {_percent(solution.planned_chances[name])})" * solution.policy.can_fail
        )
        groups.setdefault(f"{_percent(chance):>8}{planned}", []).append(name)
    lines = [_wrapped(f"{shown}  {', '.join(names)}", 10) for shown, names in groups.items()]
    return (
        [f"Chances of the {counted(len(solution.chances), 'matchable patient')}", *lines]
        if lines
        else []
    )


def _unmatchable(solution: Solution) -> list[str]:
    groups: dict[str, list[str]] = {}
    for name, reason in solution.unmatchable.items():
        groups.setdefault(reason, []).append(name)
    return [
        _wrapped(f"Unmatchable ({why}): {', '.join(names)}", 2) for why, names in groups.items()
    ]


def _percent(chance: float) -> str:
    """A small chance is not shown as none, nor a large one as certain."""
    if 1e-7 < chance < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= chance < 1 - 1e-7 else f"{100 * chance:.1f}%"


def _number(value: float | None) -> str:
    return "" if value is None or math.isinf(value) else f"{round(value, 4) + 0.0:.10g}"


def _wrapped(text: str, indent: int = 0) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)
