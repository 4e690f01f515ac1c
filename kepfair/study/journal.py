"""Results as they come in, one line for each task, so that a kill loses only unfinished work."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

import msgspec

from kepfair.disk import when_released, writing
from kepfair.importing.files import cannot_read
from kepfair.study.task import R


@dataclass(frozen=True)
class Journal(Generic[R]):
    """A line holds results of one `shape`, and the key of their pool's or history's content."""

    folder: Path
    shape: type[R]

    def saved(self) -> dict[tuple[str, str], R]:
        """The latest result for each key and policy."""
        results: dict[tuple[str, str], R] = {}
        try:
            lines = self._path.read_bytes().splitlines() if self._path.exists() else []
        except OSError as error:
            raise cannot_read(self._path, error) from None
        for line in filter(None, lines):
            try:
                entry = json.loads(line)
                key, rows = entry["key"], [msgspec.convert(r, self.shape) for r in entry["rows"]]
            except (ValueError, KeyError, TypeError):
                continue  # A kill cut this line short, so its task counts as not done.
            results |= {(key, row.policy): row for row in rows}
        return results

    def save(self, key: str, results: Sequence[R]) -> None:
        entry = {"key": key, "rows": msgspec.to_builtins(list(results))}
        # The line end comes first, so that it also closes a line that was cut short.
        line = "\n" + json.dumps(entry, separators=(",", ":"))
        with writing(self._path), when_released(lambda: self._path.open("ab")) as journal:
            journal.write(line.encode())
            journal.flush()
            os.fsync(journal.fileno())

    @property
    def _path(self) -> Path:
        return self.folder / "results.jsonl"
