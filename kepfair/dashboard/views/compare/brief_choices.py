"""What the user has chosen for the brief. It is saved with the programme, and outlives a reload."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.lottery.aims import AIMS
from kepfair.pool.bands import SENSITISED
from kepfair.programme.results import SETTING
from kepfair.reports.brief import LONGEST_QUESTION, MOST_OPTIONS, names_somebody
from kepfair.reports.glossary import define

_SETTING, _EDITING = "brief", "editing the question"
_QUESTION = "Which policy should decide who receives a kidney through the exchange?"


@dataclass(frozen=True)
class Choices:
    """Options are by their label. Whatever is None, kepfair proposes."""

    question: str = _QUESTION
    aim: str = next(iter(AIMS))
    is_over_time: bool | None = None
    lead: str | None = None
    others: tuple[str, ...] | None = None


def saved_choices(session: Session) -> Choices:
    saved = session.programme.repository.setting(_SETTING, {})
    choices = SETTING.typed(saved, Choices, "The saved brief")
    return choices if choices.aim in AIMS else replace(choices, aim=Choices.aim)


def question_form(session: Session, question: str) -> bool:
    """Return whether the question is settled.

    A browser sends typed text too late for a download that is clicked next. So there is nothing
    to download while the question is being typed.
    """
    key = f"question of {session.programme.id}"

    def save() -> None:
        _save(session, question=st.session_state[key].strip() or _QUESTION)
        session.memory.pop(_EDITING, None)

    if session.memory.get(_EDITING) == key:
        with st.form("question", border=False):
            st.text_input("The question for the board", question, LONGEST_QUESTION, key=key)
            st.form_submit_button("Save the question", type="primary", on_click=action(save))
        return False
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        say(question, title="The question for the board:")
        st.button(
            "Change the question", on_click=action(session.memory.update), args=[{_EDITING: key}]
        )
    if names_somebody(question, session.pool):
        say("The question seems to name somebody in the pool. That will be printed.", "warning")
    return True


def pick_horizon(session: Session, chosen: bool | None, usual: bool) -> bool:
    """Return whether the answer comes from the simulation. Each side has its own options."""
    is_over_time, key = usual if chosen is None else chosen, f"brief horizon {session.programme.id}"
    key += f" {is_over_time}"
    st.selectbox(
        "Base the answer on",
        (False, True),
        int(is_over_time),
        lambda later: "The last simulation" if later else "One round on this pool",
        key=key,
        on_change=action(lambda: _save(session, is_over_time=st.session_state[key], lead=None)),
        width=380,
    )
    return is_over_time


def pick_aim(session: Session, aim: str, label: str, widget: Callable[..., Any]) -> None:
    """The page's answer and the brief each have this widget, for the same saved aim."""
    widget(
        label,
        list(AIMS),
        list(AIMS).index(aim),
        lambda name: AIMS[name].words,
        help=f"In one round, highly sensitised means {SENSITISED}.\n\n{define('pra')}",
        **_saving(session, "aim", (aim, label)),
    )


def pick_lead(session: Session, names: Mapping[str, str], lead: str | None) -> None:
    """The empty label stands for whatever kepfair suggests."""
    offered = {"": "The option that kepfair suggests", **names}
    st.selectbox(
        "Option to put first",
        list(offered),
        list(offered).index(lead or ""),
        offered.__getitem__,
        **_saving(session, "lead", (lead, *names), lambda label: label or None),
    )


def pick_others(session: Session, names: Mapping[str, str], others: list[str]) -> None:
    st.multiselect(
        f"Other options for the second page (up to {MOST_OPTIONS - 2})",
        list(names),
        others,
        names.__getitem__,
        max_selections=MOST_OPTIONS - 2,
        select_all=False,
        wrap=True,
        **_saving(session, "others", (others, *names)),
    )


def _saving(
    session: Session, field: str, shown: object, tidy: Callable[[Any], Any] = lambda value: value
) -> dict[str, Any]:
    """The key holds what is shown, so a change from another tab gives a fresh widget."""
    key = f"brief {field} of {session.programme.id} {shown}"
    return {
        "key": key,
        "on_change": action(lambda: _save(session, **{field: tidy(st.session_state[key])})),
    }


def _save(session: Session, **changes: Any) -> None:
    choices = replace(saved_choices(session), **changes)
    session.programme.repository.set_setting(_SETTING, asdict(choices))
