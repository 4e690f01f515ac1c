"""What Streamlit runs apart from a page: callbacks, fragments, dialogs and downloads.

None of them passes the page's check of who is there, or its handling of failures. So each goes
through one of these wrappers, which a test enforces.
"""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import streamlit as st

from kepfair.dashboard.components.guard import visitor
from kepfair.dashboard.components.text import say
from kepfair.dashboard.jobs.queue import explained
from kepfair.dashboard.session.access import shown_access
from kepfair.programme.roles import Permission

P = ParamSpec("P")

_SHOWN, _IS_KEPT = "failures shown", "failures kept"


def action(callback: Callable[P, object]) -> Callable[P, None]:
    """For `on_click` and `on_change`. The run that follows says why it did nothing."""

    def checked(*args: P.args, **kwargs: P.kwargs) -> None:
        st.session_state.pop(_IS_KEPT, None)
        try:
            if visitor().is_admitted():
                callback(*args, **kwargs)
        except Exception as error:
            _failures().append(str(explained(error)))

    return checked


def guarded(part: Callable[P, None]) -> Callable[P, None]:
    """For the function under `st.fragment` or `st.dialog`."""

    @wraps(part)
    def checked(*args: P.args, **kwargs: P.kwargs) -> None:
        if not visitor().is_admitted() or _failures():
            st.rerun()  # The whole page says why.
        try:
            if (access := shown_access()) and access.has_changed():
                st.rerun()
            part(*args, **kwargs)
        except Exception as error:
            say(str(explained(error)), "error")

    return checked


def guarded_download(content: Callable[[], bytes], needs: Permission | None) -> Callable[[], bytes]:
    """Streamlit can only say that a download failed. The next run says why."""
    who, failures, access = visitor(), _failures(), shown_access()

    def checked() -> bytes:
        who.owner()
        try:
            if needs and access:
                access.repository.require(needs)
            return content()
        except Exception as error:
            failures.append(str(explained(error)))
            raise

    return checked


def show_failures(news: str = "") -> None:
    """Those of the callbacks and downloads since the last run, and then any news from elsewhere."""
    state, failures = st.session_state, _failures()
    shown, old_news = state.get(_SHOWN, ([], "")) if state.pop(_IS_KEPT, False) else ([], "")
    if failures:
        point_to_the_top()
    state[_SHOWN] = shown, news = [*shown, *failures], news or old_news
    failures.clear()
    for failure in shown:
        say(failure, "error")
    if news:
        say(news, "info", "The programme was changed elsewhere meanwhile.")


def keep_failures_shown() -> None:
    """A job reruns the page when it ends, which must not take a message away before it is read."""
    st.session_state[_IS_KEPT] = True


def point_to_the_top() -> None:
    st.toast("That did not work. The top of the page says why.", icon=":material/error:")


def _failures() -> list[str]:
    return st.session_state.setdefault("failures", [])
