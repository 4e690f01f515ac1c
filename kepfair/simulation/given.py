"""A history that was not generated, described so that a design can add people to it.

Its rounds are taken to be three months apart. The rates that a generator would have been given
are estimated from it: how often each patient is compatible, and how often crossmatches fail.
"""

from dataclasses import replace
from random import Random
from statistics import median_low

from kepfair.fairness.checks import require
from kepfair.pool.blood import groups_forbid
from kepfair.pool.history import History, Stay
from kepfair.pool.model import Donor, Patient, Pool
from kepfair.simulation.generator import Generated, Programme, failure_risk, require_typed
from kepfair.simulation.member_sizes import Members
from kepfair.simulation.population import draw_acceptance

_MOST_LEAVING = 0.99


def as_generated(
    history: History, seed: int, rates: str, rounds: int | None, members: Members | None
) -> Generated:
    """The first `rounds` of a history, or all of them.

    Raises:
        InputError: Somebody lacks a blood group or a PRA.
    """
    history = _within(history, rounds or history.rounds)
    pool = history.pool
    require_typed(pool, "the history")
    gaps = {gap(history, pool.donor_by_id[t.donor], t.patient) for t in pool.compatibilities}
    known, random = frozenset({0, *gaps}), Random(f"acceptance {seed}")
    risks = sum(failure_risk(pool.patient_by_id[t.patient], rates) for t in pool.compatibilities)
    return Generated(
        history=history,
        programme=programme_of(history),
        start=Pool([], [], []),
        model=pool,
        seed=seed,
        failure_scale=len(history.failing) / risks if risks else 0.0,
        failure_rates=rates,
        acceptance={p.id: _acceptance(p, history, known, random) for p in pool.patients},
        members=members and members.sized_like(pool),
        known_gaps=known,
    )


def programme_of(history: History, rounds: int | None = None) -> Programme:
    """The history's numbers of arrivals, and the rates at which its people leave and are away."""
    history = _within(history, rounds or history.rounds)
    stays, last = history.patient_stays.values(), history.rounds
    lengths = sum(_length(stay, last) for stay in stays)
    left = sum(stay.end(last) < last for stay in stays)
    # Nobody who is there in the last round has had that round's chance of leaving.
    exposed = lengths - (len(stays) - left)
    gifts = [_length(history.donor_stays[donor.id], last) for donor in history.pool.altruists]
    away = sum(len(stay.away.intersection(range(stay.end(last)))) for stay in stays)
    return Programme(
        rounds=last,
        pairs=len(stays),
        altruists=len(gifts),
        leaving=min(left / exposed, _MOST_LEAVING) if exposed else 0.0,
        absence=min(away / lengths, _MOST_LEAVING),
        altruist_stay=median_low(gifts or [1]),
    )


def gap(history: History, donor: Donor, patient: str) -> int:
    """1 if the donor comes after the patient has left, -1 if they leave before, and otherwise 0."""
    own = history.patient_stays[donor.patient] if donor.patient else history.donor_stays[donor.id]
    theirs = history.patient_stays[patient]
    return (own.arrival >= (theirs.departure or 0)) - ((own.departure or 0) <= theirs.arrival)


def _within(history: History, rounds: int) -> History:
    """With only those who are there in these rounds, and with an end to every stay."""

    def is_there(stay: Stay | None) -> bool:
        return stay is not None and stay.is_ever_in(rounds)

    whole, stays, gifts = history.pool, history.patient_stays, history.donor_stays
    pool = whole.without(
        [patient.id for patient in whole.patients if not is_there(stays.get(patient.id))],
        [donor.id for donor in whole.altruists if not is_there(gifts.get(donor.id))],
    )
    require(bool(pool.patients), "No patient is there in the rounds of this history.")
    stays, gifts = (
        {name: replace(one, departure=one.end(rounds)) for name, one in old.items() if name in here}
        for old, here in ((stays, pool.patient_by_id), (gifts, pool.donor_by_id))
    )
    failing = history.failing.intersection(pool.transplant_by_ids)
    return History(pool, stays, gifts, failing, rounds)


def _length(stay: Stay, rounds: int) -> int:
    return stay.end(rounds) - max(stay.arrival, 0)


def _acceptance(patient: Patient, history: History, known: frozenset[int], random: Random) -> float:
    """Their own record says more than their PRA does, which counts as one donor more."""
    pool = history.pool
    fitting = [
        donor.id
        for donor in pool.donors
        if donor.patient != patient.id
        and not groups_forbid(donor, patient)
        and gap(history, donor, patient.id) in known
    ]
    accepted = sum((name, patient.id) in pool.transplant_by_ids for name in fitting)
    return (accepted + draw_acceptance(patient.pra or 0, random)) / (len(fitting) + 1)
