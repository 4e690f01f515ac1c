"""The public `simulate`, for histories and policies that a program already holds."""

from collections.abc import Iterable, Mapping
from functools import partial

from kepfair.errors import InputError, SolverError
from kepfair.fairness.checks import count, require
from kepfair.fairness.policy import Policy
from kepfair.pool.history import History
from kepfair.simulation.design import Design
from kepfair.simulation.member_sizes import Members
from kepfair.simulation.option import Option
from kepfair.simulation.outcomes import Outcomes
from kepfair.simulation.record import Run
from kepfair.simulation.replay import Rounds
from kepfair.study.histories import GivenHistory
from kepfair.study.local import run_locally
from kepfair.study.runner import Batch, Executor, run_batch, run_here
from kepfair.study.simulation import Replaying, outcomes_of, references_of, require_same_members


def simulate(
    histories: History | Iterable[History],
    policies: Policy | Mapping[str, Policy],
    *,
    rounds: int | None = None,
    recourse: str = "internal",
    bridge_donors: float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
    designs: Mapping[str, Design] | None = None,
    causes: bool = False,
    members: str | None = None,
) -> Outcomes:
    """Run each policy through each history, round by round.

    Args:
        histories: One or several, from `generate_history` or `read_history`.
        policies: One policy, or several by name. The first is the current rule, which the others
            are told against.
        rounds: How many rounds to run. By default each history runs to its end.
        recourse: What follows a failed crossmatch, whatever a policy expects: "internal" or "none".
        bridge_donors: If given, a chain's last donor stays on as an altruist, and leaves before
            each round with this chance.
        seed: It settles the draws.
        time_limit: The most seconds for each solve.
        jobs: The number of processes, which changes no result.
        designs: Changes to the programme, by name. One with a policy's name is that policy's, and
            any other keeps the current rule. A history's rounds then count as three months apart,
            and waits are in months. Its people need blood groups and PRA.
        causes: Whether to run the steps between the current rule and each policy too, so that
            `causes(policy, measure)` can say where a difference comes from.
        members: The column of each person's centre or country, by default that of the policies.
            Each member is then run alone too, for `gain(policy, member)` and `balances(policy,
            member)`.

    Returns:
        The outcomes. They have the `runs` by history and policy, and `difference(policy, measure)`
            to compare a policy with the current rule.

    Raises:
        InputError: An argument cannot be used, or a policy does not fit a history.
        SolverError: A run failed.
    """
    listed = [histories] if isinstance(histories, History) else histories
    listed = list(listed) if isinstance(listed, Iterable) else []
    named = {policies.name: policies} if isinstance(policies, Policy) else policies
    require(
        bool(listed) and all(isinstance(history, History) for history in listed),
        "Give a history or several, as kepfair.read_history or kepfair.generate_history make them.",
    )
    require(
        isinstance(named, Mapping) and set(map(type, named.values())) == {Policy},
        "Give a Policy, or several by name with the current rule first.",
    )
    first = count(seed, "The seed")
    column = next(filter(None, (members, *(policy.members for policy in named.values()))), None)
    sharing = Members(column) if column else None
    require_same_members(named.values(), sharing)
    sources = [
        GivenHistory(f"History {k}", one, first + k, sharing) for k, one in enumerate(listed)
    ]
    how = Rounds(
        count=rounds, recourse=recourse, bridge_attrition=bridge_donors, time_limit=time_limit
    )
    here: Executor[Run] = partial(run_here, cancel=lambda: False)
    execute = partial(run_locally, jobs=jobs) if count(jobs, "The number of jobs") > 1 else here
    options = _given_options(named, designs)
    references = references_of(options, bool(causes), sharing)
    batch = Batch(sources, [*options.values(), *references], Replaying(how), key=Option.key)
    outcomes = outcomes_of(options, references, run_batch(batch, execute))
    names = {option.key(): name for name, option in options.items()}
    for (history, key), run in outcomes.by_key.items():
        if not run.is_finished:
            name = names.get(key, "A further run that explains the others")
            kind = InputError if run.status == "not_applicable" else SolverError
            raise kind(f"{name}, {history.lower()}: {run.message}")
    return outcomes


def _given_options(
    policies: Mapping[str, Policy], designs: Mapping[str, Design] | None
) -> dict[str, Option]:
    if designs is None:
        return {name: Option(policy) for name, policy in policies.items()}
    require(
        isinstance(designs, Mapping) and all(isinstance(one, Design) for one in designs.values()),
        "Give designs by name, such as {'Monthly': kepfair.Design(interval=1)}.",
    )
    first, rule = next(iter(policies.items()))
    today = designs.get(first, Design())
    names = [*policies, *designs]
    return {name: Option(policies.get(name, rule), designs.get(name, today)) for name in names}
