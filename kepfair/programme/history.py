"""A programme's rounds as a history, on which any policy can be replayed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from kepfair.errors import InputError
from kepfair.pool.changes import Person, people
from kepfair.pool.compatibility import outcome
from kepfair.pool.history import History, Stay, with_rounds
from kepfair.pool.hla.attributes import kept_typings
from kepfair.pool.listing import counted
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.programme.draws import kept_lottery
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.state import Round
from kepfair.repairs.news import Arc

Past = Sequence[tuple[Round, Pool]]  # each recorded round, with the pool that it was drawn on


@dataclass(frozen=True)
class RecordedHistory:
    """`took_place` has the real (donor, patient) transplants of each recorded round. A round that
    has only been started is in the history too. `notes` state what a replay cannot know."""

    history: History
    took_place: tuple[tuple[Arc, ...], ...]
    notes: tuple[str, ...]


def recorded_history(programme: OpenProgramme) -> RecordedHistory:
    state = programme.state
    past = [(round, kept_lottery(programme, round.fingerprint).pool) for round in state.rounds]
    if not past:
        raise InputError("This programme has no rounds yet. After a draw, record what took place.")
    pools = [pool for _, pool in past] + ([] if state.outcome else [programme.pool])
    present = _presence(past, pools)
    everybody = _everybody(pools)
    observed, lapsed = _observed(pools, everybody)
    unseen = _never_met(everybody, pools, present)
    typed = _by_typings(everybody, unseen) if programme.seen.version.reading.from_typings else None
    failed = {arc for round, _ in past for arc in round.news.failed}
    barred = state.ruled_out
    arcs = {arc: t for arc, t in observed.items() if arc in failed or arc not in barred}
    history = History(
        Pool(everybody.patients, everybody.donors, [*arcs.values(), *(typed or ())]),
        _stays(present, "patient"),
        _stays(present, "donor"),
        frozenset((failed | lapsed) & arcs.keys()),
    )
    notes = _notes(past, pools, len(unseen), typed is not None, len(lapsed - failed))
    return RecordedHistory(history, tuple(r.took_place for r, _ in past), tuple(notes))


def _presence(past: Past, pools: Sequence[Pool]) -> dict[Person, set[int]]:
    """The rounds, from 0, in which each could have been matched under some policy."""
    present: dict[Person, set[int]] = {}
    for number, pool in enumerate(pools):
        for who in people(pool):
            present.setdefault(who, set()).add(number)
    for number, (round, pool) in enumerate(past):
        news = round.news
        for noun, names in (("patient", news.withdrawn), ("donor", news.withdrawn_donors)):
            for name in names:
                present[Person(noun, name)].discard(number)
        # They left only because of the plan that was drawn.
        givers = {donor for donor, _ in round.took_place}
        pairs = {patient for _, patient in round.took_place}
        pairs |= {patient for name in givers if (patient := pool.donor_by_id[name].patient)}
        donors = {d.id for d in pool.donors if d.id in givers or d.patient in pairs}
        for noun, matched in (("patient", pairs), ("donor", donors)):
            for name in matched:
                if number in (rounds := present[Person(noun, name)]):
                    rounds.update(range(number, len(pools)))
    return present


def _stays(present: Mapping[Person, set[int]], noun: str) -> dict[str, Stay]:
    return {
        who.id: Stay(
            min(rounds), max(rounds) + 1, frozenset(range(min(rounds), max(rounds))) - rounds
        )
        if rounds
        else Stay(0, 0)
        for who, rounds in present.items()
        if who.noun == noun
    }


def _everybody(pools: Sequence[Pool]) -> Pool:
    """Each as they first came, so a bridge donor is still their patient's. No compatibilities."""
    patients: dict[str, Patient] = {}
    donors: dict[str, Donor] = {}
    for pool in reversed(pools):
        patients |= pool.patient_by_id
        donors |= pool.donor_by_id
    paired = {donor.patient for donor in donors.values()}
    uncounted = (with_rounds(p, None) for p in patients.values() if p.id in paired)
    return Pool(uncounted, donors.values(), ())


def _observed(pools: Sequence[Pool], everybody: Pool) -> tuple[dict[Arc, Transplant], set[Arc]]:
    """Every compatibility that a round had, and those that the last round with both lacked."""
    arcs: dict[Arc, Transplant] = {}
    lapsed: set[Arc] = set()
    for pool in pools:
        lapsed |= {(d, p) for d, p in arcs if d in pool.donor_by_id and p in pool.patient_by_id}
        lapsed -= pool.transplant_by_ids.keys()
        arcs = {**pool.transplant_by_ids, **arcs}
    return {
        (donor, patient): t
        for (donor, patient), t in arcs.items()
        if patient in everybody.patient_by_id and everybody.donor_by_id[donor].patient != patient
    }, lapsed


def _never_met(
    everybody: Pool, pools: Sequence[Pool], present: Mapping[Person, set[int]]
) -> list[tuple[Donor, Patient]]:
    """Each donor and patient who could meet in a replay, and were never in one pool."""
    real: dict[Person, set[int]] = {who: set() for who in present}
    for number, pool in enumerate(pools):
        for who in people(pool):
            real[who].add(number)
    patients = [(p, Person("patient", p.id)) for p in everybody.patients]
    return [
        (donor, patient)
        for donor, giver in ((d, Person("donor", d.id)) for d in everybody.donors)
        for patient, taker in patients
        if real[giver].isdisjoint(real[taker])
        and not present[giver].isdisjoint(present[taker])
        and donor.patient != patient.id
    ]


def _by_typings(
    everybody: Pool, unseen: Sequence[tuple[Donor, Patient]]
) -> list[Transplant] | None:
    if (typings := kept_typings(everybody)) is None:
        return None
    return [Transplant(d.id, p.id) for d, p in unseen if outcome(d, p, typings) == "compatible"]


def _notes(
    past: Past, pools: Sequence[Pool], unseen: int, typed: bool, lapsed: int
) -> Iterator[str]:
    if received := sum(len(round.took_place) for round, _ in past):
        yield (
            f"{counted(received, 'patient')} really received a kidney. Nobody knows how long they "
            "and their donors would have waited otherwise, so a replay keeps them, and the "
            "altruists who gave, until it matches them or ends."
        )
    if unseen:
        outcome = (
            "Their typings decide whether they are compatible."
            if typed
            else "They count as incompatible, which understates what any other policy could do."
        )
        cases = counted(unseen, "case")
        yield f"In {cases}, a donor and a patient were never in the pool together. {outcome}"
    yield (
        "Only the transplants that really failed are known to fail. All others pass in a replay, "
        "though most were never crossmatched, so a policy that picks others looks too good."
    )
    if lapsed:
        yield f"Compatibilities that a later pool dropped count as failing. There are {lapsed:,}."
    if any(round.news.withdrawn or round.news.withdrawn_donors for round, _ in past):
        yield "Whoever withdrew after a draw misses that whole round, so no plan breaks on them."
    paired = {donor.id for pool in pools for donor in pool.donors if donor.patient}
    if any(donor.id in paired for pool in pools for donor in pool.altruists):
        yield "A last donor who stayed on as an altruist is their patient's donor again."
    yield "Everybody keeps the details that they first came with. Waits count from round 1."
