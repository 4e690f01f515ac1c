"""Carrying a pool from one round to the next, in a real programme and in a simulation alike."""

from collections.abc import Callable, Collection, Container

from kepfair.pool.centres import as_altruist
from kepfair.pool.history import with_rounds
from kepfair.pool.model import Patient, Pool
from kepfair.repairs.news import Arc


def carried_pool(
    pool: Pool,
    gone: Container[tuple[str, str]],
    bridge_donors: Collection[str] = (),
    rounds: Callable[[Patient], int] | None = None,
    failed: Container[Arc] = (),
    places: Collection[str] = (),
) -> Pool:
    """The pool without those who have gone. A patient leaves with their donors, and a last donor
    with their patient.

    Args:
        gone: Each person as "patient" or "donor", and their id.
        bridge_donors: Donors who stay as altruists, although their patient has gone.
        rounds: Gives a patient's count of rounds in the pool. Without it the counts stay.
        failed: Transplants to leave out.
        places: Columns such as the country, in which a bridge donor keeps their patient's value.
    """
    donors = [
        as_altruist(pool, donor, places) if donor.id in bridge_donors else donor
        for donor in pool.donors
        if ("donor", donor.id) not in gone
        and (donor.id in bridge_donors or ("patient", donor.patient) not in gone)
    ]
    staying, paired = {donor.id for donor in donors}, {donor.patient for donor in donors}
    return Pool(
        (with_rounds(p, rounds(p)) if rounds else p for p in pool.patients if p.id in paired),
        donors,
        (
            t
            for t in pool.compatibilities
            if t.donor in staying and t.patient in paired and (t.donor, t.patient) not in failed
        ),
    )
