"""What a policy's rules allow on the whole pool, worked out again for an audit.

A solve finds the largest plan, each criterion's best and who is matchable, and then drops the other
patients. A mistake there is hidden from all that follows. So nothing here comes from `Maximiser` or
from the fast method, and the graph has every patient.

"There is such a plan" is shown by a plan that has been checked against the pool, often one of the
lottery's own. "There is none" is left to an `ExhaustiveSearch`.
"""

import math
from collections.abc import Iterable, Mapping
from functools import cache, cached_property

import numpy as np

from kepfair.errors import RulesConflict, SolverError
from kepfair.fairness.compatible_pairs import as_offered, compatible_pairs, counted_first
from kepfair.fairness.criteria import EXPECTED, SCORE_DECIMALS, TRANSPLANTS, Criterion, Measure
from kepfair.fairness.groups import require_patients
from kepfair.fairness.member_rules import member_rules
from kepfair.fairness.members import membership_under, own_people, unusable_transplants
from kepfair.fairness.policy import Policy, current_policy, plan_rules
from kepfair.fairness.program import Array
from kepfair.fairness.quotas import MemberQuotas
from kepfair.lottery.appraiser import Appraiser
from kepfair.lottery.audit import (
    Allowed,
    claims_largest_baseline,
    gifts_by_donor,
    leaves_open,
    room_left,
)
from kepfair.lottery.difference import waypoints
from kepfair.lottery.member_figures import shapley_values
from kepfair.lottery.solution import MATCHABLE_UNSETTLED, RULES_UNPROVEN, Level, Solution
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan, plan_faults
from kepfair.pool.reach import unmatchable
from kepfair.schemes.instance.building import require_scores
from kepfair.schemes.instance.member_limits import ceilings, promises
from kepfair.schemes.instance.valuation import measure_weights, needs_scores, values_of
from kepfair.solver import tolerances
from kepfair.solver.clock import Clock
from kepfair.solver.engines.exhaustive import ExhaustiveSearch
from kepfair.solver.model.blocks import TooManyExchanges
from kepfair.solver.model.graph import MAX_VERTICES
from kepfair.solver.model.model import Model
from kepfair.solver.model.values import Values
from kepfair.solver.params import FormulationParams
from kepfair.solver.statistics import Statistics

# Chains are single arcs wherever their values add up, which takes the fewest columns. The audit
# copies its matrix, so fewer fit in memory than in a solve.
_FORMULATION = FormulationParams(segments_per_arc=0, max_columns=2_000_000)


class TooLarge(Exception):
    """The pool has more exchanges than the audit can list."""


def allowed_in(
    solution: Solution, pool: Pool, clock: Clock, statistics: Statistics, hints: Iterable[Plan] = ()
) -> Allowed:
    """Work out what the rules of a lottery's policy allow, as far as the lottery makes a claim.

    Args:
        solution: The lottery. Its plans and its stated bests only say where to look first. If its
            note calls the rules unproven, each stands as long as some plan reaches it.
        pool: The pool as it was read.
        clock: A stop raises `Stopped`.
        statistics: Gets the time of each step, and the names of the solvers that ran.
        hints: More plans that may be allowed. Each is checked before it counts.

    Raises:
        TooLarge: The exchanges cannot be listed.
        InputError: The rules do not fit this pool.
    """
    policy, own = solution.policy, (*solution.plans, solution.baseline)
    alone, shares = _members(solution, pool, clock, statistics)
    plans = _AllowedPlans(pool, plan_rules(policy), [*own, *hints], clock, statistics, alone)
    is_proven = not leaves_open(solution, RULES_UNPROVEN)
    levels = tuple(
        plans.keep_within(criterion, level.best, is_proven)
        for criterion, level in zip(policy.criteria, solution.criteria, strict=True)
    )
    most = None
    if policy.max_loss is not None:
        limit = Criterion(TRANSPLANTS.name, min(policy.max_loss, len(pool.patients)))
        largest = max(map(solution.size_of, own))
        most = round(plans.keep_within(limit, largest, is_proven).best)
    elif claims_largest_baseline(solution):
        most = round(plans.best(TRANSPLANTS))
    included = () if leaves_open(solution, MATCHABLE_UNSETTLED) else solution.matchable
    matchable = plans.matchable(included, solution.unmatchable)
    current = _current(solution, pool, clock, statistics)
    stages = _waypoints(solution, pool, clock, statistics)
    return Allowed(most, matchable, levels, current, stages, alone, shares)


def _members(
    solution: Solution, pool: Pool, clock: Clock, statistics: Statistics
) -> tuple[dict[str, int], dict[str, float]]:
    """What each member could have alone, and its share if the lottery states shares."""
    if (people := membership_under(pool, solution.policy)) is None:
        return {}, {}

    @cache
    def worth(members: frozenset[str]) -> int:
        own, rules = own_people(pool, people, members, solution.policy)
        return round(_AllowedPlans(own, rules, (), clock, statistics).best(TRANSPLANTS))

    alone = {member: worth(frozenset([member])) for member in people.names}
    return alone, shapley_values(people.names, worth) if solution.shares else {}


def _waypoints(
    solution: Solution, pool: Pool, clock: Clock, statistics: Statistics
) -> tuple[float, ...]:
    """The most expected transplants at the current rule's caps and at the policy's, if stated."""
    if (stated := solution.difference) is None:
        return ()
    measure = EXPECTED if solution.policy.can_fail else TRANSPLANTS
    rules, own = waypoints(solution.policy), solution.transplants - stated.lottery
    guesses = dict(zip(rules, (own - stated.caps, own), strict=True))
    most = {
        one: _AllowedPlans(pool, one, solution.every_plan, clock, statistics).best(measure, guess)
        for one, guess in guesses.items()
    }
    return tuple(most[one] for one in rules)


def _current(
    solution: Solution, pool: Pool, clock: Clock, statistics: Statistics
) -> Allowed | None:
    """What the current rule allows, if the policy has one."""
    if (rule := current_policy(solution.policy)) is None:
        return None
    plans = _AllowedPlans(pool, rule, [solution.current or Plan()], clock, statistics)
    levels = tuple(plans.keep_within(criterion) for criterion in rule.criteria)
    return Allowed(round(plans.best(TRANSPLANTS)), frozenset(), levels)


class _AllowedPlans:
    """The plans that keep a policy's rules. Its criteria narrow them one by one, by `keep_within`.

    Values here have the sign under which more is better.

    Args:
        pool: The pool as it was read.
        rules: The settings that decide which plans are allowed, from `plan_rules`.
        hints: Plans that may be allowed.
        clock: A stop raises `Stopped`.
        statistics: Gets the time of each step, and the names of the solvers that ran.
        alone: What each member could have alone, if a rule promises them that.
    """

    def __init__(
        self,
        pool: Pool,
        rules: Policy,
        hints: Iterable[Plan],
        clock: Clock,
        statistics: Statistics,
        alone: Mapping[str, int] | None = None,
    ) -> None:
        self._rules, self._clock, self._statistics = rules, clock, statistics
        pool = as_offered(pool, rules)
        require_patients(pool, tuple(rules.must_match), "the list of those who must be matched")
        if needs_scores(rules):
            require_scores(pool, rules)
        unusable = unusable_transplants(pool, rules).union(rules.ruled_out)
        self._pool = pool = pool.without(transplants=unusable)
        self._compatible = compatible_pairs(pool, rules)
        self._patients = counted_first(list(pool.patient_by_id), self._compatible)
        people = membership_under(pool, rules) if rules.has_member_quotas else None
        self._quotas = people and MemberQuotas.of(rules, people, alone or {})
        stranded = unmatchable(pool, rules.max_cycle, rules.max_chain)
        # Without these there is no column, and so no program: the empty plan is the only one.
        self._in_exchanges = [name for name in self._patients if name not in stranded]
        self._appraiser = Appraiser(pool, rules, self._in_exchanges)
        self._gifts = gifts_by_donor(pool)
        # Each criterion so far, with the least value that it allows.
        self._limits: list[tuple[Measure, float]] = []
        self._known = [plan for plan in dict.fromkeys([*hints, Plan()]) if self._is_allowed(plan)]

    def best(self, measure: Measure, guess: float = -math.inf) -> float:
        """The best value of an allowed plan. A right `guess` makes the search shorter."""
        found = self._best_known(measure)
        if self._in_exchanges:
            weights = measure_weights(self._values, measure)
            # No other whole number lies within a half of a count.
            step = 0.5 if measure.is_count else _margin(weights)
            near_guess = guess - (step if measure.is_count else self._appraiser.margin)
            for above in dict.fromkeys([max(near_guess, found + step), found + step]):
                if plan := self._kept(self._search.heaviest(weights, above)):
                    return self._value(plan, measure)
        if not self._known:
            names = ", ".join(self._rules.must_match)
            demands = (rule.words for rule in member_rules(self._rules))
            raise RulesConflict((*[f"matching {names}"] * bool(names), *demands))
        return found

    def keep_within(
        self, criterion: Criterion, stated: float | None = None, is_proven: bool = True
    ) -> Level:
        """Allow only the plans within a criterion's tolerance of its best, and return that level.

        Args:
            criterion: The next criterion.
            stated: The best that the lottery states, in the criterion's own sign.
            is_proven: If not, the stated best stands wherever some allowed plan reaches it.
        """
        measure = criterion.measure
        best = guess = -math.inf if stated is None else measure.sign * stated
        if is_proven:
            best = self.best(measure, guess)
        elif self._best_known(measure) < guess - self._appraiser.margin:
            best = min(guess, self.best(measure, guess))
        best = round(best, SCORE_DECIMALS)
        self._require(measure, best - criterion.allowance(best))
        return Level(criterion.name, measure.sign * best + 0.0, criterion.allowance(best))

    def matchable(self, included: Iterable[str], excluded: Iterable[str]) -> frozenset[str]:
        """Patients who are in an allowed plan, among them every such one of these two groups.

        Args:
            included: Those whom the lottery calls matchable.
            excluded: Those whom it calls unmatchable.
        """
        found = {name for plan in self._known for name in plan.patients}
        if not (self._limits or self._rules.must_match or self._quotas):
            found.update(self._in_exchanges)  # Each exchange is then an allowed plan by itself.
        searches = (
            (set(included), ExhaustiveSearch.with_many_of),
            (set(excluded), ExhaustiveSearch.with_one_of),
        )
        for names, find in searches if self._in_exchanges else ():
            while (unseen := np.isin(self._patients, list(names - found))).any():
                if (plan := self._kept(find(self._search, unseen))) is None:
                    break
                found |= plan.patients
        return frozenset(found)

    @cached_property
    def _values(self) -> Values:
        if len(self._patients) + len(self._pool.altruists) > MAX_VERTICES:
            raise TooLarge
        return values_of(self._pool, self._patients, self._rules, self._in_exchanges)

    @cached_property
    def _search(self) -> ExhaustiveSearch:
        required = np.flatnonzero(np.isin(self._patients, self._rules.must_match))
        model = Model.of(self._values, self._clock, _FORMULATION)
        model = model.with_rules(required=tuple(required), maximal=self._rules.maximal)
        if self._quotas:
            model = model.with_rules(**ceilings(self._quotas))
            model = model.with_rules(limits=(*model.rules.limits, *promises(self._quotas)))
        try:
            return ExhaustiveSearch(model, self._clock, self._statistics)
        except TooManyExchanges:
            raise TooLarge from None

    def _require(self, measure: Measure, least: float) -> None:
        self._limits.append((measure, least))
        lowest = least - self._appraiser.margin
        self._known = [plan for plan in self._known if self._value(plan, measure) >= lowest]
        if not self._in_exchanges:
            return
        margin = _margin(weights := measure_weights(self._values, measure))
        if measure.is_count:
            self._search.require(weights, math.ceil(least - margin), 0.0)
        else:
            self._search.require(weights, least - margin, margin)

    def _best_known(self, measure: Measure) -> float:
        return max((self._value(plan, measure) for plan in self._known), default=-math.inf)

    def _value(self, plan: Plan, measure: Measure) -> float:
        return measure.sign * self._appraiser.total(plan, measure)

    def _kept(self, donors: Array | None) -> Plan | None:
        """The plan that the search found, if any, once it has been checked and noted."""
        if donors is None:
            return None
        if not self._is_allowed(plan := self._values.named(donors)):
            raise SolverError("The audit found a plan that breaks a rule. Please report it.")
        self._known.append(plan)
        return plan

    def _is_allowed(self, plan: Plan) -> bool:
        self._clock.check()
        pool, rules, margin = self._pool, self._rules, self._appraiser.margin
        return (
            not any(plan_faults(plan, pool, rules.max_cycle, rules.max_chain))
            and plan.patients.issuperset(rules.must_match)
            and not (
                self._quotas and any(self._quotas.broken_by(plan.transplants, self._compatible))
            )
            and not (rules.maximal and any(room_left(plan, pool, self._gifts, rules)))
            and all(self._value(plan, measure) >= least - margin for measure, least in self._limits)
        )


def _margin(weights: Array) -> float:
    return tolerances.criterion_margin(float(np.abs(weights).max()))
