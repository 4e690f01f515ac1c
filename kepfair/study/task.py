"""One piece of a study. It carries all that it needs, so it can run on any machine."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from kepfair import __version__
from kepfair.errors import KepfairError
from kepfair.fairness.policy import Policy
from kepfair.pool.generator import generate_pool
from kepfair.study.row import Row, failed_row, outcome_row
from kepfair.study.sources import GeneratedPool, PoolFiles


@dataclass(frozen=True)
class Solving:
    """How a study solves. With `share_plans`, a pool's policies reuse each other's work."""

    method: str = "fast"
    master: str = "auto"
    time_limit: float | None = None
    share_plans: bool = False


@dataclass(frozen=True)
class Task:
    source: PoolFiles | GeneratedPool
    policies: tuple[Policy, ...]
    solving: Solving
    version: str = __version__

    def failed(self, error: BaseException) -> list[Row]:
        return [failed_row(policy, error) for policy in self.policies]


def run_task(task: Task, cancel: Callable[[], bool] | None = None) -> list[Row]:
    """A row for each policy, whatever goes wrong."""
    rows: list[Row] = []
    try:
        for row in _solve(task, cancel):
            rows.append(row)
    except Exception as error:
        done = {row.policy for row in rows}
        rows += [row for row in task.failed(error) if row.policy not in done]
    return rows


def _solve(task: Task, cancel: Callable[[], bool] | None) -> Iterator[Row]:
    from kepfair.schemes.planner import Planner

    if task.version != __version__:
        raise KepfairError(f"A worker has kepfair {__version__}. Install {task.version} on it.")
    loaded, solving = task.source.load(), task.solving
    for policy in task.policies:
        _warm_up(policy.concept, solving.method, solving.master)
    start = time.perf_counter()
    planner = Planner(loaded.pool, method=solving.method, master=solving.master)
    for policy in task.policies:
        # One at a time, since a batch would take a second core from the other pools.
        [(_, outcome)] = planner.solve_all([policy], time_limit=solving.time_limit, cancel=cancel)
        seconds = time.perf_counter() - start
        yield replace(
            outcome_row(policy, outcome),
            patients=len(loaded.pool.patients),
            altruists=len(loaded.pool.altruists),
            seconds=round(seconds, 4),
            shared_plans=solving.share_plans,
            pool_warnings=" ".join(loaded.warnings),
        )
        start = time.perf_counter()


@cache
def _warm_up(concept: str, method: str, master: str) -> None:
    """Load the solvers now, or a process's first pool would be charged for the imports."""
    from kepfair.schemes.planner import solve

    with suppress(KepfairError):
        solve(generate_pool(8, 1), Policy(concept), method=method, master=master)
