"""Many exchanges at once, as arrays, so that criteria and failures can value them all together.

People are numbered as in the pool. NOBODY pads short rows, and indexes a last, neutral entry.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kepfair.errors import InputError
from kepfair.fairness.checks import some
from kepfair.fairness.program import Array
from kepfair.pool.model import Donor, Pool
from kepfair.pool.plan import Exchange

NOBODY = -1
_OLDEST = 120


class People:
    """A pool as arrays. Only the donors of the `matchable` patients, and altruists, need an age.

    The patients of `compatible` pairs do not count, and what they receive scores nothing.
    """

    def __init__(
        self, pool: Pool, matchable: Sequence[str], compatible: Collection[str] = ()
    ) -> None:
        self.pool, self.matchable = pool, frozenset(matchable)
        self.patient_number = {patient.id: k for k, patient in enumerate(pool.patients)}
        self.donor_number = {donor.id: k for k, donor in enumerate(pool.donors)}
        owners = [self.patient_number.get(donor.patient or "", NOBODY) for donor in pool.donors]
        self.owner = np.array([*owners, NOBODY])
        arcs = (
            [self.donor_number[t.donor] for t in pool.compatibilities],
            [self.patient_number[t.patient] for t in pool.compatibilities],
        )
        shape = len(pool.donors) + 1, len(pool.patients) + 1
        self.gives, self.scores = np.zeros(shape, dtype=np.int8), np.zeros(shape)
        self.gives[arcs], self.scores[arcs] = 1, [t.score or 0.0 for t in pool.compatibilities]
        self.counts = np.array([*(p.id not in compatible for p in pool.patients), False])
        self.scores *= self.counts

    @cached_property
    def donors_of(self) -> Array:
        """A row of donors for each patient."""
        paired = np.flatnonzero(self.owner != NOBODY)
        paired = paired[np.argsort(self.owner[paired], kind="stable")]
        owners = self.owner[paired]
        places = np.arange(len(paired)) - np.searchsorted(owners, owners)
        table = np.full((self.gives.shape[1], places.max(initial=0) + 1), NOBODY)
        table[owners, places] = paired
        return table

    @cached_property
    def pair_gives(self) -> Array:
        """Whether some donor of one patient can give to another."""
        return self.gives[self.donors_of].max(axis=1)

    @cached_property
    def ages(self) -> Array:
        ages = np.array([*map(donor_age, self.pool.donors), 0])
        lacking = [
            donor.id
            for donor, age in zip(self.pool.donors, ages, strict=False)
            if np.isnan(age) and (donor.patient is None or donor.patient in self.matchable)
        ]
        if lacking:
            raise InputError(
                f"The criterion “Highest UK score” (uk-score) needs each donor's age in years, and "
                f"there is none for {some(lacking, 'donor')}. Add the column donor_age to the "
                "pool, or use “Highest score” (score) instead."
            )
        return np.nan_to_num(ages)


@dataclass(frozen=True, eq=False)
class ExchangeTable:
    """In a row, each of the `donors` gives to the patient in the same place, in giving order.

    With `reach`, the rows are later segments of chains: it is the chance that the chain gets there.
    """

    people: People
    donors: Array
    patients: Array
    is_chain: Array
    reach: Array | None = None

    @classmethod
    def of(cls, people: People, exchanges: Sequence[Exchange]) -> "ExchangeTable":
        rows = [
            [
                (people.donor_number[t.donor], people.patient_number[t.patient])
                for t in e.transplants
            ]
            for e in exchanges
        ]
        return cls.of_numbers(people, rows)

    @classmethod
    def of_numbers(
        cls, people: People, rows: Sequence[Sequence[tuple[int, int]]]
    ) -> "ExchangeTable":
        """From each exchange's transplants, as (donor, patient)."""
        table = np.full((len(rows), max([2, *map(len, rows)]), 2), NOBODY)
        for k, row in enumerate(rows):
            table[k, : len(row)] = row
        return cls(people, table[..., 0], table[..., 1], people.owner[table[:, 0, 0]] == NOBODY)

    @cached_property
    def lengths(self) -> Array:
        return (self.patients != NOBODY).sum(axis=1)

    @cached_property
    def counts(self) -> Array:
        """Which of the `patients` count among the transplants."""
        return self.people.counts[self.patients]

    @cached_property
    def transplants(self) -> Array:
        return self.counts.sum(axis=1)

    @cached_property
    def width(self) -> Array:
        """An exchange's patients, plus one for a chain's altruist.

        It is 0 if they are all of compatible pairs, so that no criterion prefers such an exchange.
        """
        return (self.lengths + self.is_chain) * (self.transplants > 0)

    @cached_property
    def scores(self) -> Array:
        return self.people.scores[self.donors, self.patients]

    @cached_property
    def onward_donors(self) -> Array:
        """Each patient's donor who gives in the exchange, or all their donors at a chain's end."""
        everybody, rows = self.people.donors_of, np.arange(len(self.donors))
        onward = np.full((*self.donors.shape, everybody.shape[1]), NOBODY)
        onward[:, :-1, 0] = self.donors[:, 1:]
        onward[rows, self.lengths - 1, 0] = self.donors[:, 0]
        ends = rows[self.is_chain], self.lengths[self.is_chain] - 1
        onward[ends] = everybody[self.patients[ends]]
        return onward

    def take(self, rows: Array) -> "ExchangeTable":
        reach = None if self.reach is None else self.reach[rows]
        parts = self.donors[rows], self.patients[rows], self.is_chain[rows]
        return ExchangeTable(self.people, *parts, reach)

    def with_every_donor(self) -> tuple["ExchangeTable", Array]:
        """Each exchange once for every choice of its patients' donors, and the row it came from."""
        people, table, origin = self.people, self, np.arange(len(self.donors))
        for place in range(self.donors.shape[1]):
            present = table.donors[:, place]
            others = people.donors_of[people.owner[present]]
            fits = people.gives[others, table.patients[:, place, None]] > 0
            rows, choices = np.nonzero(fits & (others != present[:, None]))
            changed = table.donors[rows]
            changed[:, place] = others[rows, choices]
            kept = np.append(np.arange(len(origin)), rows)
            table = replace(table.take(kept), donors=np.vstack([table.donors, changed]))
            origin = origin[kept]
        return table, origin


def donor_age(donor: Donor) -> float:
    cells = {name.casefold().replace("_", " "): cell for name, cell in donor.attributes.items()}
    try:
        age = float(cells.get("age") or cells.get("donor age", ""))
    except ValueError:
        return np.nan
    return age if 0 <= age <= _OLDEST else np.nan
