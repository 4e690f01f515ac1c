"""The virtual crossmatch: what blood groups and typings say of each donor and patient."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from kepfair.pool.blood import groups_forbid
from kepfair.pool.hla.nomenclature import Specificity, lineage, locus_of
from kepfair.pool.model import Donor, Patient, Pool, id_order

Outcome = Literal["compatible", "undecided", "incompatible"]
_CHROMOSOMES = 2


@dataclass(frozen=True)
class Crossmatch:
    """`needs` names each typing of the donor that an undecided outcome waits for."""

    outcome: Outcome
    reason: str
    needs: tuple[str, ...] = ()


@dataclass(frozen=True)
class NeededTyping:
    """A typing of one donor, the patients who wait for it, and those for whom it is enough."""

    donor: str
    typing: str
    patients: tuple[str, ...]
    settles: tuple[str, ...]

    @property
    def partly(self) -> list[str]:
        """The patients who wait for another typing too."""
        settled = set(self.settles)
        return [patient for patient in self.patients if patient not in settled]


@dataclass(frozen=True)
class Typings:
    """Each donor's HLA typing, and each patient's unacceptable antigens, by id."""

    donors: Mapping[str, tuple[Specificity, ...]]
    patients: Mapping[str, tuple[Specificity, ...]]

    def crossmatch(self, donor: Donor, patient: Patient) -> Crossmatch:
        if groups_forbid(donor, patient):
            reason = f"blood group {donor.blood_group} cannot give to {patient.blood_group}"
            return Crossmatch("incompatible", reason)
        if conflicts := self.antigen_conflicts(donor.id, patient.id):
            return Crossmatch("incompatible", conflicts)
        doubts = self._findings[donor.id][1]
        if names := [name for name in self._unacceptable[patient.id] if name in doubts]:
            reasons = (f"{name} is unacceptable, and {doubts[name][0]}" for name in names)
            needs = tuple(dict.fromkeys(doubts[name][1] for name in names))
            return Crossmatch("undecided", "; ".join(reasons), needs)
        return Crossmatch("compatible", "the donor has no unacceptable antigen")

    def has_unacceptable(self, donor: str, patient: str) -> bool:
        return bool(self._donor_bits[donor][0] & self._patient_bits[patient])

    def antigen_conflicts(self, donor: str, patient: str) -> str:
        """In words, each antigen of the donor that the patient cannot accept."""
        carried = self._findings[donor][0]
        hits = (name for name in self._unacceptable[patient] if name in carried)
        return ", and ".join(_hit(name, carried[name]) for name in hits)

    def having(
        self, outcome: Outcome, donors: Iterable[Donor], patients: Iterable[Patient]
    ) -> Iterator[tuple[Donor, Patient]]:
        """Each donor and patient with this outcome, the donor's own patient among them."""
        listed = list(patients)
        for donor in donors:
            for patient in listed:
                if self.outcome(donor, patient) == outcome:
                    yield donor, patient

    def outcome(self, donor: Donor, patient: Patient) -> Outcome:
        """That of `crossmatch`, without the cost of its words."""
        if groups_forbid(donor, patient):
            return "incompatible"
        carried, doubtful = self._donor_bits[donor.id]
        unacceptable = self._patient_bits[patient.id]
        if carried & unacceptable:
            return "incompatible"
        return "undecided" if doubtful & unacceptable else "compatible"

    def needed(self, pool: Pool, undecided: Iterable[tuple[Donor, Patient]]) -> list[NeededTyping]:
        """The typings that these transplants wait for, from the one that settles the most.

        Of two that settle as many, the one for more patients with no compatible donor is first.
        """
        waiting: dict[tuple[str, str], dict[str, bool]] = defaultdict(dict)
        for donor, patient in undecided:
            doubts = self._findings[donor.id][1]
            needs = {doubts[name][1] for name in self._unacceptable[patient.id] if name in doubts}
            for typing in needs:
                waiting[donor.id, typing][patient.id] = len(needs) == 1
        found = [
            NeededTyping(*key, tuple(patients), tuple(p for p in patients if patients[p]))
            for key, patients in waiting.items()
        ]
        served = {transplant.patient for transplant in pool.compatibilities}

        def order(need: NeededTyping) -> tuple[object, ...]:
            unserved = len(set(need.settles) - served)
            usefulness = (len(need.settles), unserved, len(need.patients))
            return *(-count for count in usefulness), id_order(need.donor), need.typing

        return sorted(found, key=order)

    @cached_property
    def _unacceptable(self) -> dict[str, list[str]]:
        """An unacceptable allele counts as its antigen, which errs on the side of safety."""
        return {
            patient: list(dict.fromkeys(a for i in items for a in (*i.antigens, *i.possible)))
            for patient, items in self.patients.items()
        }

    @cached_property
    def _bit(self) -> dict[str, int]:
        names = {name for listed in self._unacceptable.values() for name in listed}
        return {name: 1 << position for position, name in enumerate(names)}

    @cached_property
    def _findings(self) -> dict[str, tuple[dict[str, str], dict[str, tuple[str, str]]]]:
        """For each donor, the antigens that they carry and those that they may carry."""
        loci = {name: locus_of(name) for name in self._bit}
        typings = {donor: _without_broads(items) for donor, items in self.donors.items()}
        return {donor: (_carried(items), _doubts(items, loci)) for donor, items in typings.items()}

    @cached_property
    def _donor_bits(self) -> dict[str, tuple[int, int]]:
        return {
            donor: (self._bits(carried), self._bits(doubts))
            for donor, (carried, doubts) in self._findings.items()
        }

    @cached_property
    def _patient_bits(self) -> dict[str, int]:
        return {patient: self._bits(names) for patient, names in self._unacceptable.items()}

    def _bits(self, names: Iterable[str]) -> int:
        return sum(self._bit.get(name, 0) for name in names)


def crowded_loci(typing: Iterable[Specificity]) -> list[str]:
    """The loci at which a typing has more antigens than one person can have."""
    counts = Counter(item.locus for item in _without_broads(typing) if item.antigens)
    return [locus for locus, count in counts.items() if count > _CHROMOSOMES]


def _without_broads(typing: Iterable[Specificity]) -> list[Specificity]:
    """In A2 A9 A24, the A9 can only be that of A24. In A9 A24, it may be a second antigen."""
    items = list(dict.fromkeys(typing))
    counts = Counter(item.locus for item in items)
    broads = {b for i in items for name in i.antigens for b in lineage(name) if b != i.name}
    return [i for i in items if counts[i.locus] <= _CHROMOSOMES or i.name not in broads]


def _carried(typing: list[Specificity]) -> dict[str, str]:
    """Each antigen that a typing shows, with the item that shows it."""
    return {broad: item.name for item in typing for own in item.antigens for broad in lineage(own)}


def _doubts(typing: list[Specificity], loci: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """Each of these antigens that a typing leaves open: why, and the typing that would tell."""
    typed = {item.locus for item in typing}
    unknown = {item.locus: item.name for item in typing if not item.known}
    unsplit = {broad: item.name for item in typing for broad in item.possible}
    doubts = {}
    for name, locus in loci.items():
        if locus not in typed:
            doubts[name] = (f"the donor is not typed at {locus}", f"type at {locus}")
        elif item := unknown.get(locus):
            doubts[name] = (f"the donor's {item} has no known antigen", f"give {item}'s antigen")
        elif item := next((unsplit[broad] for broad in lineage(name) if broad in unsplit), None):
            doubts[name] = (f"the donor's {item} may be {name}", f"type {item} more finely")
    return doubts


def _hit(unacceptable: str, carried: str) -> str:
    if carried == unacceptable:
        return f"the donor has {carried}, which is unacceptable"
    return f"the donor's {carried} counts as {unacceptable}, which is unacceptable"
