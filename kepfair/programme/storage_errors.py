"""SQLite's failures, by their real causes."""

import errno
import os
import sqlite3
from pathlib import Path

from kepfair.disk import cannot_write, probe
from kepfair.errors import StorageError

_BUSY = "Another program has kept it locked. Close that program, and try again."
_DAMAGED = (
    "The file is damaged. Go back to a backup with `kepfair restore`, or set KEPFAIR_DATA to "
    "another folder."
)
_REMEDIES = {
    sqlite3.SQLITE_IOERR: "Check the disk, and this account's quota and limit on a file's size.",
    sqlite3.SQLITE_BUSY: _BUSY,
    sqlite3.SQLITE_LOCKED: _BUSY,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
}
_OTHERWISE = "Check the disk and the file, or set KEPFAIR_DATA to another folder."


def storage_error(path: Path, error: sqlite3.Error | OSError) -> StorageError:
    code = _kind(error)
    what = f"The saved work in {path}"
    if cause := error if isinstance(error, OSError) else _cause(path, code):
        return StorageError(f"{cannot_write(what, cause)} What was saved before is kept.")
    return StorageError(f"{what} cannot be used: {error}. {_REMEDIES.get(code, _OTHERWISE)}")


def is_damage(error: sqlite3.Error) -> bool:
    return _REMEDIES.get(_kind(error)) == _DAMAGED


def _kind(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF  # The higher bytes give details.


def _cause(path: Path, code: int) -> OSError | None:
    """SQLite keeps the system's own error to itself, so meet it again."""
    if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY):
        try:
            probe(path.parent, path.stat().st_size if path.exists() else 0)
        except OSError as error:
            return error
    number = {sqlite3.SQLITE_FULL: errno.ENOSPC, sqlite3.SQLITE_READONLY: errno.EACCES}.get(code)
    return OSError(number, os.strerror(number)) if number else None
