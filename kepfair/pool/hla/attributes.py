"""The typings that a pool keeps in its people's attributes."""

from kepfair.pool.hla.crossmatch import Typings
from kepfair.pool.hla.nomenclature import Specificity
from kepfair.pool.hla.notation import UnknownAntigen, parse_antigens
from kepfair.pool.model import Donor, Patient, Pool

HLA, UNACCEPTABLE = "hla", "unacceptable_antigens"


def antigens_of(person: Donor | Patient) -> tuple[Specificity, ...]:
    text = person.attributes.get(HLA if isinstance(person, Donor) else UNACCEPTABLE, "")
    return () if text.casefold() == "none" else parse_antigens(text)


def kept_typings(pool: Pool) -> Typings | None:
    """None unless they can decide compatibility: that takes every blood group too."""
    everybody: list[Donor | Patient] = [*pool.donors, *pool.patients]
    for key, group in ((HLA, pool.donors), (UNACCEPTABLE, pool.patients)):
        if group and all(key not in person.attributes for person in group):
            return None
    if any(person.blood_group is None for person in everybody):
        return None
    try:
        return Typings(
            {donor.id: antigens_of(donor) for donor in pool.donors},
            {patient.id: antigens_of(patient) for patient in pool.patients},
        )
    except UnknownAntigen:
        return None
