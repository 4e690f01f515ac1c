"""A pool read back in words: who can give to whom, why not, and what is still undecided."""

from collections.abc import Iterator
from itertools import islice

from kepfair.errors import InputError
from kepfair.importing.reading.record import NARROW, ReadingRecord
from kepfair.pool.blood import blood_obstacles, crossing_mark
from kepfair.pool.compatibility import NeededTest, needed_tests, outcome, verdict
from kepfair.pool.limits import limit_obstacles
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.pool.verdict import Verdict

NOT_USED = "Not used to decide who takes part or who can give to whom:"
_DONORS_SHOWN = _PATIENTS_SHOWN = 3


def read_back(pool: Pool, record: ReadingRecord) -> list[str]:
    """The counts, and a few of the pool's own rows, so that a wrong reading shows at once."""
    pairs, altruists = len(pool.patients), len(pool.altruists)
    donors = len(pool.donors) - altruists
    with_donors = f", with {donors:,} donors," if donors > pairs else ""
    counts = (
        f"{pairs:,} pair{'s' * (pairs != 1)}{with_donors} and {altruists:,} "
        f"altruist{'s' * (altruists != 1)} "
        f"take part, and {_left_out_words(len(record.left_out))}."
    )
    givers = {transplant.donor for transplant in pool.compatibilities}
    telling = sorted(pool.donors, key=lambda donor: (donor.id not in givers, not donor.patient))
    return [counts, *(_row_in_words(pool, donor) for donor in telling[:_DONORS_SHOWN])]


def left_out_groups(record: ReadingRecord) -> dict[str, str]:
    """Everybody who is left out, by reason."""
    groups: dict[str, list[str]] = {}
    for person in record.left_out:
        groups.setdefault(person.reason, []).append(f"{person.noun} {person.id}")
    return {reason: ", ".join(people) for reason, people in groups.items()}


def why(pool: Pool, record: ReadingRecord, donor_id: str, patient_id: str) -> str:
    """Whether this donor can give to this patient, and the reason."""
    who = f"Donor {donor_id} cannot give to patient {patient_id}"
    for person in record.left_out:
        if (person.noun, person.id) in (("donor", donor_id), ("patient", patient_id)):
            return f"{who}: {person.noun} {person.id} is left out ({person.reason})."
    if donor_id not in pool.donor_by_id:
        raise InputError(f"The pool has no donor {donor_id}. Name the donor first.")
    if patient_id not in pool.patient_by_id:
        raise InputError(f"The pool has no patient {patient_id}. Name the patient second.")
    donor, patient = pool.donor_by_id[donor_id], pool.patient_by_id[patient_id]
    found = _verdict(record, donor, patient)
    if (donor_id, patient_id) in pool.transplant_by_ids:
        crossing = crossing_mark(pool, Transplant(donor_id, patient_id))
        can = f"Donor {donor_id} can give to patient {patient_id}{crossing}"
        return f"{can}{_grounds(record, donor, patient, found)}."
    if _is_undecided(record, donor, patient):
        return (
            f"Donor {donor_id} to patient {patient_id} is undecided, so it is left out: "
            f"{'; '.join(found.reasons)}. To settle it, {' and '.join(found.needs)}."
        )
    return f"{who}: {'; '.join(_obstacles(record, donor, patient, found))}."


def needed_typings(pool: Pool, record: ReadingRecord) -> list[NeededTest]:
    """The tests that would settle the undecided transplants, from the most useful."""
    undecided = (
        (donor.id, patient.id, _verdict(record, donor, patient))
        for donor, patient in _candidates(pool, record)
        if _is_undecided(record, donor, patient)
        and (donor.id, patient.id) not in pool.transplant_by_ids
    )
    return needed_tests(pool, undecided)


def count_undecided(needs: list[NeededTest]) -> int:
    return len({(need.donor, patient) for need in needs for patient in need.patients})


def no_longer_compatible(pool: Pool, record: ReadingRecord) -> list[Transplant]:
    """What an earlier release worked out from typings, and today's crossmatch would leave out."""
    if not record.from_typings or record.profile:  # only a later release's reading has a profile
        return []
    return [
        t
        for t in pool.compatibilities
        if (typings := record.typings_for(t.donor, t.patient))
        and typings.outcome(t.donor, t.patient) != "compatible"
        and (t.donor, t.patient) not in record.listed_arcs
    ]


def _candidates(pool: Pool, record: ReadingRecord) -> Iterator[tuple[Donor, Patient]]:
    if record.from_typings:
        return ((donor, patient) for donor in pool.donors for patient in pool.patients)
    return ((pool.donor_by_id[t.donor], pool.patient_by_id[t.patient]) for t in record.listed)


def _left_out_words(count: int) -> str:
    if not count:
        return "nobody in the file is left out"
    return f"{count:,} {'person is' if count == 1 else 'people are'} left out"


def _row_in_words(pool: Pool, donor: Donor) -> str:
    others = [patient.id for patient in pool.patients if patient.id != donor.patient]
    takers = {t.patient for t in pool.compatibilities if t.donor == donor.id}
    can, cannot = [p for p in others if p in takers], [p for p in others if p not in takers]
    # With shared ids, "1 can give to 2" would not show which way the file was read.
    shared = not pool.donor_by_id.keys().isdisjoint(pool.patient_by_id)
    giver, taker = ("Donor ", "patient ") if shared else ("", "")
    sentence = f"{giver}{donor.id} can give to {taker + _few(can) if can else 'nobody'}"
    if can and cannot:
        sentence += f", and cannot give to {taker}{_few(cannot)}"
    return sentence + "."


def _few(names: list[str]) -> str:
    more = len(names) - _PATIENTS_SHOWN
    separator = "; " if any("," in name for name in names) else ", "
    return separator.join(islice(names, _PATIENTS_SHOWN)) + (
        f" and {more:,} more" if more > 0 else ""
    )


def _rulings(record: ReadingRecord, donor: Donor, patient: Patient) -> list[str]:
    return [why for why, arcs in record.ruled_out.items() if patient.id in arcs.get(donor.id, ())]


def _verdict(record: ReadingRecord, donor: Donor, patient: Patient) -> Verdict:
    if typings := record.typings_for(donor.id, patient.id):
        return verdict(donor, patient, typings)
    return Verdict.of([*blood_obstacles(donor, patient), *limit_obstacles(donor, patient)])


def _is_undecided(record: ReadingRecord, donor: Donor, patient: Patient) -> bool:
    is_listed = (donor.id, patient.id) in record.listed_arcs
    typings = record.typings_for(donor.id, patient.id) if record.from_typings else None
    if donor.patient == patient.id or (
        not is_listed and (record.list_use == NARROW or not typings)
    ):
        return False
    found = outcome(donor, patient, typings) if typings else verdict(donor, patient, None).outcome
    return found == "undecided" and not _rulings(record, donor, patient)


def _grounds(record: ReadingRecord, donor: Donor, patient: Patient, found: Verdict) -> str:
    if found.reasons:
        return f", as listed, although {' and '.join(found.reasons)}"
    if record.from_typings and record.typings_for(donor.id, patient.id):
        return ": the patient accepts this blood group, and the donor has no unacceptable antigen"
    return ", as listed"


def _obstacles(record: ReadingRecord, donor: Donor, patient: Patient, found: Verdict) -> list[str]:
    sure = found.reasons if found.outcome == "incompatible" else ()
    reasons = [*_rulings(record, donor, patient), *sure]
    if donor.patient == patient.id:
        return ["they are a pair, so it would be no exchange", *reasons]
    if reasons and (record.from_typings or (donor.id, patient.id) in record.listed_arcs):
        return reasons
    return ["it is not listed as compatible", *reasons]
