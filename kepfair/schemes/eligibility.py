"""The plans that a policy allows, and so the patients who are matchable under it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Array
from kepfair.pool.model import Pool
from kepfair.schemes.tools import Tools
from kepfair.solver.context import Context
from kepfair.solver.engine import Engine
from kepfair.solver.formulation import formulate
from kepfair.solver.graph import NOBODY, Graph, build_graph
from kepfair.solver.local_search import LocalSearch
from kepfair.solver.rules import PlanRules

_FIRST_STEPS = 8


class Infeasible(Exception):
    """The policy's rules cannot all hold."""


def eligible_engine(pool: Pool, patients: Sequence[str], policy: Policy, tools: Tools) -> Engine:
    """An engine over the allowed plans, which knows one. Its graph has the matchable patients.

    `patients` are those in some exchange, and include the ones who must be matched.
    """
    context = _context(pool, patients, policy, tools)
    context.plans.add(_first_plan(context.graph))
    engine = tools.engine(context)
    if policy.must_match or policy.max_loss is not None:
        tools.reporter.begin("who is matchable")
        engine = _requiring(engine, policy, tools)
        if policy.max_loss is None:
            fewest = 0
            find_everybody(engine, tools)
        else:
            fewest = _find_everybody_within(policy.max_loss, engine, tools)
        engine = _narrowed(_with_rules(engine.context, tools, fewest=fewest), pool, policy, tools)
    # Completing a plan breaks no other rule, so this one has no say in who is matchable.
    return _with_rules(engine.context, tools, maximal=True) if policy.maximal else engine


def _context(pool: Pool, patients: Sequence[str], policy: Policy, tools: Tools) -> Context:
    scored = policy.utility == "score"
    graph = build_graph(pool, patients, policy.max_cycle, policy.max_chain, scored)
    formulation = cache(partial(formulate, graph, tools.clock, hpief=tools.method == "paper"))
    return Context(graph, formulation, PlanRules(), tools.clock, set())


def _first_plan(graph: Graph) -> Array:
    search, givers = LocalSearch(graph), graph.no_plan()
    for _ in range(_FIRST_STEPS):
        givers = search.step(givers, graph.utility)
    return givers


def _requiring(engine: Engine, policy: Policy, tools: Tools) -> Engine:
    if not policy.must_match:
        return engine
    required = np.isin(engine.context.graph.patients, policy.must_match)
    if tools.most(engine, required) < required.sum():
        raise Infeasible
    return _with_rules(engine.context, tools, required=tuple(np.flatnonzero(required)))


def _seen(context: Context, fewest: int = 0) -> Array:
    """The patients who are in a known plan with so many transplants."""
    covers = context.plans.outcomes[:, : context.graph.n]
    return covers[covers.sum(axis=1) >= fewest].any(axis=0)


def find_everybody(engine: Engine, tools: Tools) -> None:
    """Store a plan for each patient who is in any."""
    _search_for_unseen(engine.context, 0, bonus=10.0)
    while (unseen := ~_seen(engine.context)).any() and tools.most(engine, unseen, 0.5):
        pass


def _search_for_unseen(context: Context, fewest: int, bonus: float) -> None:
    """Spare the solvers the patients whom local search can bring in."""
    search, graph = LocalSearch(context.graph), context.graph
    givers = context.plans.givers(context.plans.heaviest(graph.counting).plans[0])
    for _ in range(3 * _FIRST_STEPS):
        if (seen := _seen(context, fewest)).all():
            return
        givers = search.step(givers, graph.blank.padded(1 + bonus * ~seen))
        _keep_allowed(context, [givers])


def _find_everybody_within(loss: int, engine: Engine, tools: Tools) -> int:
    """Store a plan within the loss for each patient who is in one, and return its least size.

    With a bonus of loss + 1 on one patient, only such a plan outweighs the best. That is far
    easier to solve than the same question with a row on the number of transplants.
    """
    context, n = engine.context, engine.context.graph.n
    most = tools.most(engine, context.graph.counting)
    loss = min(loss, most)
    _search_for_unseen(context, most - loss, bonus=1 / n)
    for patient in range(n):
        if not _seen(context, most - loss)[patient]:
            tools.most(engine, 1 + (loss + 1) * (np.arange(n) == patient), most + 0.5)
    return most - loss


def _with_rules(old: Context, tools: Tools, **changes: object) -> Engine:
    rules = replace(old.rules, **changes)  # type: ignore[arg-type]
    context = Context(old.graph, old.formulate, rules, tools.clock, old.solvers)
    _keep_allowed(context, old.plans.givers(np.arange(len(old.plans))))
    return tools.engine(context)


def _narrowed(engine: Engine, pool: Pool, policy: Policy, tools: Tools) -> Engine:
    """The same rules and plans, on a graph without the patients who are in no allowed plan."""
    old = engine.context
    if (kept := _seen(old)).all():
        return engine
    names = [name for name, stays in zip(old.graph.patients, kept, strict=True) if stays]
    context = _context(pool, names, policy, tools)
    context.solvers |= old.solvers
    stays = np.append(kept, np.ones(len(old.graph.arcs) - len(kept), dtype=bool))
    vertex = np.append(np.cumsum(stays) - 1, NOBODY)
    _keep_allowed(context, vertex[old.plans.givers(np.arange(len(old.plans)))[:, kept]])
    required = tuple(vertex[list(old.rules.required)])
    return _with_rules(context, tools, required=required, fewest=old.rules.fewest)


def _keep_allowed(context: Context, plans: Iterable[Array]) -> None:
    for givers in plans:
        if (admitted := context.admit(givers, context.graph.utility)) is not None:
            context.plans.add(admitted)
