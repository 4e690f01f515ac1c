"""A pool in the making. Every reader fills one, so every format gets the same checks."""

from collections.abc import Mapping

from kepfair.formats.reading import limits
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.values import is_missing, parse_blood_group
from kepfair.pool.blood import can_give
from kepfair.pool.model import Donor, Patient, Pool, Transplant, id_order


class Draft:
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

    def add_arc(self, donor: str, patient: str, score: float | None, place: str) -> None:
        """Add a compatibility from a donor who has been added."""
        self._arc_count += 1
        if self._arc_count > limits.MAX_ARCS:
            self.report.over_limit(place, limits.MAX_ARCS, "compatibilities")
        scores = self._scores[donor]
        if patient not in self._paired:
            odd = "Compatibilities with a patient who has no donor in the pool were left out"
        elif patient == self.donors[donor].patient:
            odd = (
                "Compatibilities between a donor and their own patient were left out, as they "
                "are not exchanges"
            )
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

    def finish(self, *, has_scores: bool = True) -> Pool:
        self.report.raise_problems()
        if not self._paired:
            self.report.stop(
                self.name, "there is no patient with a donor", "Check that it is the right file"
            )
        for name in sorted(self.patients.keys() - self._paired, key=id_order):
            self.report.warn("Patients without a donor cannot exchange, and were left out", name)
        pool = Pool(
            (self.patients[name] for name in self._paired),
            self.donors.values(),
            (
                Transplant(donor, patient, score if has_scores else None)
                for donor, scores in self._scores.items()
                for patient, score in scores.items()
            ),
        )
        self._warn_of_gaps(pool)
        self._warn_of_blood_groups(pool.patient_by_id)
        return pool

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

    def _warn_of_blood_groups(self, patients: Mapping[str, Patient]) -> None:
        for donor in self.donors.values():
            if donor.blood_group in (None, "O"):
                continue
            for name in self._scores[donor.id]:
                group = patients[name].blood_group
                if group and donor.blood_group and not can_give(donor.blood_group, group):
                    self.report.warn(
                        "Compatibilities against blood-group rules were kept, as listed",
                        f"donor {donor.id} ({donor.blood_group}) to patient {name} ({group})",
                    )
