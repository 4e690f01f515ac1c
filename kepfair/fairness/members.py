"""Who belongs to which member. Members are the centres or countries that share a pool."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from kepfair.errors import InputError
from kepfair.fairness.checks import require, some
from kepfair.fairness.groups import column_cells, patient_cell
from kepfair.fairness.policy import Policy, alone_rules
from kepfair.pool.columns import plain
from kepfair.pool.listing import first_few
from kepfair.pool.model import Donor, Pool, Transplant, id_order
from kepfair.pool.values import is_blank


@dataclass(frozen=True)
class Membership:
    """A membership has the member of each person in a pool, and counts transplants by member.

    Attributes:
        patients: Each patient's member, by id.
        donors: Each donor's member, by id. A paired donor has their patient's.
    """

    patients: Mapping[str, str]
    donors: Mapping[str, str]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The members, in order."""
        return tuple(sorted({*self.patients.values(), *self.donors.values()}, key=id_order))

    def find(self, name: str) -> str | None:
        """The member of this name as the pool spells it, or None if it has nobody in the pool."""
        return next((member for member in self.names if plain(member) == plain(name)), None)

    def by_member(self, numbers: Iterable[tuple[str, int]]) -> dict[str, int]:
        """A policy's balances or capacities, for the members who are here, as spelt here."""
        return {member: number for name, number in numbers if (member := self.find(name))}

    def patients_of(self, member: str) -> list[str]:
        return [name for name, own in self.patients.items() if own == member]

    def flows(self, transplants: Iterable[Transplant]) -> Counter[tuple[str, str]]:
        """The transplants from one member's donors to another's patients, or to its own."""
        return Counter((self.donors[t.donor], self.patients[t.patient]) for t in transplants)

    def received(self, transplants: Iterable[Transplant]) -> dict[str, int]:
        return dict.fromkeys(self.names, 0) | Counter(self.patients[t.patient] for t in transplants)

    def given(self, transplants: Iterable[Transplant]) -> dict[str, int]:
        return dict.fromkeys(self.names, 0) | Counter(self.donors[t.donor] for t in transplants)

    def balances(self, transplants: Collection[Transplant]) -> dict[str, int]:
        """What each member gives in these transplants, less what it receives."""
        received = self.received(transplants)
        return {member: k - received[member] for member, k in self.given(transplants).items()}

    def own_pool(self, pool: Pool, members: Collection[str]) -> Pool:
        """The pool with only the people of these members."""
        return pool.without(
            patients=(p.id for p in pool.patients if self.patients[p.id] not in members),
            donors=(d.id for d in pool.altruists if self.donors[d.id] not in members),
        )


def membership(pool: Pool, column: str) -> Membership:
    """Read each person's member from a column. Spellings that differ only in case are one member.

    Raises:
        InputError: The pool has no such column, or it is blank for a patient or an altruist.
    """
    cells = column_cells(pool, column) if pool.patients else {}
    patients = {patient.id: cells.get(patient.id, "") for patient in pool.patients}
    altruists = {donor.id: _altruists_cell(donor, column) for donor in pool.altruists}
    lacking = [
        some(names, noun)
        for noun, people in (("patient", patients), ("altruist", altruists))
        if (names := [name for name, cell in people.items() if is_blank(cell)])
    ]
    if lacking:
        raise InputError(
            f"The column {column} names no centre or country for {' or for '.join(lacking)}. "
            "Fill it in, since every patient and altruist must belong to one."
        )
    spellings: dict[str, str] = {}
    for people in (patients, altruists):
        for name, cell in people.items():
            people[name] = spellings.setdefault(plain(cell), cell.strip())
    donors = {d.id: patients[d.patient] if d.patient else altruists[d.id] for d in pool.donors}
    return Membership(patients, donors)


def membership_under(pool: Pool, policy: Policy) -> Membership | None:
    """The policy's members, if it has any. Those with a capacity or a bar must be there."""
    if policy.members is None:
        return None
    members = membership(pool, policy.members)
    named = [(name, "capacity") for name, _ in policy.capacities]
    for name, rule in (*named, *((name, "bar") for pair in policy.barred for name in pair)):
        require(
            members.find(name) is not None,
            f"Nobody has {policy.members} {name}. The pool has: {first_few(members.names)}. "
            f"Correct the {rule}.",
        )
    return members


def with_present_members(pool: Pool, policy: Policy) -> Policy:
    """The policy less the capacities and bars of members who have nobody in this pool."""
    if policy.members is None or not (policy.capacities or policy.barred):
        return policy
    try:
        members = membership(pool, policy.members)
    except InputError:
        return policy  # No rule lapses over a blank, which a solve reports.
    return replace(
        policy,
        capacities=[(name, most) for name, most in policy.capacities if members.find(name)],
        barred=[pair for pair in policy.barred if all(map(members.find, pair))],
    )


def unusable_transplants(pool: Pool, policy: Policy) -> set[tuple[str, str]]:
    """The pool's transplants that are ruled out or barred, each as the ids (donor, patient)."""
    unusable = {arc for arc in policy.ruled_out if arc in pool.transplant_by_ids}
    if policy.members is None or not policy.barred:
        return unusable
    # A blank is no error here, so that a pool which has one can still be shown and corrected.
    takers = {p.id: plain(patient_cell(p, policy.members)) for p in pool.patients}
    givers = {d.id: takers[d.patient] for d in pool.donors if d.patient}
    givers |= {d.id: plain(_altruists_cell(d, policy.members)) for d in pool.altruists}
    bars = {tuple(map(plain, way)) for pair in policy.barred for way in (pair, pair[::-1])}
    arcs = pool.transplant_by_ids
    return unusable | {(d, p) for d, p in arcs if (givers[d], takers[p]) in bars}


def own_people(
    pool: Pool, people: Membership, members: Collection[str], policy: Policy
) -> tuple[Pool, Policy]:
    """The pool of some members, and the rules under which to find its largest plan."""
    own = people.own_pool(pool, members)
    ruled_out = [arc for arc in policy.ruled_out if arc in own.transplant_by_ids]
    return own, replace(alone_rules(policy), members=None, ruled_out=ruled_out)


def _altruists_cell(donor: Donor, column: str) -> str:
    return {plain(name): cell for name, cell in donor.attributes.items()}.get(plain(column), "")
