"""A large pool as groups of donors and of patients, with every compatibility counted."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median_low

from kepfair.charts.style import member_colour
from kepfair.fairness.members import Membership
from kepfair.pool.bands import BY_BLOOD, BY_PRA_BAND, Groups, groupings
from kepfair.pool.model import BLOOD_GROUPS, Donor, Pool, id_order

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
    """The donors' groups with their sizes, and one or two ways to group all the patients.

    `colours` has the member's colour for each group that is of one member.
    """

    donors: Mapping[str, int]
    sides: Sequence[Sequence[PatientGroup]]
    colours: Mapping[str, str] = field(default_factory=dict)


def flows(pool: Pool, unmatchable: Mapping[str, str], members: Membership | None = None) -> Flows:
    """With `members`, the donors and one side of the patients are grouped by those."""
    donor_groups = _donor_groups(pool, members)
    offers: dict[str, Counter[str]] = {patient.id: Counter() for patient in pool.patients}
    for t in pool.compatibilities:
        offers[t.patient][donor_groups[t.donor]] += 1
    ways = [
        {_NAMES[title].format(_lowered(label)): names for label, names in groups.items()}
        for title, groups in groupings(pool).items()
    ]
    colours = {}
    if members:
        ways = [{f"{m} patients": members.patients_of(m) for m in members.names}, *ways[-1:]]
        colours = {
            f"{name} {people}": member_colour(members.names, name)
            for name in members.names
            for people in ("donors", "patients")
        }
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
    return Flows(Counter(donor_groups.values()), sides, colours)


def _donor_groups(pool: Pool, members: Membership | None) -> dict[str, str]:
    """Each donor's group by their id, in the order in which the groups are drawn."""
    if members:
        by_member = sorted(pool.donor_by_id, key=lambda name: id_order(members.donors[name]))
        return {name: f"{members.donors[name]} donors" for name in by_member}
    order = {group: k for k, group in enumerate(BLOOD_GROUPS)}
    donors = sorted(
        pool.donors, key=lambda d: (d.patient is None, order.get(d.blood_group or "", 9))
    )
    return {donor.id: _donor_group(donor) for donor in donors}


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
