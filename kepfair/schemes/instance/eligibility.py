"""The plans that a policy allows, and so the patients who are matchable under it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from kepfair.fairness.criteria import TRANSPLANTS
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Array
from kepfair.fairness.quotas import MemberQuotas
from kepfair.lottery.solution import Level
from kepfair.schemes.instance.criteria import (
    Interim,
    OnInterim,
    among_known_plans,
    loss_limit,
    prove_best,
    under_criteria,
    within,
)
from kepfair.schemes.instance.member_limits import ceilings, promises
from kepfair.schemes.maximiser import UNDECIDED, Maximiser
from kepfair.solver.model.graph import NOBODY, renumbered
from kepfair.solver.model.maximal import WiderGraph
from kepfair.solver.model.model import Model
from kepfair.solver.pricing.heuristics.local_search import AssignmentNeighbourhood

# The steps of local search for a first plan from nothing.
_FIRST_STEPS = 8
# The search for a plan with each patient takes so many steps, with this bonus on those unseen.
_UNSEEN_STEPS = 24
_UNSEEN_BONUS = 10
# Under a loss limit one patient's bonus exceeds what is needed by so much, so that the
# relaxation takes that patient whole.
_SPARE_BONUS = 3


class Infeasible(Exception):
    """The policy's rules cannot all hold."""


def under_rules(
    maximiser: Maximiser,
    policy: Policy,
    quotas: MemberQuotas | None,
    model_on: Callable[[Sequence[str]], Model],
    on_interim: OnInterim,
) -> tuple[Maximiser, tuple[Level, ...]]:
    """A maximiser over the allowed plans, which knows one, and what each criterion reached.

    Its graph has the matchable patients. The given one allows every plan, and has all who must be
    matched. `model_on` makes such a model on fewer patients. `on_interim` gets what is known
    of the allowed plans on the way.
    """
    _store_first_plan(maximiser)
    levels: tuple[Level, ...] = ()
    if policy.must_match or policy.max_loss is not None or policy.criteria or quotas:
        maximiser = _requiring(_within_quotas(maximiser, quotas), policy.must_match)
        if policy.criteria and policy.maximal:
            maximiser = maximiser.with_rules(maximal=True)
        maximiser, levels = under_criteria(maximiser, policy, on_interim)
        maximiser.reporter.begin("who is matchable")
        last_rule = _without_loss_limit if policy.max_loss is None else _under_loss_limit
        maximiser = _narrowed(last_rule(maximiser, policy, levels, on_interim), model_on)
    # Without criteria, completing a plan breaks no rule, so this has no say in who is matchable.
    if policy.maximal and not policy.criteria:
        maximiser = maximiser.with_rules(maximal=True)
    return maximiser, levels


def _without_loss_limit(
    maximiser: Maximiser,
    policy: Policy,
    levels: tuple[Level, ...],
    on_interim: OnInterim,
) -> Maximiser:
    """A fresh maximiser under the same rules, which knows a plan for each matchable patient."""
    on_interim(lambda: Interim(maximiser.with_rules(maximal=policy.maximal), levels), True)
    size = next((level for level in levels if level.name == TRANSPLANTS.name), None)
    if size and size.tolerance:
        _find_everybody_within(math.ceil(size.tolerance), round(size.best), maximiser)
    else:
        find_everybody(maximiser)
    return maximiser.with_rules()


def _under_loss_limit(
    maximiser: Maximiser,
    policy: Policy,
    levels: tuple[Level, ...],
    on_interim: OnInterim,
) -> Maximiser:
    """A maximiser under the loss limit too, which knows a plan for each matchable patient.

    The limit is one last criterion on the transplants. A lottery states no level for it, so plans
    that are offered before the most is proven claim nothing unproven.
    """
    limit = loss_limit(policy, maximiser)
    on_interim(partial(among_known_plans, maximiser, policy, levels), False)

    def offer(most: float, _found: float) -> None:
        on_interim(lambda: Interim(within(maximiser, limit, most, policy.maximal), levels), True)

    most = round(prove_best(maximiser, limit, offer, UNDECIDED))
    offer(most, most)
    # The search is quicker before the limit is a row, and an earlier criterion may be stricter.
    loss = min(round(limit.tolerance), most - maximiser.model.rules.fewest)
    _find_everybody_within(loss, most, maximiser)
    # Fixing columns by reduced cost would keep 21-90% of them, and tighten no relaxation tried.
    return within(maximiser, limit, most)


def find_everybody(maximiser: Maximiser) -> None:
    """Store a plan for each patient who is in any."""
    _search_for_unseen(maximiser, 0, _UNSEEN_BONUS)
    while (unseen := ~_seen(maximiser.model)).any() and maximiser.reaches(unseen, 1):
        pass


def find_certain(maximiser: Maximiser) -> Array:
    """Which patients are in every allowed plan."""
    while (certain := _always_seen(maximiser.model)).any() and _can_leave_out(maximiser, certain):
        pass
    return certain


def is_everybody_certain(maximiser: Maximiser) -> bool:
    everybody = maximiser.model.values.counts > 0
    return bool(_always_seen(maximiser.model)[everybody].all()) and not _can_leave_out(
        maximiser, everybody
    )


def _always_seen(model: Model) -> Array:
    return model.plans.outcomes[:, model.values.covers].min(axis=0) > 0


def _can_leave_out(maximiser: Maximiser, patients: Array) -> bool:
    """Whether an allowed plan lacks one of these. If so, one is stored."""
    return maximiser.reaches(-1.0 * patients, 1 - int(patients.sum()))


def _store_first_plan(maximiser: Maximiser) -> None:
    model = maximiser.model
    search, plan = AssignmentNeighbourhood(model.values), model.graph.no_plan()
    for _ in range(_FIRST_STEPS):
        plan = search.step(plan, model.values.utility)
    model.plans.add(plan)


def _within_quotas(maximiser: Maximiser, quotas: MemberQuotas | None) -> Maximiser:
    """A maximiser over the plans that keep members' quotas. It knows one at every step."""
    if quotas is None:
        return maximiser
    maximiser.reporter.begin("the rules for members")
    maximiser.model.plans.add(maximiser.model.graph.no_plan())
    maximiser = maximiser.with_rules(**ceilings(quotas))
    for limit in promises(quotas):
        values = maximiser.model.values
        weights = limit.weights(values)
        is_known = (maximiser.model.plans.outcomes @ weights).max() >= limit.least
        if not (is_known or maximiser.reaches(weights[values.covers], round(limit.least))):
            raise Infeasible
        maximiser = maximiser.with_rules(limits=(*maximiser.model.rules.limits, limit))
    return maximiser


def _requiring(maximiser: Maximiser, patients: Sequence[str]) -> Maximiser:
    if not patients:
        return maximiser
    maximiser.reporter.begin("who must be matched")
    required = np.isin(maximiser.model.graph.patients, patients)
    if maximiser.most(required) < required.sum():
        raise Infeasible
    return maximiser.with_rules(required=tuple(np.flatnonzero(required)))


def is_anybody_matchable(model: Model) -> bool:
    """Criteria can allow the empty plan alone."""
    return not model.rules.limits or bool(_seen(model)[: model.values.counted].any())


def _seen(model: Model, fewest: int = 0) -> Array:
    """The patients who are in a known plan with so many transplants."""
    covers = model.plans.outcomes[:, model.values.covers]
    return covers[covers @ model.values.counts >= fewest].any(axis=0)


def _search_for_unseen(maximiser: Maximiser, fewest: int, bonus: float) -> None:
    """Spare the solvers the patients whom local search can bring in. It is blind to criteria."""
    model = maximiser.model
    if model.rules.limits:
        return
    search = AssignmentNeighbourhood(model.values)
    plan = model.plans.donors(model.plans.max_weight(model.values.counting).plans[0])
    for _ in range(_UNSEEN_STEPS):
        if (seen := _seen(model, fewest)).all():
            return
        plan = search.step(plan, model.values.on_covers(1 + bonus * ~seen))
        model.store_allowed([plan])
    if fewest or model.rules.fewest:
        return
    # Local search seldom builds a long chain, so the rest start from their shortest exchange.
    for patient in range(model.graph.n):
        if not seen[patient] and (start := model.graph.shortest_exchange(patient)) is not None:
            plan, weights = start, 1 + bonus * ~seen + model.graph.n * bonus * (start != NOBODY)
            for _ in range(_FIRST_STEPS):
                plan = search.step(plan, model.values.on_covers(weights))
            model.store_allowed([plan])
            seen = _seen(model)


def _find_everybody_within(loss: int, most: int, maximiser: Maximiser) -> None:
    """Store a plan within the loss for each patient who is in one.

    One patient gets a bonus that no plan without them can make up. That is far easier to solve
    than the same question with a row on the number of transplants. Seeking all the hard patients
    together is no quicker at chains of 6, and takes 2 to 4 times as long at other caps.
    """
    model, n = maximiser.model, maximiser.model.graph.n
    _search_for_unseen(maximiser, most - loss, bonus=1 / n)
    bonus = loss + 1 + _SPARE_BONUS
    for patient in range(n):
        if not _seen(model, most - loss)[patient]:
            weights = model.values.counts + bonus * (np.arange(n) == patient)
            maximiser.reaches(weights, most - loss + bonus)


def _narrowed(maximiser: Maximiser, model_on: Callable[[Sequence[str]], Model]) -> Maximiser:
    """The same rules and plans, on a graph without the patients who are in no allowed plan."""
    old = maximiser.model
    if (is_kept := _seen(old)).all() or not is_kept.any():
        return maximiser
    model = model_on(
        [name for name, stays in zip(old.graph.patients, is_kept, strict=True) if stays]
    )
    stays = np.append(is_kept, np.ones(len(old.graph.arcs) - len(is_kept), dtype=bool))
    vertex = np.cumsum(stays) - 1
    model.store_allowed(renumbered(old.plans.donors(np.arange(len(old.plans)))[:, is_kept], vertex))
    model.most_transplants = old.most_transplants
    rules = replace(
        old.rules,
        required=tuple(vertex[list(old.rules.required)]),
        wider=WiderGraph(old.graph, np.flatnonzero(stays)) if old.rules.maximal else None,
    )
    return replace(maximiser, model=model.with_rules(**vars(rules)))
