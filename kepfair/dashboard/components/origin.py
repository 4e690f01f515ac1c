"""Where a lottery came from, and how to get it again."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.command import (
    POINTS_FILE,
    POOL_FILE,
    points_files,
    solve_command,
)
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download
from kepfair.importing.points_file import points_bytes
from kepfair.importing.pools import pool_bytes
from kepfair.pool.model import Pool
from kepfair.programme.results import Result, Solver
from kepfair.programme.roles import Permission
from kepfair.reports.labels import duration

NOT_LOCAL = (
    "For a lottery that was imported, or saved by another version of kepfair, a solve today may "
    "give an equally good one with other chances."
)
NOT_REPRODUCIBLE = (
    "The solve was stopped early, so it cannot be reproduced: another would stop elsewhere."
)
_METHODS = {"fast": "the fast method", "paper": "the paper's method"}
_MASTERS = {"auto": "", "mosek": " with MOSEK as master", "open": " with an open-source master"}


def solver_words(solver: Solver) -> str:
    return _METHODS[solver.method] + _MASTERS[solver.master]


def origin_words(result: Result) -> str:
    seconds = result.origin.seconds if result.origin else None
    took = "" if seconds is None else f" in {duration(seconds)}"
    return f"Found by {solver_words(result.solver)}{took}."


def reproduction(pool: Pool, result: Result) -> None:
    """The command that gives this lottery's file byte for byte, or why there is none."""
    if result.is_stopped:
        say(NOT_REPRODUCIBLE)
        return
    if result.origin is None:
        say(NOT_LOCAL)
        return
    say(
        f"With kepfair {result.origin.version} on the machine that solved it, this command writes "
        f"the same lottery file, byte for byte. Its fingerprint is {result.fingerprint}."
    )
    st.code(solve_command(result.solution.policy, result.solver), language=None, wrap_lines=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        download(
            "Pool file", POOL_FILE, partial(pool_bytes, pool, "json"), needs=Permission.SEE_IDS
        )
        for name, table in points_files(result.solution.policy).items():
            label = "Points file" if name == POINTS_FILE else "Current rule's points file"
            download(label, name, partial(points_bytes, table, "xlsx"), needs=Permission.SEE_IDS)
        st.caption("The pool file holds patient data. The command also takes your own file of it.")
    if result.solution.policy.ruled_out:
        say("The pool file still lists the ruled-out transplants. The command bars them.", "small")
