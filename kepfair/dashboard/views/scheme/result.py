"""One lottery: what it costs, whom it helps, and its details."""

from dataclasses import replace

import streamlit as st

from kepfair.charts.chances import PLANNED, chances_chart, group_chart
from kepfair.charts.comparator import contrast
from kepfair.charts.front import front_charts
from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.figures import key_figures
from kepfair.dashboard.components.grouping import pick_column
from kepfair.dashboard.components.headline import headline_view
from kepfair.dashboard.components.live import rerun_after
from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.patients import patient_facts, unmatchable_table
from kepfair.dashboard.components.plan import plans_view
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.components.widgets import chart, tabs
from kepfair.dashboard.jobs.front import trace_front
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.scheme.loss import loss_view
from kepfair.dashboard.views.scheme.mathematics import mathematics
from kepfair.dashboard.views.scheme.members import losing_note, members_view
from kepfair.dashboard.views.scheme.patient import patient_view
from kepfair.dashboard.views.scheme.solver import solver_view
from kepfair.fairness.concepts import TRADE_OFFS
from kepfair.fairness.policy import recommended
from kepfair.lottery.comparison import SAME, Comparison, dropped_out
from kepfair.lottery.solution import SHORTER_CHAINS, Solution
from kepfair.pool.columns import groupings_by
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.programme.policies import adopt_policy, edit_policy
from kepfair.programme.results import Result
from kepfair.programme.roles import Permission
from kepfair.reports.comparison_words import matchable_words
from kepfair.reports.compatible_words import COMPATIBLE_HEADING, compatible_pair_words
from kepfair.reports.difference_words import difference_words
from kepfair.reports.fairness_axis import FairnessAxis, front_words
from kepfair.reports.glossary import define
from kepfair.reports.group_words import (
    against_comparator,
    floor_results,
    groups_of,
)
from kepfair.reports.note_words import is_only_loss_limit, left_out_words, note_words
from kepfair.reports.number_words import number, percent

_MEMBERS = "Centres or countries"
_WEAKNESSES = ("large_loss", "not_maximal", "uneven_ties")
_CAUTIONS = (
    "empty_plan",
    "missing_priority_data",
    "blank_points",
    "no_room",
    "solver_fallback",
)
_SAID_ELSEWHERE = ("not_proven", "dropped_out", "nobody_matchable", *_WEAKNESSES)


def result_view(session: Session, result: Result) -> None:
    pool, solution = session.pool, result.solution
    with st.container(key="headline"):
        headline_view(solution)
    if not solution.matchable:
        say("Allow longer cycles or chains, ease the rules, or load another pool.", "info")
        unmatchable_table(pool, solution.policy, solution.unmatchable)
        return
    key_figures(result)
    with st.container():
        _notes(session, solution)
        if causes := difference_words(solution):
            with st.expander("Where the difference from the current rule comes from"):
                say(causes)
    with st.container(horizontal=True):
        link(session, "Compare", "Next: compare it with other policies")
        link(session, "Draw", "Or draw a plan from this lottery")
    views = {
        "Trade-off": lambda: _trade_off(session, solution),
        "Chances": lambda: _chances(session, solution),
        **({_MEMBERS: lambda: members_view(session, result)} if solution.members else {}),
        "Plans": lambda: plans_view(pool, solution),
        "One patient": lambda: patient_view(session, solution),
        "Loss limit": lambda: loss_view(session),
        "Mathematics": lambda: mathematics(solution),
        "How it was found": lambda: solver_view(session, result),
    }
    tabs("scheme tabs", views)


def _notes(session: Session, solution: Solution) -> None:
    if dropped_out(solution):
        _left_out_note(session, solution)
    losing_note(session, solution)
    for words in floor_results(session.pool, solution):
        say(words, "info")
    for note in solution.notes:
        if note.code not in _SAID_ELSEWHERE:
            say(note_words(note, solution), "warning" if note.code in _CAUTIONS else "info")
    if weaknesses := [note_words(n, solution) for n in solution.notes if n.code in _WEAKNESSES]:
        with st.container(horizontal=True, vertical_alignment="center", key="remedy weakness"):
            say("\n".join(weaknesses), "warning")
            if (safer := recommended(solution.policy)) != solution.policy:
                st.button(
                    "Use the recommended setting",
                    help=define("recommended"),
                    on_click=action(adopt_policy),
                    args=[session.programme, safer],
                )


def _left_out_note(session: Session, solution: Solution) -> None:
    (what, why), policy = left_out_words(solution), session.policy
    with st.container(horizontal=True, vertical_alignment="center", key="remedy left out"):
        say(why, "warning", what)
        if is_only_loss_limit(policy) and session.may(Permission.EDIT):
            limit = (policy.max_loss or 0) + 1
            st.button(
                f"Allow a plan to give up {counted(limit, 'transplant')}",
                help=f"{define('loss limit')}\n\nThe tab “Loss limit” compares several limits.",
                on_click=action(edit_policy),
                args=[session.programme, policy, replace(policy, max_loss=limit)],
            )


def _trade_off(session: Session, solution: Solution) -> None:
    if solution.policy.concept not in TRADE_OFFS:
        say(
            "This policy does not weigh fairness against transplants, so there is no trade-off "
            "to chart. Here is each patient's chance instead.",
            "small",
        )
        chart(chances_chart(contrast(solution)), "no front")
        return
    job = (
        trace_front(session.programme, session.pool, session.policy)
        if solution.status == "optimal"
        else None
    )
    if job:
        job.wait(0.2)
    tracing = job is not None and (job.active or job.cancelled())
    charts = front_charts(solution, job.result if job and not tracing else None)
    if not charts:
        is_short = any(note.code == SHORTER_CHAINS for note in solution.notes)
        remedy = "Allow only shorter chains" if is_short else "Solve it again"
        say(f"The search stopped before the trade-off was known. {remedy}.", "info")
        return
    st.markdown(front_words(solution), help=_reading(solution), width="content")
    places = st.container(key="front").columns([2, 1][: len(charts)], vertical_alignment="bottom")
    places[-1].caption(
        "To decide, you only need the dot marked “This lottery”. Any rectangle or dashed line "
        "shows how it was picked. A patient's own chance is under “One patient”."
    )
    for place, figure, key in zip(places, charts, ("close front", "whole front"), strict=False):
        with place:
            chart(figure, key)
    if job and tracing:
        say("The rest of the curve is still being worked out.", "small")
        rerun_after(job)
    elif job and job.error:
        say(str(job.error), "warning", "The whole curve could not be worked out.")
    meanings("front", "ideal", "reference", "nswp", "swp", "baseline")


def _reading(solution: Solution) -> str | None:
    """What the chart's height measures, and whom it counts."""
    scale = FairnessAxis.of_front(solution).scale
    sentences = [scale.meaning] if scale else []
    if dropped_out(solution):
        sentences.append(
            "The chart shows what the policy weighs, so it does not count the patients whom your "
            "settings leave out. Every other figure counts them."
        )
    if solution.current is not None:
        sentences.append(
            "The current rule is scored over the patients whom this policy can match. It has its "
            "own caps and criteria, so it can lie beyond the curve."
        )
    return "\n\n".join(sentences) or None


def _chances(session: Session, solution: Solution) -> None:
    pool, both = session.pool, contrast(solution)
    chart(chances_chart(both), "chances")
    say(matchable_words(Comparison(pool, {"": solution})), "small")
    if shut_out := [name for name in both.lottery if both.lottery[name] <= SAME]:
        title = f"This lottery gives no chance to {counted(len(shut_out), 'patient')}:"
        say(", ".join(shut_out), "warning", title)
    _by_group(pool, solution, pick_column(session))
    with st.expander("Each patient's chance"):
        columns = {both.title: both.comparator, "This lottery": both.lottery, PLANNED: both.planned}
        rows = [
            patient_facts(pool, name)
            | {title: percent(chances[name]) for title, chances in columns.items() if chances}
            for name in sorted(both.lottery, key=lambda name: round(both.lottery[name], 4))
        ]
        table(rows, numbers=list(columns), terms=["chance", "pra"])
    if pairs := solution.compatible_pairs:
        with st.expander(f"{COMPATIBLE_HEADING}: {len(pairs)}"):
            table(
                [{"Patient": p, "What they get": compatible_pair_words(solution, p)} for p in pairs]
            )
    ruled_out = {name: why for name, why in solution.unmatchable.items() if name in both.lottery}
    beyond = {name: why for name, why in solution.unmatchable.items() if name not in ruled_out}
    for whom, reasons in {
        "your settings leave out": ruled_out,
        "no exchange includes": beyond,
    }.items():
        if reasons:
            with st.expander(f"Patients whom {whom}: {len(reasons)}"):
                unmatchable_table(pool, solution.policy, reasons)


def _by_group(pool: Pool, solution: Solution, column: str | None) -> None:
    known = groupings_by(pool, column)
    if not known:
        st.caption("This pool has no blood groups or PRA values, so no groups are shown.")
        return
    patients = counted(len(contrast(solution).lottery), "patient")
    say(f"These averages count only the {patients} who can be in an exchange.", title="By group.")
    places = st.container(key="halves").columns(1 if column else 2)
    for place, (title, groups) in zip(places, known.items(), strict=False):
        with place:
            chart(group_chart(groups, contrast(solution), title), f"chances by {title}")
    with st.expander("Each group's transplants on average", expanded=column is not None):
        both = against_comparator(pool, solution)
        rows = [
            {"Group": f"{group.title}: {group.label}"}
            | {name: number(group.transplants(it), 2) for name, it in both.outcomes.items()}
            for group in groups_of(both, column)
        ]
        table(rows, numbers=list(both.outcomes))
