"""A lottery as a page of text for people."""

import math
import textwrap
from collections.abc import Iterable, Mapping

from kepfair.lottery.comparison import Comparison, with_zeros
from kepfair.lottery.measures import measure
from kepfair.lottery.member_figures import RuleCost
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.reports.comparison_words import chance_figures, counted_words
from kepfair.reports.compatible_words import COMPATIBLE_HEADING, compatible_pair_words
from kepfair.reports.difference_words import difference_words
from kepfair.reports.glossary import TERMS
from kepfair.reports.group_words import GROUP_CELLS, against_comparator, floor_results, group_rows
from kepfair.reports.headline_words import compared_plan, headline, second_line
from kepfair.reports.labels import best_plan_words, worst_plan_label
from kepfair.reports.member_words import losing_words, rule_cost_words
from kepfair.reports.note_words import note_words, reason_words
from kepfair.reports.policy_words import (
    policy_name,
    setting_words,
    status_words,
    under_rules,
)
from kepfair.reports.remedy_words import what_would_help

_WIDTH = 100


def lottery_summary(solution: Solution, pool: Pool, column: str | None = None) -> str:
    """With a `column` of the pool, it also gives the results by that."""
    both = against_comparator(pool, solution)
    settings = {"Policy": policy_name(solution.policy), **setting_words(solution.policy)}
    parts = [
        [_wrapped(words) for words in (headline(solution), second_line(solution)) if words],
        [*_labelled(_figures(solution)), _wrapped(status_words(solution))],
        [_wrapped(f"Note: {note_words(note, solution)}") for note in solution.notes],
        [_wrapped(difference_words(solution))] if solution.current else [],
        _side_by_side(both),
        _by_group(both, column),
        [_wrapped(words) for words in floor_results(pool, solution)],
        _members(solution),
        _flows(solution),
        _chances(solution, with_zeros(solution.chances, both.patients)),
        _compatible_pairs(solution),
        _unmatchable(solution),
        _help(solution, pool),
        ["Settings", *_labelled(settings, indent=2)],
        _criteria(solution),
        ["Technical details", *_labelled(_details(solution), indent=2)],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def rule_costs_summary(costs: Iterable[RuleCost]) -> str:
    lines = [_wrapped(f"  {rule_cost_words(cost)}", 4) for cost in costs]
    return "\n".join(
        [
            "What each rule between centres or countries costs, against the same policy without it",
            *lines,
        ]
    )


def _figures(solution: Solution) -> dict[str, str]:
    policy, measures = solution.policy, measure(solution)
    theirs = _number(solution.transplants_under(solution.comparator))
    against = f"{compared_plan(policy)}{under_rules(policy) * (not policy.current)} has {theirs}"
    return {
        "Transplants on average": f"{_number(solution.transplants)} ({against})",
        "Planned transplants": _number(solution.planned_transplants) * policy.can_fail,
        "Score on average": _number(solution.utility) * (policy.utility == "score"),
        worst_plan_label(policy.can_fail): str(measures.fewest_transplants),
        "Plans in the lottery": str(measures.support_size),
    }


def _details(solution: Solution) -> dict[str, str]:
    policy, price, fairness = (
        solution.policy,
        solution.price_of_fairness,
        _number(solution.fairness),
    )
    best = f"one plan with {best_plan_words(policy)}"
    basis = f"against {best}, which has {_number(solution.utility_under(solution.baseline))}"
    matchable = counted(len(solution.matchable), "matchable patient")
    return {
        "Price of fairness": "" if price is None else f"{100 * price:.1f}% ({basis})",
        "Fairness score": fairness and f"{fairness} (over the {matchable})",
        TERMS["ideal"].label: ", ".join(map(_number, solution.ideal or ())),
        "Starting point (reference)": ", ".join(map(_number, solution.reference or ())),
        "Solvers": ", ".join(solution.solvers),
        "Second solver's check": " ".join(n.text for n in solution.notes if n.code == "confirmed"),
    }


def _labelled(values: Mapping[str, str], indent: int = 0) -> list[str]:
    """Two columns, without the rows that have no value."""
    width = indent + max(map(len, values), default=0) + 2
    return [
        _wrapped(f"{' ' * indent}{label}".ljust(width) + value, width)
        for label, value in values.items()
        if value
    ]


def _criteria(solution: Solution) -> list[str]:
    bests = {
        criterion.measure.label: f"{level.best:.10g}"
        + f", to within {level.tolerance:.10g}" * bool(level.tolerance)
        for criterion, level in zip(solution.policy.criteria, solution.criteria, strict=True)
    }
    return ["The best on each criterion", *_labelled(bests, indent=2)] if bests else []


def _side_by_side(both: Comparison) -> list[str]:
    if not both.patients:
        return []
    rows = [["", *both.outcomes]]
    rows += [[f.heading, *map(f.text, both.outcomes.values())] for f in chance_figures(both)]
    return [*text_table(rows), _wrapped(counted_words(both))]


def _by_group(both: Comparison, column: str | None) -> list[str]:
    if not (rows := group_rows(both, column) if column else []):
        return []
    cells = [list(rows[0]), *(list(row.values()) for row in rows)]
    return [*text_table(cells), _wrapped(GROUP_CELLS)]


def _members(solution: Solution) -> list[str]:
    if not solution.members:
        return []
    compared = ("Current rule", "current") if solution.current else ("Most transplants", "baseline")
    columns = [("Alone", "alone"), compared, ("Receives", "received"), ("At worst", "fewest")]
    columns += [("Gives", "given"), *[("Fair share", "share")] * bool(solution.shares)]
    rows = [["", *(heading for heading, _ in columns)]]
    for name, figures in solution.members.items():
        rows.append([name, *(_count(getattr(figures, field)) for _, field in columns)])
    heading = f"Planned transplants by {solution.policy.members}"
    return [heading, *text_table(rows), *map(_wrapped, losing_words(solution))]


def _flows(solution: Solution) -> list[str]:
    onward: dict[str, list[str]] = {}
    for (giver, receiver), transplants in solution.flows.items():
        if giver != receiver:
            onward.setdefault(giver, []).append(f"{_count(transplants)} to {receiver}")
    lines = [_wrapped(f"  {giver} gives {', '.join(to)}", 4) for giver, to in onward.items()]
    return ["Who gives to whom, on average", *lines] if lines else []


def text_table(rows: list[list[str]]) -> list[str]:
    """Lines with the first column aligned left, and the others right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        f"  {name:<{first}}" + "".join(map(str.rjust, cells, (width + 3 for width in widths)))
        for name, *cells in rows
    ]


def _count(transplants: float) -> str:
    return str(transplants) if isinstance(transplants, int) else f"{transplants:.2f}"


def _chances(solution: Solution, chances: Mapping[str, float]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for name, chance in sorted(chances.items(), key=lambda item: round(item[1], 3)):
        planned = f" (planned {_percent(solution.planned_chances.get(name, 0.0))})"
        shown = f"{_percent(chance):>8}{planned * solution.policy.can_fail}"
        groups.setdefault(shown, []).append(name)
    lines = [_wrapped(f"{shown}  {', '.join(names)}", 10) for shown, names in groups.items()]
    return [f"Chances of the {counted(len(chances), 'patient')}", *lines] if lines else []


def _compatible_pairs(solution: Solution) -> list[str]:
    words = {name: compatible_pair_words(solution, name) for name in solution.compatible_pairs}
    lines = [_wrapped(f"  {name}: {said}", 4) for name, said in words.items()]
    return [COMPATIBLE_HEADING, *lines] if lines else []


def _unmatchable(solution: Solution) -> list[str]:
    lines = [
        _wrapped(f"  {names}: {reason_words(why, solution.policy)}", 4)
        for why, names in _by_words(solution.unmatchable).items()
    ]
    return ["Patients who cannot be matched", *lines] if lines else []


def _help(solution: Solution, pool: Pool) -> list[str]:
    advice = _by_words(what_would_help(pool, solution.policy, solution.unmatchable))
    lines = [_wrapped(f"  {names}: {words}", 4) for words, names in advice.items()]
    return ["What would help them", *lines] if lines else []


def _by_words(words: Mapping[str, str]) -> dict[str, str]:
    """The patients of whom the same is said, listed together."""
    groups: dict[str, list[str]] = {}
    for name, said in words.items():
        groups.setdefault(said, []).append(name)
    return {said: ", ".join(names) for said, names in groups.items()}


def _percent(chance: float) -> str:
    """A small chance is not shown as none, nor a large one as certain."""
    if 1e-7 < chance < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= chance < 1 - 1e-7 else f"{100 * chance:.1f}%"


def _number(value: float | None) -> str:
    return "" if value is None or math.isinf(value) else f"{round(value, 4) + 0.0:.10g}"


def _wrapped(text: str, indent: int = 0) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)
