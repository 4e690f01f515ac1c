"""The way in: `solve` for one lottery, and a `Planner` for several on one pool."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from kepfair.errors import InputError, KepfairError, StoppedEarly
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.groups import priority_weights
from kepfair.fairness.policy import Policy, current_policy
from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Note, Solution
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.schemes.instance.building import Built
from kepfair.schemes.instance.cache import Instances
from kepfair.schemes.objectives.choice import new_run
from kepfair.schemes.objectives.run import PolicyRun
from kepfair.schemes.objectives.tradeoff import TradeOff
from kepfair.schemes.reporter import Reporter
from kepfair.schemes.result.confirmation import with_second_opinion
from kepfair.schemes.result.current import current_plan
from kepfair.schemes.result.difference import Differences
from kepfair.schemes.result.request import SolveRequest
from kepfair.schemes.shorter_chains import (
    for_first_lottery,
    solve_after_shorter_chains,
    with_shorter_chains,
)
from kepfair.solver.backends.choice import choose_masters
from kepfair.solver.backends.highs import released_afterwards
from kepfair.solver.clock import Clock, Stopped
from kepfair.solver.engines.method import Method
from kepfair.solver.model.blocks import TooManyChains
from kepfair.solver.threads import one_blas_thread

_STOPPED = ("time_limit", "cancelled")

logger = logging.getLogger(__name__)


class Planner:
    """Solves policies on one pool, reusing the plans and fronts found. One call at a time.

    Where several lotteries are optimal, which one comes out may depend on earlier calls.
    """

    def __init__(self, pool: Pool, *, method: str = "fast", master: str = "auto") -> None:
        if not isinstance(pool, Pool):
            raise InputError("Give a Pool, such as the one that kepfair.read_pool(path) returns.")
        self._pool = pool
        self._method = Method(method, choose_masters(master))
        self._clock, self._reporter = Clock(), Reporter()
        self._instances = Instances(pool, self._clock, self._reporter)
        self._current_plans: dict[Policy, Plan] = {}
        self._differences = Differences(pool, self._method, self._clock, self._reporter)

    def solve(
        self,
        policy: Policy,
        *,
        time_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
        whole_front: bool = False,
        confirm: bool = False,
    ) -> Solution:
        """The policy's lottery, or the best so far once time is up or `cancel()` is true.

        With `confirm`, outside solvers give it a second opinion.
        """
        return self._solve(policy, time_limit, progress, cancel, whole_front, confirm)[1]

    def solve_all(
        self,
        policies: Iterable[Policy],
        *,
        time_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> Iterator[tuple[Policy, Solution | KepfairError]]:
        """Each policy in turn, with its solution or its error.

        The time limit is for each one. Once `cancel()` has been true, the rest are cancelled too.
        """
        is_cancelled = False

        def stays_cancelled() -> bool:
            nonlocal is_cancelled
            is_cancelled = is_cancelled or (cancel is not None and cancel())
            return is_cancelled

        for policy in list(policies):
            result: Solution | KepfairError
            try:
                result = self.solve(
                    policy, time_limit=time_limit, progress=progress, cancel=stays_cancelled
                )
            except KepfairError as error:
                result = error
            yield policy, result

    def _solve(
        self,
        policy: Policy,
        time_limit: float | None,
        progress: Callable[[Progress], None] | None,
        cancel: Callable[[], bool] | None,
        whole_front: bool,
        confirm: bool,
    ) -> tuple[Solution, Solution]:
        """The solution, and the same with all that was asked for besides."""
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
        self._clock.restart(time_limit, cancel)
        self._reporter.restart(progress)
        priority = self._priority(policy)
        with one_blas_thread(), released_afterwards():
            current = self._current_plan(policy)
            known = priority, current, self._instances.alone(policy, self._method)
            asking = partial(SolveRequest, self._pool, policy, self._method, *known)
            plain, run = self._lottery(policy, asking)
            plain = self._differences.added_to(plain)
            setting = self._pool, self._method.masters, self._clock, self._reporter
            solution = with_second_opinion(plain, run, *setting) if confirm else plain
            return plain, self._with_front(solution, run) if whole_front and run else solution

    def _lottery(
        self, policy: Policy, asking: Callable[[Built], SolveRequest]
    ) -> tuple[Solution, PolicyRun | None]:
        """The solution, with its run if one was made for this very policy."""
        try:
            built = self._instances.feasible(policy, self._method, partial(self._offer, asking))
        except StoppedEarly:
            if (early := self._reporter.best()) is None:
                raise
            return early, None
        request = asking(built)
        if built.instance and (shorter := for_first_lottery(policy, built.instance)):
            return solve_after_shorter_chains(request, shorter, self._instances)
        try:
            return self._run(request)
        except TooManyChains:
            if (shorter := with_shorter_chains(policy)) is None:
                raise
        self._reporter.best = lambda: None
        short, _ = self._run(
            replace(request, policy=shorter, built=self._instances.feasible(shorter, self._method))
        )
        return request.answer_from(short), None

    def _run(self, request: SolveRequest) -> tuple[Solution, PolicyRun | None]:
        if (instance := request.built.instance) is None:
            return request.nobody_matchable(), None
        if request.policy.can_fail and CONCEPTS[request.policy.concept].reference:
            # The reference point then takes a list of all exchanges, so a lottery comes before it.
            self._reporter.best = partial(request.early_answer, "unproven")
            self._reporter.begin("listing exchanges")
            self._reporter.step(math.nan, math.nan, len(instance.plans))
        try:
            run = new_run(instance, request.policy, request.weights)
        except Stopped:
            return request.early_answer(self._clock.reason or "unproven"), None
        return self._answer(request, run), run

    def _offer(
        self, asking: Callable[[Built], SolveRequest], so_far: Callable[[], Built], is_sure: bool
    ) -> None:
        """Have a lottery ready for a stop that comes before the run."""

        def best_so_far() -> Solution | None:
            if not (is_sure or self._clock.reason):
                return None  # Plans that may break a rule are no progress to report.
            try:
                return asking(so_far()).early_answer(self._clock.reason or "unproven")
            except InputError:
                return None  # A claim is missing, perhaps of somebody who will need none.

        self._reporter.best = best_so_far

    def _answer(self, request: SolveRequest, run: PolicyRun) -> Solution:
        def best_so_far() -> Solution | None:
            # Checking a lottery's plans takes far longer than finding that it has no bound yet.
            is_bounded = math.isfinite(run.incumbent().gap)
            return request.answer(run, "unproven") if is_bounded else None

        self._reporter.best = best_so_far
        stop = None
        try:
            run.solve()
        except Stopped:
            stop = self._clock.reason
        self._reporter.best = lambda: None
        logger.info("Where the time went:\n%s", run.instance.maximiser.statistics)
        return request.answer(run, stop)

    def _with_front(self, solution: Solution, run: PolicyRun) -> Solution:
        if not isinstance(run.objective, TradeOff) or solution.status in _STOPPED:
            return solution
        self._reporter.begin("tracing the front")
        notes = solution.notes
        try:
            run.objective.search.trace()
        except Stopped:
            notes += (
                Note("partial_front", "The solve stopped before the whole front was traced."),
            )
        return replace(solution, front=run.incumbent().front, notes=notes)

    def _priority(self, policy: Policy) -> dict[str, float] | None:
        try:
            return priority_weights(self._pool, policy.priority)
        except InputError:
            if CONCEPTS[policy.concept].uses_priority:
                raise
            return None

    def _current_plan(self, policy: Policy) -> Plan | None:
        """The current rule's plan. It is found apart, so that it has no say in the lottery."""
        if (rule := current_policy(policy)) is None:
            return None
        if rule not in self._current_plans:
            self._current_plans[rule] = current_plan(
                Instances(self._pool, self._clock, self._reporter), rule, self._method
            )
        return self._current_plans[rule]


def solve(
    pool: Pool,
    policy: Policy | None = None,
    *,
    method: str = "fast",
    master: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    confirm: bool = False,
) -> Solution:
    """The policy's lottery on the pool. The same input gives the same lottery."""
    planner = Planner(pool, method=method, master=master)
    return planner.solve(
        policy or Policy(), time_limit=time_limit, progress=progress, cancel=cancel, confirm=confirm
    )


def solve_and_confirm(
    pool: Pool,
    policy: Policy,
    *,
    method: str = "fast",
    master: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> tuple[Solution, Solution]:
    """What `solve` gives without `confirm`, and what it gives with it, from one search."""
    planner = Planner(pool, method=method, master=master)
    return planner._solve(policy, time_limit, progress, cancel, whole_front=False, confirm=True)
