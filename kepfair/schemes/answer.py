"""From a draft to a solution. Every plan is checked against the pool and the rules on the way."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Note, Solution, Status
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan, plan_faults
from kepfair.schemes.attempt import Attempt
from kepfair.schemes.notes import optimum_notes, pool_notes
from kepfair.schemes.setting import Setting
from kepfair.schemes.tools import Tools
from kepfair.solver.maximal import is_maximal

_OPTIMAL_GAP = 1e-6
_OPTIMAL_NASH_GAP = 1e-4


@dataclass(frozen=True, eq=False)
class Question:
    """A policy on a pool, with what is known before any lottery is.

    `checked` holds the plans that have passed the checks under these rules, by their numbers.
    """

    pool: Pool
    policy: Policy
    tools: Tools
    unmatchable: Mapping[str, str]
    priority: Mapping[str, float] | None
    checked: dict[int, Plan]

    def nobody_matchable(self) -> Solution:
        """The answer with the empty plan alone."""
        solution = Solution(
            policy=self.policy,
            pool_fingerprint=self.pool.fingerprint,
            status="optimal",
            gap=0.0,
            plans=(Plan(),),
            probabilities=(1.0,),
            baseline=Plan(),
            matchable=(),
            unmatchable=self.unmatchable,
            priority=self.priority,
            ideal=None,
            reference=None,
            front=(),
            method=self.tools.method,
            solvers=(),
            notes=(),
        )
        return replace(solution, notes=tuple(pool_notes(solution, self.pool)))

    def answer(self, attempt: Attempt, unfinished: Status | None) -> Solution:
        """The attempt's best lottery. `unfinished` says why it did not run to its end."""
        setting, draft = attempt.setting, attempt.draft()
        allowed = _OPTIMAL_NASH_GAP if self.policy.concept == "nash" else _OPTIMAL_GAP
        order = np.argsort(-draft.mixture.shares.round(12), kind="stable")
        solution = replace(
            self.nobody_matchable(),
            status=unfinished or ("optimal" if draft.gap <= allowed else "unproven"),
            gap=float(draft.gap) if math.isfinite(draft.gap) else None,
            plans=tuple(self._plan(setting, number) for number in draft.mixture.plans[order]),
            probabilities=tuple(draft.mixture.shares[order].tolist()),
            baseline=self._plan(setting, setting.plans.heaviest(setting.graph.utility).plans[0]),
            matchable=setting.graph.patients,
            ideal=draft.ideal,
            reference=draft.reference,
            front=draft.front,
            solvers=tuple(sorted(setting.engine.context.solvers)),
        )
        notes = [*pool_notes(solution, self.pool), *self._solver_notes(solution)]
        if solution.status == "optimal":
            notes += optimum_notes(solution, attempt, draft)
        return replace(solution, notes=tuple(notes))

    def _solver_notes(self, solution: Solution) -> Iterator[Note]:
        if self.tools.masters.warning:
            yield Note("solver_fallback", self.tools.masters.warning)
        if any("in place of CBC" in name for name in solution.solvers):
            yield Note("solver_fallback", "CBC could not start on this machine, so HiGHS stood in.")

    def _plan(self, setting: Setting, number: int) -> Plan:
        if number not in self.checked:
            plan = setting.graph.plan(givers := setting.plans.givers(number))
            if fault := next(self._faults(plan, givers, setting), None):
                raise SolverError(f"The solver made a plan in which {fault}. Please report it.")
            self.checked[number] = plan
        return self.checked[number]

    def _faults(self, plan: Plan, givers: np.ndarray, setting: Setting) -> Iterator[str]:
        policy = self.policy
        yield from plan_faults(plan, self.pool, policy.max_cycle, policy.max_chain)
        for name in set(policy.must_match) - plan.patients:
            yield f"patient {name} is not matched"
        if policy.ruled_out:
            used = {(t.donor, t.patient) for t in plan.transplants}
            for donor, patient in used.intersection(policy.ruled_out):
                yield f"donor {donor} gives to patient {patient}, which is ruled out"
        if policy.maximal and not is_maximal(setting.graph, givers):
            yield "an exchange that would fit is left out"
        if len(plan.transplants) < setting.engine.context.rules.fewest:
            yield "too many transplants are lost"
