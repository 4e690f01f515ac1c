"""The page's three sections. Each opens with a line that says how things stand."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.navigation import manual_link
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.caps import caps_of
from kepfair.dashboard.forms.current import current_form
from kepfair.dashboard.forms.failures import failures_form
from kepfair.dashboard.forms.members import member_columns, member_rules_form, members_form
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.pool.listing import first_few
from kepfair.pool.model import Pool
from kepfair.pool.reach import unmatchable
from kepfair.programme.policies import on_record, plan_for_failures, with_current_rule
from kepfair.reports.labels import caps_label
from kepfair.reports.programme_words import (
    compared_words,
    failures_summary,
    lacking_words,
    members_summary,
)

_CAPS_BEFORE = "caps before the current rule"


def programme_view(session: Session) -> None:
    """The summaries are filled in last, so that they tell what was saved."""
    rule_line, rule = _section("Current rule")
    failures_line, failures = _section("Planned transplants that do not go ahead")
    members_line, members = _section("Centres or countries")

    def form(key: str, pool: Pool, policy: Policy) -> Policy:
        with rule:
            policy = with_current_rule(policy, current_form(f"{key}.current", pool, policy.current))
        with failures:
            policy = replace(policy, **failures_form(key, policy))
        with members:
            return _members(session, key, pool, policy)

    before = session.policy
    session.edit_facts(form)
    saved = on_record(session.programme.seen)
    with rule_line:
        say(compared_words(saved.current), "lead")
    with rule:
        if saved.current and (lacking := lacking_words(session.pool, saved.current)):
            say(lacking, "warning")
        _caps_note(session, before)
    with failures_line:
        say(failures_summary(saved, session.programme.state.plans_for_failures), "lead")
    with failures:
        _planning_switch(session, saved)
    with members_line:
        try:
            say(members_summary(session.pool, saved), "lead")
        except InputError as error:
            say(str(error), "error")


def _section(title: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    with st.container(border=True):
        with st.container(gap=None):
            st.header(title, anchor=False)
            summary = st.container()
        return summary, st.container()


def _members(session: Session, key: str, pool: Pool, policy: Policy) -> Policy:
    if member_columns(pool, policy):
        return member_rules_form(key, pool, members_form(key, pool, policy))
    say(
        "To give centres or countries guarantees, add a column such as “centre” to your pool's "
        "file, with a value for every patient and altruist. Then load it on the Pool page."
    )
    manual_link(session, "members", "How centres and countries work")
    return policy


def _caps_note(session: Session, before: Policy) -> None:
    """It stays until the rule or the caps change again."""
    policy = session.policy
    if (rule := policy.current) is None:
        return
    now = session.programme.id, rule, caps_of(policy)
    if before.current != rule and caps_of(before) != caps_of(policy):
        session.memory[_CAPS_BEFORE] = now, before
    then, former = session.memory.get(_CAPS_BEFORE, (None, policy))
    if caps_of(rule) != caps_of(policy):
        say(
            f"Unlike this rule, the lottery allows {caps_label(policy)}. Part of any difference "
            "may come from these caps. You can change them on the Fair lottery page.",
            "info",
        )
    elif then == now:
        say(
            f"It now allows {caps_label(policy)}, so that like is compared with like. Before, it "
            f"allowed {caps_label(former)}.{_lost_words(session, former)} You can change the "
            "lengths on the Fair lottery page.",
            "good",
            "The lottery has taken this rule's caps.",
        )


def _lost_words(session: Session, former: Policy) -> str:
    before, now = (
        unmatchable(session.programme.seen.usable_pool, policy.max_cycle, policy.max_chain)
        for policy in (former, session.policy)
    )
    lost = [name for name in now if name not in before]
    return f" These patients can no longer be matched: {first_few(lost)}." if lost else ""


def _planning_switch(session: Session, saved: Policy) -> None:
    if not saved.can_fail:
        return
    is_planned = session.programme.state.plans_for_failures
    st.toggle(
        "The lottery allows for these failures",
        is_planned,
        f"{session.form_key}.planned.{is_planned}",
        "If it does, every chance is that of a transplant that goes ahead, with the planned one "
        "beside it. That favours short exchanges and patients who are easy to match. If it does "
        "not, your rates stay on record.",
        on_change=action(plan_for_failures),
        args=[session.programme, not is_planned],
    )
