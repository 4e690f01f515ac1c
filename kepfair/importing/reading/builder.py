"""A pool in the making. Every reader fills one, so every format gets the same checks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from kepfair.importing.reading import limits
from kepfair.importing.reading.explanation import count_undecided, needed_typings
from kepfair.importing.reading.record import LeftOut, ReadingRecord
from kepfair.importing.reading.report import Report, quoted
from kepfair.importing.reading.values import is_missing, parse_blood_group
from kepfair.pool.blood import against_groups, against_groups_if_reversed
from kepfair.pool.compatibility import verdict
from kepfair.pool.hla.crossmatch import Typings
from kepfair.pool.limits import limit_named
from kepfair.pool.model import Donor, Patient, Pool, Transplant, id_order
from kepfair.pool.own_donors import giving_to_own, own_transplants
from kepfair.pool.verdict import Verdict

_MANY_AGAINST_GROUPS = 0.1  # of the transplants; programmes make a few such on purpose


class PoolBuilder:
    """Add the donors and patients first, then the compatibilities, then call `finish`."""

    def __init__(self, name: str, report: Report) -> None:
        self.name = name
        self.report = report
        self.donors: dict[str, Donor] = {}
        self.patients: dict[str, Patient] = {}
        self._paired: set[str] = set()
        self._donor_places: dict[str, str] = {}
        self._scores: dict[str, dict[str, float | None]] = {}
        self._arc_count = 0
        self._leaving: dict[str, dict[str, str]] = {"patient": {}, "donor": {}}
        self._ruled_out: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._own_scores: dict[str, float | None] = {}
        self.typings: Typings | None = None
        self.from_typings = False
        self.listed: list[Transplant] = []
        self.list_use = ""

    def blood_group(self, cell: str, place: str) -> str | None:
        if is_missing(cell):
            return None
        group = parse_blood_group(cell)
        if group is None:
            self.report.problem(
                place, f"{quoted(cell)} is not a blood group", "Give O, A, B or AB, or nothing"
            )
        return group

    def add_patient(self, patient: Patient, place: str) -> None:
        self.patients[patient.id] = patient
        if len(self.patients) > limits.MAX_PATIENTS:
            self.report.over_limit(place, limits.MAX_PATIENTS, "patients")

    def add_donor(self, donor: Donor, place: str) -> None:
        """Add a donor, and their patient if nothing more is known of that patient."""
        if donor.patient is not None:
            self._paired.add(donor.patient)
            if donor.patient not in self.patients:
                self.add_patient(Patient(donor.patient), place)
        if donor.id in self.donors:
            self._report_repeat(donor, place)
            return
        self.donors[donor.id] = donor
        self._donor_places[donor.id] = place
        self._scores[donor.id] = {}
        if len(self.donors) > limits.MAX_DONORS:
            self.report.over_limit(place, limits.MAX_DONORS, "donors")

    def add_pair(self, name: str, place: str) -> None:
        """Add a donor and a patient who share an id, as the vertices of a graph do."""
        self.add_donor(Donor(name, name), place)

    def add_facts(self, noun: str, name: str, facts: Mapping[str, str]) -> None:
        """Add to the `matching_facts` of somebody who has been added."""
        people: dict = self.donors if noun == "donor" else self.patients
        if person := people.get(name):
            people[name] = replace(person, matching_facts={**person.matching_facts, **facts})

    def leave_out(self, noun: str, name: str, reason: str) -> None:
        """A patient leaves with their donors, and a last donor with their patient."""
        self._leaving[noun].setdefault(name, reason)

    def staying(self) -> tuple[list[Donor], list[Patient]]:
        """The donors and the patients who take part."""
        donors = [
            donor
            for donor in self.donors.values()
            if donor.id not in self._leaving["donor"]
            and donor.patient not in self._leaving["patient"]
        ]
        paired = {donor.patient for donor in donors}
        return donors, [patient for patient in self.patients.values() if patient.id in paired]

    def rule_out(self, donor: str, patient: str, reason: str) -> None:
        """Forbid a transplant, whether or not it is added as a compatibility."""
        self._ruled_out[reason][donor].append(patient)

    def ruled_out(self) -> set[tuple[str, str]]:
        return {(d, p) for arcs in self._ruled_out.values() for d in arcs for p in arcs[d]}

    def add_arc(self, donor: str, patient: str, score: float | None, place: str) -> None:
        """Add a compatibility from a donor who has been added."""
        self._arc_count += 1
        if self._arc_count > limits.MAX_ARCS:
            self.report.over_limit(place, limits.MAX_ARCS, "compatibilities")
        scores = self._scores[donor]
        if patient not in self._paired:
            odd = "Compatibilities with a patient who has no donor in the pool were left out"
        elif patient == self.donors[donor].patient:
            self._own_scores.setdefault(donor, score)
            return
        elif patient not in scores:
            scores[patient] = score
            return
        elif scores[patient] == score:
            odd = "Compatibilities that are listed twice were counted once"
        else:
            self.report.problem(
                place,
                f"donor {quoted(donor)} to patient {quoted(patient)} is listed twice, with "
                "different scores",
                "Keep one",
            )
            return
        self.report.warn(odd, f"donor {donor} to patient {patient} ({place})")

    def finish(
        self, *, has_scores: bool = True, apply_limits: bool = True
    ) -> tuple[Pool, ReadingRecord]:
        self.report.raise_problems()
        donors, patients = self.staying()
        if not patients:
            fault = (
                "every patient is left out" if self._paired else "there is no patient with a donor"
            )
            self.report.stop(self.name, fault, "Check that it is the right file")
        staying = {patient.id for patient in patients}
        self._drop_ruled_out({donor.id for donor in donors}, staying)
        withheld = list(
            self._drop_outside_limits(donors, patients if apply_limits else [], has_scores)
        )
        listed = [t for t in self.listed if t.patient in staying]
        transplants = (
            Transplant(donor.id, patient, score if has_scores else None)
            for donor in donors
            for patient, score in self._scores[donor.id].items()
            if patient in staying
        )
        pool = Pool(patients, self._with_own_matches(donors, has_scores), transplants)
        record = ReadingRecord(
            left_out=self._left_out(pool),
            ruled_out={reason: dict(arcs) for reason, arcs in self._ruled_out.items()},
            typings=self.typings,
            from_typings=self.from_typings,
            listed=tuple(
                t for t in dict.fromkeys([*listed, *withheld]) if t.donor in pool.donor_by_id
            ),
            list_use=self.list_use,
        )
        self._warn_of_own_matches(pool)
        self._warn_of_gaps(pool)
        self._warn_of_blood_groups(pool)
        self._warn_of_typings(pool)
        if undecided := count_undecided(needed_typings(pool, record)):
            self.report.warn(
                f"{undecided:,} possible transplant{'s are' if undecided > 1 else ' is'} undecided "
                "and cannot be planned, because too little is known about the donor. The loaded "
                "pool's tab “Undecided” lists the tests that are needed (on the command line, "
                "kepfair check does)"
            )
        return pool, record

    def everybody(self, *, has_scores: bool = True) -> Pool:
        """The pool as it was added: with those who leave, and with what is ruled out."""
        self.report.raise_problems()
        transplants = (
            Transplant(donor, patient, score if has_scores else None)
            for donor, scores in self._scores.items()
            for patient, score in scores.items()
        )
        donors = self._with_own_matches(self.donors.values(), has_scores)
        return Pool((self.patients[name] for name in self._paired), donors, transplants)

    def _with_own_matches(self, donors: Iterable[Donor], has_scores: bool) -> Iterator[Donor]:
        """Mark each donor who can give to their own patient, if no ruling or limit forbids it."""
        ruled_out = self.ruled_out() if self._own_scores else set()
        for donor in donors:
            can_give = (
                donor.id in self._own_scores
                and (donor.id, donor.patient) not in ruled_out
                and not verdict(donor, self.patients[donor.patient or ""], None).reasons
            )
            score = self._own_scores.get(donor.id) if has_scores else None
            yield giving_to_own(donor, score) if can_give else donor

    def _drop_ruled_out(self, donors: set[str], staying: set[str]) -> None:
        for reason, arcs in self._ruled_out.items():
            for donor, patients in arcs.items():
                for patient in patients:
                    if donor in donors and patient in staying and patient in self._scores[donor]:
                        del self._scores[donor][patient]
                        self.report.warn(
                            f"Each of these compatibilities was left out, as {reason}",
                            f"donor {donor} to patient {patient}",
                        )

    def _drop_outside_limits(
        self, donors: list[Donor], patients: list[Patient], has_scores: bool
    ) -> Iterator[Transplant]:
        """A patient's limits hold whatever a list says. Yield each transplant that they drop."""
        for patient in (p for p in patients if any(map(limit_named, p.matching_facts))):
            for donor in (donor for donor in donors if patient.id in self._scores[donor.id]):
                if reasons := verdict(donor, patient, None).reasons:
                    score = self._scores[donor.id].pop(patient.id)
                    self.report.warn(
                        "These listed compatibilities were left out, for a patient's own limits",
                        f"donor {donor.id} to patient {patient.id} ({' and '.join(reasons)})",
                    )
                    yield Transplant(donor.id, patient.id, score if has_scores else None)

    def _left_out(self, pool: Pool) -> tuple[LeftOut, ...]:
        people = []
        for name in sorted(self.patients.keys() - pool.patient_by_id.keys(), key=id_order):
            lacking = "no donor of theirs takes part" if name in self._paired else "has no donor"
            people.append(LeftOut("patient", name, self._leaving["patient"].get(name, lacking)))
        for name in sorted(self.donors.keys() - pool.donor_by_id.keys(), key=id_order):
            lacking = "their patient is left out"
            people.append(LeftOut("donor", name, self._leaving["donor"].get(name, lacking)))
        for person in people:
            self.report.warn("These people take no part, and were left out", str(person))
        return tuple(people)

    def _warn_of_own_matches(self, pool: Pool) -> None:
        for t in own_transplants(pool.donors):
            self.report.warn(
                "Some patients are compatible with their own donor. That is not an exchange, so "
                "a lottery may give them no kidney unless the policy allows for compatible pairs",
                f"patient {t.patient} could have the kidney of their own donor {t.donor}",
            )

    def _report_repeat(self, donor: Donor, place: str) -> None:
        first, first_place = self.donors[donor.id], self._donor_places[donor.id]
        if first.patient and donor.patient and first.patient != donor.patient:
            fault = f"is paired with two patients, {quoted(donor.patient)} here and "
            fault += quoted(first.patient)
            remedy = "A donor gives for one patient: keep one, or correct the donor's id"
        else:
            fault, remedy = "is listed twice, here and", "List each donor once, with their own id"
        self.report.problem(place, f"donor {quoted(donor.id)} {fault} at {first_place}", remedy)

    def _warn_of_gaps(self, pool: Pool) -> None:
        lacking = [patient.id for patient in pool.patients if patient.pra is None]
        if len(lacking) < len(pool.patients):
            for name in lacking:
                self.report.warn("Patients with no PRA were kept, and get no priority by PRA", name)
        unscored = [t for t in pool.compatibilities if t.score is None]
        if len(unscored) < len(pool.compatibilities):
            for t in unscored:
                self.report.warn(
                    "Compatibilities with no score were kept without one",
                    f"donor {t.donor} to patient {t.patient}",
                )

    def _warn_of_blood_groups(self, pool: Pool) -> None:
        broken, total = against_groups(pool), len(pool.compatibilities)
        if len(broken) >= max(2, _MANY_AGAINST_GROUPS * total):
            reverse = against_groups_if_reversed(pool)
            cause = "Check that the file lists compatible transplants, not forbidden ones"
            if 2 * reverse <= len(broken):
                cause = (
                    f"In the reverse direction {reverse or 'none'} would, so donors and patients, "
                    "or their blood groups, are probably the wrong way round"
                )
            self.report.warn(
                f"{len(broken):,} of the {total:,} compatibilities break blood-group rules. {cause}"
            )
        for t in broken:
            donor, patient = pool.donor_by_id[t.donor], pool.patient_by_id[t.patient]
            self.report.warn(
                "Compatibilities against blood-group rules were kept, as listed",
                f"donor {donor.id} ({donor.blood_group}) to patient {patient.id} "
                f"({patient.blood_group})",
            )

    def _warn_of_typings(self, pool: Pool) -> None:
        typings = self.typings
        for t in pool.compatibilities if typings else ():
            if not typings or (found := typings.outcome(t.donor, t.patient)) == "compatible":
                continue
            if found == "incompatible" or typings.donors[t.donor]:
                what = "forbid" if found == "incompatible" else "leave undecided"
                reasons = Verdict.of(typings.obstacles(t.donor, t.patient)).reasons
                self.report.warn(
                    f"Compatibilities that the HLA typings {what} were kept, as listed",
                    f"donor {t.donor} to patient {t.patient} ({', and '.join(reasons)})",
                )
