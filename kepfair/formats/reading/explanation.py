"""A pool read back in words: who can give to whom, why not, and what is still undecided."""

from itertools import islice

from kepfair.errors import InputError
from kepfair.formats.reading.record import ReadingRecord
from kepfair.pool.blood import groups_forbid
from kepfair.pool.hla.crossmatch import NeededTyping
from kepfair.pool.model import Donor, Patient, Pool

NOT_USED = "Not used to decide who takes part or who can give to whom:"
_DONORS_SHOWN = _PATIENTS_SHOWN = 3


def read_back(pool: Pool, record: ReadingRecord) -> list[str]:
    """The counts, and a few of the pool's own rows, so that a wrong reading shows at once."""
    pairs, altruists = len(pool.patients), len(pool.altruists)
    donors = len(pool.donors) - altruists
    with_donors = f", with {donors:,} donors," if donors > pairs else ""
    left = len(record.left_out)
    counts = (
        f"{pairs:,} pair{'s' * (pairs != 1)}{with_donors} and {altruists:,} "
        f"altruist{'s' * (altruists != 1)} "
        f"take part, and {left:,} {'person is' if left == 1 else 'people are'} left out."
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
    if (donor_id, patient_id) in pool.transplant_by_ids:
        return (
            f"Donor {donor_id} can give to patient {patient_id}{_caveat(record, donor, patient)}."
        )
    if _is_undecided(record, donor, patient) and record.typings:
        crossmatch = record.typings.crossmatch(donor, patient)
        return (
            f"Donor {donor_id} to patient {patient_id} is undecided, so it is left out: "
            f"{crossmatch.reason}. To settle it, {' and '.join(crossmatch.needs)}."
        )
    return f"{who}: {'; '.join(_obstacles(record, donor, patient))}."


def needed_typings(pool: Pool, record: ReadingRecord) -> list[NeededTyping]:
    """The typings that would settle the undecided transplants, from the most useful."""
    if not (record.typings and record.from_typings):
        return []
    undecided = (
        (donor, patient)
        for donor, patient in record.typings.having("undecided", pool.donors, pool.patients)
        if _is_undecided(record, donor, patient)
        and (donor.id, patient.id) not in pool.transplant_by_ids
    )
    return record.typings.needed(pool, undecided)


def count_undecided(needs: list[NeededTyping]) -> int:
    return len({(need.donor, patient) for need in needs for patient in need.patients})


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


def _is_undecided(record: ReadingRecord, donor: Donor, patient: Patient) -> bool:
    if not (record.typings and record.from_typings) or donor.patient == patient.id:
        return False
    outcome = record.typings.outcome(donor, patient)
    return outcome == "undecided" and not _rulings(record, donor, patient)


def _caveat(record: ReadingRecord, donor: Donor, patient: Patient) -> str:
    if conflicts := _conflicts(record, donor, patient):
        return f", as listed, although {' and '.join(conflicts)}"
    if record.typings and record.from_typings:
        crossmatch = record.typings.crossmatch(donor, patient)
        if crossmatch.outcome == "compatible":
            return f": blood groups allow it, and {crossmatch.reason}"
    return ", as listed"


def _conflicts(record: ReadingRecord, donor: Donor, patient: Patient) -> list[str]:
    found = []
    if groups_forbid(donor, patient):
        found.append(f"blood group {donor.blood_group} cannot give to {patient.blood_group}")
    if record.typings and record.typings.has_unacceptable(donor.id, patient.id):
        found.append(record.typings.antigen_conflicts(donor.id, patient.id))
    return found


def _obstacles(record: ReadingRecord, donor: Donor, patient: Patient) -> list[str]:
    found = [*_rulings(record, donor, patient), *_conflicts(record, donor, patient)]
    if donor.patient == patient.id:
        return ["they are a pair, so it would be no exchange", *found]
    if record.from_typings and found:
        return found
    return ["it is not listed as compatible", *found]
