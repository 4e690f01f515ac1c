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
        engine = _under_plan_rules(engine, policy, tools)
        matchable = _matchable(engine, tools)
        if not matchable.all():
            engine = _narrowed(engine.context, matchable, pool, policy, tools)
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


def _under_plan_rules(engine: Engine, policy: Policy, tools: Tools) -> Engine:
    graph = engine.context.graph
    if policy.must_match:
        required = np.isin(graph.patients, policy.must_match)
        if tools.most(engine, required) < required.sum():
            raise Infeasible
        engine = _with_rules(engine.context, tools, required=tuple(np.flatnonzero(required)))
    if policy.max_loss is not None:
        fewest = tools.most(engine, graph.counting) - policy.max_loss
        engine = _with_rules(engine.context, tools, fewest=fewest)
    return engine


def _matchable(engine: Engine, tools: Tools) -> Array:
    """Look for plans with patients not yet seen in one, until it is proven that none is left."""
    plans, n = engine.context.plans, engine.context.graph.n
    while True:
        seen = plans.outcomes[:, :n].any(axis=0)
        if seen.all() or not tools.most(engine, ~seen):
            return seen


def _with_rules(old: Context, tools: Tools, **changes: object) -> Engine:
    rules = replace(old.rules, **changes)  # type: ignore[arg-type]
    context = Context(old.graph, old.formulate, rules, tools.clock, old.solvers)
    _keep_allowed(context, old.plans.givers(np.arange(len(old.plans))))
    return tools.engine(context)


def _narrowed(old: Context, kept: Array, pool: Pool, policy: Policy, tools: Tools) -> Engine:
    """The same rules and plans, on a graph without the patients who are in no allowed plan."""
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
