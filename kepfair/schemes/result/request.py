"""From an incumbent to a solution. Every plan is checked against the pool and the rules."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.claims import claim_weights
from kepfair.fairness.compatible_pairs import compatible_pairs
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.members import Membership, membership_under
from kepfair.fairness.policy import Policy
from kepfair.lottery.appraiser import Appraiser
from kepfair.lottery.member_audit import broken_member_rules
from kepfair.lottery.solution import Accuracy, Note, Solution, Status
from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Plan, plan_faults, rescored
from kepfair.schemes.instance.building import Built
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.objectives.incumbent import Incumbent
from kepfair.schemes.objectives.run import PolicyRun
from kepfair.schemes.result.notes import (
    early_notes,
    fallback_notes,
    levels_note,
    optimum_notes,
    pool_notes,
    shorter_chains_note,
)
from kepfair.solver import tolerances
from kepfair.solver.engines.method import Method


@dataclass(frozen=True, eq=False)
class SolveRequest:
    """A policy on a pool, with what is known before any lottery is."""

    pool: Pool
    policy: Policy
    method: Method
    priority: Mapping[str, float] | None
    current: Plan | None
    alone: Mapping[str, Plan]
    built: Built

    @cached_property
    def matchable(self) -> tuple[str, ...]:
        return tuple(name for name in self._in_plans if name not in self._compatible)

    @property
    def _in_plans(self) -> tuple[str, ...]:
        return self.built.instance.graph.patients if self.built.instance else ()

    @cached_property
    def _compatible(self) -> dict[str, Transplant]:
        return compatible_pairs(self.pool, self.policy)

    @cached_property
    def _membership(self) -> Membership | None:
        return membership_under(self.pool, self.policy)

    @cached_property
    def _alone(self) -> dict[str, int]:
        return {member: plan.size(self._compatible) for member, plan in self.alone.items()}

    @cached_property
    def claims(self) -> dict[str, float] | None:
        column = self.policy.claims
        return None if column is None else claim_weights(self.pool, column, self.matchable)

    @property
    def weights(self) -> list[float]:
        return CONCEPTS[self.policy.concept].weights(self.matchable, self.priority, self.claims)

    def nobody_matchable(self) -> Solution:
        fairness = None if CONCEPTS[self.policy.concept].is_baseline else 0.0
        return self._finished(replace(self._blank(), accuracy=Accuracy(0.0, fairness)))

    def answer(self, run: PolicyRun, unfinished: Status | None) -> Solution:
        """The run's best lottery. `unfinished` says why it did not run to its end."""
        incumbent = run.incumbent()
        solution = replace(
            self._solution(run.instance, incumbent, unfinished),
            accuracy=run.objective.accuracy(incumbent.mixture),
        )
        if solution.status != "optimal" and incumbent.proven_levels is not None:
            note = levels_note(*incumbent.proven_levels, len(self.matchable))
            return replace(solution, notes=(*solution.notes, note))
        if solution.status != "optimal":
            return solution
        return replace(solution, notes=(*solution.notes, *optimum_notes(solution, run, incumbent)))

    def early_answer(self, unfinished: Status) -> Solution:
        """A lottery over allowed plans, before there is a run that could bound it."""
        instance = self.built.instance
        assert instance is not None
        is_free = not (CONCEPTS[self.policy.concept].is_baseline or self.policy.binds_average)
        mixture = instance.spread_out() if is_free else instance.most_useful.best
        solution = self._solution(instance, Incumbent(mixture, math.inf), unfinished)
        return replace(solution, notes=(*solution.notes, *early_notes(self.built.doubt)))

    def answer_from(self, short: Solution) -> Solution:
        """A lottery with shorter chains, which is allowed here too, but has no bound."""
        solution = replace(
            self._blank(),
            status="unproven" if short.status == "optimal" else short.status,
            gap=None,
            plans=short.plans,
            probabilities=short.probabilities,
            baseline=short.baseline,
            solvers=short.solvers,
        )
        return self._finished(solution, shorter_chains_note(short, self.matchable))

    def _solution(
        self, instance: Instance, incumbent: Incumbent, unfinished: Status | None
    ) -> Solution:
        is_smooth = CONCEPTS[self.policy.concept].is_smooth
        allowed = tolerances.OPTIMAL_SMOOTH if is_smooth else tolerances.OPTIMAL
        baseline = instance.plans.max_weight(instance.values.utility).plans[0]
        order = np.argsort(
            -incumbent.mixture.shares.round(tolerances.SHARE_DECIMALS), kind="stable"
        )
        solution = replace(
            self._blank(),
            status=unfinished or ("optimal" if incumbent.gap <= allowed else "unproven"),
            gap=float(incumbent.gap) if math.isfinite(incumbent.gap) else None,
            plans=tuple(self._plan(instance, number) for number in incumbent.mixture.plans[order]),
            probabilities=tuple(incumbent.mixture.shares[order].tolist()),
            baseline=self._plan(instance, baseline),
            ideal=incumbent.ideal,
            reference=incumbent.reference,
            front=incumbent.front,
            solvers=tuple(sorted(instance.maximiser.statistics.solvers)),
        )
        solution = self._finished(solution)
        self._require_same_chances(solution, incumbent.mixture.outcome)
        return solution

    def _blank(self) -> Solution:
        """The answer with the empty plan alone."""
        return Solution(
            policy=self.policy,
            pool_fingerprint=self.pool.fingerprint,
            status="optimal",
            gap=0.0,
            plans=(Plan(),),
            probabilities=(1.0,),
            baseline=Plan(),
            matchable=self.matchable,
            unmatchable=dict(self.built.unmatchable),
            priority=self.priority and dict(self.priority),
            ideal=None,
            reference=None,
            front=(),
            method=self.method.name,
            solvers=(),
            notes=(),
            criteria=self.built.levels,
            claims=self.claims and dict(self.claims),
            current=self.current and rescored(self.current, self.built.pool),
            compatible_pairs=dict(self._compatible),
            membership=self._membership,
            alone=dict(self._alone),
        )

    def _finished(self, solution: Solution, *notes: Note) -> Solution:
        if self.policy.can_fail:
            solution = replace(solution, forecasts=self._appraiser.forecasts(solution.every_plan))
        fallbacks = fallback_notes(solution.solvers, self.method.masters)
        return replace(solution, notes=(*pool_notes(solution, self.pool), *notes, *fallbacks))

    @cached_property
    def _appraiser(self) -> Appraiser:
        patients = [*self._in_plans, *sorted(self.current.patients if self.current else ())]
        return Appraiser(self.built.pool, self.policy, patients)

    def _require_same_chances(self, solution: Solution, outcome: np.ndarray) -> None:
        """The solver's values on exchanges must be what the listed plans give."""
        chances = list(solution.chances.values())
        if not np.allclose(chances, outcome[: len(chances)], rtol=0, atol=tolerances.ZERO):
            raise SolverError("The solver's chances are not those of its plans. Please report it.")

    def _plan(self, instance: Instance, number: int) -> Plan:
        if number not in instance.checked:
            plan = instance.values.named(donors := instance.plans.donors(number))
            if fault := next(self._faults(plan, donors, instance), None):
                raise SolverError(f"The solver made a plan in which {fault}. Please report it.")
            instance.checked[number] = plan
        return instance.checked[number]

    def _faults(self, plan: Plan, donors: np.ndarray, instance: Instance) -> Iterator[str]:
        policy = self.policy
        yield from plan_faults(plan, self.pool, policy.max_cycle, policy.max_chain)
        for name in set(policy.must_match) - plan.patients:
            yield f"patient {name} is not matched"
        if policy.ruled_out:
            used = {(t.donor, t.patient) for t in plan.transplants}
            for donor, patient in used.intersection(policy.ruled_out):
                yield f"donor {donor} gives to patient {patient}, which is ruled out"
        if self._membership is not None:
            yield from broken_member_rules(
                plan, policy, self._membership, self._alone, self._compatible
            )
        if policy.maximal and not instance.model.rules.is_maximal(instance.graph, donors):
            yield "an exchange that would fit is left out"
        if plan.size(self._compatible) < instance.model.rules.fewest:
            yield "too many transplants are lost"
        if policy.criteria:
            yield from self._appraiser.missed(plan, self.built.levels)
