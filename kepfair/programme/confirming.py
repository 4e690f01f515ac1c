"""The check before a seal: solve the lottery again, and have other solvers confirm it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial

from kepfair.errors import SolverError, StoppedEarly, WorkerDied
from kepfair.lottery.solution import Solution
from kepfair.lottery.tickets import fingerprint_of
from kepfair.pool.model import Pool
from kepfair.programme.results import Confirmation, Outcome, Result, Results, was_stopped
from kepfair.records.lottery_file import lottery_bytes

Check = Callable[..., tuple[Solution, Solution]]
_CUT_SHORT = "The lottery is not confirmed: {} before it had been solved again."


def confirm(
    results: Results,
    pool: Pool,
    shown: Result,
    time_limit: float | None = None,
    run: Callable[[Check], tuple[Solution, Solution]] = lambda check: check(),
    is_cancelled: Callable[[], bool] = lambda: False,
) -> Result:
    """Save what the check says, and return the lottery that it says it of.

    Solving again may give another lottery file, which then takes the place of the one `shown`.
    `run` makes the call, which lets the dashboard make it in another process.
    """
    from kepfair.schemes.planner import solve_and_confirm

    began, policy, solver = time.monotonic(), shown.solution.policy, asdict(shown.solver)

    def keep(result: Result, outcome: Outcome, text: str = "") -> Result:
        cause = "it was cancelled" if is_cancelled() else "the time limit ran out"
        text, seconds = text or _CUT_SHORT.format(cause), time.monotonic() - began
        results.save_confirmation(
            result.fingerprint, Confirmation(outcome, text, seconds, results.stamp)
        )
        return result

    try:
        plain, checked = run(
            partial(solve_and_confirm, pool, policy, **solver, time_limit=time_limit)
        )
    except StoppedEarly:
        return keep(shown, "unconfirmed")
    except WorkerDied:
        raise  # It is no fault of the lottery's, and must not bar its seal.
    except SolverError as error:
        return keep(shown, "fault", str(error))
    if was_stopped(plain):
        return keep(shown, "unconfirmed")
    is_saved = shown.is_local and fingerprint_of(lottery_bytes(plain)) == shown.fingerprint
    result = shown if is_saved else results.save(plain, shown.solver, seconds=None)
    added = " ".join(note.text for note in checked.notes if note not in plain.notes)
    return keep(result, "confirmed" if checked.confirmed else "unconfirmed", added)


def doubts_about(result: Result, confirmation: Confirmation | None) -> list[str] | None:
    """What the lottery is not, which the user must accept to seal it, or None if they may not."""
    outcome = confirmation.outcome if confirmation else None
    if outcome == "fault" or not (result.is_stopped or (result.is_local and outcome)):
        return None
    doubts = {
        "proven optimal": result.solution.status != "optimal",
        "confirmed": outcome != "confirmed",
        "reproducible": result.is_stopped,
    }
    return [quality for quality, is_lacking in doubts.items() if is_lacking]


def doubt_words(doubts: Sequence[str]) -> str:
    """What follows "it is not". The doubts themselves are stored with a request for approval."""
    return " or ".join(doubts).replace("proven optimal", "proven best")
