"""The groups by which patients are summed up: blood groups and bands of PRA."""

from kepfair.pool.model import BLOOD_GROUPS, Pool

BY_BLOOD, BY_PRA_BAND = "Blood group", "PRA, %"
UNKNOWN = "Unknown"
HIGH_PRA = 80
SENSITISED = f"PRA {HIGH_PRA}% or more"
HIGHEST_BAND = "95+"
PRA_BANDS = {"Under 20": 0, "20–79": 20, "80–94": HIGH_PRA, HIGHEST_BAND: 95}

Groups = dict[str, list[str]]


def groupings(pool: Pool) -> dict[str, Groups]:
    """The patients by blood group and by PRA band, as far as the pool has those values."""
    blood: Groups = {group: [] for group in BLOOD_GROUPS}
    bands: Groups = {band: [] for band in PRA_BANDS}
    for patient in pool.patients:
        blood.setdefault(patient.blood_group or UNKNOWN, []).append(patient.id)
        bands.setdefault(pra_band(patient.pra), []).append(patient.id)
    both = {BY_BLOOD: blood, BY_PRA_BAND: bands}
    return {
        title: groups
        for title, groups in both.items()
        if len(groups.get(UNKNOWN, ())) < len(pool.patients)
    }


def sensitised(pool: Pool) -> list[str]:
    return [p.id for p in pool.patients if p.pra is not None and _reaches(p.pra, HIGH_PRA)]


def hard_to_match(pool: Pool) -> Groups:
    """The two groups that wait longest in an exchange, whether or not a policy favours them."""
    group_o = [patient.id for patient in pool.patients if patient.blood_group == "O"]
    return {SENSITISED: sensitised(pool), "blood group O": group_o}


def pra_band(pra: float | None) -> str:
    if pra is None:
        return UNKNOWN
    return [band for band, least in PRA_BANDS.items() if _reaches(pra, least)][-1]


def _reaches(pra: float, least: float) -> bool:
    # A PRA that was stored as a fraction can fall a hair short of its band.
    return round(pra, 9) >= least
