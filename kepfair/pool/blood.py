"""Who may give to whom, by blood group alone."""

from collections import defaultdict

from kepfair.pool.model import Donor, Patient, Pool, Transplant


def can_give(donor_group: str, patient_group: str) -> bool:
    return donor_group in ("O", patient_group) or patient_group == "AB"


def groups_forbid(donor: Donor, patient: Patient) -> bool:
    """A blood group that is not known forbids nothing."""
    given, needed = donor.blood_group, patient.blood_group
    return bool(given and needed and not can_give(given, needed))


def against_groups(pool: Pool) -> list[Transplant]:
    donors, patients = pool.donor_by_id, pool.patient_by_id
    return [t for t in pool.compatibilities if groups_forbid(donors[t.donor], patients[t.patient])]


def against_groups_if_reversed(pool: Pool) -> int:
    """How many compatibilities the groups would forbid, were each from the patient's pair."""
    own_donors = defaultdict(list)
    for donor in pool.donors:
        own_donors[donor.patient].append(donor)
    count = 0
    for t in pool.compatibilities:
        if (name := pool.donor_by_id[t.donor].patient) is not None:
            count += all(groups_forbid(d, pool.patient_by_id[name]) for d in own_donors[t.patient])
    return count
