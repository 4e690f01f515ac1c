"""Who can be in an exchange at all, and why the others cannot."""

from collections.abc import Iterable, Iterator, Mapping

from kepfair.pool.model import Pool

NO_DONOR = "no compatible donor"
NO_EXCHANGE = "in no cycle or chain within the caps"
NO_PLAN = "in no plan that the policy's rules allow"


def unmatchable(pool: Pool, max_cycle: int, max_chain: int) -> dict[str, str]:
    """The reason for each patient who is in no plan under these caps."""
    gives_to: dict[str | None, set[str]] = {None: set(), **{p.id: set() for p in pool.patients}}
    gifts = {donor.id: gives_to[donor.patient] for donor in pool.donors}
    for t in pool.compatibilities:
        gifts[t.donor].add(t.patient)
    wanted = set().union(*gives_to.values())
    in_chains = set(_within(gives_to, None, max_chain))
    return {
        p.id: NO_EXCHANGE if p.id in wanted else NO_DONOR
        for p in pool.patients
        if p.id not in wanted or not (p.id in in_chains or _is_in_cycle(gives_to, p.id, max_cycle))
    }


def _is_in_cycle(gives_to: Mapping[str | None, set[str]], name: str, cap: int) -> bool:
    return any(name in gives_to[last] for last in _within(gives_to, name, cap - 1))


def _within(
    gives_to: Mapping[str | None, set[str]], start: str | None, steps: int
) -> Iterator[str]:
    """Patients reached in so many transplants, nearest first. A shortest walk repeats nobody."""
    reached: set[str] = set()
    frontier: Iterable[str | None] = [start]
    for _ in range(steps):
        if not (further := set().union(*(gives_to[name] for name in frontier)) - reached):
            return
        yield from further
        reached |= further
        frontier = further
