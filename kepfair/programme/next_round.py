"""Starting the next round: who stays, who arrives, and what carries over."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from kepfair.errors import InputError
from kepfair.importing.pools import LoadedPool
from kepfair.importing.reading.record import carried_record
from kepfair.pool.centres import place_columns
from kepfair.pool.changes import Person, people
from kepfair.pool.history import rounds_in_pool
from kepfair.pool.model import Donor, Patient, Pool
from kepfair.programme.carrying import carried_pool
from kepfair.programme.draws import kept_lottery
from kepfair.programme.ledger import with_carried_balances
from kepfair.programme.log import pool_differences
from kepfair.programme.opened import OpenProgramme, Snapshot, conflict, snapshot_of
from kepfair.programme.roles import Permission
from kepfair.programme.settings import lapsed_rules
from kepfair.programme.state import Absence, Round, State
from kepfair.programme.versions import PoolVersion, last_version_of


@dataclass(frozen=True)
class Arrivals:
    """What the user says of the next round.

    Attributes:
        bridge_donors: The chains' last donors who stay on as altruists.
        loaded: A file with everybody. Unless it `is_whole`, it was read as additions to `waiting`.
        returning: Those who had left, whom the file lists and who may come back.
    """

    bridge_donors: Sequence[str] = ()
    loaded: LoadedPool | None = None
    is_whole: bool = False
    returning: Sequence[Person] = ()


class NextRound:
    """The round after the last recorded one. Until its official draw, it can be set up again."""

    def __init__(self, programme: OpenProgramme) -> None:
        state = programme.state
        if not can_set_up(state):
            raise InputError(
                f"Round {state.round} is not over. Make its draw, and record what took place."
            )
        self.programme, self.last, self.number = programme, state.rounds[-1], len(state.rounds) + 1
        with programme.repository.open() as rows:
            self.before = last_version_of(rows, self.last.number)
        self.absent = state.absent | leavers(self.last)
        self.gone = {who: it for who, it in self.absent.items() if it.why != "on hold"}

    def require_meant(self, again: bool) -> None:
        """Asking for the next round twice must not undo what has been done in it."""
        if not (again or self.programme.state.outcome):
            raise InputError(
                f"Round {self.number} has been started already. To set it up again, which drops "
                "its arrivals and corrections, give --again, or again=True in Python."
            )

    def last_donors(self) -> list[Donor]:
        """The willing donors of each patient who received in the last round while none gave."""
        drawn_on = kept_lottery(self.programme, self.last.fingerprint).pool
        givers = {drawn_on.donor_by_id[donor].patient for donor, _ in self.last.took_place}
        owing = {patient for _, patient in self.last.took_place} - givers
        donors = self.before.pool.donors
        return [d for d in donors if d.patient in owing and ("donor", d.id) not in self.gone]

    def waiting(self, bridge_donors: Collection[str] = ()) -> Pool:
        """Those who stay. Each of the `bridge_donors`, a last donor, is now an altruist."""
        offered = {donor.id: donor.patient for donor in self.last_donors()}
        if len({offered[name] for name in bridge_donors if name in offered}) < len(bridge_donors):
            raise InputError(
                "Only one donor can stay on for each patient who ended a chain. Choose from: "
                f"{', '.join(offered) or 'nobody'}."
            )
        places = place_columns(self.before.pool, self.programme.state.policy.members)
        return carried_pool(self.before.pool, self.gone, bridge_donors, places=places)

    def listed_again(self, listed: Pool) -> dict[Person, Absence]:
        """Those in a file who have left."""
        return {who: self.gone[who] for who in people(listed) if who in self.gone}

    def preview(self, arrivals: Arrivals) -> Snapshot:
        """The programme as it would be. Those who have left stay out, unless they are returning."""
        loaded, state = arrivals.loaded, self.programme.state
        pool = waiting = self.waiting(arrivals.bridge_donors)
        again = self.listed_again(loaded.pool) if loaded else {}
        back = {w for w in again if w in arrivals.returning and again[w].can_return}
        if loaded:
            listed = _without_gone(loaded.pool, again.keys() - back, waiting, state.policy.members)
            pool = _with_donors(listed, waiting, arrivals.bridge_donors)
        pool = carried_pool(pool, (), rounds=_counter(self.programme, self.number))
        records = [self.before.reading] * (not arrivals.is_whole) + [
            loaded.record if loaded else None
        ]
        reading = carried_record(pool, *filter(None, records))
        warnings = loaded.warnings if loaded else ()
        version = PoolVersion(state.pool_version + 1, self.number, pool, reading, warnings)
        state = state.with_absent({who: it for who, it in self.absent.items() if who not in back})
        if loaded and (arrivals.is_whole or state.is_reading_confirmed):
            state = replace(state, is_reading_confirmed=loaded.is_confirmed)
        received = {patient for _, patient in self.last.took_place}
        waits = [name for name in state.policy.must_match if name not in received]
        policy = replace(state.policy, must_match=waits)
        with self.programme.repository.open() as rows:
            state = with_carried_balances(rows, replace(state, round=self.number, policy=policy))
        return snapshot_of(state, version)

    def lapsed(self, preview: Snapshot) -> list[str]:
        return list(lapsed_rules(self.programme.policy, preview.policy))


def can_set_up(state: State) -> bool:
    return bool(state.outcome or (state.rounds and not state.round_draws))


def start_round(programme: OpenProgramme, seen: State, preview: Snapshot) -> None:
    """Save a `preview` that was made from the state that the user has `seen`."""
    if not preview.version.pool.patients:
        raise InputError("No patient would be left, so there is no round to start. Add arrivals.")
    with programme.action(Permission.EDIT) as action:
        if action.state.log_hash != seen.log_hash:
            raise conflict("The programme was")
        number = preview.state.round
        what = (
            f"Set up round {number} again." if seen.round == number else f"Started round {number}."
        )
        differences = pool_differences(action.current.version.pool, preview.version.pool)
        action.save(what, preview.state, differences, preview.version)


def in_later_round(programme: OpenProgramme, listed: Pool) -> Pool:
    """A file's pool, less those whom earlier rounds matched, and with the rounds waited."""
    state = programme.state
    if state.round == 1:
        return listed
    gone = [it.who for it in state.absences if it.is_by_transplant]
    pool = _without_gone(listed, gone, programme.seen.version.pool, state.policy.members)
    return carried_pool(pool, (), rounds=_counter(programme, state.round))


def leavers(round: Round) -> dict[Person, Absence]:
    """Those who received or gave."""
    done = (*round.took_place, *round.from_own_donors)
    absences = [
        *(Absence("patient", p, "received a kidney", round.number) for _, p in done),
        *(Absence("donor", d, "gave a kidney", round.number) for d, _ in done),
    ]
    return {absence.who: absence for absence in absences}


def _counter(programme: OpenProgramme, number: int) -> Callable[[Patient], int]:
    """Gives a patient's count of rounds in round `number`. A newcomer's own count is believed."""
    waited: dict[str, int] = {}
    for round in programme.state.rounds[: number - 1]:
        for patient in kept_lottery(programme, round.fingerprint).pool.patients:
            waited[patient.id] = max(rounds_in_pool(patient), waited.get(patient.id, 0) + 1)
    return lambda p: waited[p.id] + 1 if p.id in waited else rounds_in_pool(p)


def _without_gone(listed: Pool, gone: Collection[Person], known: Pool, members: str | None) -> Pool:
    """A file may still pair a bridge donor with the patient for whom they came."""
    altruists = {donor.id for donor in known.altruists}
    bridging = [d.id for d in listed.donors if d.id in altruists and ("patient", d.patient) in gone]
    return carried_pool(listed, set(gone), bridging, places=place_columns(listed, members))


def _with_donors(pool: Pool, source: Pool, names: Collection[str]) -> Pool:
    lacking = set(names) - pool.donor_by_id.keys()
    known = [
        t for t in source.compatibilities if t.donor in lacking and t.patient in pool.patient_by_id
    ]
    donors = [*pool.donors, *(source.donor_by_id[name] for name in lacking)]
    return Pool(pool.patients, donors, [*pool.compatibilities, *known])
