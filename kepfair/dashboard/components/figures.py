"""A lottery's key figures."""

from typing import NamedTuple

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.lottery.comparison import SAME, counted_patients, with_zeros
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.programme.results import Result
from kepfair.reports.glossary import define
from kepfair.reports.labels import best_plan_words, worst_plan_label
from kepfair.reports.number_words import number, percent, signed
from kepfair.reports.policy_words import rule_name, under_rules

# More figures than this in a row would have their labels cut short.
_ACROSS = 4


class _Figure(NamedTuple):
    label: str
    value: str
    aside: str
    meaning: str


def figure_rows(solution: Solution) -> None:
    figures = _figures(solution)
    across = len(figures) if len(figures) <= _ACROSS else 3
    for first in range(0, len(figures), across):
        row = st.container(key=f"figures {first}").columns(across)
        for column, (label, value, aside, meaning) in zip(row, figures[first:], strict=False):
            column.metric(label, value, aside or None, "off", help=meaning, delta_arrow="off")


def key_figures(result: Result) -> None:
    solution, policy = result.solution, result.solution.policy
    figure_rows(solution)
    proof = "proven" if solution.status == "optimal" else "not proven"
    plans = counted(len(solution.plans), "plan")
    words = f"The lottery has {plans}, and is {proof} best for this policy."
    if policy.can_fail:
        words += " Transplants and chances count only those that go ahead."
    if policy.current is None and under_rules(policy):
        words += (
            " The plan that it is compared with keeps your rules too, so their cost is not shown."
        )
    say(words, "small")


def _figures(solution: Solution) -> list[_Figure]:
    can_fail = solution.policy.can_fail
    planned = f"of {number(solution.planned_transplants, 2)} planned" * can_fail
    mean, fewest = number(solution.transplants, 2), str(measure(solution).fewest_transplants)
    figures = [
        _Figure("Transplants on average", mean, planned, define("transplants on average")),
        _change(solution),
        _lowest(solution),
        _Figure(worst_plan_label(can_fail), fewest, "", define("transplants at worst")),
    ]
    if solution.policy.utility == "score":
        figures.append(
            _Figure("Score on average", number(solution.utility, 1), "", define("score"))
        )
    return figures


def _change(solution: Solution) -> _Figure:
    policy, theirs = solution.policy, solution.transplants_under(solution.comparator)
    change = solution.transplants - theirs
    if policy.current is not None:
        label, plan = "Against the current rule", f"the plan of the {rule_name(policy.current)}"
    else:
        most = "maximum" if solution.status == "optimal" else "most found"
        label = f"Against the {'top score' if policy.utility == 'score' else most}"
        plan = f"one plan with {best_plan_words(policy)}"
    share = f" The difference is {percent(abs(change) / theirs)} of those." if theirs else ""
    meaning = f"This lottery's transplants on average, less those of {plan}.{share}"
    value = signed(change) if abs(change) > SAME else "None lost"
    return _Figure(label, value, f"of {number(theirs, 2)} transplants", meaning)


def _lowest(solution: Solution) -> _Figure:
    """Those whom the policy leaves out count, with a chance of 0."""
    chances = with_zeros(solution.chances, counted_patients([solution]))
    some = {name: chance for name, chance in chances.items() if chance > SAME}
    lowest, aside = min(chances.values(), default=None), ""
    if 0 < len(some) < len(chances):
        aside = f"next lowest {percent(min(some.values()))}"
    elif solution.policy.can_fail and some:
        aside = f"{percent(solution.planned_chances[min(some, key=some.__getitem__)])} planned"
    if not aside and solution.unmatchable.keys() - chances.keys():
        aside = f"among the {len(chances):,} who can be matched"
    among = f"The lowest among the {counted(len(chances), 'patient')} who can be in an exchange."
    return _Figure("Lowest chance", percent(lowest), aside, f"{among}\n\n{define('chance')}")
