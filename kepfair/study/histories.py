"""Where a simulation's histories come from: files, the generator, or a program."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from kepfair.errors import InputError
from kepfair.fairness.checks import count, require
from kepfair.importing.files import read_bytes
from kepfair.importing.history.files import LoadedHistory, parse_history
from kepfair.importing.pools import parse_pool, pool_paths
from kepfair.importing.reading.record import ReadingOptions
from kepfair.pool.history import History
from kepfair.pool.model import Pool
from kepfair.simulation.design import Design
from kepfair.simulation.generator import (
    USUAL_RATES,
    Generated,
    Programme,
    generate,
    require_failure_scale,
    with_failures,
)
from kepfair.simulation.given import as_generated
from kepfair.simulation.member_sizes import Members
from kepfair.simulation.timeline import Timeline, timeline
from kepfair.study.sources import PoolFiles, find_pools

MOST_HISTORIES = 10_000


@dataclass(frozen=True, kw_only=True)
class Histories:
    """With a `programme` they are generated, and any `files` hold the pool to start from.
    Otherwise each UK file is a history, and tables make one together.

    There are `count` of them, or so many runs through a single one, with seeds from `seed` on.
    Crossmatches fail at `failure_scale` times the `failure_rates`, beside any that a history lists.
    The `members` are the centres or countries that share the pool.
    `notes` say what a reader of the results should know about the files.
    """

    programme: Programme | None = None
    files: tuple[str, ...] = ()
    count: int = 1
    seed: int = 0
    failure_scale: float = 0.0
    reading: ReadingOptions = field(default_factory=ReadingOptions)
    round_dates: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    failure_rates: str = USUAL_RATES
    members: Members | None = None

    def __post_init__(self) -> None:
        require(bool(self.programme or self.files), "Name a history, or generate some.")
        require(
            1 <= count(self.count, "The number of histories") <= MOST_HISTORIES,
            f"The number of histories is {self.count}. Give 1 to {MOST_HISTORIES:,}.",
        )
        count(self.seed, "The seed")
        if self.members and self.programme and not self.files:
            self.members.sized_like(Pool([], [], []))  # It refuses members without sizes.
        require_failure_scale(self.failure_scale, self.failure_rates)

    def sources(self, folder: Path) -> list["HistorySource"]:
        """Paths that are not absolute start from the folder."""
        paths = [folder / name for name in self.files]
        seeds = range(self.seed, self.seed + self.count)
        if self.programme:
            start = tuple(pool_paths(paths))
            return [HistorySource(f"History {seed}", start, self, seed) for seed in seeds]
        found = find_pools(paths)
        if len(found) > 1 and all(one.path.suffix.lower() in (".json", ".xml") for one in found):
            if self.count > 1:
                raise InputError("Only a single history can be run several times. Name just one.")
            numbered = enumerate(found, self.seed)
            return [HistorySource(one.name, (one.path,), self, seed) for seed, one in numbered]
        name, own = ", ".join(one.name for one in found), tuple(one.path for one in found)
        if self.count == 1:
            return [HistorySource(name, own, self, self.seed)]
        return [HistorySource(f"{name}, seed {seed}", own, self, seed) for seed in seeds]


@dataclass(frozen=True)
class HistorySource:
    name: str
    paths: tuple[Path, ...]
    histories: Histories
    seed: int

    def fetch(self) -> "HistoryContent":
        files = PoolFiles(tuple((path.name, read_bytes(path)) for path in self.paths))
        return HistoryContent(files, self.histories, self.seed)


@dataclass(frozen=True)
class HistoryContent:
    """All that a worker needs to make the history."""

    files: PoolFiles
    histories: Histories
    seed: int

    @property
    def key(self) -> str:
        """It leaves out the number of histories, so that a simulation can be given more."""
        how = self.histories
        facts = self.files.key, how.programme, how.failure_scale, how.reading, how.round_dates
        # What later releases added counts only where it is given, so stored runs keep their keys.
        later = [
            how.reading.profile,
            how.failure_rates != USUAL_RATES and how.failure_rates,
            how.members,
        ]
        return hashlib.sha256(ascii((*facts, self.seed, *filter(None, later))).encode()).hexdigest()

    @property
    def members(self) -> Members | None:
        return self.histories.members

    def load(self) -> LoadedHistory:
        return self._made()[0]

    def timeline(self, design: Design, rounds: int | None) -> Timeline:
        loaded, generated = self._made()
        rates = self.histories.failure_rates
        made = generated or as_generated(loaded.history, self.seed, rates, rounds, self.members)
        return timeline(made, design)

    def _made(self) -> tuple[LoadedHistory, Generated | None]:
        # Policies follow each other through a history, so the last one is worth keeping.
        if (loaded := _LAST.get(key := self.key)) is None:
            _LAST.clear()
            programme = self.histories.programme
            loaded = _LAST[key] = self._generated(programme) if programme else (self._read(), None)
        return loaded

    def _read(self) -> LoadedHistory:
        how = self.histories
        loaded = parse_history(dict(self.files.files), how.reading, how.round_dates)
        history = with_failures(loaded.history, how.failure_scale, self.seed, how.failure_rates)
        return LoadedHistory(history, loaded.warnings + _NO_FAILURES * (not history.failing))

    def _generated(self, programme: Programme) -> tuple[LoadedHistory, Generated]:
        how, files = self.histories, dict(self.files.files)
        start = parse_pool(files, **vars(how.reading)) if files else None
        pool = start.pool if start else None
        made = generate(
            programme, self.seed, pool, how.failure_scale, how.failure_rates, how.members
        )
        return LoadedHistory(made.history, start.warnings if start else ()), made


@dataclass(frozen=True)
class GivenHistory:
    name: str
    history: History
    seed: int
    members: Members | None = None

    @property
    def key(self) -> str:
        return self.name

    def fetch(self) -> "GivenHistory":
        return self

    def load(self) -> LoadedHistory:
        return LoadedHistory(self.history)

    def timeline(self, design: Design, rounds: int | None) -> Timeline:
        made = as_generated(self.history, self.seed, USUAL_RATES, rounds, self.members)
        return timeline(made, design)


_LAST: dict[str, tuple[LoadedHistory, Generated | None]] = {}
_NO_FAILURES = (
    "No crossmatch fails in this history, which flatters plans that depend on many. List those "
    "that failed, or have failures drawn by PRA.",
)
