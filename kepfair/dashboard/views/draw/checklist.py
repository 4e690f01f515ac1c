"""What to look at before a seal or a redraw: the lottery's figures, and its checklist."""

from collections.abc import Sequence

import streamlit as st

from kepfair.dashboard.components.figures import key_figures
from kepfair.dashboard.components.headline import headline_view
from kepfair.dashboard.components.plan import show_plan
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.lottery.comparison import SAME
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.programme.confirming import doubt_words
from kepfair.programme.results import Result
from kepfair.programme.staleness import drawn_elsewhere
from kepfair.reports.checklist import exclusion_rows, lottery_warnings, setting_rows
from kepfair.reports.difference_words import difference_words
from kepfair.reports.labels import plan_size, policy_label
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import comparator_name, policy_name

PARTS = ("settings", "exclusions", "warnings")
_TERMS = ("lottery", "plan", "cycle", "chain", "matchable", "recommended")


def checklist_view(
    session: Session,
    pool: Pool,
    result: Result,
    doubts: Sequence[str] = (),
    with_warnings: bool = True,
) -> None:
    """`doubts` are what the lottery is not, if somebody else has accepted that already."""
    solution = result.solution
    headline_view(solution)
    key_figures(result)
    with st.container(key="checklist", gap="xsmall"):
        if with_warnings:
            st.subheader("Warnings")
            if not warnings_view(session, pool, solution, doubts):
                say("There are none.")
        st.subheader("Settings")
        say(policy_name(solution.policy), title="Policy:")
        table(setting_rows(session.programme, solution.policy), whole=True, terms=_TERMS)
        st.subheader("Exclusions")
        table(excluded := exclusion_rows(session.programme, solution))
        if not excluded:
            say("Nobody is left out, and no transplant is ruled out.")
    with st.expander("See the smallest plan that could be drawn"):
        words, worst, _ = _smallest_plan(solution)
        say(words)
        if causes := difference_words(solution):
            say(causes, "small", "On average:")
        show_plan(pool, solution, worst)


def warnings_view(
    session: Session, pool: Pool, solution: Solution, doubts: Sequence[str] = ()
) -> bool:
    """Show all that speaks against sealing the lottery, and return whether anything does."""
    words, _, is_short = _smallest_plan(solution)
    warnings = [words] if is_short else []
    warnings += [*lottery_warnings(session.programme, pool, solution), *_other_programmes(session)]
    warnings += [f"This lottery is not {doubt_words(doubts)}."] if doubts else []
    warn_of_other_policy(session, solution, "This lottery")
    for warning in warnings:
        say(warning, "warning")
    return bool(warnings) or solution.policy != session.policy


def _smallest_plan(solution: Solution) -> tuple[str, Plan, bool]:
    """It in words, the plan itself, and whether it falls short of the one it is compared with.

    Where transplants can fail, it is the plan of which the fewest are expected to go ahead.
    """
    sizes = [solution.transplants_under(plan) for plan in solution.plans]
    fewest, most = min(sizes), solution.transplants_under(solution.comparator)
    pairs = zip(solution.probabilities, sizes, strict=True)
    risk = sum(p for p, size in pairs if size <= fewest + SAME)
    odds = (
        "Every plan in the lottery has as many."
        if max(sizes) <= fewest + SAME
        else f"The probability of drawing a plan that small is {percent(risk)}."
    )
    worst, theirs = solution.plans[sizes.index(fewest)], number(most, 2 * solution.policy.can_fail)
    words = (
        f"The smallest plan that could be drawn has {plan_size(solution, worst)}, against "
        f"{theirs} for {comparator_name(solution.policy)}. {odds}"
    )
    return words, worst, fewest < most - SAME or not most


def warn_of_other_policy(session: Session, solution: Solution, subject: str) -> None:
    if solution.policy == session.policy:
        return
    say(
        f"The policy is now: {policy_label(session.policy)}. A draw follows only the rules of its "
        "own lottery. To draw under the policy as it is now, seal that policy's lottery.",
        "warning",
        f"{subject} is not for the current policy.",
    )


def _other_programmes(session: Session) -> list[str]:
    if not (others := drawn_elsewhere(session.workspace, session.programme)):
        return []
    return [
        f"Another programme with these patients has had an official draw: {', '.join(others)}. A "
        "draw here may be a second draw for the same patients, and will not be marked as a redraw. "
        "Say so when you announce it. To repair that plan, or to start the round after it, choose "
        "that programme in the sidebar."
    ]
