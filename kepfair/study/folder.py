"""A study's folder: what was asked, each result as it came in, and the table."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import msgspec

from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.formats.files import read_bytes, write_bytes
from kepfair.formats.policy_json import policy_document
from kepfair.formats.stored_json import StoredFormat, json_bytes
from kepfair.study.row import Row
from kepfair.study.sources import Family, GeneratedPool, PoolPath, find_pools
from kepfair.study.table import parse_table, table_bytes
from kepfair.study.task import Solving

STUDY = StoredFormat("study", 1, "policies", "Start the study again in another folder.")


@dataclass(frozen=True)
class Study:
    """`places` are files and folders of pools: absolute, or relative to the study's folder."""

    name: str
    policies: tuple[Policy, ...]
    places: tuple[str, ...] = ()
    family: Family | None = None
    solving: Solving = Solving()  # noqa: RUF009 (it is frozen)

    def __post_init__(self) -> None:
        if not self.places and not self.family:
            raise InputError("A study needs pools. Name some, or generate a family.")


@dataclass(frozen=True)
class _Entry:
    """A line of the journal: rows for the pool whose content has this key."""

    key: str
    rows: list[Row]


@dataclass(frozen=True)
class StudyFolder:
    path: Path

    @property
    def table_path(self) -> Path:
        return self.path / "table.csv"

    def study(self) -> Study:
        if not self._definition.exists():
            raise InputError(f"{self.path} holds no study. Name pools, or generate some, to start.")
        name = str(self._definition)
        return STUDY.typed(STUDY.load(read_bytes(self._definition), name), Study, name)

    def begin(self, study: Study) -> None:
        """Start a study, or go on with one. Its pools may change, and nothing else."""
        self.pools(study)
        if self._definition.exists():
            old = self.study()
            if (set(old.policies), old.solving) != (set(study.policies), study.solving):
                raise InputError(
                    f"{self.path} holds a study with other policies or settings. Choose another "
                    "folder, or name only the folder to go on with that study."
                )
        elif self.table_path.exists():
            raise InputError(f"{self.table_path} would be overwritten. Choose another folder.")
        with self._disk():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        policies = [policy_document(policy) for policy in study.policies]
        document = {"format": STUDY.version, **asdict(study), "policies": policies}
        write_bytes(self._definition, json_bytes(document))

    def pools(self, study: Study) -> list[PoolPath | GeneratedPool]:
        places = [self.path / place for place in study.places]
        if any(place.resolve() == self.path.resolve() for place in places):
            raise InputError(f"{self.path} holds the pools. Give the study a folder of its own.")
        return [*find_pools(places), *(study.family.pools() if study.family else ())]

    def saved(self) -> dict[tuple[str, str], Row]:
        """The latest row for each pool's key and policy."""
        rows: dict[tuple[str, str], Row] = {}
        with self._disk():
            lines = self._journal.read_bytes().splitlines() if self._journal.exists() else []
        for line in filter(None, lines):
            try:
                entry = msgspec.convert(json.loads(line), _Entry)
            except ValueError:
                continue  # A kill cut this line short, so its task counts as not done.
            rows |= {(entry.key, row.policy): row for row in entry.rows}
        return rows

    def save(self, key: str, rows: Sequence[Row]) -> None:
        # The line end comes first, so that it also closes a line that was cut short.
        line = "\n" + json.dumps(asdict(_Entry(key, list(rows))), separators=(",", ":"))
        with self._disk(), self._journal.open("ab") as journal:
            journal.write(line.encode())
            journal.flush()
            os.fsync(journal.fileno())

    def table(self) -> list[Row]:
        """The rows that had finished when the table was last written."""
        data = read_bytes(self.table_path) if self.table_path.exists() else b""
        return parse_table(data, str(self.table_path)) if data.count(b"\n") > 1 else []

    def write_table(self, rows: Sequence[Row]) -> None:
        write_bytes(self.table_path, table_bytes(rows))

    @property
    def _definition(self) -> Path:
        return self.path / "study.json"

    @property
    def _journal(self) -> Path:
        return self.path / "results.jsonl"

    @contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"The study cannot be kept in {self.path}: {error.strerror}. Check the disk and "
                "the folder's permissions, then run it again."
            ) from None
