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
from kepfair.reports.simulation_words import (
    assumptions,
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
    pick_column(session, outcomes.columns)
    views: dict[str, Callable[[Outcomes], None]] = {
        "Gains": _ranking if words.is_ranked(outcomes) else _gains,
        "Members": _members,
        "Who is transplanted, and when": _incidence,
        "The pool": _pool,
        "Every measure": _measures,
        "What was assumed": partial(_assumed, simulation),
    }
    if not outcomes.compared[1:]:
        del views["Gains"]
    if not outcomes.members:
        del views["Members"]
    tabs("over time", {label: partial(view, outcomes) for label, view in views.items()})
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
    count = basis_words(simulation, outcomes) + " so far" * is_running
    say(
        f"{words.headline(outcomes, outcomes.current)} These are means over {count}.",
        title=f"Current rule: {outcomes.current}.",
    )
    if words.is_ranked(outcomes):
        say(words.leader_words(outcomes), title="What would help most.")
    else:
        _headlines(outcomes)
    if outcomes.members:
        say(
            pooling.pooling_words(outcomes, outcomes.current),
            title="Pooling, under the current rule.",
        )
    if doubt := doubt_words(simulation, outcomes):
        say(doubt, "info")


def _headlines(outcomes: Outcomes) -> None:
    for policy in outcomes.compared[1:]:
        say(words.headline(outcomes, policy), title=f"{policy}.")


def _ranking(outcomes: Outcomes) -> None:
    chart(charts.ranking_chart(outcomes), "ranking")
    st.caption(
        "Each change is measured against today's programme, on the same people. The thin lines are "
        "95% intervals: one that crosses 0 shows no clear difference."
    )
    rows = words.ranking_rows(outcomes)
    table(rows, list(rows[0])[1:-1])
    with st.expander("Each change in words, with who loses"):
        _headlines(outcomes)


def _gains(outcomes: Outcomes) -> None:
    if (figure := charts.gains_chart(outcomes)) is not None:
        chart(figure, "gains")
        st.caption(
            "Up and to the right is better. The bars are 95% intervals of the difference from the "
            "current rule: one that crosses a dotted line shows no clear difference."
        )
    rows = words.summary_rows(outcomes)
    table(rows, list(rows[0])[1:])
    st.caption("The first row has the current rule's means, and the others the change from them.")


def _members(outcomes: Outcomes) -> None:
    policy, names = outcomes.current, outcomes.compared
    if names[1:]:
        policy = st.selectbox("Pooled under", names, key=f"members under {names}", width=380)
    say(pooling.pooling_words(outcomes, policy))
    if rows := pooling.gain_rows(outcomes, policy):
        table(rows, list(rows[0])[1:])
        st.caption(pooling.gain_method(outcomes))
    say("", title="Each member's balance")
    chart(charts.balance_chart(outcomes, policy), "balances")
    rows = pooling.balance_rows(outcomes, policy)
    table(rows, list(rows[0])[1:])
    st.caption(f"{pooling.BALANCE_METHOD} The chart shades that range.")


def _grouping(outcomes: Outcomes, key: str) -> Mapping[str, Group]:
    if outcomes.groups:
        return outcomes.groups
    return _GROUPINGS[st.radio("Group by", list(_GROUPINGS), horizontal=True, key=key)]


def _incidence(outcomes: Outcomes) -> None:
    groups = _grouping(outcomes, "incidence by")
    found = {title: charts.incidence_chart(outcomes, group) for title, group in groups.items()}
    figures = {title: figure for title, figure in found.items() if figure is not None}
    if not figures:
        say("These patients have no such values, so all are shown together.", "small")
        everybody = charts.incidence_chart(outcomes, GROUPS["Everybody"])
        figures = {"Everybody": everybody} if everybody is not None else {}
    for k, (title, figure) in enumerate(figures.items()):
        if k % 2 == 0:
            columns = st.columns(2)
        with columns[k % 2]:
            say("", title=title)
            chart(figure, f"incidence {title}")
    st.caption(
        "A higher line means more transplants, sooner. Each chart has its own scale. Those who "
        "left without a transplant stay in the "
        "count, and those who still wait count for as long as they were followed."
    )


def _policy(outcomes: Outcomes, key: str) -> str:
    others = outcomes.compared[1:]
    if len(others) < 2:
        return outcomes.compared[-1]
    return st.selectbox("Option", others, key=f"{key} {others}", width=380)


def _pool(outcomes: Outcomes) -> None:
    policy = _policy(outcomes, "pool under")
    figure = charts.make_up_chart(outcomes, policy, _grouping(outcomes, "pool by"))
    say("", title=f"Who is in the pool, under: {policy}")
    chart(figure, "make-up")


def _measures(outcomes: Outcomes) -> None:
    policy = _policy(outcomes, "measures of")
    rows = words.policy_rows(outcomes, policy)
    say("", title=policy)
    table(rows, [name for name in list(rows[0])[1:] if name != words.VERDICT])
    say(f"{words.METHOD} {words.proof_words(outcomes)}", "small")


def _assumed(simulation: Simulation, outcomes: Outcomes) -> None:
    say(" ".join(assumptions(simulation)))
    for name in outcomes.policies:
        say(words.option_words(outcomes, name), title=f"{name}.")
    say(words.proof_words(outcomes), "small")
