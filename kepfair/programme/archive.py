"""A whole workspace as one JSON file. An import trusts nothing in it that it can check."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

from kepfair.errors import InputError
from kepfair.lottery.tickets import fingerprint_of
from kepfair.programme.database import WORKSPACE
from kepfair.programme.draws import KeptLottery, digest_of, entry_of, put_draw
from kepfair.programme.exported import (
    ProgrammeRows,
    ResultRow,
    SettingRow,
    read_programme,
    write_programme,
)
from kepfair.programme.log import checked_log
from kepfair.programme.migration import programmes_of
from kepfair.programme.old_format import OldWorkspace
from kepfair.programme.opened import Action, snapshot_of
from kepfair.programme.repairing import put_repair
from kepfair.programme.repository import RESTORE, Rows
from kepfair.programme.results import result_row
from kepfair.programme.rounds import round_faults
from kepfair.programme.settings import with_changes
from kepfair.programme.state import State, parse_state
from kepfair.programme.versions import parse_version, read_version
from kepfair.records.draw_record import parse_record
from kepfair.records.lottery_checks import own_faults, pool_faults
from kepfair.records.lottery_file import LotteryFile, read_lottery
from kepfair.records.repair_record import Record, Repair, draw_of, parse_repair
from kepfair.records.verify_and_repair import verify
from kepfair.stored_json import json_bytes


@dataclass(frozen=True)
class Archive:
    workspace: str
    settings: list[SettingRow]
    programmes: list[ProgrammeRows]


def archive_bytes(connection: sqlite3.Connection, id: str, name: str, ids: Iterable[str]) -> bytes:
    """The workspace with this id and name, and those of its programmes that have these `ids`."""
    settings = connection.execute("SELECT key, value FROM settings WHERE workspace = ?", (id,))
    programmes = [read_programme(Rows(connection, own)) for own in ids]
    archive = Archive(name, [SettingRow(*row) for row in settings], programmes)
    return json_bytes({"format": WORKSPACE.version, **asdict(archive)})


def check_archive(data: bytes, name: str, owner: str) -> Archive:
    document = WORKSPACE.load(data, name)
    is_old = document.get("format", WORKSPACE.version) < 3
    given = WORKSPACE.typed(document, OldWorkspace if is_old else Archive, name)
    try:
        if isinstance(given, OldWorkspace):
            given = Archive(given.workspace, *programmes_of(given, owner))
        assert isinstance(given, Archive)
        for setting in given.settings:
            json.loads(setting.value)
        names = [_check(programme).name for programme in given.programmes]
        _require(len(set(names)) == len(names), "Two programmes have one name.")
    except (InputError, ValueError, TypeError, LookupError, RecursionError) as error:
        fault = str(error).removesuffix(RESTORE).strip()
        raise InputError(
            f"{name} is damaged or was edited, so nothing was imported. {fault} {WORKSPACE.remedy}"
        ) from None
    return given


def restore(connection: sqlite3.Connection, workspace: str, owner: str, archive: Archive) -> None:
    """Each draw is marked as imported, and counts towards its new owner's redraws.

    That owner is all of the team, so no second person is needed.
    """
    settings = {setting.key: setting.value for setting in archive.settings}
    query = "INSERT INTO settings VALUES (?, ?, ?)"
    connection.executemany(query, [(workspace, *setting) for setting in settings.items()])
    for given in archive.programmes:
        rows = write_programme(connection, workspace, replace(given, draws=[], repairs=[]))
        state, digests = parse_state(given.state), {}
        for record in _records(given):
            drawn = draw_of(record)
            assert drawn.occasion
            kept: Record = put_draw(rows, drawn, replace(drawn.occasion, imported=True))
            if isinstance(record, Repair):
                put_repair(rows, kept := replace(record, draw=draw_of(kept)))
            if drawn.occasion.official:
                digests[drawn.fingerprint, drawn.seed] = digest_of(kept)
        draws = tuple(replace(e, digest=digests[e.fingerprint, e.seed]) for e in state.draws)
        snapshot = snapshot_of(state, read_version(rows, state.pool_version))
        action = Action(rows, owner, snapshot, snapshot)
        state = replace(state, draws=draws, needs_second_person=False, request=None)
        action.save("Imported the programme from a file.", state)


def _check(given: ProgrammeRows) -> State:
    state = parse_state(given.state)
    checked_log([row.line for row in given.log], state)
    _require(
        [row.number for row in given.log] == [*range(1, state.version + 1)], "The log has a gap."
    )
    for setting in given.settings:
        json.loads(setting.value)
    for what_if in state.what_ifs:
        with_changes(state.policy, what_if.changes)
    versions = [parse_version(**asdict(row)) for row in given.versions]
    is_whole = [v.number for v in versions] == [*range(1, state.pool_version + 1)]
    has_rounds = {v.round for v in versions} == {*range(1, state.round + 1)}
    _require(is_whole and has_rounds, "The pool's versions have a gap.")
    for row in given.results:
        holds = ResultRow(**result_row(_sound(row.lottery).solution, row.lottery)) == row
        _require(holds, "A saved lottery no longer has its fingerprint.")
    lotteries = {row.fingerprint: KeptLottery(**asdict(row)) for row in given.lotteries}
    for kept in lotteries.values():
        for fault in pool_faults(_sound(kept.data.decode()).solution, kept.pool):
            raise InputError(fault)
    for seal in state.seals:
        holds = seal.fingerprint in lotteries
        holds = holds and lotteries[seal.fingerprint].pool.fingerprint == seal.pool_fingerprint
        _require(holds, f"The seal of {seal.fingerprint} fits none of the lotteries.")
    _check_rounds(state, _official_records(given, state, lotteries), lotteries)
    return state


def _records(given: ProgrammeRows) -> list[Record]:
    """Each draw, or its latest repair."""
    repairs = [parse_repair(row.record.encode(), "A repair") for row in given.repairs]
    draws = [parse_record(row.record.encode(), "A draw") for row in given.draws]
    records = [next((r for r in repairs if r.draw == drawn), drawn) for drawn in draws]
    occasions = (r.draw.occasion for r in records if isinstance(r, Repair))
    found = sum(bool(occasion and occasion.official) for occasion in occasions)
    _require(found == len(repairs), "A repair fits none of the official draws.")
    return list(records)


def _official_records(
    given: ProgrammeRows, state: State, lotteries: dict[str, KeptLottery]
) -> dict[tuple[str, str], Record]:
    seals = {(seal.fingerprint, seal.seed_source, seal.sealed_at) for seal in state.seals}
    count: Counter[str] = Counter()
    official: dict[tuple[str, str], Record] = {}
    for record in _records(given):
        drawn = draw_of(record)
        occasion, kept = drawn.occasion, lotteries.get(drawn.fingerprint)
        if occasion is None or kept is None:
            raise InputError(f"The draw with seed {drawn.seed} lacks its lottery or its occasion.")
        verdict = verify(record, kept.data, pool=kept.pool)
        _require(bool(verdict), " ".join(verdict.differences))
        if occasion.official:
            sealed = (drawn.fingerprint, occasion.seed_source, occasion.sealed_at) in seals
            _require(sealed, f"The official draw with seed {drawn.seed} has no seal.")
            official[drawn.fingerprint, drawn.seed] = record
            entry = entry_of(state, drawn)
            # Earlier releases numbered the draws on each pool, and this one numbers a round's.
            keys = occasion.pool_fingerprint, f"round {entry and entry.round}"
            count.update(keys)
            _require(occasion.number in map(count.get, keys), "The log of draws has a gap.")
    listed = [(entry.fingerprint, entry.seed) for entry in state.draws]
    _require(sorted(listed) == sorted(official), "The log of official draws has a gap.")
    texts = {(row.fingerprint, row.seed): row.record for row in given.draws if row.official}
    texts |= {(row.fingerprint, row.seed): row.record for row in given.repairs}
    for entry in state.draws:
        holds = fingerprint_of(texts[entry.fingerprint, entry.seed].encode()) == entry.digest
        _require(holds, f"The record of the draw with seed {entry.seed} was changed.")
    return official


def _check_rounds(
    state: State, official: dict[tuple[str, str], Record], lotteries: dict[str, KeptLottery]
) -> None:
    numbers = [round.number for round in state.rounds]
    is_current = state.round - len(numbers) in (0, 1)
    _require(numbers == [*range(1, len(numbers) + 1)] and is_current, "The rounds have a gap.")
    for round in state.rounds:
        if (record := official.get((round.fingerprint, round.seed))) is None:
            raise InputError(f"Round {round.number} lacks its official draw.")
        for fault in round_faults(round, record, lotteries[round.fingerprint].pool):
            raise InputError(fault)


def _sound(text: str) -> LotteryFile:
    lottery = read_lottery(text.encode(), "A lottery")
    for fault in own_faults(lottery):
        raise InputError(fault)
    return lottery


def _require(holds: bool, problem: str) -> None:
    if not holds:
        raise InputError(problem)
