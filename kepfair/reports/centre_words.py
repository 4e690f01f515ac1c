"""A plan by centre: who is where, and the operations that each exchange needs at each."""

from collections.abc import Iterable, Mapping, Sequence

from kepfair.errors import InputError
from kepfair.pool.centres import Centres
from kepfair.pool.columns import plain
from kepfair.pool.listing import first_few
from kepfair.pool.model import Transplant
from kepfair.pool.plan import Exchange

OPERATIONS = (
    "Each transplant is two operations, one on the donor and one on the patient. Those of a cycle "
    "usually take place at the same time."
)


def gift_ends(transplant: Transplant, centres: Centres | None) -> tuple[str, str]:
    """Its donor and its patient, each with their centre if the pool has centres."""
    donor, patient = transplant.donor, transplant.patient
    if centres is None:
        return donor, patient
    return f"{donor} ({centres.donors[donor]})", f"{patient} ({centres.patients[patient]})"


def operations_words(exchange: Exchange, centres: Centres) -> str:
    needs = centres.operations(exchange).items()
    return "; ".join(f"{name}\N{NO-BREAK SPACE}{needed.total}" for name, needed in needs)


def operations_table(
    numbered: Iterable[tuple[int, Exchange]], centres: Centres
) -> list[Sequence[object]]:
    """A header, then a row for each exchange at each centre that takes part in it."""
    return [
        ["exchange", "kind", "centre", "on_donors", "on_patients", "operations"],
        *(
            [number, exchange.kind, name, needed.donors, needed.patients, needed.total]
            for number, exchange in numbered
            for name, needed in centres.operations(exchange).items()
        ),
    ]


def change_centres(change: Mapping[str, str], centres: Centres) -> dict[str, str]:
    """The centres of those whom a row of a repair's changes names."""
    return {
        "Patient's centre": centres.patients[change["Patient"]],
        "Donor's centre before": centres.donors.get(change["Donor before"], "–"),
        "Donor's centre now": centres.donors.get(change["Donor now"], "–"),
    }


def centre_named(centres: Centres | None, wanted: str) -> str:
    """The centre as the pool spells it."""
    if centres is None:
        raise InputError(
            "A centre's own list needs the pool, with a column that is headed centre or that the "
            "policy names for the centres. Give such a pool, or export the whole plan."
        )
    for name in centres.names:
        if plain(name) == plain(wanted):
            return name
    raise InputError(f"The pool has no centre {wanted}. Name one of: {first_few(centres.names)}.")
