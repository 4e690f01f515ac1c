"""Seeded histories of a UK-like programme, and failed crossmatches for any history."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from kepfair.errors import InputError
from kepfair.fairness.checks import count, is_number, rate, require, require_choice, some
from kepfair.fairness.policy import FAILURE_BANDS, LIVING_DONOR_BANDS
from kepfair.pool.blood import can_give
from kepfair.pool.generator import MAX_PAIRS, between
from kepfair.pool.history import MAX_ROUNDS, History, Stay, rounds_in_pool
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.simulation.member_sizes import USUAL_COLUMN, Joining, Members
from kepfair.simulation.population import draw_acceptance, draw_altruist, draw_family

# Scores are spread evenly over so many points, and so finely that ties are rare.
_SCORES = 90
USUAL_RATES = "baseline"
FAILURE_RATES = {USUAL_RATES: FAILURE_BANDS, "living-donor": LIVING_DONOR_BANDS}


@dataclass(frozen=True, kw_only=True)
class Programme:
    """`pairs` and `altruists` arrive over all the `rounds`, each in any round with equal chance.

    A pair leaves before each later round with the chance `leaving`, and misses one with the
    chance `absence`. An altruist stays for `altruist_stay` rounds.
    """

    rounds: int = 20
    pairs: int = 800
    altruists: int = 80
    leaving: float = 0.08
    absence: float = 0.05
    altruist_stay: int = 1

    def __post_init__(self) -> None:
        limits = {
            "rounds": (self.rounds, 1, MAX_ROUNDS),
            "pairs": (self.pairs, 0, MAX_PAIRS),
            "altruists": (self.altruists, 0, MAX_PAIRS),
            "rounds that an altruist stays": (self.altruist_stay, 1, MAX_ROUNDS),
        }
        for noun, (number, least, most) in limits.items():
            require(
                least <= count(number, f"The number of {noun}") <= most,
                f"The number of {noun} is {number}. Give {least} to {most:,}.",
            )
        rate(self.leaving, "The chance of leaving")
        rate(self.absence, "The chance of missing a round")


@dataclass(frozen=True, kw_only=True)
class Generated:
    """A generated history with what it was drawn from, so that more people can join it.

    Attributes:
        start: Those who are there at first.
        model: The pool whose scores further transplants get, and whose ids further people avoid.
        acceptance: For each patient, the share of donors of a fitting blood group who can give.
        known_gaps: The values of `given.gap` for which the history lists who is compatible.
    """

    history: History
    programme: Programme
    start: Pool
    model: Pool
    seed: int
    failure_scale: float
    failure_rates: str
    acceptance: Mapping[str, float]
    members: Members | None = None
    known_gaps: frozenset[int] = frozenset({-1, 0})


def usual_programme(**given: Any) -> Programme:
    """Where their numbers are not given, pairs and altruists arrive at the usual rates."""
    usual, rounds = Programme(), given.get("rounds", Programme.rounds)
    pairs = given.get("pairs", count(rounds, "The number of rounds") * usual.pairs // usual.rounds)
    altruists = round(count(pairs, "The number of pairs") * usual.altruists / usual.pairs)
    return Programme(**{"pairs": pairs, "altruists": altruists} | given)


def generate_history(
    seed: int = 0,
    *,
    start: Pool | None = None,
    failure_scale: float = 1.0,
    failure_rates: str = USUAL_RATES,
    members: Mapping[str, float] | None = None,
    **programme: float,
) -> History:
    """Make a random history of UK-like people. The same arguments always give the same one.

    Args:
        seed: A whole number, 0 or more.
        start: A pool whose people are all there in round 0. They need blood groups and PRA.
        failure_scale: Crossmatches fail at this multiple of the published rate for the PRA.
        failure_rates: Which published rates: "baseline" or "living-donor".
        members: The countries that share the pool, each with its relative size. Those who arrive
            get one in the column `country`.
        **programme: The number of `rounds` (20); the `pairs` (40 a round) and `altruists` (a tenth
            as many) who arrive in all; a pair's chances of `leaving` (0.08) and of `absence` (0.05)
            in a round; and the rounds of an `altruist_stay` (1).

    Returns:
        A history for `simulate`: a pool, when each person comes and goes, and what fails.

    Raises:
        InputError: An argument is out of range, or `start` lacks a blood group or a PRA.
    """
    require(
        members is None or isinstance(members, Mapping),
        "Give each member with its size, such as {'North': 3, 'South': 1}.",
    )
    sized = Members(USUAL_COLUMN, tuple(members.items())) if members else None
    shape = usual_programme(**programme)
    return generate(shape, seed, start, failure_scale, failure_rates, sized).history


def generate(
    shape: Programme,
    seed: int,
    start: Pool | None,
    failure_scale: float,
    rates: str = USUAL_RATES,
    members: Members | None = None,
) -> Generated:
    random, start = Random(count(seed, "The seed")), start or Pool([], [], [])
    require_pairs(shape, start)
    require_typed(start)
    prefix = free_prefix(start)
    families = [draw_family(f"{prefix}P{k}", random) for k in range(1, shape.pairs + 1)]
    altruists = [draw_altruist(f"{prefix}A{k}", random) for k in range(1, shape.altruists + 1)]
    members = members and members.sized_like(start)
    patients = [*start.patients, *map(Joining(members), (patient for patient, _ in families))]
    donors = [*start.donors, *(donor for _, own in families for donor in own)]
    donors += map(Joining(members), altruists)

    def arrival(person: Patient | Donor, is_there: bool) -> int:
        return 1 - rounds_in_pool(person) if is_there else between(0, shape.rounds - 1, random)

    stays = {
        p.id: draw_stay(arrival(p, p.id in start.patient_by_id), shape, random) for p in patients
    }
    firsts = {d.id: max(0, arrival(d, d.id in start.donor_by_id)) for d in donors if not d.patient}
    gifts = {name: Stay(first, first + shape.altruist_stay) for name, first in firsts.items()}
    comes = {d.id: (stays[d.patient] if d.patient else gifts[d.id]).arrival for d in donors}
    drawn: list[tuple[str, str]] = []
    acceptance: dict[str, float] = {}
    for patient in patients:
        met = [d for d in donors if comes[d.id] < stays[patient.id].end(MAX_ROUNDS)]
        acceptance[patient.id], arcs = _compatible(patient, met, start, random)
        drawn += arcs
    scored = [Transplant(*arc, score_at(random.random(), start)) for arc in drawn]
    pool = Pool(patients, donors, [*start.compatibilities, *scored])
    history = History(pool, stays, gifts, frozenset(), shape.rounds)
    return Generated(
        history=with_failures(history, failure_scale, seed, rates),
        programme=shape,
        start=start,
        model=start,
        seed=seed,
        failure_scale=failure_scale,
        failure_rates=rates,
        acceptance=acceptance,
        members=members,
    )


def with_failures(history: History, scale: float, seed: int, rates: str = USUAL_RATES) -> History:
    """The history, in which further crossmatches fail at `scale` times the rate for their PRA.

    With one seed, those that fail at a lower scale fail at every higher one.
    """
    require_failure_scale(scale, rates)
    if not scale:
        return history
    if lacking := [patient.id for patient in history.pool.patients if patient.pra is None]:
        raise InputError(
            f"Failures are drawn by PRA, and there is none for {some(lacking, 'patient')}. Add "
            "it, or draw no failures."
        )
    random, risks = (
        Random(f"failures {seed}"),
        {p.id: scale * failure_risk(p, rates) for p in history.pool.patients},
    )
    failing = (t for t in history.pool.compatibilities if random.random() < risks[t.patient])
    return replace(history, failing=history.failing | {(t.donor, t.patient) for t in failing})


def require_failure_scale(scale: float, rates: str) -> None:
    require_choice(rates, FAILURE_RATES, "set of failure rates")
    most = int(100 / max(share for _, share in FAILURE_RATES[rates])) / 100
    require(
        is_number(scale) and 0 <= scale <= most,
        f"The scale of failures is {scale}. Give 0 to {most:g}; 1 is usual.",
    )


def require_pairs(programme: Programme, start: Pool | None) -> None:
    require(
        bool(programme.pairs or (start and start.patients)),
        "A programme needs pairs, and none would arrive. Give more, or start from a pool.",
    )


def require_typed(start: Pool, noun: str = "the pool to start from") -> None:
    patients = [p.id for p in start.patients if p.pra is None or p.blood_group is None]
    donors = [donor.id for donor in start.donors if donor.blood_group is None]
    if patients or donors:
        who = some(patients, "patient") if patients else some(donors, "donor")
        raise InputError(
            f"Compatibility with further people is drawn from blood groups and PRA, and {noun} "
            f"lacks one of them for {who}. Add it, or generate all the people."
        )


def failure_risk(patient: Patient, rates: str = USUAL_RATES) -> float:
    pra = round(patient.pra or 0, 9)
    return [share for start, share in FAILURE_RATES[rates] if pra >= start][-1]


def free_prefix(start: Pool) -> str:
    names = [*start.patient_by_id, *start.donor_by_id]
    prefix = "new-" * bool(names)
    while prefix and any(name.startswith(prefix) for name in names):
        prefix += "new-"
    return prefix


def draw_stay(arrival: int, shape: Programme, random: Random) -> Stay:
    first = max(arrival, 0)
    departure = first + 1
    while departure < shape.rounds and random.random() >= shape.leaving:
        departure += 1
    # To miss one's last round is to leave a round sooner.
    away = [r for r in range(first + 1, departure - 1) if random.random() < shape.absence]
    return Stay(arrival, departure, frozenset(away))


def _compatible(
    patient: Patient, donors: Sequence[Donor], start: Pool, random: Random
) -> tuple[float, Iterator[tuple[str, str]]]:
    """The patient's acceptance, and their transplants but for those that the start pool knows."""
    fitting = [
        donor.id
        for donor in donors
        if donor.patient != patient.id
        and can_give(donor.blood_group or "", patient.blood_group or "")
    ]
    share = draw_acceptance(patient.pra or 0, random)
    if patient.id in start.patient_by_id:
        known = [name for name in fitting if name in start.donor_by_id]
        accepted = sum((name, patient.id) in start.transplant_by_ids for name in known)
        # Their own record says more than their PRA does, which counts as one donor more.
        share = (accepted + share) / (len(known) + 1)
        fitting = [name for name in fitting if name not in start.donor_by_id]
    return share, ((name, patient.id) for name in fitting if random.random() < share)


def score_at(chance: float, start: Pool) -> float | None:
    """The score that a number from 0 to below 1 draws. It is one of the start pool's, if any."""
    if known := start.compatibilities:
        return known[int(chance * len(known))].score
    return round(1 + _SCORES * chance, 3)
