"""Who can be in an exchange at all, and why the others cannot."""

from collections.abc import Iterable, Mapping

from kepfair.pool.model import Pool

NO_DONOR = "no compatible donor"
NO_EXCHANGE = "in no cycle or chain within the caps"
NO_PLAN = "in no plan that the policy's rules allow"


def unmatchable(pool: Pool, max_cycle: int, max_chain: int) -> dict[str, str]:
    """The reason for each patient who is in no plan under these caps."""
    gives_to: dict[str | None, set[str]] = {None: set(), **{p.id: set() for p in pool.patients}}
    for t in pool.compatibilities:
        gives_to[pool.donor_by_id[t.donor].patient].add(t.patient)
    wanted = set().union(*gives_to.values())
    in_chains = _within(gives_to, gives_to[None], max_chain)
    return {
        p.id: NO_EXCHANGE if p.id in wanted else NO_DONOR
        for p in pool.patients
        if p.id not in in_chains and p.id not in _within(gives_to, gives_to[p.id], max_cycle, p.id)
    }


def _within(
    gives_to: Mapping[str | None, set[str]], first: Iterable[str], steps: int, goal: str = ""
) -> set[str]:
    """Patients reached in so many transplants. A shortest walk repeats nobody."""
    reached: set[str] = set()
    frontier = set(first)
    for step in range(1, steps + 1):
        reached |= frontier
        if step == steps or not frontier or goal in reached:
            break
        if any(goal in gives_to[patient] for patient in frontier):
            return reached | {goal}
        frontier = set().union(*(gives_to[patient] for patient in frontier)) - reached
    return reached
