"""A lower chain cap that stands in for a policy's own, where transplants can fail.

A segment of a chain is then listed once for each chance that a chain gets that far, so long chains
take long to list and to relax, while they add little.
"""

import math
from dataclasses import replace

from kepfair.errors import StoppedEarly
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.schemes.instance.cache import Instances
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.instance.member_limits import joined
from kepfair.schemes.objectives.choice import new_run
from kepfair.schemes.objectives.run import PolicyRun
from kepfair.schemes.objectives.tradeoff import TradeOff
from kepfair.schemes.result.request import SolveRequest
from kepfair.solver.clock import Stopped
from kepfair.solver.model.blocks import TooManyChains
from kepfair.solver.model.graph import NOBODY
from kepfair.solver.model.plans import Mixture

# The first lottery's chain cap is at least this, and at least so far below the policy's.
_LEAST_CAP, _LEAST_SAVED = 4, 2
# With fewer patients than this it may be one more. Beyond that its own relaxation takes too long.
_LARGE = 300


def with_shorter_chains(policy: Policy, cap: int = Policy().max_chain) -> Policy | None:
    """The policy with this lower chain cap, if every lottery that it allows is allowed here too.

    That is not so if a rule looks at other plans or demands somebody, since the cap changes that.
    """
    has_rules = policy.max_loss is not None or policy.maximal or policy.criteria
    has_demands = policy.must_match or policy.binds_average or policy.has_member_quotas
    if not policy.can_fail or has_rules or has_demands:
        return None
    return replace(policy, max_chain=cap) if policy.max_chain > cap else None


def for_first_lottery(policy: Policy, instance: Instance) -> Policy | None:
    """The policy with short chains, which reach everybody if they can, where that saves much."""
    is_trade_off = CONCEPTS[policy.concept].program is not None
    if not (policy.can_fail and is_trade_off and instance.is_worth_a_rough_solve):
        return None
    graph = instance.graph
    is_long = len(graph.arcs) > graph.n and policy.max_chain >= _LEAST_CAP + _LEAST_SAVED
    if not is_long or any(search.has_ends for search in instance.fronts.values()):
        return None
    shortest = map(graph.shortest_exchange, range(graph.n))
    cap = max(_LEAST_CAP, *(int((plan != NOBODY).sum()) for plan in shortest if plan is not None))
    cap = min(cap, _LEAST_CAP + 1 if graph.n < _LARGE else _LEAST_CAP)
    return with_shorter_chains(policy, cap) if cap + _LEAST_SAVED <= policy.max_chain else None


def solve_after_shorter_chains(
    request: SolveRequest, shorter: Policy, instances: Instances
) -> tuple[Solution, PolicyRun | None]:
    """Solve a trade-off roughly with shorter chains, and then itself, starting from that lottery.

    The first lottery is the answer until the policy's own run knows where its point lies.

    Returns:
        The solution, and the policy's own run if the solution is its.
    """
    clock, reporter = instances.clock, instances.reporter
    try:
        short = replace(request, policy=shorter, built=instances.feasible(shorter, request.method))
        first, run = _new_run(short), None
    except (Stopped, StoppedEarly):
        return request.early_answer(clock.reason or "unproven"), None

    def own_run() -> PolicyRun | None:
        return run if run and _trade_off(run).knows_its_point else None

    def best_so_far() -> Solution:
        status = clock.reason or "unproven"
        if own := own_run():
            return request.answer(own, status)
        return request.answer_from(short.answer(first, status))

    reporter.best = best_so_far
    try:
        reporter.step(math.nan, math.nan, len(first.instance.plans))
        _trade_off(first).solve_roughly()
        reporter.begin("listing exchanges")
        reporter.step(math.nan, math.nan, len(first.instance.plans))
        run = _new_run(request)
        search = _trade_off(run).search
        start = _carried_over(short.answer(first, "unproven"), run.instance, request.pool)
        search.front.points["shorter chains"] = search.point(start)
        run.solve()
    except (Stopped, TooManyChains):
        return best_so_far(), own_run()
    finally:
        reporter.best = lambda: None
    return request.answer(run, None), run


def _new_run(request: SolveRequest) -> PolicyRun:
    assert request.built.instance is not None
    return new_run(request.built.instance, request.policy, request.weights)


def _trade_off(run: PolicyRun) -> TradeOff:
    assert isinstance(run.objective, TradeOff)
    return run.objective


def _carried_over(short: Solution, instance: Instance, pool: Pool) -> Mixture:
    """A lottery with shorter chains, as one of this instance."""
    numbers = [instance.plans.add(joined([plan], instance.graph, pool)) for plan in short.plans]
    return instance.plans.mix(numbers, short.probabilities)
