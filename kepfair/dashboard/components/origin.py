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
    "It was imported, or saved by another version of kepfair. Solving it again may give an "
    "equally good lottery with other chances."
)
NOT_REPRODUCIBLE = "The search was stopped early, so it cannot be reproduced exactly."
_METHODS = {"fast": "the fast method", "paper": "the step-by-step method"}
_MASTERS = {"auto": "", "mosek": " with the solver MOSEK", "open": " with an open-source solver"}


def solver_words(solver: Solver) -> str:
    return _METHODS[solver.method] + _MASTERS[solver.master]


def origin_words(result: Result) -> str:
    seconds = result.origin.seconds if result.origin else None
    took = "" if seconds is None else f" in {duration(seconds)}"
    return f"This one was found by {solver_words(result.solver)}{took}."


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
        st.caption("The pool file holds patient data. Your own copy of the pool works too.")
    if result.solution.policy.ruled_out:
        say("The command rules out transplants that the pool file still lists.", "small")
