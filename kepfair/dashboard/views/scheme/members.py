"""What a lottery gives each member, and what the rules between members cost."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from kepfair.charts.members import flows_chart, members_chart
from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import chart, download, failure
from kepfair.dashboard.jobs.members import COSTS, SHARES, find_member_job, start_member_job
from kepfair.dashboard.session import Session
from kepfair.fairness.member_settings import AVERAGE
from kepfair.importing.spreadsheet import workbook_bytes
from kepfair.lottery.member_figures import MOST_FOR_SHARES, RuleCost
from kepfair.lottery.solution import Solution
from kepfair.programme.policies import edit_policy
from kepfair.programme.results import Result
from kepfair.programme.roles import Permission
from kepfair.reports.member_results import (
    flow_rows,
    losing_members,
    member_rows,
    member_sheets,
    members_answer,
)
from kepfair.reports.member_words import rule_cost_words

_ONE_BASELINE = (
    " The **baseline** is one plan with the most transplants. Another such plan may divide them "
    "differently."
)


def losing_note(session: Session, solution: Solution) -> None:
    """A warning with its remedy, if some member would be better off alone."""
    if not losing_members(solution):
        return
    with st.container(horizontal=True, vertical_alignment="center", key="remedy loser"):
        say(members_answer(solution), "warning", "A centre or country would do better alone.")
        if session.policy.no_member_loses is None and session.may(Permission.EDIT):
            safer = replace(session.policy, no_member_loses=AVERAGE)
            arguments = [session.programme, session.policy, safer]
            st.button("Let none of them lose", on_click=action(edit_policy), args=arguments)


def members_view(session: Session, result: Result) -> None:
    answer = st.container()
    solution = _with_any_shares(session, result)
    with answer:
        _figures(solution)
    if solution.policy.has_member_rules:
        st.header("What each rule costs")
        _costs(_on_request(session, result, COSTS, "Work out what each rule costs") or ())
    st.header("Who gives to whom")
    if solution.transplants:
        chart(flows_chart(solution), "member flows")
    flows = flow_rows(solution)
    table(flows, numbers=list(flows[0])[1:])
    download(
        "Download as Excel",
        "members.xlsx",
        lambda: workbook_bytes(member_sheets(solution)),
        needs=Permission.SEE_IDS,
    )


def _figures(solution: Solution) -> None:
    say(members_answer(solution), "lead")
    rows = member_rows(solution)
    table(rows, numbers=list(rows[0])[1:])
    st.caption(
        f"These are planned transplants{', of which some will fail' * solution.policy.can_fail}.",
        help="**Alone** is the most transplants that a centre or country could have among its own "
        "people. The lottery's figures are averages over its plans. A chain's last gift, to the "
        "waiting list, is not counted." + _ONE_BASELINE * (solution.current is None),
        width="content",
    )
    chart(members_chart(solution), "members")


def _with_any_shares(session: Session, result: Result) -> Solution:
    if len(result.solution.members) > MOST_FOR_SHARES:
        st.caption(f"Fair shares need {MOST_FOR_SHARES} centres or countries, or fewer.")
        return result.solution
    shared = _on_request(session, result, SHARES, "Add each one's fair share")
    if shared:
        st.caption(
            "A **fair share** (Shapley value) is the transplants that a centre or country adds to "
            "the pool, averaged over every order in which they could join. No rule enforces it."
        )
    return shared or result.solution


def _costs(costs: Sequence[RuleCost]) -> None:
    for cost in costs:
        say(rule_cost_words(cost))
    st.caption("Each cost is against the same policy without that one rule.")


def _on_request(session: Session, result: Result, wanted: str, label: str) -> Any:
    """The result of the further solves, or None while there is their button or their progress."""
    job = find_member_job(session.programme, result, wanted)
    if job and job.active:
        watch(job, lambda _: None, wanted)
        return None
    if job and job.result and not job.cancelled():
        return job.result
    if job and job.cancelled():
        say("You cancelled this, so its answer is not known.", "info")
    elif job and job.error:
        failure(job.error)
    st.button(label, on_click=action(_start), args=[session, result, wanted])
    return None


def _start(session: Session, result: Result, wanted: str) -> None:
    start_member_job(session.programme, session.pool, result, wanted).wait(0.5)
