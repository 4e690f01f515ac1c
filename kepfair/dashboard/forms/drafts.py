"""What a form holds beyond its widgets, such as the order of a list."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

T = TypeVar("T")


def draft(key: str, widget: str, fresh: Callable[[], T]) -> T:
    """The value under `key`, which lasts just as long as the widget whose key is `widget`.

    Streamlit forgets a widget that leaves the page. A draft that outlived it would undo whatever
    had been changed on another page since.
    """
    if widget not in st.session_state or key not in st.session_state:
        st.session_state[key] = fresh()
    return st.session_state[key]
