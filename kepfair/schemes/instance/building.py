"""From a pool and a policy to an instance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import sparse

from kepfair.errors import InputError, SolverError
from kepfair.fairness.compatible_pairs import as_offered, compatible_pairs, require_none_demanded
from kepfair.fairness.groups import floor_members, require_patients, require_usable_scale
from kepfair.fairness.member_settings import AVERAGE
from kepfair.fairness.members import Membership, membership_under, unusable_transplants
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import FEASIBLE, Array, Program
from kepfair.fairness.quotas import MemberQuotas
from kepfair.lottery.solution import Level
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.pool.reach import NO_PLAN, unmatchable
from kepfair.schemes.instance.criteria import Interim
from kepfair.schemes.instance.eligibility import Infeasible, is_anybody_matchable, under_rules
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.instance.member_limits import joined
from kepfair.schemes.instance.smallest_chance import smallest_chance
from kepfair.schemes.instance.valuation import needs_scores, values_of
from kepfair.schemes.maximiser import Maximiser
from kepfair.schemes.reporter import Reporter
from kepfair.solver import tolerances
from kepfair.solver.clock import Clock
from kepfair.solver.engines.method import Method
from kepfair.solver.model.model import Model
from kepfair.solver.model.plans import Mixture


@dataclass(frozen=True)
class Built:
    """What a policy's rules make of a pool.

    Attributes:
        pool: The pool with the policy's points as its scores.
        instance: None if nobody is matchable.
        unmatchable: Each unmatchable patient's reason.
        levels: The best on each criterion, with its tolerance.
        doubt: After a stop, the code of a note on what is not proven of those.
    """

    pool: Pool
    instance: Instance | None
    unmatchable: dict[str, str]
    levels: tuple[Level, ...]
    doubt: str | None = None


# Gets a way to the instance as it stands while who is matchable is still open, and whether its
# plans are sure to be allowed.
OnRules = Callable[[Callable[[], Built], bool], None]


@dataclass(frozen=True)
class _Floor:
    """The least expected transplants for some patients: those that go ahead, or those planned."""

    patients: Sequence[str]
    transplants: float
    is_planned: bool = False


def build_instance(
    pool: Pool,
    policy: Policy,
    alone: Mapping[str, Plan],
    method: Method,
    clock: Clock,
    reporter: Reporter,
    on_rules: OnRules,
) -> Built:
    """Apply a policy's rules to a pool. `alone` has each member's own plan, if none may lose."""
    pool = scored = as_offered(pool, policy)
    require_none_demanded(policy, compatible := compatible_pairs(pool, policy))
    require_patients(pool, tuple(policy.must_match), "the list of those who must be matched")
    people = membership_under(pool, policy)
    sizes = {member: plan.size(compatible) for member, plan in alone.items()}
    quotas = MemberQuotas.of(policy, people, sizes) if people and policy.has_member_quotas else None
    floors = _floors(pool, policy, people, sizes)
    if needs_scores(policy):
        require_scores(pool, policy)
    reasons = left_out = unmatchable(pool, policy.max_cycle, policy.max_chain)
    if unusable := unusable_transplants(pool, policy).union(policy.ruled_out):
        pool = pool.without(transplants=unusable)
        left_out = unmatchable(pool, policy.max_cycle, policy.max_chain)
    patients = [patient.id for patient in pool.patients if patient.id not in left_out]
    if not set(policy.must_match) <= set(patients):
        raise Infeasible

    def model_on(patients: Sequence[str]) -> Model:
        model = method.model(values_of(pool, patients, policy), clock)
        require_usable_scale("score", [model.graph.score_unit])
        return model

    def built(instance: Instance | None, levels: tuple[Level, ...], doubt: str | None) -> Built:
        matchable = set(instance.graph.patients if instance else ())
        others = (p.id for p in pool.patients if p.id not in matchable and p.id not in compatible)
        why = {name: reasons.get(name, NO_PLAN) for name in others}
        return Built(scored, instance, why, levels, doubt)

    def offer(make: Callable[[], Interim], is_sure: bool) -> None:
        def so_far() -> Built:
            interim = make()
            instance = _instance(interim.maximiser, [], widest)
            return built(instance, interim.levels, interim.doubt)

        # A lottery that meets floors takes a solve of its own.
        if not floors:
            on_rules(so_far, is_sure)

    instance = None
    levels = tuple(Level(c.name, 0.0, c.allowance(0.0)) for c in policy.criteria)
    if set(patients) - set(compatible):
        widest = model_on(patients)
        if alone:
            # Together the members' own plans keep every promise, and move no balance.
            widest.plans.add(joined(alone.values(), widest.graph, pool))
        maximiser, levels = under_rules(
            Maximiser(widest, method, clock, reporter), policy, quotas, model_on, offer
        )
        if is_anybody_matchable(maximiser.model):
            instance = _instance(maximiser, floors, widest)
    if instance is None and any(floor.transplants for floor in floors):
        raise Infeasible
    return built(instance, levels, None)


def _floors(
    pool: Pool, policy: Policy, people: Membership | None, alone: Mapping[str, int]
) -> list[_Floor]:
    """The policy's floors, and one for each member that may not lose on average."""
    floors = [_Floor(floor_members(pool, floor), floor.transplants) for floor in policy.floors]
    if people and policy.no_member_loses == AVERAGE:
        floors += [_Floor(people.patients_of(m), most, True) for m, most in alone.items() if most]
    return floors


def _instance(maximiser: Maximiser, floors: Sequence[_Floor], widest: Model) -> Instance:
    values, groups = maximiser.model.values, []
    for floor in floors:
        group = np.isin(values.graph.patients, floor.patients) * values.counts
        groups.append(values.on_covers(group) if floor.is_planned else values.blank.padded(group))
    least = np.array([floor.transplants for floor in floors], dtype=float)
    base, start = _with_floors(maximiser, np.array(groups), least)
    # Only failures need the widest model kept.
    model = widest if widest.values.can_fail else maximiser.model
    return Instance(maximiser, base, start, cache(partial(smallest_chance, model, maximiser.clock)))


def _with_floors(maximiser: Maximiser, groups: Array, floors: Array) -> tuple[Program, Mixture]:
    """The program that has the floors as rows, and a lottery that meets them."""
    blank = maximiser.model.values.blank
    start = maximiser.model.plans.max_weight(maximiser.model.values.utility)
    if not len(floors):
        return blank, start
    maximiser.reporter.begin("meeting the floors")
    if (floors > groups.sum(axis=1)).any():
        raise Infeasible
    rows = sparse.csr_array(groups)
    shortfalls = blank.with_variables(
        -np.ones(len(floors)), floors.max() + 1, lambda x: np.maximum(floors - rows @ x, 0)
    ).with_rows(sparse.hstack([rows, sparse.eye_array(len(floors))]), floors)
    search = maximiser.maximise(shortfalls, [start], tolerances.FLOORS)
    if search.value > -FEASIBLE:
        return blank.with_rows(rows, floors), search.best
    if search.bound < 0:
        raise Infeasible
    raise SolverError(
        "The solvers could not tell whether the groups' minimums can be met. Lower them a little."
    )


def require_scores(pool: Pool, policy: Policy) -> None:
    if unusable := [t for t in pool.compatibilities if t.score is None or t.score < 0]:
        names = [f"The criterion {c.name}" for c in policy.criteria if c.measure.needs_scores]
        needs = "Counting by score" if policy.utility == "score" else names[0]
        other = "count transplants instead" if policy.utility == "score" else "leave it out"
        remedy = "Correct the points" if policy.points else "Add the scores or a points table"
        raise InputError(
            f"{needs} needs a score of 0 or more on every transplant. Transplants without "
            f"one: {len(unusable)}, such as donor {unusable[0].donor} to patient "
            f"{unusable[0].patient}. {remedy}, or {other}."
        )
