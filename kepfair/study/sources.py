"""Where a study's pools come from: files, or the generator."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from kepfair.errors import InputError
from kepfair.importing.files import read_bytes
from kepfair.importing.pools import LoadedPool, companion_beside, parse_pool, pool_paths
from kepfair.importing.reading.report import PoolFileError
from kepfair.pool.generator import MAX_PAIRS, generate_pool

_OUTPUTS = "study.json", "simulation.json"
_CLUTTER = re.compile(r"(readme|licen[cs]e)(\.txt|.*\.(md|rst|html|pdf))?|thumbs\.db|desktop\.ini")


@dataclass(frozen=True)
class PoolFiles:
    """The contents of a pool's files, by name, so that a worker needs no disk."""

    files: tuple[tuple[str, bytes], ...]
    profile: str | None = None

    @property
    def key(self) -> str:
        """The same for as long as the files are, so an edited pool is solved again."""
        hashes = [(name, hashlib.sha256(data).hexdigest()) for name, data in self.files]
        hashes += [("", self.profile)] if self.profile else []
        return hashlib.sha256(ascii(hashes).encode()).hexdigest()

    def load(self) -> LoadedPool:
        try:
            return parse_pool(dict(self.files), profile=self.profile)
        except PoolFileError as error:
            if not error.unanswered:
                raise
            raise InputError(
                f"{error}\nA study takes no answers but a profile's (--reading). Or give them to "
                "`kepfair convert`, and study the file that it writes."
            ) from None


@dataclass(frozen=True)
class PoolPath:
    name: str
    path: Path
    profile: str | None = None

    def fetch(self) -> PoolFiles:
        paths = pool_paths([self.path])
        return PoolFiles(tuple((path.name, read_bytes(path)) for path in paths), self.profile)


@dataclass(frozen=True)
class GeneratedPool:
    pairs: int
    altruists: int
    profile: str
    seed: int

    @property
    def name(self) -> str:
        return f"{self.profile}-{self.pairs}-pairs-{self.altruists}-altruists-seed-{self.seed}"

    key = name

    def fetch(self) -> "GeneratedPool":
        return self

    def load(self) -> LoadedPool:
        pool = generate_pool(self.pairs, self.altruists, profile=self.profile, seed=self.seed)
        return LoadedPool(pool, (), "generated")


@dataclass(frozen=True)
class Family:
    """`count` pools for each number of pairs and each share of altruists, in percent of pairs."""

    pairs: tuple[int, ...]
    altruist_percents: tuple[float, ...]
    count: int
    profile: str
    seed: int

    def __post_init__(self) -> None:
        if not self.pairs or not all(1 <= pairs <= MAX_PAIRS for pairs in self.pairs):
            raise InputError(f"Give each size of pool as 1 to {MAX_PAIRS:,} pairs.")
        if not self.altruist_percents or not all(0 <= p <= 100 for p in self.altruist_percents):
            raise InputError("Give each share of altruists as a percentage from 0 to 100.")
        if self.count < 1 or self.seed < 0:
            raise InputError("Give a count of pools of 1 or more, and a seed of 0 or more.")

    def pools(self) -> list[GeneratedPool]:
        shapes = {(n, int(n * p / 100 + 0.5)) for n in self.pairs for p in self.altruist_percents}
        # Every pool has its own seed: one seed gives the same pairs whatever the altruists.
        repeated = (shape for shape in sorted(shapes) for _ in range(self.count))
        return [
            GeneratedPool(pairs, altruists, self.profile, seed)
            for seed, (pairs, altruists) in enumerate(repeated, self.seed)
        ]


def find_pools(places: Sequence[Path]) -> list[PoolPath]:
    """The named files and every pool under the named folders, each named by its relative path."""
    paths = {Path(os.path.abspath(path)) for place in places for path in _files(place)}
    paths -= {companion for path in paths for companion in companion_beside(path)}
    ordered = sorted(paths)
    return list(map(PoolPath, relative_names(ordered), ordered))


def relative_names(paths: Sequence[PurePath]) -> list[str]:
    """Each path from the folder that all share. Paths on two drives share none, and stay whole."""
    for folder in paths[0].parents if paths else ():
        if all(folder in path.parents for path in paths):
            return [path.relative_to(folder).as_posix() for path in paths]
    return [path.as_posix() for path in paths]


def _files(place: Path) -> list[Path]:
    if not place.exists():
        raise InputError(f"There is no file or folder {place}. Check its name.")
    found = list(_walk(place)) if place.is_dir() else [place]
    if not found:
        raise InputError(f"The folder {place} holds no pools. Name one that does.")
    return found


def _walk(folder: Path) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        raise InputError(
            f"{error.filename} cannot be read: {error.strerror}. Check its permissions."
        )

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        # Neither a hidden folder nor a study's own output holds pools.
        folders[:] = [
            name
            for name in folders
            if not name.startswith(".")
            and not any(Path(parent, name, own).exists() for own in _OUTPUTS)
        ]
        yield from (Path(parent, name) for name in names if not _is_clutter(name.casefold()))


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or bool(_CLUTTER.fullmatch(name))
