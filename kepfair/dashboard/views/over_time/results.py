"""A simulation's outcomes: the answer first, then its charts, every measure and the exports."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from kepfair.charts import rounds as charts
from kepfair.dashboard.components.grouping import chosen_column, pick_column
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import chart, download, tabs
from kepfair.dashboard.session import Session
from kepfair.programme.roles import Permission
from kepfair.reports import outcome_words as words
from kepfair.reports import pooling_words as pooling
from kepfair.reports.design_words import design_words
from kepfair.reports.policy_words import setting_words
from kepfair.reports.simulation_words import (
    assumption_rows,
    basis_words,
    doubt_words,
    report_of,
    workbook_of,
)
from kepfair.simulation.measures import BY_BLOOD, BY_PRA, GROUPS, Group
from kepfair.simulation.outcomes import Outcomes
from kepfair.study.simulation import Simulation

_GROUPINGS = {"PRA": BY_PRA, "Blood group": BY_BLOOD}


def show_outcomes(
    session: Session, simulation: Simulation, outcomes: Outcomes, is_running: bool
) -> None:
    for caution in words.cautions(outcomes):
        say(caution, "warning")
    if not outcomes.histories:
        if is_running:
            say("The results appear here as soon as the first history has been run.", "small")
        return
    outcomes = outcomes.by(chosen_column(session, outcomes.columns))
    _answer(simulation, outcomes, is_running)
    for note in dict.fromkeys((*words.history_warnings(outcomes), *simulation.histories.notes)):
        say(note, "small")
    views: dict[str, Callable[[Outcomes], None]] = {
        "Gains": _gains,
        "Centres or countries": _members,
        "Who is transplanted, and when": _incidence,
        "Who is waiting": _pool,
        "Every measure": _measures,
        "What was assumed": partial(_assumed, simulation),
    }
    if not outcomes.compared[1:]:
        del views["Gains"]
    if not outcomes.members:
        del views["Centres or countries"]
    tabs("over time", {label: partial(view, outcomes) for label, view in views.items()})
    pick_column(session, outcomes.columns)
    with st.container(horizontal=True):
        download(
            "Printable report",
            "over-time.html",
            partial(report_of, simulation, outcomes),
            needs=Permission.SEE_IDS,
        )
        download(
            "Results as Excel",
            "over-time.xlsx",
            partial(workbook_of, simulation, outcomes),
            needs=Permission.SEE_IDS,
        )


def _answer(simulation: Simulation, outcomes: Outcomes, is_running: bool) -> None:
    say(words.answer_words(outcomes), "lead")
    rule = words.current_words(outcomes) if outcomes.compared[1:] else ""
    count = basis_words(simulation, outcomes) + " so far" * is_running
    say(f"{rule} These are averages over {count}.".strip(), "small")
    if outcomes.members:
        say(
            pooling.pooling_words(outcomes, outcomes.current),
            title="A shared pool, under the current rule.",
        )
    if doubt := doubt_words(simulation, outcomes):
        say(doubt, "info")


def _gains(outcomes: Outcomes) -> None:
    chart(charts.ranking_chart(outcomes), "ranking")
    st.caption(
        "A bar to the right of 0 is a gain over the current rule. Its thin line is the 95% "
        "interval: if that crosses 0, the difference may be luck."
    )
    if is_ranked := words.is_ranked(outcomes):
        rows = words.ranking_rows(outcomes)
    else:
        rows = words.summary_rows(outcomes)
        st.caption("Below are the current rule's averages, and how much each option changes them.")
    table(rows, [name for name in list(rows[0])[1:] if name != words.ASKS], terms=words.TERMS_USED)
    with st.expander("Why they differ, and who would lose"):
        for policy in outcomes.compared[1:]:
            say(words.headline(outcomes, policy), title=f"{words.option_name(policy)}.")
        if not is_ranked and (figure := charts.gains_chart(outcomes)) is not None:
            chart(figure, "gains")
            st.caption("Up and to the right is better. The dotted lines mark the current rule.")


def _members(outcomes: Outcomes) -> None:
    policy, names = outcomes.current, outcomes.compared
    if names[1:]:
        policy = st.selectbox(
            "Policy in the shared pool",
            names,
            0,
            words.option_name,
            key=f"members under {names}",
            width=380,
        )
    say(pooling.pooling_words(outcomes, policy))
    if rows := pooling.gain_rows(outcomes, policy):
        table(rows, list(rows[0])[1:])
        st.caption(pooling.gain_method(outcomes))
    st.header("Kidneys given and received")
    chart(charts.balance_chart(outcomes, policy), "balances")
    rows = pooling.balance_rows(outcomes, policy)
    table(rows, list(rows[0])[1:])
    st.caption(f"{pooling.BALANCE_METHOD} The shading on the chart shows that range.")


def _grouping(outcomes: Outcomes, key: str) -> Mapping[str, Group]:
    if outcomes.groups:
        return outcomes.groups
    return _GROUPINGS[st.radio("Group by", list(_GROUPINGS), horizontal=True, key=key)]


def _incidence(outcomes: Outcomes) -> None:
    groups = _grouping(outcomes, "incidence by")
    found = {title: charts.incidence_chart(outcomes, group) for title, group in groups.items()}
    figures = {title: figure for title, figure in found.items() if figure is not None}
    if not figures:
        say("That is not known for these patients, so all are shown together.", "small")
        everybody = charts.incidence_chart(outcomes, GROUPS["Everybody"])
        figures = {"Everybody": everybody} if everybody is not None else {}
    for k, (title, figure) in enumerate(figures.items()):
        if k % 2 == 0:
            columns = st.columns(2)
        with columns[k % 2]:
            say("", title=title)
            chart(figure, f"incidence {title}")
    st.caption(
        "A higher line means more transplants, sooner. Each chart has its own scale. Patients who "
        "left without a transplant count as not transplanted. Those who are still waiting count "
        "for as long as they were followed."
    )


def _policy(outcomes: Outcomes, key: str) -> str:
    others = outcomes.compared[1:]
    if len(others) < 2:
        return outcomes.compared[-1]
    return st.selectbox("Option", others, 0, words.option_name, key=f"{key} {others}", width=380)


def _pool(outcomes: Outcomes) -> None:
    policy = _policy(outcomes, "pool under")
    figure = charts.make_up_chart(outcomes, policy, _grouping(outcomes, "pool by"))
    say("", title=f"Patients in the pool under “{words.option_name(policy)}”")
    chart(figure, "make-up")


def _measures(outcomes: Outcomes) -> None:
    policy = _policy(outcomes, "measures of")
    rows = words.policy_rows(outcomes, policy)
    say("", title=words.option_name(policy))
    table(
        rows, [name for name in list(rows[0])[1:] if name != words.VERDICT], terms=words.TERMS_USED
    )
    if outcomes.compared[1:]:
        say(words.MANY_MEASURES, "small")


def _assumed(simulation: Simulation, outcomes: Outcomes) -> None:
    table(assumption_rows(simulation))
    st.header("The settings of each option")
    names = list(outcomes.policies)
    name = st.selectbox("Option", names, 0, words.option_name, f"settings of {names}", width=380)
    settings = setting_words(outcomes.policies[name])
    if outcomes.designs:
        settings["Rounds and people"] = design_words(outcomes.designs[name])
    table([{"Setting": subject, "What it says": text} for subject, text in settings.items()])
    say(f"{words.METHOD} {words.proof_words(outcomes)}", "small")
