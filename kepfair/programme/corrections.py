"""Correcting a programme's pool, from a file or in place. Each correction is a new version."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from kepfair.importing.pools import LoadedPool
from kepfair.importing.reading.record import carried_record
from kepfair.importing.table.editing import PoolEdit, edited_pool
from kepfair.pool.changes import Person, people
from kepfair.pool.model import Pool
from kepfair.pool.people_words import people_words, reasons_words, transplants_words
from kepfair.programme.log import Difference, pool_differences
from kepfair.programme.next_round import in_later_round
from kepfair.programme.opened import OpenProgramme, conflict, snapshot_of
from kepfair.programme.roles import Permission
from kepfair.programme.settings import lapsed_rules
from kepfair.programme.versions import PoolVersion


@dataclass(frozen=True)
class Correction:
    """A version that is not saved yet, how it differs from the one in use, and what to know.

    `is_confirmed` is about the reading of its file. A correction by hand has none.
    """

    action: str
    version: PoolVersion
    differences: tuple[Difference, ...]
    notes: tuple[str, ...]
    is_confirmed: bool | None = None


def is_version_of(programme: OpenProgramme, pool: Pool) -> bool:
    """Whether a file may be about this programme's people, since half of either's are shared."""
    ours, theirs = programme.seen.version.pool.patient_by_id, pool.patient_by_id
    shared = len(ours.keys() & theirs.keys())
    return not programme.state.is_experiment and 2 * shared >= min(len(ours), len(theirs)) > 0


def file_correction(programme: OpenProgramme, loaded: LoadedPool, name: str) -> Correction:
    pool = in_later_round(programme, loaded.pool)
    reading = loaded.record if pool is loaded.pool else carried_record(pool, loaded.record)
    version = PoolVersion(_next(programme), programme.state.round, pool, reading, loaded.warnings)
    correction = _correction(programme, f"Corrected the pool from {name}.", version, loaded.pool)
    return replace(correction, is_confirmed=loaded.is_confirmed)


def hand_correction(programme: OpenProgramme, edit: PoolEdit, action: str) -> Correction:
    old = programme.seen.version
    loaded = edited_pool(old.pool, old.reading, edit)
    version = PoolVersion(_next(programme), old.round, loaded.pool, loaded.record, loaded.warnings)
    return _correction(programme, action, version, loaded.pool)


def correct(programme: OpenProgramme, correction: Correction) -> None:
    """The policy and the facts stay."""
    with programme.action(Permission.EDIT) as action:
        if correction.version.number != action.state.pool_version + 1:
            raise conflict("The pool was")
        state = action.state
        if correction.is_confirmed is not None:
            state = replace(state, is_reading_confirmed=correction.is_confirmed)
        action.save(correction.action, state, correction.differences, correction.version)


def confirm_reading(programme: OpenProgramme) -> None:
    """Record that the user has checked the pool, as they see it, against its file."""
    with programme.action(Permission.EDIT) as action:
        action.require_unchanged("The pool was", lambda state: state.pool_version)
        if not action.state.is_reading_confirmed:
            what = f"Confirmed the reading of version {action.state.pool_version} of the pool."
            action.save(what, replace(action.state, is_reading_confirmed=True))


def _next(programme: OpenProgramme) -> int:
    return programme.state.pool_version + 1


def _correction(
    programme: OpenProgramme, action: str, version: PoolVersion, listed: Pool
) -> Correction:
    differences = tuple(pool_differences(programme.seen.version.pool, version.pool))
    return Correction(action, version, differences, tuple(_notes(programme, version, listed)))


def _notes(programme: OpenProgramme, version: PoolVersion, listed: Pool) -> Iterator[str]:
    old, new = programme.seen, snapshot_of(programme.state, version)
    absent, known = programme.state.absent, people(old.version.pool)
    if out := {who: str(absent[who]) for who in people(listed) if who in absent}:
        yield f"These are listed, and stay out: {reasons_words(out)}."
    if new.policy.ruled_out:
        yield f"These stay ruled out: {transplants_words(new.policy.ruled_out)}."
    yield from lapsed_rules(old.policy, new.policy)
    linked = {Person("donor", t.donor) for t in version.pool.compatibilities}
    linked |= {Person("patient", t.patient) for t in version.pool.compatibilities}
    if idle := [who for who in people(version.pool) if who not in known and who not in linked]:
        yield f"These are new, and are compatible with nobody: {people_words(idle)}."
    if programme.state.round_draws:
        yield "This round has had its draw. A repair of its plan leaves out whatever this removes."
