"""The one plan that a programme's current rule would pick."""

from kepfair.errors import InputError, SolverError, StoppedEarly
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.plan import Plan
from kepfair.schemes.instance.cache import Instances
from kepfair.schemes.objectives.choice import new_run
from kepfair.schemes.result.request import SolveRequest
from kepfair.solver.clock import Stopped
from kepfair.solver.engines.method import Method


def current_plan(instances: Instances, rule: Policy, method: Method) -> Plan:
    try:
        return proven_best(instances, rule, method).baseline
    except InputError as error:
        raise InputError(f"The current rule does not fit this pool. {error}") from None
    except Stopped:
        raise StoppedEarly(
            "The search stopped before it had found the current rule's plan. Give it more time."
        ) from None


def proven_best(instances: Instances, rule: Policy, method: Method) -> Solution:
    """The solution of a baseline policy that a lottery is set against. A stop leaves none."""
    built = instances.feasible(rule, method)
    alone = instances.alone(rule, method)
    request = SolveRequest(instances.pool, rule, method, None, None, alone, built)
    if built.instance is None:
        return request.nobody_matchable()
    (run := new_run(built.instance, rule, ())).solve()
    if (solution := request.answer(run, None)).status != "optimal":
        raise SolverError("The plan to compare with could not be proven. Please report it.")
    return solution
