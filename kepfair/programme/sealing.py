"""From a programme's policy to its seal in one go, for scripts and commands."""

import time
from dataclasses import asdict

from kepfair.programme.confirming import confirm
from kepfair.programme.draws import (
    require_confirmed_reading,
    require_no_second_person,
    require_open,
    seal_lottery,
)
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.repository import require_text
from kepfair.programme.results import Result, Solver
from kepfair.programme.roles import Permission
from kepfair.programme.state import Seal


def solved(programme: OpenProgramme, solver: Solver, time_limit: float | None) -> Result:
    """The saved lottery if solving again would give the same file, and otherwise a new one."""
    from kepfair.schemes.planner import solve

    programme.repository.require(Permission.EDIT)  # before the wait
    pool, policy, began = programme.pool, programme.policy, time.monotonic()
    if (saved := programme.results.find(pool, policy, solver)) and saved.is_reproducible:
        return saved
    solution = solve(pool, policy, **asdict(solver), time_limit=time_limit)
    return programme.results.save(solution, solver, time.monotonic() - began)


def seal_policy(
    programme: OpenProgramme,
    seed_source: str,
    solver: Solver,
    accept_doubts: bool,
    time_limit: float | None,
) -> Seal:
    require_text(seed_source, "The source of the seed")  # before the wait
    require_open(programme.state, programme.state.round)
    require_no_second_person(programme.state, "seal")
    require_confirmed_reading(programme.state)
    result = solved(programme, solver, time_limit)
    confirmation = programme.results.confirmation_in_force(result.fingerprint)
    if confirmation is None or confirmation.outcome != "confirmed":
        result = confirm(programme.results, programme.pool, result, time_limit)
    return seal_lottery(programme, result, seed_source, accept_doubts=accept_doubts)
