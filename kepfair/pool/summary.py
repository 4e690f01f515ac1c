"""A pool in a few lines, so that a person can tell that it was read as they meant it."""

from collections import Counter
from collections.abc import Sequence

from kepfair.pool.bands import HIGH_PRA, sensitised
from kepfair.pool.model import BLOOD_GROUPS, Donor, Patient, Pool
from kepfair.pool.reach import unmatchable

USUAL_CAP = 3


def headline(pool: Pool) -> str:
    return (
        f"patients: {len(pool.patients):,}, altruists: {len(pool.altruists):,}, "
        f"compatibilities: {len(pool.compatibilities):,}"
    )


def summary(pool: Pool) -> dict[str, str]:
    """Each fact, by its label."""
    donors_of = Counter(donor.patient for donor in pool.donors if donor.patient is not None)
    several = sum(count > 1 for count in donors_of.values())
    matchable = len(pool.patients) - len(unmatchable(pool, USUAL_CAP, USUAL_CAP))
    return {
        "Patients": f"{len(pool.patients):,}"
        + (f" ({several:,} with several donors)" if several else ""),
        "Paired donors": f"{donors_of.total():,}",
        "Altruists": f"{len(pool.altruists):,}",
        "Compatibilities": f"{len(pool.compatibilities):,}",
        "Matchable patients": f"{matchable:,} (in cycles and chains of up to {USUAL_CAP})",
        "PRA": _pra(pool),
        "Patients' blood groups": _blood_groups(pool.patients),
        "Donors' blood groups": _blood_groups(pool.donors),
        "Scores": _span([t.score for t in pool.compatibilities if t.score is not None]),
        "Patients' attributes": _attributes(pool.patients),
        "Donors' attributes": _attributes(pool.donors),
    }


def _pra(pool: Pool) -> str:
    known = [patient.pra for patient in pool.patients if patient.pra is not None]
    if not known:
        return "none"
    high = len(sensitised(pool))
    missing = len(pool.patients) - len(known)
    return f"{_span(known)}%; {high:,} at {HIGH_PRA}% or more" + (
        f"; {missing:,} missing" if missing else ""
    )


def _span(numbers: list[float]) -> str:
    return f"{min(numbers):g} to {max(numbers):g}" if numbers else "none"


def _blood_groups(people: Sequence[Patient | Donor]) -> str:
    counts = Counter(person.blood_group for person in people)
    if set(counts) <= {None}:
        return "none"
    groups = (group for group in (*BLOOD_GROUPS, None) if counts[group])
    return ", ".join(f"{group or 'missing'} {counts[group]:,}" for group in groups)


def _attributes(people: Sequence[Patient | Donor]) -> str:
    return ", ".join(sorted({name for person in people for name in person.attributes})) or "none"
