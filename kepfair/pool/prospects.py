"""One patient's place in a pool: the exchanges they can be in, and whom they compete with."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Exchange


@dataclass(frozen=True)
class Prospects:
    """What the caps allow for one patient.

    `donors` can give to them in some exchange. `cycles` and `chains` come shortest first; a
    chain is listed up to this patient, and may go on from there. `rivals` maps other
    patients to the donors who could give to them instead, from the pairs and altruists in those
    exchanges.
    """

    donors: tuple[str, ...]
    cycles: tuple[Exchange, ...]
    chains: tuple[Exchange, ...]
    all_listed: bool
    rivals: dict[str, tuple[str, ...]]
    rivals_unchecked: int


def prospects(
    pool: Pool, patient: str, max_cycle: int, max_chain: int, limit: int = 300
) -> Prospects:
    """At most `limit` cycles, chains and rivals each, from a search of bounded length."""
    search = _Search(pool, max_cycle, max_chain, steps=1000 * limit)
    donors = search.usable_donors(patient)
    chains = list(islice(search.chains(patient), limit + 1))
    cycles = list(islice(search.cycles(patient), limit + 1))
    contested = _contested(pool, patient, donors, cycles[:limit] + chains[:limit])
    shared = Counter(t.patient for t in pool.compatibilities if (t.donor, t.patient) in contested)
    rivals = {
        name: tuple(donor for donor in search.usable_donors(name) if (donor, name) in contested)
        for name, _ in shared.most_common(limit)
    }
    return Prospects(
        donors=donors,
        cycles=tuple(cycles[:limit]),
        chains=tuple(chains[:limit]),
        all_listed=not search.cut_short and max(len(cycles), len(chains)) <= limit,
        rivals={n: rivals[n] for n in sorted(rivals, key=lambda n: -len(rivals[n])) if rivals[n]},
        rivals_unchecked=max(0, len(shared) - limit),
    )


def _contested(
    pool: Pool, patient: str, donors: Sequence[str], exchanges: Sequence[Exchange]
) -> set[tuple[str, str]]:
    """Each (donor, other patient) that takes away a pair or altruist whom this patient needs.

    A step on the way to the patient helps them, unless its giver could give to them directly.
    """

    def giver(name: str) -> tuple[bool, str]:
        paired = pool.donor_by_id[name].patient
        return paired is None, paired or name

    direct = set(map(giver, donors))
    steps = {(giver(t.donor), t.patient) for e in exchanges for t in e.transplants}
    needed = (direct | {source for source, _ in steps}) - {(False, patient)}
    return {
        (t.donor, t.patient)
        for t in pool.compatibilities
        if t.patient != patient
        and (source := giver(t.donor)) in needed
        and (source in direct or (source, t.patient) not in steps)
    }


class _Search:
    """Walks over pairs. None stands for the altruists."""

    def __init__(self, pool: Pool, max_cycle: int, max_chain: int, steps: int) -> None:
        self.pool, self.steps, self.cut_short = pool, steps, False
        self.max_cycle = min(max_cycle, len(pool.patients))
        self.max_chain = min(max_chain, len(pool.patients))
        self.gives_to: dict[str | None, set[str]] = defaultdict(set)
        self.offers: dict[str, dict[str | None, list[Transplant]]] = defaultdict(dict)
        for t in pool.compatibilities:
            giver = pool.donor_by_id[t.donor].patient
            self.gives_to[giver].add(t.patient)
            self.offers[t.patient].setdefault(giver, []).append(t)

    def usable_donors(self, patient: str) -> tuple[str, ...]:
        givers: set[str | None] = {None} if self.max_chain else set()
        givers.update(self._distances(patient, self.max_cycle - 1, patient))
        givers.update(self._distances(None, self.max_chain - 1, patient))
        offers = self.offers[patient].items()
        return tuple(t.donor for giver, gifts in offers if giver in givers for t in gifts)

    def cycles(self, patient: str) -> Iterator[Exchange]:
        for path in self._paths(patient, patient, self.max_cycle):
            yield Exchange("cycle", (self.offers[path[0]][patient][0], *self._along(path)))

    def chains(self, patient: str) -> Iterator[Exchange]:
        for path in self._paths(None, patient, self.max_chain):
            for gift in self.offers[path[0]][None]:
                yield Exchange("chain", (gift, *self._along(path)))

    def _along(self, path: Iterable[str]) -> list[Transplant]:
        return [self.offers[after][before][0] for before, after in pairwise(path)]

    def _distances(self, source: str | None, most: int, avoided: str) -> dict[str, int]:
        """The fewest transplants from the source to each patient, never through `avoided`."""
        distances: dict[str, int] = {}
        frontier: Iterable[str | None] = [source]
        for step in range(1, most + 1):
            reached = set().union(*(self.gives_to[giver] for giver in frontier))
            frontier = reached = reached - distances.keys() - {avoided}
            distances.update(dict.fromkeys(reached, step))
        return distances

    def _paths(self, source: str | None, patient: str, cap: int) -> Iterator[tuple[str, ...]]:
        """Each line of patients that the source starts and the patient ends, shortest first."""
        distances = self._distances(source, cap - 1, patient)
        steps = self.steps
        for length in range(1, cap + 1):
            stack: list[tuple[str, ...]] = [(patient,)]
            while stack:
                path = stack.pop()
                room, givers = length - len(path), self.offers[path[0]]
                if not room:
                    yield from [path] if source in givers else []
                    continue
                steps -= len(givers)
                if steps < 0:
                    self.cut_short = True
                    return
                stack += [
                    (giver, *path)
                    for giver in reversed(givers)
                    if giver is not None and giver not in path and distances.get(giver, cap) <= room
                ]
