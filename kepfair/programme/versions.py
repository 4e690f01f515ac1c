"""The versions of a programme's pool. None is ever changed, and each is checked when it is read."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property

from kepfair.importing.reading.record import ReadingRecord
from kepfair.pool.model import Pool
from kepfair.programme.repository import Rows, altered
from kepfair.programme.stored_pool import parse_pool_text, pool_text
from kepfair.programme.stored_reading import parse_reading_text, reading_text


@dataclass(frozen=True)
class PoolVersion:
    """`pool` has everybody who is listed, also those on hold. `warnings` are from its reading."""

    number: int
    round: int
    pool: Pool
    reading: ReadingRecord = field(default_factory=ReadingRecord)
    warnings: tuple[str, ...] = ()

    @cached_property
    def key(self) -> str:
        """A hash of all of it, for caches. After a restore, its number may go to another pool."""
        return hashlib.sha256(json.dumps(version_row(self)).encode()).hexdigest()[:16]


def version_row(version: PoolVersion) -> dict[str, object]:
    return {
        "number": version.number,
        "round": version.round,
        "fingerprint": version.pool.fingerprint,
        "pool": pool_text(version.pool),
        "reading": reading_text(version.reading),
        "warnings": json.dumps(version.warnings),
    }


def parse_version(
    number: int, round: int, fingerprint: str, pool: str, reading: str, warnings: str
) -> PoolVersion:
    found = parse_pool_text(pool)
    if found.fingerprint != fingerprint:
        raise altered(f"Version {number} of the pool")
    said = tuple(map(str, json.loads(warnings)))
    return PoolVersion(number, round, found, parse_reading_text(reading), said)


def read_version(rows: Rows, number: int) -> PoolVersion:
    columns = "number, round, fingerprint, pool, reading, warnings"
    for row in rows.find("versions", columns, number=number):
        return parse_version(*row)
    raise altered(f"Version {number} of the pool")


def last_version_of(rows: Rows, round: int) -> PoolVersion:
    return read_version(rows, max(row[0] for row in rows.find("versions", "number", round=round)))
