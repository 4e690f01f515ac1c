"""The top of the official draw: which step of the round this is, and what to do now."""

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.programme.progress import Step
from kepfair.programme.roles import Permission
from kepfair.reports.progress_words import STEP_NAMES


def step_view(session: Session, step: Step, task: str, for_anybody: bool = False) -> None:
    """Whoever may not edit is told who takes the step, unless the `task` is `for_anybody`."""
    items = "".join(_item(number, name, step) for number, name in STEP_NAMES.items())
    st.html(f'<ol class="kep-steps" aria-label="The steps of a round">{items}</ol>')
    place = f"Round {session.programme.state.round}, step {step} of {len(Step)}"
    st.header(f"{place}: {STEP_NAMES[step].lower()}")
    is_theirs = for_anybody or session.may(Permission.EDIT)
    say(task if is_theirs else "A coordinator or an owner takes this step.")


def _item(number: Step, name: str, step: Step) -> str:
    if number < step:
        mark = '<b aria-hidden="true">✓</b><span class="kep-unseen">Done: </span>'
        return f'<li class="kep-done">{mark}{name}</li>'
    current = ' aria-current="step"' * (number == step)
    return f"<li{current}><b>{number}</b> {name}</li>"
