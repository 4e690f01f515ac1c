"""A study's work: solve each policy on a pool, and time it."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from kepfair.errors import KepfairError
from kepfair.fairness.policy import Policy
from kepfair.pool.generator import generate_pool
from kepfair.study.row import Row, failed_row, outcome_row
from kepfair.study.sources import GeneratedPool, PoolFiles
from kepfair.study.task import Cancel


@dataclass(frozen=True)
class Solving:
    """How a study solves. With `share_plans`, a pool's policies reuse each other's work."""

    method: str = "fast"
    master: str = "auto"
    time_limit: float | None = None
    share_plans: bool = False

    def results(
        self, source: PoolFiles | GeneratedPool, policies: Sequence[Policy], cancel: Cancel
    ) -> Iterator[Row]:
        from kepfair.schemes.planner import Planner

        loaded = source.load()
        for policy in policies:
            _warm_up(policy.concept, self.method, self.master)
        start = time.perf_counter()
        planner = Planner(loaded.pool, method=self.method, master=self.master)
        for policy in policies:
            # One at a time, since a batch would take a second core from the other pools.
            [(_, outcome)] = planner.solve_all([policy], time_limit=self.time_limit, cancel=cancel)
            seconds = time.perf_counter() - start
            yield replace(
                outcome_row(policy, outcome, loaded.pool),
                patients=len(loaded.pool.patients),
                altruists=len(loaded.pool.altruists),
                seconds=round(seconds, 4),
                shared_plans=self.share_plans,
                pool_warnings=" ".join(loaded.warnings),
            )
            start = time.perf_counter()

    def failed(self, policy: Policy, error: BaseException) -> Row:
        return failed_row(policy, error)


@cache
def _warm_up(concept: str, method: str, master: str) -> None:
    """Load the solvers now, or a process's first pool would be charged for the imports."""
    from kepfair.schemes.planner import solve

    with suppress(KepfairError):
        solve(generate_pool(8, 1), Policy(concept), method=method, master=master)
