"""What practice and official draws share: the lottery and the seed."""

from collections.abc import Mapping

import streamlit as st

from kepfair.dashboard.components.navigation import PAGES, link
from kepfair.dashboard.components.text import say
from kepfair.dashboard.jobs.solving import Task
from kepfair.dashboard.session import Session
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.programme.draws import KeptLottery, kept_lottery
from kepfair.programme.results import Result
from kepfair.programme.staleness import stale_warnings
from kepfair.records.repair_record import Record, draw_of
from kepfair.reports.drawn_plan import empty_plan_warning
from kepfair.reports.labels import policy_label


def choose_lottery(session: Session, scenarios: Mapping[str, Task]) -> tuple[Pool, Result] | None:
    """The lottery of the policy in use, unless the user picks another that has been found."""
    saved = session.results.policies(session.pool)
    saved.sort(key=lambda policy: policy != session.policy)
    choices = [(policy_label(policy), session.pool, policy) for policy in saved]
    choices += [
        (label, pool, policy)
        for label, (pool, policy) in scenarios.items()
        if session.results.find(pool, policy)
    ]
    first = 0 if session.policy in saved else None
    with st.container():
        if first is None:
            _offer_to_find(session, has_others=bool(choices))
    named: dict[str, tuple[Pool, Policy]] = {}
    for label, pool, policy in choices:
        twins = sum(name.startswith(f"{label} (") or name == label for name in named)
        named[f"{label} ({twins + 1})" if twins else label] = pool, policy
    chosen = next(iter(named)) if first == 0 else None
    if len(named) > (first == 0):
        with st.expander("Use another lottery that has been found"):
            key = f"lottery {session.form_key} {first}"
            chosen = st.selectbox("Lottery", named, first, key=key, placeholder="None chosen")
    if chosen is None:
        return None
    pool, policy = named[chosen]
    result = session.results.find(pool, policy)
    return (pool, result) if result else None


def _offer_to_find(session: Session, has_others: bool) -> None:
    if has_others:
        say(
            "It has not been found yet, or no lottery can meet its rules. The lotteries that have "
            "been found are for other policies, and may break those rules.",
            "warning",
            "The current policy has no lottery.",
        )
    else:
        say("No lottery has been found for this pool yet.", "info")
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Find the lottery", type="primary"):
            session.memory["follow"] = session.pool.fingerprint
            session.go(PAGES["Scheme"])
        link(session, "Scheme", "Look at the policy first")


def usable(seed: str) -> bool:
    if seed and seed == seed.strip():
        return True
    problem = "starts or ends with a space, which would change the draw" if seed else "is empty"
    say(f"The seed {problem}. Nothing was drawn. Type it exactly as it was published.", "error")
    return False


def last_warnings(session: Session, pool: Pool, solution: Solution) -> None:
    """What speaks against an official draw from this lottery."""
    stale = stale_warnings(session.programme, pool, solution)
    for warning in filter(None, (empty_plan_warning(solution), *stale)):
        say(warning, "warning")


def lottery_name(fingerprint: str) -> str:
    return f"lottery-{fingerprint[:12]}.json"


def lottery_of(session: Session, record: Record) -> KeptLottery:
    return kept_lottery(session.programme, draw_of(record).fingerprint)
