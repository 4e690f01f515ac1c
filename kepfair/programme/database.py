"""The SQLite file that holds every workspace."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from kepfair.errors import InputError
from kepfair.programme.storage_errors import storage_error
from kepfair.stored_json import StoredFormat

WORKSPACE = StoredFormat(
    "workspace file", 4, "workspace", "Use the file just as the export of a workspace gave it."
)
# What the data folder holds. Anything that is added here must also go into a backup.
DATABASE, SIGN_OUTS_FILE, STUDIES = "workspaces.sqlite", "sign-outs.json", "studies"

# A programme's tables, whose names start with programme_. Each also has the programme's id, which
# leads its key. Rows keep the order in which they were saved.
TABLES = {
    "settings": ("key TEXT, value TEXT", "key"),
    "versions": (
        "number INTEGER, round INTEGER, fingerprint TEXT, pool TEXT, reading TEXT, warnings TEXT",
        "number",
    ),
    "results": (
        "pool_fingerprint TEXT, policy TEXT, status TEXT, fingerprint TEXT, lottery TEXT",
        "pool_fingerprint, policy",
    ),
    "lotteries": ("fingerprint TEXT, lottery TEXT, pool TEXT", "fingerprint"),
    "draws": (
        "official INTEGER, fingerprint TEXT, seed TEXT, record TEXT",
        "official, fingerprint, seed",
    ),
    # An official draw's latest repair, whose record holds the earlier ones.
    "repairs": ("fingerprint TEXT, seed TEXT, record TEXT", "fingerprint, seed"),
    "log": ("number INTEGER, line TEXT", "number"),
}
_OF_A_WORKSPACE = "workspace TEXT NOT NULL REFERENCES workspaces ON DELETE CASCADE"
_OF_A_PROGRAMME = "programme TEXT NOT NULL REFERENCES programmes ON DELETE CASCADE"
# The tables of earlier formats stay beside these, until `migration` has moved each workspace.
_SCHEMA = [
    "CREATE TABLE IF NOT EXISTS workspaces (id TEXT PRIMARY KEY, owner TEXT, name TEXT, "
    "created TEXT, changed TEXT)",
    f"CREATE TABLE IF NOT EXISTS settings ({_OF_A_WORKSPACE}, key TEXT, value TEXT, "
    "UNIQUE (workspace, key))",
    # Outlives its programme, so that deleting one hides no redraw. It holds only hashes of data.
    "CREATE TABLE IF NOT EXISTS traces (owner TEXT, pool_fingerprint TEXT, draw TEXT, "
    "UNIQUE (owner, pool_fingerprint, draw))",
    f"CREATE TABLE IF NOT EXISTS programmes (id TEXT PRIMARY KEY, {_OF_A_WORKSPACE}, name TEXT, "
    "state TEXT)",
    *(
        f"CREATE TABLE IF NOT EXISTS programme_{table} ({_OF_A_PROGRAMME}, {columns}, "
        f"UNIQUE (programme, {key}))"
        for table, (columns, key) in TABLES.items()
    ),
    # No export holds the roles, so a file cannot give anybody access.
    f"CREATE TABLE IF NOT EXISTS roles ({_OF_A_PROGRAMME}, address TEXT, role TEXT, "
    "UNIQUE (programme, address))",
    "INSERT INTO roles SELECT programmes.id, owner, 'owner' FROM programmes JOIN workspaces "
    "ON workspaces.id = workspace WHERE programmes.id NOT IN (SELECT programme FROM roles)",
    f"PRAGMA user_version = {WORKSPACE.version}",
]
# With its temporary files in memory, SQLite writes patients' data nowhere but in the data folder.
_PRAGMAS = ("foreign_keys = ON", "secure_delete = ON", "synchronous = FULL", "temp_store = MEMORY")


def data_folder() -> Path:
    """Where workspaces and the dashboard's studies are kept."""
    from platformdirs import user_data_path

    chosen = os.environ.get("KEPFAIR_DATA")
    return Path(chosen).expanduser() if chosen else user_data_path("kepfair", appauthor=False)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@dataclass(frozen=True)
class Database:
    """Each transaction has its own connection, so threads and processes can share the file."""

    path: Path

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """Everything inside is saved, or none of it is."""
        try:
            with closing(self._connect()) as connection:
                # Taking the lock first makes "look, then insert" safe against another writer.
                connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield connection
                connection.execute("COMMIT")
        except UnicodeEncodeError as error:
            raise InputError(
                f"{error.object!r} is not valid Unicode text. Type it again."
            ) from None
        except (sqlite3.Error, OSError) as error:
            raise storage_error(self.path, error) from error

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        connection = connect(self.path)
        try:
            if not format_of(connection):
                # Before any data goes in. SQLite gives its journal the same permissions.
                self.path.chmod(0o600)
            if format_of(connection) < WORKSPACE.version:
                _create_tables(connection)
            WORKSPACE.require_known(format_of(connection), str(self.path))
        except BaseException:
            connection.close()
            raise
        return connection


def connect(path: Path | str) -> sqlite3.Connection:
    """A connection to the file as it is, in whichever format."""
    connection = sqlite3.connect(path, timeout=60, isolation_level=None)
    try:
        connection.row_factory = sqlite3.Row
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
    except BaseException:
        connection.close()
        raise
    return connection


def format_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def _create_tables(connection: sqlite3.Connection) -> None:
    connection.execute("BEGIN IMMEDIATE")
    if format_of(connection) < WORKSPACE.version:
        for statement in _SCHEMA:
            connection.execute(statement)
    connection.execute("COMMIT")
