"""What would bring a patient who is in no exchange into one. Each change is enough by itself."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from kepfair.pool.model import Pool, id_order


@dataclass(frozen=True)
class Remedies:
    """The shortest caps that would do, if any would, and whom a new donor would have to suit.

    A further donor of the patient's own helps if they can give to somebody in `own_donor_to`, and
    a new altruist if they can give to somebody in `altruist_to`. Nobody else will do.
    """

    cycle_cap: int | None
    chain_cap: int | None
    own_donor_to: tuple[str, ...]
    altruist_to: tuple[str, ...]


def remedies(
    pool: Pool,
    patients: Iterable[str],
    max_cycle: int,
    max_chain: int,
    ruled_out: Collection[tuple[str, str]] = (),
) -> dict[str, Remedies]:
    """For each of these patients whom the caps and the ruled-out transplants allow no exchange."""
    givers: dict[str, set[str | None]] = {patient.id: set() for patient in pool.patients}
    banned = set(ruled_out)
    for t in pool.compatibilities:
        if (t.donor, t.patient) not in banned:
            givers[t.patient].add(pool.donor_by_id[t.donor].patient)
    found = {}
    for patient in patients:
        steps = _steps_to(patient, givers)
        # The patient's own donor starts a cycle, and an altruist, who is None, a chain.
        cycle, chain = (
            min((k + 1 for name, k in steps.items() if first in givers[name]), default=None)
            for first in (patient, None)
        )
        if (cycle is None or cycle > max_cycle) and (chain is None or chain > max_chain):
            own_donor_to = tuple(name for name, k in steps.items() if 0 < k < max_cycle)
            altruist_to = tuple(name for name, k in steps.items() if k < max_chain)
            found[patient] = Remedies(cycle, chain, own_donor_to, altruist_to)
    return found


def _steps_to(patient: str, givers: Mapping[str, set[str | None]]) -> dict[str, int]:
    """The fewest transplants from each pair that leads to the patient, the nearest first."""
    steps, frontier = {patient: 0}, [patient]
    while frontier:
        further = steps[frontier[0]] + 1
        reached = set().union(*(givers[name] for name in frontier))
        frontier = sorted((name for name in reached if name and name not in steps), key=id_order)
        steps.update(dict.fromkeys(frontier, further))
    return steps
