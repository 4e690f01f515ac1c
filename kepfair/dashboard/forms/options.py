"""The form for how a policy is solved. It stays shut until somebody asks for it."""

import streamlit as st

from kepfair.dashboard.components.origin import solver_words
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import pick_one
from kepfair.dashboard.session.options import Options
from kepfair.programme.results import Master, Method, Solver
from kepfair.reports.glossary import define
from kepfair.reports.labels import duration
from kepfair.solver.backends.choice import mosek_status

_METHODS: dict[Method, str] = {"fast": "Fast", "paper": "Step by step (as published)"}
_MASTERS: dict[Master, str] = {"auto": "Automatic", "mosek": "MOSEK", "open": "Open source"}
_METHOD = (
    "Both find a best lottery, though they may pick different ones among those that are equally "
    "good. Step by step is the column generation of St-Arnaud, Carvalho and Farnadi. It shows "
    f"every step, and is slow beyond a few dozen pairs.\n\n{define('column generation')}"
)
_MASTER = (
    "The program that sets the plans' probabilities (the master solver). Automatic uses MOSEK if "
    "you have a licence for it."
)
_LIMIT = (
    "When time runs out, you get the best lottery found so far. Nobody can reproduce such a "
    "lottery by solving again."
)


def options_form(key: str, start: Options) -> Options:
    box = st.expander("Method and time limit", key="options", on_change="rerun")
    with box:
        method = pick_one("Method", _METHODS, start.solver.method, f"{key}.method", help=_METHOD)
        master = pick_one("Solver", _MASTERS, start.solver.master, f"{key}.master", help=_MASTER)
        say(licence_words() if box.open else "", "small")
        limit = time_limit_input(f"{key}.time_limit", start.time_limit)
    options = Options(Solver(method, master), limit)
    if options != Options(Solver()):
        within = "" if limit is None else f", for at most {duration(limit)}"
        say(f"Solving by {solver_words(options.solver)}{within}.", "small")
    return options


def time_limit_input(key: str, start: float | None) -> float | None:
    # Only a box that starts empty can be emptied again.
    st.session_state.setdefault(key, start)
    return st.number_input(
        "Time limit, in seconds", 0.1, None, None, 10.0, "%g", key, _LIMIT, placeholder="No limit"
    )


@st.cache_resource(ttl=60, show_spinner=False)
def licence_words() -> str:
    """Asking may mean a call to a licence server, which is too slow for every click."""
    return mosek_status()
