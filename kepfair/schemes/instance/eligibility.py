"""The plans that a policy allows, and so the patients who are matchable under it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Array
from kepfair.schemes.maximiser import Maximiser
from kepfair.solver.model.graph import NOBODY
from kepfair.solver.model.model import Model
from kepfair.solver.pricing.heuristics.local_search import AssignmentNeighbourhood


class Infeasible(Exception):
    """The policy's rules cannot all hold."""


def under_rules(
    maximiser: Maximiser, policy: Policy, model_on: Callable[[Sequence[str]], Model]
) -> Maximiser:
    """A maximiser over the allowed plans, which knows one. Its graph has the matchable patients.

    The given one allows every plan, and has all who must be matched. `model_on` makes such a model
    on fewer patients.
    """
    _store_first_plan(maximiser)
    if policy.must_match or policy.max_loss is not None:
        maximiser.reporter.begin("who is matchable")
        maximiser = _requiring(maximiser, policy.must_match)
        if policy.max_loss is None:
            fewest = 0
            find_everybody(maximiser)
        else:
            fewest = _find_everybody_within(policy.max_loss, maximiser)
        maximiser = _narrowed(maximiser.with_rules(fewest=fewest), model_on)
    # Completing a plan breaks no other rule, so this one has no say in who is matchable.
    return maximiser.with_rules(maximal=True) if policy.maximal else maximiser


def find_everybody(maximiser: Maximiser) -> None:
    """Store a plan for each patient who is in any."""
    _search_for_unseen(maximiser, 0, maximiser.method.params.pricing.heuristics.unseen_bonus)
    while (unseen := ~_seen(maximiser.model)).any() and maximiser.most(unseen, 0.5):
        pass


def _store_first_plan(maximiser: Maximiser) -> None:
    model, params = maximiser.model, maximiser.method.params.pricing.heuristics
    search, plan = AssignmentNeighbourhood(model.values, params), model.graph.no_plan()
    for _ in range(params.first_steps):
        plan = search.step(plan, model.values.utility)
    model.plans.add(plan)


def _requiring(maximiser: Maximiser, patients: Sequence[str]) -> Maximiser:
    if not patients:
        return maximiser
    required = np.isin(maximiser.model.graph.patients, patients)
    if maximiser.most(required) < required.sum():
        raise Infeasible
    return maximiser.with_rules(required=tuple(np.flatnonzero(required)))


def _seen(model: Model, fewest: int = 0) -> Array:
    """The patients who are in a known plan with so many transplants."""
    covers = model.plans.outcomes[:, model.values.covers]
    return covers[covers.sum(axis=1) >= fewest].any(axis=0)


def _search_for_unseen(maximiser: Maximiser, fewest: int, bonus: float) -> None:
    """Spare the solvers the patients whom local search can bring in."""
    model, params = maximiser.model, maximiser.method.params.pricing.heuristics
    search = AssignmentNeighbourhood(model.values, params)
    plan = model.plans.donors(model.plans.max_weight(model.values.counting).plans[0])
    for _ in range(params.unseen_steps):
        if (seen := _seen(model, fewest)).all():
            return
        plan = search.step(plan, model.values.on_covers(1 + bonus * ~seen))
        model.store_allowed([plan])


def _find_everybody_within(loss: int, maximiser: Maximiser) -> int:
    """Store a plan within the loss for each patient who is in one, and return its least size.

    With a bonus of loss + 1 on one patient, only such a plan outweighs the best. That is far
    easier to solve than the same question with a row on the number of transplants.
    """
    model, n = maximiser.model, maximiser.model.graph.n
    most = maximiser.most(np.ones(n))
    loss = min(loss, most)
    _search_for_unseen(maximiser, most - loss, bonus=1 / n)
    for patient in range(n):
        if not _seen(model, most - loss)[patient]:
            maximiser.most(1 + (loss + 1) * (np.arange(n) == patient), most + 0.5)
    return most - loss


def _narrowed(maximiser: Maximiser, model_on: Callable[[Sequence[str]], Model]) -> Maximiser:
    """The same rules and plans, on a graph without the patients who are in no allowed plan."""
    old = maximiser.model
    if (kept := _seen(old)).all():
        return maximiser
    model = model_on([name for name, stays in zip(old.graph.patients, kept, strict=True) if stays])
    stays = np.append(kept, np.ones(len(old.graph.arcs) - len(kept), dtype=bool))
    vertex = np.append(np.cumsum(stays) - 1, NOBODY)
    model.store_allowed(vertex[old.plans.donors(np.arange(len(old.plans)))[:, kept]])
    required = tuple(vertex[list(old.rules.required)])
    return replace(maximiser, model=model.with_rules(required=required, fewest=old.rules.fewest))
