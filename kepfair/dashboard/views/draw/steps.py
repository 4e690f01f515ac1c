"""The top of the official draw: which step of the round this is, and what to do now."""

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.session import Session
from kepfair.programme.roles import Permission

_STEPS = (
    "Load the pool",
    "Find the lottery",
    "Seal the lottery",
    "Draw a plan",
    "Record what took place",
    "Start the next round",
)
FIND, SEAL, DRAW, RECORD, START = range(2, len(_STEPS) + 1)


def step_view(session: Session, step: int, task: str, for_anybody: bool = False) -> None:
    """Whoever may not edit is told who takes the step, unless the `task` is `for_anybody`."""
    items = "".join(_item(number, name, step) for number, name in enumerate(_STEPS, 1))
    st.html(f'<ol class="kep-steps" aria-label="The steps of a round">{items}</ol>')
    place = f"Round {session.programme.state.round}, step {step} of {len(_STEPS)}"
    st.header(f"{place}: {_STEPS[step - 1].lower()}")
    is_theirs = for_anybody or session.may(Permission.EDIT)
    say(task if is_theirs else "A coordinator or an owner takes this step.")


def _item(number: int, name: str, step: int) -> str:
    if number < step:
        mark = '<b aria-hidden="true">✓</b><span class="kep-unseen">Done: </span>'
        return f'<li class="kep-done">{mark}{name}</li>'
    current = ' aria-current="step"' * (number == step)
    return f"<li{current}><b>{number}</b> {name}</li>"
