"""Where should you start? Each starting point is taken with one click."""

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.adopting import adopt
from kepfair.dashboard.components.navigation import link, manual_link
from kepfair.dashboard.components.text import meanings, say
from kepfair.dashboard.session import Session
from kepfair.fairness.starting_points import STARTING_POINTS, StartingPoint


def advice_view(session: Session) -> None:
    say("This advice rests on five simulated years. Choose before you see whom a policy favours.")
    columns = st.container(key="halves of advice").columns(len(STARTING_POINTS), border=True)
    for column, point in zip(columns, STARTING_POINTS, strict=True):
        with column:
            _starting_point(session, point)
    manual_link(session, "evidence", "What the simulations found")
    meanings("pra", "cap", "recommended", "criterion")


def _starting_point(session: Session, point: StartingPoint) -> None:
    say("", "lead", point.situation)
    say(point.reason)
    say(point.caveat, "small", "Bear in mind:")
    policy = point.policy(session.policy)
    if policy is None:
        link(session, "Programme", "First name your current rule")
    elif policy == session.policy:
        say(point.title, "good", "In use:")
    else:
        st.button(f"Use: {point.title}", on_click=action(_use), args=[session, point], wrap=True)


def _use(session: Session, point: StartingPoint) -> None:
    if policy := point.policy(session.policy):
        adopt(session, point.title, policy, stay=True)
