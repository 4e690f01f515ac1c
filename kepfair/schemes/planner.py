"""The way in: `solve` for one lottery, and a `Planner` for several on one pool."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from kepfair.errors import InputError, KepfairError, SolverError
from kepfair.fairness.concepts import PAPER_CONCEPTS
from kepfair.fairness.groups import priority_weights
from kepfair.fairness.policy import Policy
from kepfair.lottery.progress import Progress
from kepfair.lottery.solution import Note, Solution
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.schemes import second_process
from kepfair.schemes.answer import Question
from kepfair.schemes.attempt import Attempt, new_frontier
from kepfair.schemes.conflict import conflict
from kepfair.schemes.eligibility import Infeasible
from kepfair.schemes.frontier import Frontier
from kepfair.schemes.setting import Setting, build_setting, setting_key
from kepfair.schemes.tools import Reporter, Tools
from kepfair.solver.clock import Stopped
from kepfair.solver.licence import choose_masters
from kepfair.solver.threads import one_blas_thread

METHODS = ("fast", "paper")
_SETTINGS_KEPT = 3


@dataclass(frozen=True)
class _Work:
    """All that has been found under one set of caps and rules."""

    setting: Setting | None
    unmatchable: dict[str, str]
    frontiers: dict[Hashable, Frontier] = field(default_factory=dict)
    checked: dict[int, Plan] = field(default_factory=dict)


class Planner:
    """Solves policies on one pool, reusing the plans and fronts found. One call at a time.

    Where several lotteries are optimal, which one comes out may depend on earlier calls.
    """

    def __init__(self, pool: Pool, *, method: str = "fast", master: str = "auto") -> None:
        if not isinstance(pool, Pool):
            raise InputError("Give a Pool, such as the one that kepfair.read_pool(path) returns.")
        if method not in METHODS:
            raise InputError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
        self._pool, self._options = pool, {"method": method, "master": master}
        self._tools = Tools(method, choose_masters(master))
        self._work: dict[Policy, _Work] = {}

    def solve(
        self,
        policy: Policy,
        *,
        time_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
        whole_front: bool = False,
    ) -> Solution:
        """The policy's lottery, or the best so far once time is up or `cancel()` is true."""
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
        self._tools.clock.restart(time_limit, cancel)
        self._tools.reporter = Reporter(progress)
        priority = self._priority(policy)
        with one_blas_thread():
            work = self._feasible_work(policy)
            question = Question(
                self._pool, policy, self._tools, work.unmatchable, priority, work.checked
            )
            if work.setting is None:
                return question.nobody_matchable()
            attempt = Attempt(work.setting, policy, _frontier(work, policy, priority or {}))
            return self._run(question, attempt, whole_front)

    def solve_all(
        self,
        policies: Iterable[Policy],
        *,
        time_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> Iterator[tuple[Policy, Solution | KepfairError]]:
        """Each policy with its solution or its error, in any order. The limit is for each one."""
        ours = list(policies)
        theirs = second_process.share(self._pool, ours)
        job = (self._pool, self._options, theirs, time_limit)
        with second_process.SecondProcess(job if theirs else None, cancel) as second:
            for policy in (policy for policy in ours if policy not in theirs):
                result: Solution | KepfairError
                try:
                    result = self.solve(
                        policy, time_limit=time_limit, progress=progress, cancel=second.cancel
                    )
                except KepfairError as error:
                    result = error
                yield policy, result
            yield from second.results(theirs)

    def _run(self, question: Question, attempt: Attempt, whole_front: bool) -> Solution:
        def best_so_far() -> Solution | None:
            solution = question.answer(attempt, "unproven")
            return None if solution.gap is None else solution

        reporter = self._tools.reporter
        reporter.best = best_so_far
        try:
            attempt.solve()
        except Stopped:
            return question.answer(attempt, self._tools.clock.reason)
        solution = question.answer(attempt, None)
        if not whole_front or attempt.frontier is None:
            return solution
        reporter.best = lambda: None
        reporter.begin("tracing the front")
        notes = solution.notes
        try:
            attempt.frontier.trace()
        except Stopped:
            notes += (
                Note("partial_front", "The solve stopped before the whole front was traced."),
            )
        return replace(solution, front=attempt.draft().front, notes=notes)

    def _priority(self, policy: Policy) -> dict[str, float] | None:
        try:
            return priority_weights(self._pool, policy.priority)
        except InputError:
            if policy.concept == "aristotle":
                raise
            return None

    def _feasible_work(self, policy: Policy) -> _Work:
        try:
            work = self._work_for(policy)
            if work is None:
                raise conflict(policy, lambda eased: self._work_for(eased) is not None)
        except Stopped:
            raise SolverError(
                "The solve stopped before it had settled what the rules allow, so there is no "
                "lottery yet. Give it more time."
            ) from None
        return work

    def _work_for(self, policy: Policy) -> _Work | None:
        """The work under the policy's rules, or None if they cannot all hold."""
        key = setting_key(policy)
        try:
            work = self._work.pop(key, None) or _Work(*build_setting(self._pool, key, self._tools))
        except Infeasible:
            return None
        self._work[key] = work
        if len(self._work) > _SETTINGS_KEPT:
            del self._work[next(iter(self._work))]
        if policy.concept == "nash" and policy.floors and work.setting is not None:
            return work if work.setting.chance_for_all else None
        return work


def solve(
    pool: Pool,
    policy: Policy | None = None,
    *,
    method: str = "fast",
    master: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Solution:
    """The policy's lottery on the pool. The same input gives the same lottery."""
    planner = Planner(pool, method=method, master=master)
    return planner.solve(
        policy or Policy(), time_limit=time_limit, progress=progress, cancel=cancel
    )


def _frontier(work: _Work, policy: Policy, priority: dict[str, float]) -> Frontier | None:
    if policy.concept not in PAPER_CONCEPTS or work.setting is None:
        return None
    detail = {"aristotle": policy.priority, "nash": policy.even_ties}.get(policy.concept)
    if (key := (policy.concept, detail)) not in work.frontiers:
        work.frontiers[key] = new_frontier(work.setting, policy, priority)
    return work.frontiers[key]
