"""A large pool as groups of donors and of patients, with every compatibility counted."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low

from kepfair.pool.bands import BY_BLOOD, BY_PRA_BAND, Groups, groupings
from kepfair.pool.model import BLOOD_GROUPS, Donor, Pool

ALTRUISTS = "Altruists"
_NAMES = {BY_BLOOD: "Blood group {}", BY_PRA_BAND: "PRA {}"}
_BY_CHOICE = {"No donor": 0, "1 or 2 donors": 1, "3 to 9 donors": 3, "10 or more donors": 10}


@dataclass(frozen=True)
class PatientGroup:
    """`offers` counts its compatibilities by the donors' group."""

    name: str
    size: int
    unmatchable: int
    median_donors: int
    offers: Mapping[str, int]


@dataclass(frozen=True)
class Flows:
    """The donors' groups with their sizes, and one or two ways to group all the patients."""

    donors: Mapping[str, int]
    sides: Sequence[Sequence[PatientGroup]]


def flows(pool: Pool, unmatchable: Mapping[str, str]) -> Flows:
    offers: dict[str, Counter[str]] = {patient.id: Counter() for patient in pool.patients}
    for t in pool.compatibilities:
        offers[t.patient][_donor_group(pool.donor_by_id[t.donor])] += 1
    ways = [
        {_NAMES[title].format(_lowered(label)): names for label, names in groups.items()}
        for title, groups in groupings(pool).items()
    ]
    sides = [
        [
            PatientGroup(
                name,
                len(names),
                len(unmatchable.keys() & names),
                median_low(offers[patient].total() for patient in names),
                sum((offers[patient] for patient in names), Counter()),
            )
            for name, names in groups.items()
            if names
        ]
        for groups in ways or [_by_choice(offers)]
    ]
    order = {group: k for k, group in enumerate(BLOOD_GROUPS)}
    donors = sorted(
        pool.donors, key=lambda d: (d.patient is None, order.get(d.blood_group or "", 9))
    )
    return Flows(Counter(map(_donor_group, donors)), sides)


def _donor_group(donor: Donor) -> str:
    if donor.patient is None:
        return ALTRUISTS
    return f"{donor.blood_group} donors" if donor.blood_group else "Paired donors"


def _lowered(label: str) -> str:
    return label if label in BLOOD_GROUPS else label.lower()


def _by_choice(offers: Mapping[str, Counter[str]]) -> Groups:
    """For a pool with neither blood groups nor PRA."""
    groups: Groups = {name: [] for name in _BY_CHOICE}
    for patient, counts in offers.items():
        groups[[n for n, least in _BY_CHOICE.items() if counts.total() >= least][-1]].append(
            patient
        )
    return groups
