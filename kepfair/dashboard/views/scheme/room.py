"""Room for a lottery: whose outcome a rule leaves open, and how to use that."""

from dataclasses import replace

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import failure
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.jobs.room import current_rules, find_room, own_rules, start_room
from kepfair.dashboard.session import Session
from kepfair.fairness.policy import Policy
from kepfair.lottery.room import Room, Stage
from kepfair.pool.listing import counted
from kepfair.programme.policies import adopt_policy
from kepfair.reports.policy_words import criterion_words
from kepfair.reports.room_words import room_rows, room_words

_TODAY, _OWN = "The current rule", "The lottery's criteria"
_NUMBERS = ("Always matched", "Sometimes matched", "Never matched")


def room_view(session: Session) -> None:
    st.caption(
        "A lottery can only help the patients whom some of a rule's best plans match and others "
        "do not. This counts them after each criterion."
    )
    rules = _choose_rules(session.policy)
    job = _current_job(session, rules)
    if job and job.active:
        watch(job, _progress, "room")
    elif job and job.result:
        _tables(job.result)
        _offer_stages(session, rules, job.result)
    else:
        if job and job.cancelled():
            say("The check was stopped before it had an answer.", "info")
        elif job and job.error:
            failure(job.error)
        st.button(
            "Check whether a lottery would help",
            help="It takes from a few seconds to some minutes, and runs in the background.",
            type="primary",
            on_click=action(_start),
            args=[session, rules],
        )


def _choose_rules(policy: Policy) -> Policy:
    if policy.current is None:
        if not policy.criteria:
            say("This is most useful once you have a current rule, or criteria.", "info")
        return own_rules(policy)
    whose = st.selectbox("Rule to check", [_TODAY, _OWN], key="room in", width=380)
    return current_rules(policy) if whose == _TODAY else own_rules(policy)


def _current_job(session: Session, rules: Policy) -> Job | None:
    """A search for rules that have since changed would hold up the workspace's solves."""
    job = find_room(session.programme, session.pool, rules)
    if (last := session.memory.get("room")) and last is not job:
        session.memory.pop("room").abandon()
    return job


def _start(session: Session, rules: Policy) -> None:
    session.memory["room"] = job = start_room(session.programme, session.pool, rules)
    job.wait(0.5)


def _progress(job: Job) -> None:
    for step in job.progress.steps[-1:] if job.progress else ():
        say(step.phase, title="Now:")


def _tables(room: Room) -> None:
    say(" ".join(room_words(room)), "good" if room.stages[-1].possible else "warning")
    table(_rows(room.stages, "After"), _NUMBERS, terms=["criterion", "tolerance", "back-arc"])
    if room.eased:
        say(
            "Each row gives one criterion a tolerance, and drops the criteria after it.",
            "small",
            "If plans that come close were allowed too.",
        )
        table(_rows(room.eased, "With"), _NUMBERS)


def _rows(stages: tuple[Stage, ...], heading: str) -> list[dict[str, object]]:
    """The best value shares a cell with its criterion, so that the table fits a phone."""
    return [
        {heading: f"{row['After']}" + f" (best: {row['Best value']})" * bool(row["Best value"])}
        | {name: row[name] for name in _NUMBERS}
        for row in room_rows(stages)
    ]


def _offer_stages(session: Session, rules: Policy, room: Room) -> None:
    """The first offered is the last stage with room, which gives up the least of the rule."""
    stages = {
        _stage_words(stage): stage
        for stage in (*reversed(room.stages), *reversed(room.eased))
        if stage.possible
    }
    if not stages:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        stage = stages[st.selectbox("Let a lottery take over after", list(stages))]
        policy = _policy_at(stage, rules, session.policy)
        is_in_use = policy == session.policy
        st.button(
            "Use this as the policy",
            type="primary",
            on_click=action(_use),
            args=[session, policy],
            disabled=is_in_use,
        )
    if is_in_use:
        say("The policy has these criteria, caps and points. Its lottery is below.", "good")
    else:
        st.caption("This sets the lottery's criteria, caps and points. Your current rule stays.")


def _policy_at(stage: Stage, rules: Policy, policy: Policy) -> Policy:
    # Rules without criteria hold no points, since those then allow or bar no plan.
    policy = replace(policy, points=rules.points) if rules.criteria else policy
    return replace(
        policy, criteria=stage.criteria, max_cycle=rules.max_cycle, max_chain=rules.max_chain
    )


def _use(session: Session, policy: Policy) -> None:
    adopt_policy(session.programme, policy)
    session.memory["follow"] = session.pool.fingerprint


def _stage_words(stage: Stage) -> str:
    count = len(stage.criteria)
    last = f"{count}. The {criterion_words(stage.criteria[-1])}" if count else "The caps alone"
    return f"{last}: the draw decides for {counted(len(stage.possible), 'patient')}"
