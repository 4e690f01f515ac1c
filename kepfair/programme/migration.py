"""Workspaces of formats 1 and 2, which held loose pools, as programmes."""

import json
import re
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.importing.reading.record import ReadingRecord
from kepfair.lottery.tickets import fingerprint_of
from kepfair.pool.changes import people
from kepfair.pool.model import Pool
from kepfair.programme.database import now
from kepfair.programme.exported import (
    DrawRow,
    LogRow,
    ProgrammeRows,
    RepairRow,
    ResultRow,
    SettingRow,
    VersionRow,
    write_programme,
)
from kepfair.programme.log import Line, state_differences
from kepfair.programme.next_round import leavers
from kepfair.programme.old_format import OLD_TABLES, OldPool, OldWorkspace, read_old
from kepfair.programme.old_pools import PoolSequence, is_experiment, pool_sequences
from kepfair.programme.results import result_row
from kepfair.programme.settings import FACTS, changes_between, settings_of, with_changes
from kepfair.programme.state import OfficialDraw, Round, State, WhatIf, state_text
from kepfair.programme.stored_pool import parse_pool_text
from kepfair.programme.stored_reading import reading_text
from kepfair.programme.what_ifs import what_if_pool
from kepfair.records.draw_record import parse_record
from kepfair.records.lottery_file import parse_lottery
from kepfair.records.policy_json import parse_policy
from kepfair.records.repair_record import news_of, parse_repair
from kepfair.repairs.news import News

IN_USE = "programme"  # the workspace's setting that names the programme that was last opened
_OF_A_POOL = re.compile(
    r"pool$|(?:policy|pools before|warnings|origin|confirmation) |reading (?!profiles$)|simulation$"
)


def has_old_rows(connection: sqlite3.Connection, workspace: str) -> bool:
    has_table = connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'pools'").fetchone()
    query = "SELECT 1 FROM pools WHERE workspace = ?"
    return bool(has_table and connection.execute(query, (workspace,)).fetchone())


def migrate(connection: sqlite3.Connection, workspace: str, owner: str) -> None:
    """Move a workspace's rows from the old tables, within the caller's transaction."""
    settings, programmes = programmes_of(read_old(connection, workspace), owner)
    for programme in programmes:
        write_programme(connection, workspace, programme)
    present = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    for table in present.intersection(OLD_TABLES):
        connection.execute(f"DELETE FROM {table} WHERE workspace = ?", (workspace,))
    query = "INSERT INTO settings VALUES (?, ?, ?)"
    connection.executemany(query, [(workspace, row.key, row.value) for row in settings])


def programmes_of(old: OldWorkspace, owner: str) -> tuple[list[SettingRow], list[ProgrammeRows]]:
    """The settings that stay with the workspace, and its programmes."""
    return _Migration(old, owner).run()


class _Migration:
    def __init__(self, old: OldWorkspace, owner: str) -> None:
        self.old, self.owner = old, owner
        self.settings: dict[str, Any] = {row.key: json.loads(row.value) for row in old.settings}
        self.pools = {pool.fingerprint: pool for pool in old.pools}  # each by its latest name
        self.sequences = pool_sequences(old)

    def run(self) -> tuple[list[SettingRow], list[ProgrammeRows]]:
        states = [self._facts(sequence) for sequence in self.sequences]
        programmes = [ProgrammeRows(versions=list(self._versions(s))) for s in self.sequences]
        self._add_lotteries(programmes)
        self._add_draws(programmes, states)
        for number, (programme, state) in enumerate(zip(programmes, states, strict=True)):
            state = replace(state, what_ifs=tuple(self._what_ifs(number, state.policy)))
            what = "Brought the programme over from an earlier version, which kept no log."
            found = tuple(state_differences(State(name=state.name), state))
            line = Line(1, self.owner, now(), what, found, "")
            programme.log.append(LogRow(1, line.text))
            programme.state = state_text(replace(state, version=1, log_hash=line.hash))
        kept = [row for row in self.old.settings if not _OF_A_POOL.match(row.key)]
        if programmes:
            in_use = self._in_use()
            kept.append(SettingRow(IN_USE, json.dumps(states[in_use].name)))
            programmes[in_use].settings += (r for r in self.old.settings if r.key == "simulation")
        return kept, programmes

    def _policy(self, pool: OldPool) -> Policy:
        saved = self.settings.get(f"policy {pool.fingerprint}")
        return parse_policy(saved) if saved else Policy()

    def _versions(self, sequence: PoolSequence) -> Iterator[VersionRow]:
        for number, (pool, round) in enumerate(sequence.pools, 1):
            reading = self.settings.get(f"reading {pool.name}") or reading_text(ReadingRecord())
            warnings = json.dumps(self.settings.get(f"warnings {pool.name}", []))
            yield VersionRow(number, round, pool.fingerprint, pool.pool, str(reading), warnings)

    def _facts(self, sequence: PoolSequence) -> State:
        """Whoever left stays out, unless a later round was started or recorded with them."""
        state = State(
            name=sequence.pools[0][0].name,
            is_experiment=is_experiment(self.old, sequence.pools[0][0]),
            pool_version=len(sequence.pools),
            policy=self._current_policy(sequence),
        )
        # Earlier releases kept no record of who had checked a reading.
        state = replace(state, is_reading_confirmed=state.is_experiment)
        for number, old in enumerate(sequence.rounds, 1):
            fields = {k: v for k, v in vars(old).items() if k not in ("ruled_out", "next_pool")}
            round = replace(Round(**fields), number=number)
            state = replace(state, round=number, rounds=(*state.rounds, round)).with_news(old.news)
            if number == sequence.pools[-1][1]:
                break
            later = [old.next_pool, *(r.pool_fingerprint for r in sequence.rounds[number:][:1])]
            pools = [parse_pool_text(self.pools[own].pool) for own in later if own]
            back, absent = (
                {who for pool in pools for who in people(pool)},
                state.absent | leavers(round),
            )
            state = state.with_absent({who: it for who, it in absent.items() if who not in back})
            unlisted = [
                a for a in old.ruled_out if all(a not in p.transplant_by_ids for p in pools)
            ]
            state = state.with_ruled_out(dict.fromkeys(unlisted, "") | state.ruled_out)
        return replace(self._with_other_repairs(sequence, state), round=sequence.pools[-1][1])

    def _current_policy(self, sequence: PoolSequence) -> Policy:
        """A corrected file left the rules behind, with an offer to bring them over."""
        (last, current), policy = sequence.pools[-1], self._policy(sequence.pools[-1][0])
        is_offered = bool(self.settings.get(f"pools before {last.fingerprint}"))
        for earlier in (self._policy(pool) for pool, n in sequence.pools[:-1] if n == current):
            left = [
                change
                for change in changes_between(policy, earlier)
                if change.before == settings_of(Policy()).get(change.key)
                and (change.setting == "ruled_out" or (is_offered and change.setting in FACTS))
            ]
            policy = with_changes(policy, left)
        return policy

    def _with_other_repairs(self, sequence: PoolSequence, state: State) -> State:
        """A round's record has the news of its own draw, and lacks that of any draw before it."""
        recorded = {(round.fingerprint, round.seed) for round in sequence.rounds}
        done = News([arc for round in sequence.rounds for arc in round.took_place])
        for repair in self.old.parsed_repairs():
            drawn = repair.draw
            number = sequence.round_of.get(
                drawn.occasion.pool_fingerprint if drawn.occasion else ""
            )
            if number and (drawn.fingerprint, drawn.seed) not in recorded:
                state = replace(state, round=number).with_news(news_of(repair) - done)
        return state

    @cached_property
    def _homes(self) -> dict[str, int]:
        """The programme of each pool, by fingerprint. A what-if's pool goes with the what-if."""
        homes = {}
        for scenario in self.old.parsed_scenarios():
            number, pool = self._home_of(scenario.pool, scenario.name)
            what_if = WhatIf("", (), scenario.patients, scenario.donors, scenario.transplants)
            homes[what_if_pool(what_if, pool).fingerprint] = number
        for is_recorded in (False, True):
            for number, sequence in enumerate(self.sequences):
                if bool(sequence.rounds) == is_recorded:
                    homes |= dict.fromkeys(sequence.round_of, number)
        return homes

    def _home(self, pool_fingerprint: str) -> int:
        return self._homes.get(pool_fingerprint, self._in_use())

    def _home_of(self, name: object, scenario: str) -> tuple[int, Pool]:
        for number, sequence in enumerate(self.sequences):
            for pool in (pool for pool, _ in sequence.pools if pool.name == name):
                return number, parse_pool_text(pool.pool)
        raise InputError(f"The pool of the scenario {scenario} is missing.")

    def _in_use(self) -> int:
        names = [[pool.name for pool, _ in sequence.pools] for sequence in self.sequences]
        found = (k for k, own in enumerate(names) if self.settings.get("pool") in own)
        return next(found, len(names) - 1)

    def _what_ifs(self, number: int, policy: Policy) -> Iterator[WhatIf]:
        """Each as its differences from its own pool's policy. Facts that it lacked are no change:
        it was only older than they were."""
        policies = {pool.name: self._policy(pool) for pool, _ in self.sequences[number].pools}
        for old in (s for s in self.old.parsed_scenarios() if s.pool in policies):
            changes = changes_between(policies[old.pool], old.policy)
            own = (
                c
                for c in changes
                if c.setting != "current" and (c.after is not None or c.setting != "ruled_out")
            )
            yield WhatIf(old.name, tuple(own), old.patients, old.donors, old.transplants)

    def _add_lotteries(self, programmes: list[ProgrammeRows]) -> None:
        def home(lottery: str) -> ProgrammeRows:
            solution = parse_lottery(lottery.encode(), "A lottery")
            programme, fingerprint = (
                programmes[self._home(solution.pool_fingerprint)],
                fingerprint_of(lottery.encode()),
            )
            keys = f"origin {fingerprint}", f"confirmation {fingerprint}"
            programme.settings += (row for row in self.old.settings if row.key in keys)
            return programme

        for result in self.old.results:
            row = result_row(parse_lottery(result.lottery.encode(), "A lottery"), result.lottery)
            home(result.lottery).results.append(ResultRow(**row))
        for lottery in self.old.lotteries:
            home(lottery.lottery).lotteries.append(lottery)

    def _add_draws(self, programmes: list[ProgrammeRows], states: list[State]) -> None:
        for seal in self.old.seals:
            number = self._home(seal.pool_fingerprint)
            versions = programmes[number].versions
            own = next(
                (v for v in versions if v.fingerprint == seal.pool_fingerprint), versions[-1]
            )
            seal = replace(seal, round=own.round, pool_version=own.number)
            states[number] = replace(states[number], seals=(*states[number].seals, seal))
        repairs = [
            (parse_repair(r.record.encode(), "A repair"), r.record) for r in self.old.repairs
        ]
        for text in (row.record for row in self.old.draws):
            drawn = parse_record(text.encode(), "A draw")
            if (occasion := drawn.occasion) is None:
                raise InputError(f"The draw with seed {drawn.seed} lacks its occasion.")
            number, key = self._home(occasion.pool_fingerprint), (drawn.fingerprint, drawn.seed)
            programmes[number].draws.append(DrawRow(occasion.official, *key, text))
            if not occasion.official:
                continue
            state = states[number]
            round = self.sequences[number].round_of.get(occasion.pool_fingerprint, state.round)
            for repair, repaired in [found for found in repairs if found[0].draw == drawn]:
                repairs.remove((repair, text := repaired))
                programmes[number].repairs.append(RepairRow(*key, text))
            entry = OfficialDraw(round, *key, fingerprint_of(text.encode()))
            states[number] = replace(state, draws=(*state.draws, entry))
        if repairs:
            raise InputError("A repair fits none of the official draws.")
