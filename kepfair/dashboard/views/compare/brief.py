"""The brief for a board: choosing its question and answer, and seeing it before it is printed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

import streamlit as st

from kepfair.dashboard.components.grouping import chosen_column, pick_column
from kepfair.dashboard.components.over_time import last_simulation
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.brief_choices import (
    Choices,
    pick_aim,
    pick_horizon,
    pick_lead,
    pick_others,
    question_form,
    saved_choices,
)
from kepfair.dashboard.views.compare.counting import other_failures_words
from kepfair.dashboard.views.compare.options import Option, candidates
from kepfair.fairness.policy import Policy
from kepfair.lottery.aims import AIMS, first_to_see, suggested
from kepfair.lottery.comparison import Comparison, is_one_plan
from kepfair.lottery.occasion import moment
from kepfair.lottery.solution import Solution
from kepfair.programme.roles import Permission
from kepfair.reports import outcome_words
from kepfair.reports.brief import MOST_OPTIONS, Brief, BriefOption, brief_bytes
from kepfair.reports.brief_over_time import Simulated, is_against, simulated
from kepfair.reports.comparison_words import causes_words
from kepfair.reports.conclusion import Conclusion, conclusion, suggestion_words
from kepfair.reports.conclusion_over_time import (
    by_merit,
    conclusion_over_time,
    suggested_over_time,
    suggestion_over_time,
)
from kepfair.reports.what_if_words import what_if_asks

_USUAL_OTHERS = 3


@dataclass(frozen=True)
class _Answer:
    """`label` is a row of the comparison, or else `simulated` is an option of the simulation."""

    option: BriefOption
    conclusion: Conclusion
    reasons: list[str]
    label: str | None = None
    simulated: str | None = None


def brief_view(session: Session, options: Mapping[str, Option], comparison: Comparison) -> None:
    choices = saved_choices(session)
    if not question_form(session, choices.question):
        return
    comparator, *labels = comparison.outcomes
    labels.sort(key=lambda label: _rank(options[label], session.policy))
    over_time = _simulation(session, options)
    if over_time and pick_horizon(session, choices.is_over_time, over_time.changes_design):
        answer = _answer_over_time(session, choices, over_time)
    else:
        answer = _answer(session, choices, options, comparison, labels)
    others = _others(session, choices, {k: options[k] for k in labels if k != answer.label})
    shown = filter(None, (comparator, answer.label, *others))
    brief = Brief(
        question=choices.question,
        pool_name=session.programme.name,
        made=moment(datetime.now(UTC).isoformat()),
        shared=session.policy,
        comparison=comparison,
        options={label: _printed(options[label], comparison.lotteries[label]) for label in shown},
        chosen=answer.option,
        conclusion=answer.conclusion,
        reasons=list(filter(None, answer.reasons)),
        is_over_time=answer.simulated is not None,
        column=pick_column(session),
    )
    page = brief_bytes(brief, over_time.table(answer.simulated) if over_time else None)
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Printable brief", "brief.html", lambda: page, needs=Permission.SEE_IDS)
        st.caption(
            "Open the file in a browser to print it or to save it as PDF.",
            help="The brief describes a what-if by its changes, because the name that you gave it "
            "might identify a patient.",
        )
    st.iframe(page.decode(), height=900, alt="The brief as it will be printed")


def _simulation(session: Session, options: Mapping[str, Option]) -> Simulated | None:
    """The first option is the comparator. Where no simulation can be shown, the page says why."""
    found = last_simulation(session)
    if found is None or not found[1].compared[1:]:
        st.caption("To add results over many rounds, first use the page Simulate years.")
        return None
    today, *others = options.values()
    if not is_against(found[1], session.policy, today.policy):
        say(
            f"The brief leaves out the last simulation, which compared policies with "
            f"“{found[1].current}” rather than “{today.name}”. Simulate again, or make that your "
            "current rule on the page Programme rules.",
            "info",
        )
        return None
    same_people = (o for o in reversed(others) if not (o.scenario and o.scenario.changes_pool))
    simulation, outcomes = found
    outcomes = outcomes.by(chosen_column(session, outcomes.columns))
    return simulated(
        simulation, outcomes, today.name, {o.policy: o.public_name for o in same_people}
    )


def _answer(
    session: Session,
    choices: Choices,
    options: Mapping[str, Option],
    comparison: Comparison,
    labels: list[str],
) -> _Answer:
    """Any of the `labels` may be put first. Unless one is, it is the page's own suggestion."""
    chosen = _choose(session, choices, {label: options[label].name for label in labels})
    names, aim = candidates(options, comparison, session.policy), AIMS[choices.aim]
    best = suggested(comparison, aim, names)
    lead = chosen or first_to_see(comparison, aim, names) or labels[0]
    option, suggestion = options[lead], suggestion_words(comparison, aim, names)
    why = _why(suggestion, option.public_name, lead == best, bool(chosen))
    asks = what_if_asks(option.scenario, option.pool) if option.scenario else ""
    return _Answer(
        _printed(option, comparison.lotteries[lead]),
        conclusion(comparison, lead, asks),
        [causes_words(comparison, lead), option.caveat, why],
        label=lead,
    )


def _answer_over_time(session: Session, choices: Choices, found: Simulated) -> _Answer:
    outcomes, aim = found.outcomes, AIMS[choices.aim]
    names = {name: found.names[name] for name in outcomes.compared[1:]}
    chosen, best = _choose(session, choices, names), suggested_over_time(outcomes, aim)
    lead = chosen or best or by_merit(outcomes, aim)[0]
    why = _why(suggestion_over_time(outcomes, aim, names), names[lead], lead == best, bool(chosen))
    return _Answer(
        BriefOption(names[lead], found.words(lead)),
        conclusion_over_time(outcomes, lead),
        [outcome_words.causes_words(outcomes, lead), found.basis(), why],
        simulated=lead,
    )


def _choose(session: Session, choices: Choices, names: Mapping[str, str]) -> str | None:
    """Draw the widgets for the aim and the lead. Return the lead, if the user has chosen one."""
    chosen = choices.lead if choices.lead in names else None
    left, right = st.container(key="halves of the brief").columns(2)
    with left:
        pick_aim(session, choices.aim, "The board's aim", st.selectbox)
    with right:
        pick_lead(session, names, chosen)
    if choices.lead and not chosen:
        say("The option that you put first no longer has a result.", "warning")
    return chosen


def _why(suggestion: str, lead: str, is_suggested: bool, is_chosen: bool) -> str:
    """Show the suggestion, and return it for the brief."""
    if not is_suggested:
        suggestion += f" This brief shows “{lead}”{', as its author chose' * is_chosen}."
    say(suggestion, "info")
    return suggestion


def _others(session: Session, choices: Choices, options: Mapping[str, Option]) -> list[str]:
    usual = [label for label, option in options.items() if not option.further][:_USUAL_OTHERS]
    wanted = usual if choices.others is None else choices.others
    others = [label for label in wanted if label in options][: MOST_OPTIONS - 2]
    pick_others(session, {label: option.name for label, option in options.items()}, others)
    return others


def _rank(option: Option, in_use: Policy) -> tuple[bool, bool]:
    """Where not all fit: the policy in use, then what-ifs and presets that are lotteries."""
    is_lottery = option.has_own_settings and not is_one_plan(option.policy)
    is_in_use = option.policy == in_use and not option.scenario
    return not is_in_use, not (option.scenario or is_lottery)


def _printed(option: Option, as_counted: Solution) -> BriefOption:
    words = f"{other_failures_words(option, as_counted)} {option.words}".strip()
    return BriefOption(option.public_name, words, option.has_own_settings)
