"""What takes further solves once a lottery is known: members' shares, and what their rules cost."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from kepfair.errors import InputError, KepfairError, StoppedEarly
from kepfair.fairness.member_rules import Rule, member_rules
from kepfair.fairness.members import Membership, membership
from kepfair.fairness.policy import Policy, without_idle_members
from kepfair.lottery.member_figures import RuleCost, shapley_values
from kepfair.lottery.solution import Solution
from kepfair.pool.model import Pool
from kepfair.schemes.instance.alone import AlonePlans
from kepfair.schemes.planner import solve
from kepfair.solver.backends.choice import Masters
from kepfair.solver.backends.highs import released_afterwards
from kepfair.solver.clock import Clock, Stopped
from kepfair.solver.engines.method import Method
from kepfair.solver.threads import one_blas_thread

Cancel = Callable[[], bool] | None


def with_members(
    solution: Solution,
    pool: Pool,
    column: str,
    *,
    time_limit: float | None = None,
    cancel: Cancel = None,
) -> Solution:
    """The same lottery with its figures for the members in this column. It is only for show.

    Raises:
        InputError: The column has a blank, or the lottery has rules for other members.
        StoppedEarly: Time ran out, or `cancel()` was true.
    """
    if column == solution.policy.members:
        return solution
    if solution.policy.has_member_rules:
        raise InputError(
            f"This lottery's rules are for the members in {solution.policy.members}, so its "
            f"figures cannot be given by {column}."
        )
    _require_own_pool(solution, pool)
    people, policy = membership(pool, column), replace(solution.policy, members=column, balances=())
    with _worth(solution, pool, people, time_limit, cancel) as worth:
        alone = {member: worth(frozenset([member])) for member in people.names}
    return replace(solution, policy=policy, membership=people, alone=alone, shares={})


def with_shares(
    solution: Solution, pool: Pool, *, time_limit: float | None = None, cancel: Cancel = None
) -> Solution:
    """Add each member's fair share to a lottery, which takes a solve for each set of members.

    A share is a Shapley value, where some members are worth the most transplants among their own
    people. It is shown, and never enforced.

    Args:
        solution: A lottery whose policy has `members`, of whom there are at most 8.
        pool: Its pool.
        time_limit: The most seconds for all the solves.
        cancel: Is asked often, and stops them by returning True.

    Returns:
        The same lottery, with a `share` in each of its `members`.

    Raises:
        InputError: There are no members or too many, or the pool is another.
        SolverError: The solves were stopped, or a solver failed.
    """
    if (people := solution.membership) is None:
        raise InputError(
            "Fair shares need centres or countries. Solve a policy that names their column."
        )
    _require_own_pool(solution, pool)
    with _worth(solution, pool, people, time_limit, cancel) as worth:
        return replace(solution, shares=shapley_values(people.names, worth))


def alone_and_shares(
    solution: Solution, pool: Pool, time_limit: float
) -> tuple[dict[str, int], dict[str, float]]:
    """Work out afresh, for a check, the members' figures that a lottery's plans do not give."""
    people = membership(pool, solution.policy.members or "")
    with _worth(solution, pool, people, time_limit, None) as worth:
        alone = {member: worth(frozenset([member])) for member in people.names}
        return alone, shapley_values(people.names, worth) if solution.shares else {}


def rule_costs(
    solution: Solution,
    pool: Pool,
    *,
    method: str = "fast",
    master: str = "auto",
    time_limit: float | None = None,
    cancel: Cancel = None,
) -> tuple[RuleCost, ...]:
    """Find what each rule for members costs, by solving the policy once more without it.

    Args:
        solution: The lottery.
        pool: Its pool.
        method: As for `solve`.
        master: As for `solve`.
        time_limit: The most seconds for each solve.
        cancel: Is asked often, and stops the solves by returning True.

    Returns:
        For each rule, its words, its cost in expected `transplants` and the patients whom it has
            `shut_out`. A cost that rests on an unproven solve is None, and its `obstacle` says why.

    Raises:
        InputError: The pool is not the lottery's.
    """
    _require_own_pool(solution, pool)

    def solved(policy: Policy) -> Solution:
        return solve(
            pool, policy, method=method, master=master, time_limit=time_limit, cancel=cancel
        )

    return tuple(_cost(rule, solution, solved) for rule in member_rules(solution.policy))


def _cost(rule: Rule, solution: Solution, solved: Callable[[Policy], Solution]) -> RuleCost:
    if solution.status != "optimal":
        return RuleCost(rule.words, None, obstacle="The lottery itself is not proven.")
    try:
        free = solved(without_idle_members(replace(rule.drop(solution.policy), current=None)))
    except KepfairError as error:
        return RuleCost(rule.words, None, obstacle=f"Without it there is no lottery. {error}")
    if free.status != "optimal":
        return RuleCost(rule.words, None, obstacle="The search without it ended before its proof.")
    shut_out = tuple(name for name in free.matchable if name in solution.unmatchable)
    return RuleCost(rule.words, free.transplants - solution.transplants, shut_out)


@contextmanager
def _worth(
    solution: Solution, pool: Pool, people: Membership, time_limit: float | None, cancel: Cancel
) -> Iterator[Callable[[frozenset[str]], int]]:
    """Gives a function from some members to the most transplants among their own people."""
    (clock := Clock()).restart(time_limit, cancel)
    plans, method = AlonePlans(pool, clock), Method("fast", Masters())
    try:
        with one_blas_thread(), released_afterwards():
            yield lambda some: solution.size_of(
                plans.largest(people, some, solution.policy, method)
            )
    except Stopped:
        raise StoppedEarly(
            "The search for what each centre or country could have alone stopped early. Give it "
            "more time."
        ) from None


def _require_own_pool(solution: Solution, pool: Pool) -> None:
    if pool.fingerprint != solution.pool_fingerprint:
        raise InputError("The lottery was made for another pool. Give the one that was solved.")
