"""Who is in the pool as the rounds go by. It is all of a history that a policy gets to see."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from kepfair.fairness.members import membership
from kepfair.pool.columns import grouping_columns
from kepfair.pool.history import History, with_rounds
from kepfair.pool.model import Patient, Pool, Transplant
from kepfair.pool.values import name_key
from kepfair.programme.carrying import carried_pool
from kepfair.simulation.member_sizes import Person

# Columns that tell the future.
_WITHHELD = {name_key(name) for name in ("departure", "temporary_departures")}
_ARRIVAL = name_key("arrival")


class Register:
    """`received` has the round of each patient's transplant."""

    def __init__(self, history: History, members: str | None = None) -> None:
        self._history, self._places = history, [members] if members else []
        self._people = membership(history.pool, members) if members else None
        pool = history.pool
        self._pool = Pool(
            map(_shown, pool.patients), map(_shown, pool.donors), pool.compatibilities
        )
        self._failed: set[tuple[str, str]] = set()
        self.received: dict[str, int] = {}
        self._gave: set[str] = set()
        self._bridges: set[str] = set()

    def pool(self, round: int) -> Pool:
        """Those who are present, and their compatibilities less those known to fail."""
        stays = self._history.patient_stays
        patients, donors = self._history.absent(round)
        gone = {("patient", name) for name in (*patients, *self.received)}
        gone |= {("donor", name) for name in {*donors, *self._gave} - self._bridges}

        def rounds(patient: Patient) -> int:
            return round - stays[patient.id].arrival + 1

        return carried_pool(self._pool, gone, self._bridges, rounds, self._failed, self._places)

    def balances(self, transplants: Collection[Transplant]) -> dict[str, int]:
        """Each member who gives more or fewer kidneys in these transplants than it receives."""
        balances = self._people.balances(transplants) if self._people else {}
        return {member: balance for member, balance in balances.items() if balance}

    def everybody(self) -> Pool:
        """All who ever take part, with the columns that a policy is shown. No compatibilities."""
        return Pool((with_rounds(p, 1) for p in self._pool.patients), self._pool.donors, ())

    def crossmatch(self, transplants: Iterable[Transplant]) -> set[tuple[str, str]]:
        """Those that fail. They stay known."""
        failed = {(t.donor, t.patient) for t in transplants} & self._history.failing
        self._failed |= failed
        return failed

    def transplant(self, transplants: Iterable[Transplant], round: int) -> None:
        for transplant in transplants:
            self.received[transplant.patient] = round
            self._gave.add(transplant.donor)
            self._bridges.discard(transplant.donor)

    def add_bridge(self, patient: str, pool: Pool) -> None:
        """Of a chain's last patient's donors, the one who can give to most of those who wait."""
        waiting = pool.patient_by_id.keys() - self.received.keys()
        own = [donor.id for donor in pool.donors if donor.patient == patient]
        usable = pool.transplant_by_ids.keys() - self._failed
        self._bridges.add(max(own, key=lambda name: sum((name, p) in usable for p in waiting)))

    def drop_bridges(self, leaves: Callable[[str], bool]) -> None:
        self._bridges = {name for name in self._bridges if not leaves(name)}


def details_of(history: History) -> dict[str, tuple[tuple[str, str], ...]]:
    """For each patient, their value in each column by which results can be shown."""
    patients = [_shown(patient) for patient in history.pool.patients]
    columns = [name for name in grouping_columns(patients) if name_key(name) != _ARRIVAL]
    return {
        one.id: tuple((name, one.attributes[name]) for name in columns if name in one.attributes)
        for one in patients
    }


def _shown(person: Person) -> Person:
    kept = {key: cell for key, cell in person.attributes.items() if name_key(key) not in _WITHHELD}
    return replace(person, attributes=kept)
