"""Taking up a policy from another page, with a way back to the one before."""

from dataclasses import dataclass

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.fairness.policy import Policy
from kepfair.programme.policies import adopt_policy, edit_facts, on_record, plan_for_failures
from kepfair.programme.state import WhatIf
from kepfair.programme.what_ifs import adopt_what_if


@dataclass(frozen=True)
class _Adoption:
    """`kept` names the facts that stayed, although what was adopted had them otherwise."""

    programme: str
    name: str
    before: Policy
    after: Policy
    kept: list[str]
    was_planned: bool


def adopt(session: Session, name: str, source: Policy | WhatIf, stay: bool = False) -> None:
    """For a button's callback. It leads to the Fair lottery page, unless told to `stay`."""
    programme = session.programme
    before, was_planned = on_record(programme.seen), programme.state.plans_for_failures
    if isinstance(source, WhatIf):
        kept = adopt_what_if(programme, source)
    else:
        kept = adopt_policy(programme, source, name)
    adoption = _Adoption(programme.id, name, before, on_record(programme.seen), kept, was_planned)
    session.memory.update(follow=session.pool.fingerprint, adopted=adoption)
    if not stay:
        session.go_after_callback("Scheme")


def adopted_view(session: Session) -> None:
    """Shown until the policy is changed in any other way."""
    programme, last = session.programme, session.memory.get("adopted")
    if last and (last.programme, last.after) == (programme.id, on_record(programme.seen)):
        kept = f" These stay as you had them: {'; '.join(last.kept)}." if last.kept else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"The policy is now “{last.name}”.{kept}", "good")
            st.button("Undo", on_click=action(_undo), args=[session, last])
    if not programme.state.plans_for_failures:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(
                "You have given rates of failure, but this lottery does not allow for them.",
                "info",
            )
            st.button("Allow for them", on_click=action(plan_for_failures), args=[programme, True])


def _undo(session: Session, last: _Adoption) -> None:
    edit_facts(session.programme, last.after, last.before, last.was_planned)
    session.memory.pop("adopted", None)
