"""Backing up the data folder and restoring it, while a server uses it.

The database is copied page by page under SQLite's own locks, and is never upgraded here. So a
backup holds every table, whichever release wrote it.
"""

import itertools
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from kepfair.disk import when_released, writing
from kepfair.errors import InputError
from kepfair.importing.files import cannot_read, write_bytes
from kepfair.programme.backup_file import BACKUP, Backup, backup_bytes, read_backup
from kepfair.programme.database import (
    DATABASE,
    SIGN_OUTS_FILE,
    STUDIES,
    WORKSPACE,
    connect,
    format_of,
    now,
)
from kepfair.programme.storage_errors import is_damage, storage_error

_REPLACED = "replaced"


@dataclass(frozen=True)
class Summary:
    """Where a backup is, when it was made, and how much it holds."""

    path: Path
    made_at: str
    workspaces: int
    studies: int


@dataclass(frozen=True)
class Restored:
    """What a restore did.

    Attributes:
        backup: What was restored.
        replaced: Where the work that it replaced is kept, if there was any.
        was_damaged: Whether that is a damaged database. Otherwise it is a backup.
        later_draws: The official draws that the backup lacks, or None if damage hides them.
    """

    backup: Summary
    replaced: Path | None = None
    was_damaged: bool = False
    later_draws: int | None = 0


def back_up(folder: Path, place: Path) -> Summary:
    """Write the data folder's work to a new file, or to a dated one if `place` is a folder."""
    database = folder / DATABASE
    if not database.is_file() or not database.stat().st_size:
        raise InputError(
            f"{folder} holds no saved work. Run this as the account that runs the dashboard, or "
            "set KEPFAIR_DATA to its data folder."
        )
    path = _dated(place, "kepfair", ".zip") if place.is_dir() else place
    if path.exists():
        raise InputError(f"{path} exists, and a backup replaces no file. Give another name.")
    with _explained(database):
        with closing(connect(database)) as live:
            live.execute("BEGIN")
            made_at, pages = now(), live.serialize()
        # The copy is checked, so that nobody waits for the check.
        with _in_memory(pages) as copy:
            workspaces = _checked_count(copy)
    backup = Backup(made_at, {DATABASE: pages, **_other_files(folder)})
    write_bytes(path, backup_bytes(backup), is_private=True)
    return Summary(path, made_at, workspaces, backup.studies)


def restore(folder: Path, path: Path) -> Restored:
    """Put every workspace back as the backup has it, and add the other files that are missing."""
    backup = read_backup(path)
    summary = Summary(path, backup.made_at, _usable_count(backup, str(path)), backup.studies)
    _add_missing(folder, backup.files)
    with _explained(folder / DATABASE), _in_memory(backup.files[DATABASE]) as copy:
        traces = _count_traces(copy)
        with suppress(_Damaged):
            replaced = _overwrite(folder, copy)
            return Restored(summary, replaced, False, _count_traces(copy) - traces)
        later = _count_traces(copy) - traces
        damaged = Restored(summary, _set_aside(folder), True, later or None)
        _overwrite(folder, copy)
        return damaged


class _Damaged(Exception):
    """The database in use cannot be read whole."""


def _overwrite(folder: Path, copy: sqlite3.Connection) -> Path | None:
    """Copy over the database in use, and return the backup that was first made of it."""
    with writing(folder):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / DATABASE).touch(mode=0o600)
    try:
        with closing(connect(folder / DATABASE)) as live:
            # The lock outlasts the transaction, so no work gets in between the two copies.
            live.execute("BEGIN EXCLUSIVE")
            live.execute("PRAGMA locking_mode = EXCLUSIVE")
            live.execute("COMMIT")
            replaced = _keep(folder, live, copy) if format_of(live) else None
            copy.backup(live)
            return replaced
    except sqlite3.Error as error:
        if is_damage(error):
            raise _Damaged from error
        raise


def _keep(folder: Path, live: sqlite3.Connection, copy: sqlite3.Connection) -> Path:
    # Without the hashes of later draws, a restore would let a second draw pass for the first.
    traces = map(tuple, live.execute("SELECT owner, pool_fingerprint, draw FROM traces"))
    copy.executemany("INSERT OR IGNORE INTO traces VALUES (?, ?, ?)", traces)
    _checked_count(live)
    path = _dated(_replaced_folder(folder), "before-restore", ".zip")
    write_bytes(path, backup_bytes(Backup(now(), {DATABASE: live.serialize()})), is_private=True)
    return path


def _set_aside(folder: Path) -> Path:
    path = _dated(_replaced_folder(folder), "damaged", ".sqlite")
    when_released(lambda: (folder / DATABASE).rename(path))
    with suppress(FileNotFoundError):  # It must not be played back into the new file.
        (folder / f"{DATABASE}-journal").rename(f"{path}-journal")
    return path


def _add_missing(folder: Path, files: Mapping[str, bytes]) -> None:
    """A study only gains results, and may be running, so one that is there stays as it is."""
    # A study shows once its definition is there, so that comes after its pools and results.
    for name in sorted(files.keys() - {DATABASE}, key=lambda n: (-n.count("/"), ".json" in n)):
        with writing(folder / name):
            if (folder / name).exists():
                continue
            for part in reversed(Path(name).parents):
                (folder / part).mkdir(mode=0o700, parents=True, exist_ok=True)
        write_bytes(folder / name, files[name])


def _other_files(folder: Path) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    try:
        with suppress(FileNotFoundError):
            files[SIGN_OUTS_FILE] = when_released((folder / SIGN_OUTS_FILE).read_bytes)
        for study in (study for owner in _inside(folder / STUDIES) for study in _inside(owner)):
            with suppress(FileNotFoundError):  # It is being deleted.
                files |= _study_files(folder, study)
    except OSError as error:
        raise cannot_read(error.filename, error) from None
    return files


def _study_files(folder: Path, study: Path) -> dict[str, bytes]:
    """Nothing, while the study is half made and so has no definition."""
    top = _inside(study)
    if not any(path.suffix == ".json" for path in top):
        return {}
    paths = (path for part in top for path in (_inside(part) if part.is_dir() else [part]))
    return {p.relative_to(folder).as_posix(): when_released(p.read_bytes) for p in paths}


def _inside(folder: Path) -> list[Path]:
    """All but hidden drafts. `glob` would pass over a folder that this account cannot read."""
    with suppress(FileNotFoundError, NotADirectoryError):
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    return []


def _usable_count(backup: Backup, name: str) -> int:
    try:
        with _in_memory(backup.files[DATABASE]) as copy:
            WORKSPACE.require_known(format_of(copy), name)
            return _checked_count(copy)
    except sqlite3.Error as error:
        raise BACKUP.error(name, f"{DATABASE} in it is damaged ({error})") from None


def _checked_count(connection: sqlite3.Connection) -> int:
    """The number of workspaces, once every page and index has passed SQLite's check."""
    if connection.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        error = sqlite3.DatabaseError("it fails SQLite's check of integrity")
        error.sqlite_errorcode = sqlite3.SQLITE_CORRUPT
        raise error
    return connection.execute("SELECT count(*) FROM workspaces").fetchone()[0]


def _count_traces(connection: sqlite3.Connection) -> int:
    """A draw has a trace for each person of its team, and counts once."""
    return connection.execute("SELECT count(DISTINCT draw) FROM traces").fetchone()[0]


@contextmanager
def _in_memory(pages: bytes) -> Iterator[sqlite3.Connection]:
    with closing(connect(":memory:")) as connection:
        if pages:  # Python takes no empty one.
            connection.deserialize(pages)
        yield connection


@contextmanager
def _explained(database: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise storage_error(database, error) from error


def _replaced_folder(folder: Path) -> Path:
    (folder / _REPLACED).mkdir(mode=0o700, exist_ok=True)
    return folder / _REPLACED


def _dated(folder: Path, stem: str, suffix: str) -> Path:
    """A name that is free. Windows allows no colon in one."""
    stem = f"{stem}-{now().replace(':', '')}"
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in itertools.count(1))
    return next(path for path in paths if not path.exists())
