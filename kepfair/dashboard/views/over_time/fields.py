"""The form's fields. They keep their values while a simulation's results are shown."""

from collections.abc import Sequence
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")
Number = TypeVar("Number", int, float)


def kept(label: str, *context: object) -> dict[str, Any]:
    """The arguments that keep a field's value, until the `context` that gave its start changes."""
    return {"key": f"simulation form {label} {context}", "persist_state": "session"}


def number(
    label: str, least: Number, most: Number, start: Number, step: Number, help: str | None = None
) -> Number:
    shown = "%g" if isinstance(start, float) else None
    keeping = kept(label, most, start)
    return st.number_input(label, least, most, start, step, shown, help=help, **keeping)


def percent(label: str, start: float) -> float:
    """A share. Left as it is shown, it is exactly the `start`."""
    shown = round(100.0 * start, 1)
    given = number(label, 0.0, 99.0, shown, 1.0)
    return start if given == shown else given / 100


def switch(label: str, start: bool = False, help: str | None = None) -> bool:
    return st.checkbox(label, start, help=help, **kept(label))


def one_of(label: str, options: Sequence[T], start: T, **look: Any) -> T:
    return st.selectbox(label, options, options.index(start), **look, **kept(label, start))
