"""From an incumbent to a solution. Every plan is checked against the pool and the rules."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution, Status
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan, plan_faults
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.objectives.run import Run
from kepfair.schemes.result.notes import fallback_notes, optimum_notes, pool_notes
from kepfair.solver import tolerances
from kepfair.solver.engines.method import Method
from kepfair.solver.model.maximal import is_maximal


@dataclass(frozen=True, eq=False)
class Request:
    """A policy on a pool, with what is known before any lottery is.

    `checked` holds the plans that have passed the checks under these rules, by their numbers.
    """

    pool: Pool
    policy: Policy
    method: Method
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
            unmatchable=dict(self.unmatchable),
            priority=self.priority and dict(self.priority),
            ideal=None,
            reference=None,
            front=(),
            method=self.method.name,
            solvers=(),
            notes=(),
        )
        return replace(solution, notes=tuple(pool_notes(solution, self.pool)))

    def answer(self, run: Run, unfinished: Status | None) -> Solution:
        """The run's best lottery. `unfinished` says why it did not run to its end."""
        instance, incumbent = run.instance, run.incumbent()
        is_smooth = CONCEPTS[self.policy.concept].is_smooth
        allowed = tolerances.OPTIMAL_SMOOTH if is_smooth else tolerances.OPTIMAL
        baseline = instance.plans.max_weight(instance.values.utility).plans[0]
        order = np.argsort(
            -incumbent.mixture.shares.round(tolerances.SHARE_DECIMALS), kind="stable"
        )
        solution = replace(
            self.nobody_matchable(),
            status=unfinished or ("optimal" if incumbent.gap <= allowed else "unproven"),
            gap=float(incumbent.gap) if math.isfinite(incumbent.gap) else None,
            plans=tuple(self._plan(instance, number) for number in incumbent.mixture.plans[order]),
            probabilities=tuple(incumbent.mixture.shares[order].tolist()),
            baseline=self._plan(instance, baseline),
            matchable=instance.graph.patients,
            ideal=incumbent.ideal,
            reference=incumbent.reference,
            front=incumbent.front,
            solvers=tuple(sorted(instance.maximiser.statistics.solvers)),
        )
        notes = list(pool_notes(solution, self.pool))
        notes += fallback_notes(solution.solvers, self.method.masters)
        if solution.status == "optimal":
            notes += optimum_notes(solution, run, incumbent)
        return replace(solution, notes=tuple(notes))

    def _plan(self, instance: Instance, number: int) -> Plan:
        if number not in self.checked:
            plan = instance.graph.plan(donors := instance.plans.donors(number))
            if fault := next(self._faults(plan, donors, instance), None):
                raise SolverError(f"The solver made a plan in which {fault}. Please report it.")
            self.checked[number] = plan
        return self.checked[number]

    def _faults(self, plan: Plan, donors: np.ndarray, instance: Instance) -> Iterator[str]:
        policy = self.policy
        yield from plan_faults(plan, self.pool, policy.max_cycle, policy.max_chain)
        for name in set(policy.must_match) - plan.patients:
            yield f"patient {name} is not matched"
        if policy.ruled_out:
            used = {(t.donor, t.patient) for t in plan.transplants}
            for donor, patient in used.intersection(policy.ruled_out):
                yield f"donor {donor} gives to patient {patient}, which is ruled out"
        if policy.maximal and not is_maximal(instance.graph, donors):
            yield "an exchange that would fit is left out"
        if len(plan.transplants) < instance.model.rules.fewest:
            yield "too many transplants are lost"
