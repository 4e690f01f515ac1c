"""Where each patient and donor is operated on, and what an exchange asks of each centre."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from kepfair.pool.columns import cell_of, plain
from kepfair.pool.model import Donor, Pool, id_order
from kepfair.pool.plan import Exchange

NO_CENTRE = "centre not given"
COUNTRY = "country"
_HEADINGS = ("centre", "center", "transplant centre", "transplant center", "hospital")


@dataclass(frozen=True)
class Operations:
    """The kidneys that one centre takes from `donors`, and transplants into `patients`."""

    donors: int
    patients: int

    @property
    def total(self) -> int:
        return self.donors + self.patients


@dataclass(frozen=True)
class Centres:
    """The centre of each patient and of each donor, by their ids."""

    patients: Mapping[str, str]
    donors: Mapping[str, str]

    @property
    def names(self) -> list[str]:
        return sorted({*self.patients.values(), *self.donors.values()}, key=id_order)

    def operations(self, exchange: Exchange) -> dict[str, Operations]:
        """At each centre that takes part. A chain's gift to the waiting list is not counted."""
        giving = Counter(self.donors[t.donor] for t in exchange.transplants)
        receiving = Counter(self.patients[t.patient] for t in exchange.transplants)
        names = sorted(giving | receiving, key=id_order)
        return {name: Operations(giving[name], receiving[name]) for name in names}


def centre_column(pool: Pool, members: str | None = None) -> str | None:
    """The patients' column that is headed centre or the like, or else that of the `members`."""
    known = {plain(name): name for p in pool.patients for name in p.attributes}
    return next((known[heading] for heading in _HEADINGS if heading in known), members)


def centres_of(pool: Pool, members: str | None = None) -> Centres | None:
    """Everybody's centre, or None if the pool has no column for it.

    A paired donor with no centre of their own is at their patient's. Where two members or countries
    each have a centre of one name, the name says whose it is.
    """
    if (column := centre_column(pool, members)) is None:
        return None
    columns = column, members or COUNTRY
    places = {("patient", p.id): [cell_of(p, c) for c in columns] for p in pool.patients}
    for donor in pool.donors:
        usual = places.get(("patient", donor.patient or ""), ["", ""])
        cells = zip(columns, usual, strict=True)
        places["donor", donor.id] = [cell_of(donor, c) or theirs for c, theirs in cells]
    spelling: dict[str, str] = {}
    owners: dict[str, set[str]] = {}
    for place in places.values():
        place[:] = (spelling.setdefault(plain(cell), cell) for cell in place)
        owners.setdefault(place[0], set()).update(filter(None, place[1:]))

    def name(centre: str, owner: str) -> str:
        is_shared = centre and owner and len(owners[centre]) > 1
        return f"{centre}, {owner}" if is_shared else centre or NO_CENTRE

    return Centres(
        {p.id: name(*places["patient", p.id]) for p in pool.patients},
        {d.id: name(*places["donor", d.id]) for d in pool.donors},
    )


def place_columns(pool: Pool, members: str | None) -> list[str]:
    """The columns that say where somebody belongs: their centre, country and member."""
    return list(dict.fromkeys(filter(None, (centre_column(pool), COUNTRY, members))))


def as_altruist(pool: Pool, donor: Donor, columns: Collection[str]) -> Donor:
    """The donor without their patient, from whom they keep the values in these columns."""
    if donor.patient is None:
        return donor
    wanted = set(map(plain, columns))
    theirs = pool.patient_by_id[donor.patient].attributes.items()
    kept = {name: cell for name, cell in theirs if cell and plain(name) in wanted}
    replaced = set(map(plain, kept))
    own = {k: cell for k, cell in donor.attributes.items() if plain(k) not in replaced}
    return replace(donor, patient=None, attributes=own | kept)
