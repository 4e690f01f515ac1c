"""Patients' columns that are worked out from the pool. Lottery files rely on their meaning."""

from collections import defaultdict
from collections.abc import Callable

from kepfair.pool.model import BLOOD_GROUPS, Pool
from kepfair.pool.values import name_key

OWN_GROUP, SUITED_BY, SUITS = "own donor group", "suited by", "suits"


def _own_group(pool: Pool) -> dict[str, str]:
    """The first of O, A, B and AB that one of the patient's donors has."""
    groups = defaultdict(set)
    for donor in pool.donors:
        groups[donor.patient].add(donor.blood_group)
    found = ((p.id, group) for group in BLOOD_GROUPS[::-1] for p in pool.patients)
    return {name: group for name, group in found if group in groups[name]}


def _suited_by(pool: Pool) -> dict[str, str]:
    """The percentage of the pool's donors who can give to the patient."""
    donors = defaultdict(set)
    for transplant in pool.compatibilities:
        donors[transplant.patient].add(transplant.donor)
    return {p.id: _percent(len(donors[p.id]), len(pool.donors)) for p in pool.patients}


def _suits(pool: Pool) -> dict[str, str]:
    """The percentage of the pool's patients to whom one of the patient's donors can give."""
    patients = defaultdict(set)
    for transplant in pool.compatibilities:
        patients[pool.donor_by_id[transplant.donor].patient].add(transplant.patient)
    return {p.id: _percent(len(patients[p.id]), len(pool.patients)) for p in pool.patients}


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.2f}"


DERIVED: dict[str, Callable[[Pool], dict[str, str]]] = {
    name_key(OWN_GROUP): _own_group,
    name_key(SUITED_BY): _suited_by,
    name_key(SUITS): _suits,
}
