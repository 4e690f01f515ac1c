"""What to look at before a seal or a redraw: the lottery's figures, and its checklist."""

from collections.abc import Sequence

import streamlit as st

from kepfair.dashboard.components.figures import key_figures
from kepfair.dashboard.components.headline import headline
from kepfair.dashboard.components.plan import show_plan
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.lottery.comparison import SAME
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.programme.results import Result
from kepfair.programme.staleness import drawn_elsewhere
from kepfair.reports.checklist import checklist
from kepfair.reports.difference_words import difference_words
from kepfair.reports.labels import plan_size, policy_label
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import comparator_name

PARTS = ("settings", "exclusions", "warnings")


def checklist_view(
    session: Session, pool: Pool, result: Result, doubts: Sequence[str] = ()
) -> None:
    """`doubts` are what the lottery is not, if somebody else has accepted that already."""
    solution = result.solution
    say(headline(solution), "lead")
    key_figures(result)
    with st.container():
        _worst_plan(pool, solution)
    found = checklist(session.programme, pool, solution)
    warnings = [*found.warnings, *_other_programmes(session)]
    warnings += [f"This lottery is not {' or '.join(doubts)}."] if doubts else []
    with st.container(key="checklist"):
        say("", title="Settings:")
        table(found.settings, whole=True)
        say("" if found.exclusions else "there are none.", title="Exclusions:")
        table(found.exclusions)
        has_any = warnings or solution.policy != session.policy
        say("" if has_any else "there are none.", title="Warnings:")
        warn_of_other_policy(session, solution, "This lottery")
        for warning in warnings:
            say(warning, "warning")


def _worst_plan(pool: Pool, solution: Solution) -> None:
    """Where transplants can fail, it is the plan of which the fewest are expected to go ahead."""
    sizes = [solution.transplants_under(plan) for plan in solution.plans]
    fewest, most = min(sizes), solution.transplants_under(solution.comparator)
    pairs = zip(solution.probabilities, sizes, strict=True)
    risk = sum(p for p, size in pairs if size <= fewest + SAME)
    odds = (
        "Every plan has as many."
        if max(sizes) <= fewest + SAME
        else f"The probability of a plan that small is {percent(risk)}."
    )
    worst, theirs = solution.plans[sizes.index(fewest)], number(most, 2 * solution.policy.can_fail)
    say(
        f"It has {plan_size(solution, worst)}, against {comparator_name(solution.policy)}'s "
        f"{theirs}. {odds}",
        "warning" if fewest < most - SAME or not most else "good",
        "The worst plan that could come up.",
    )
    if causes := difference_words(solution):
        say(causes, "small", "On average:")
    with st.expander("See the worst plan"):
        show_plan(pool, solution, worst)


def warn_of_other_policy(session: Session, solution: Solution, subject: str) -> None:
    if solution.policy == session.policy:
        return
    say(
        f"The Scheme page now has: {policy_label(session.policy)}. A draw obeys only the "
        "rules of its own lottery. To draw under the current policy, seal that policy's lottery.",
        "warning",
        f"{subject} is not for the current policy.",
    )


def _other_programmes(session: Session) -> list[str]:
    if not (others := drawn_elsewhere(session.workspace, session.programme)):
        return []
    return [
        f"Another programme with these patients has had an official draw: {', '.join(others)}. A "
        "draw here may be a second draw for the same patients, and will not be marked as a redraw. "
        "Say so when you announce it. To mend that plan, or to start the round after it, choose "
        "that programme in the side bar."
    ]
