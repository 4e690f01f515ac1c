"""The groups by which the pages sum patients up."""

from kepfair.errors import InputError
from kepfair.fairness.groups import priority_weights
from kepfair.fairness.policy import Policy
from kepfair.pool.model import BLOOD_GROUPS, Pool

_PRA_BANDS = {"Under 20": 0, "20–79": 20, "80–94": 80, "95+": 95}
_UNKNOWN = "Unknown"


def groupings(pool: Pool) -> dict[str, dict[str, list[str]]]:
    """The patients by blood group and by PRA band, as far as the pool has those values."""
    blood: dict[str, list[str]] = {group: [] for group in BLOOD_GROUPS}
    bands: dict[str, list[str]] = {band: [] for band in _PRA_BANDS}
    for patient in pool.patients:
        blood.setdefault(patient.blood_group or _UNKNOWN, []).append(patient.id)
        bands.setdefault(_band(patient.pra), []).append(patient.id)
    both = {"Blood group": blood, "PRA, %": bands}
    return {
        title: groups
        for title, groups in both.items()
        if len(groups.get(_UNKNOWN, ())) < len(pool.patients)
    }


def priority_of(pool: Pool, policy: Policy) -> dict[str, float] | None:
    """Who has priority, or None where the pool lacks the values that decide it."""
    try:
        return priority_weights(pool, policy.priority)
    except InputError:
        return None


def _band(pra: float | None) -> str:
    return _UNKNOWN if pra is None else [b for b, least in _PRA_BANDS.items() if pra >= least][-1]
