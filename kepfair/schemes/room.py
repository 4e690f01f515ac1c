"""Room for a lottery: after each of a rule's criteria, whose outcome can still vary."""

from collections.abc import Callable
from dataclasses import replace

from kepfair.errors import SolverError
from kepfair.fairness.criteria import Criterion
from kepfair.fairness.policy import Policy, plan_rules
from kepfair.lottery.progress import Progress
from kepfair.lottery.room import Room, Stage
from kepfair.pool.model import Pool
from kepfair.schemes.instance.cache import Instances
from kepfair.schemes.instance.eligibility import find_certain
from kepfair.schemes.reporter import Reporter
from kepfair.solver.backends.choice import Masters
from kepfair.solver.backends.highs import released_afterwards
from kepfair.solver.clock import Clock, Stopped
from kepfair.solver.engines.method import Method
from kepfair.solver.threads import one_blas_thread

# What is tried as a wider tolerance: so many more of a count, and this percentage more of a score.
_MORE, _MORE_PERCENT = 1, 2


def room(
    pool: Pool,
    policy: Policy,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Room:
    """Find who is certain, possible and excluded before a policy's criteria and after each.

    A lottery can matter only to the possible patients, so this shows how much room a rule leaves
    for one. Every figure is proven.

    Args:
        pool: The patients, donors and compatibilities.
        policy: Only its rules for plans count, and not its concept, scheme or floors.
        time_limit: The most seconds for the whole search.
        progress: Is called with a `Progress` from time to time.
        cancel: Is asked often, and stops the search by returning True.

    Returns:
        A `Room`. Its `stages` are one before any criterion and one after each, with the `certain`,
            `possible` and `excluded` patients. `eased` has each of the latter again, with a wider
            tolerance on its last criterion.

    Raises:
        InputError: The policy does not fit the pool, or its rules conflict.
        SolverError: The search was stopped, or a solver failed.
    """
    clock, reporter = Clock(), Reporter()
    clock.restart(time_limit, cancel)
    reporter.restart(progress)
    instances, criteria = Instances(pool, clock, reporter), tuple(policy.criteria)
    stages, eased = [], []
    try:
        with one_blas_thread(), released_afterwards():
            for count in range(len(criteria) + 1):
                stages.append(stage := _stage(instances, policy, criteria[:count]))
                if count:
                    wider = _wider(criteria[count - 1], stage.best or 0.0)
                    eased.append(_stage(instances, policy, (*criteria[: count - 1], wider)))
    except (Stopped, SolverError):
        if clock.reason is None:
            raise
        raise SolverError("The search stopped early. Give it more time.") from None
    return Room(tuple(stages), tuple(eased))


def _stage(instances: Instances, policy: Policy, criteria: tuple[Criterion, ...]) -> Stage:
    rules = replace(plan_rules(replace(policy, criteria=criteria)), maximal=policy.maximal)
    built = instances.feasible(rules, Method("fast", Masters()))
    certain: dict[str, bool] = {}
    if (instance := built.instance) is not None:
        instances.reporter.begin("who is certain")
        counted = instance.graph.patients[: instance.values.counted]
        certain = dict(zip(counted, find_certain(instance.maximiser), strict=False))
    return Stage(
        criteria=criteria,
        best=built.levels[-1].best if criteria else None,
        certain=tuple(name for name in certain if certain[name]),
        possible=tuple(name for name in certain if not certain[name]),
        excluded=tuple(built.unmatchable),
    )


def _wider(criterion: Criterion, best: float) -> Criterion:
    """Return the criterion with a somewhat wider tolerance, given its best value."""
    if criterion.measure.is_count:
        return Criterion(criterion.name, int(criterion.allowance(best)) + _MORE)
    percent = 100 * criterion.allowance(best) / abs(best) if best else 0.0
    return Criterion(criterion.name, round(percent, 2) + _MORE_PERCENT, percent=True)
