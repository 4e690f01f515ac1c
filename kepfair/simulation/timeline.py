"""A history by date, so that every design meets the same people.

The people are those of the history by rounds, whose rounds are three months apart. Each also gets
a day in the quarter, on which they arrive and, whole quarters later, go away, come back or leave.
Rounds every three months therefore meet exactly that history, and other intervals meet the same
dates. Whatever a design adds is drawn from the seed and the names of those concerned, and so is
the same in every design that adds it.
"""

import hashlib
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from random import Random

from kepfair.pool.blood import groups_forbid
from kepfair.pool.generator import between
from kepfair.pool.history import History, Stay
from kepfair.pool.model import Patient, Pool, Transplant
from kepfair.pool.own_donors import giving_to_own
from kepfair.simulation.design import QUARTER, Design, in_all
from kepfair.simulation.generator import Generated, draw_stay, failure_risk, free_prefix, score_at
from kepfair.simulation.given import gap
from kepfair.simulation.member_sizes import Joining
from kepfair.simulation.population import (
    draw_acceptance,
    draw_altruist,
    draw_compatible_pair,
    draw_family,
)
from kepfair.simulation.record import Fate, PatientRecord, Run

_DAYS_A_QUARTER = 90


@dataclass(frozen=True)
class Dates:
    """Somebody's stay, in months from the start. Each absence lasts a quarter from its date."""

    arrival: float
    departure: float
    absences: tuple[float, ...]

    def stay(self, interval: int) -> Stay:
        """Round r is held at the end of month `(r + 1) * interval`."""

        def rounds(start: float, end: float) -> range:
            return range(int(start // interval), int(end // interval))

        whole = rounds(self.arrival, self.departure)
        away = (r for start in self.absences for r in rounds(start, start + QUARTER))
        return Stay(whole.start, whole.stop, frozenset(away))


@dataclass(frozen=True)
class Timeline:
    """One design's `history`, with the `dates` of its patients. The design brought the `added`."""

    history: History
    interval: int
    dates: Mapping[str, Dates]
    added: frozenset[str]

    def dated(self, run: Run) -> Run:
        """The run with its dates, and with those who came and left between two rounds."""
        pool, seen = self.history.pool, {patient.id: patient for patient in run.patients}
        across = {
            patient
            for one in run.rounds
            for donor, patient in one.transplants
            if groups_forbid(pool.donor_by_id[donor], pool.patient_by_id[patient])
        }
        records = [self._record(p, seen.get(p.id), p.id in across) for p in pool.patients]
        return replace(
            run,
            interval=self.interval,
            patients=tuple(one for one in records if one.id not in self.added),
            added=tuple(one for one in records if one.id in self.added),
        )

    def _record(self, patient: Patient, seen: PatientRecord | None, across: bool) -> PatientRecord:
        dates, last = self.dates[patient.id], self.history.rounds * self.interval
        fate: Fate = "left" if dates.departure < last else "waiting"
        first = max(0, dates.stay(self.interval).arrival)
        record = seen or PatientRecord(
            patient.id, patient.blood_group, patient.pra, first, first, fate, None
        )
        is_done = record.fate == "transplanted"
        went = (record.end + 1) * self.interval if is_done else min(dates.departure, last)
        came = max(0.0, dates.arrival)
        return replace(record, came=round(came, 3), went=round(went, 3), across_groups=across)


def timeline(generated: Generated, design: Design) -> Timeline:
    """The generated people, and those whom the design adds, as its rounds meet them."""
    months = generated.programme.rounds * QUARTER
    design.require_fit(months)
    people = _People(generated)
    more_pairs = in_all(design.more_pairs, months)
    for number in range(1, more_pairs + 1):
        people.add_pair(number)
    for number in range(1, design.compatible_beside(generated.programme.pairs + more_pairs) + 1):
        people.add_compatible_pair(number)
    for number in range(1, in_all(design.more_altruists, months) + 1):
        people.add_altruist(number)
    return people.timeline(design, months)


class _People:
    """Everybody in one design, with their stays in quarters."""

    def __init__(self, generated: Generated) -> None:
        self._generated, history = generated, generated.history
        self._prefix = f"{free_prefix(generated.model)}more-"
        self._patients, self._donors = list(history.pool.patients), list(history.pool.donors)
        self._stays, self._gifts = dict(history.patient_stays), dict(history.donor_stays)
        self._acceptance = dict(generated.acceptance)
        self._compatible: set[str] = set()
        # Each kind has its own turns, so that one's members do not depend on the others' numbers.
        self._join = {kind: Joining(generated.members) for kind in "PCA"}

    def add_pair(self, number: int) -> None:
        name = f"{self._prefix}P{number}"
        random, programme = Random(f"{self._generated.seed} {name}"), self._generated.programme
        patient, donors = draw_family(name, random)
        self._patients.append(self._join["P"](patient))
        self._donors += donors
        self._stays[name] = draw_stay(between(0, programme.rounds - 1, random), programme, random)
        self._acceptance[name] = draw_acceptance(patient.pra or 0, random)

    def add_compatible_pair(self, number: int) -> None:
        """They wait for a quarter, and then the patient has their own donor's kidney."""
        name = f"{self._prefix}C{number}"
        random, programme = Random(f"{self._generated.seed} {name}"), self._generated.programme
        patient, donor = draw_compatible_pair(name, random)
        self._patients.append(self._join["C"](patient))
        self._donors.append(giving_to_own(donor, score_at(random.random(), self._generated.model)))
        first = between(0, programme.rounds - 1, random)
        self._stays[name] = Stay(first, first + 1)
        self._acceptance[name] = draw_acceptance(patient.pra or 0, random)
        self._compatible.add(name)

    def add_altruist(self, number: int) -> None:
        name = f"{self._prefix}A{number}"
        random, programme = Random(f"{self._generated.seed} {name}"), self._generated.programme
        self._donors.append(self._join["A"](draw_altruist(name, random)))
        first = between(0, programme.rounds - 1, random)
        self._gifts[name] = Stay(first, first + programme.altruist_stay)

    def timeline(self, design: Design, months: int) -> Timeline:
        start, known = self._generated.start, self._generated.history
        dates = {k: self._dates(k, s, k in start.patient_by_id) for k, s in self._stays.items()}
        # A paired donor with a stay of their own comes and goes on their patient's day.
        days = {donor.id: donor.patient or donor.id for donor in self._donors}
        gifts = {k: self._dates(days[k], s, k in start.donor_by_id) for k, s in self._gifts.items()}
        comes = {
            d.id: (dates[d.patient] if d.patient else gifts[d.id]).arrival for d in self._donors
        }
        found = [
            one
            for patient in self._patients
            for one in self._further_transplants(patient, dates[patient.id], comes, design)
        ]
        history = History(
            Pool(self._patients, self._donors, [*known.pool.compatibilities, *dict(found)]),
            {name: one.stay(design.interval) for name, one in dates.items()},
            {name: one.stay(design.interval) for name, one in gifts.items()},
            known.failing | {(t.donor, t.patient) for t, fails in found if fails},
            months // design.interval,
        )
        added = frozenset(dates.keys() - known.patient_stays.keys())
        return Timeline(history, design.interval, dates, added)

    def _dates(self, name: str, stay: Stay, is_there_at_first: bool) -> Dates:
        day = int(_DAYS_A_QUARTER * self._chances("day", name)[0]) + 0.5
        shift = 0.0 if is_there_at_first else day / _DAYS_A_QUARTER
        arrival, departure, *away = (
            QUARTER * (quarter + shift)
            for quarter in (stay.arrival, stay.departure or 0, *sorted(stay.away))
        )
        return Dates(arrival, departure, tuple(away))

    def _further_transplants(
        self, patient: Patient, dates: Dates, comes: Mapping[str, float], design: Design
    ) -> Iterator[tuple[Transplant, bool]]:
        """Those about which the history by rounds is silent, each with whether it would fail."""
        generated, known = self._generated, self._generated.history.pool
        lowest = design.across_from_pra
        accepts_any = lowest is not None and (patient.pra or 0) >= lowest
        accepts_any &= patient.id not in self._compatible
        known_donors = known.donor_by_id if patient.id in known.patient_by_id else {}
        risk = generated.failure_scale * failure_risk(patient, generated.failure_rates)
        for donor in self._donors:
            if comes[donor.id] >= dates.departure or donor.patient == patient.id:
                continue
            if groups_forbid(donor, patient):
                if not accepts_any or (donor.id, patient.id) in known.transplant_by_ids:
                    continue
            elif (
                donor.id in known_donors
                and gap(generated.history, donor, patient.id) in generated.known_gaps
            ):
                continue
            fits, score, fails = self._chances(donor.id, patient.id)
            if fits < self._acceptance[patient.id]:
                points = score_at(score, generated.model)
                yield Transplant(donor.id, patient.id, points), fails < risk

    def _chances(self, first: str, second: str) -> list[float]:
        """Three numbers from 0 to below 1, which depend only on the seed and these names."""
        text = f"{self._generated.seed}\n{first}\n{second}".encode(errors="backslashreplace")
        digest = hashlib.blake2b(text, digest_size=12).digest()
        return [number / 2**32 for number in struct.unpack("<3I", digest)]
