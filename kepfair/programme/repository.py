"""One programme's rows, reachable only while it exists and only as the user's role allows."""

import json
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from kepfair.errors import InputError
from kepfair.programme.database import TABLES, Database, now
from kepfair.programme.roles import Permission, Role, read_team, require_permission

RESTORE = "Go back to a backup with `kepfair restore`, or import an export of the workspace."


@dataclass(frozen=True)
class Rows:
    """A programme's part of each table, inside one transaction."""

    connection: sqlite3.Connection
    programme: str

    def find(self, table: str, columns: str, **where: object) -> list[sqlite3.Row]:
        """The rows whose columns have these values, oldest first."""
        tests = "".join(f" AND {column} = ?" for column in where)
        query = f"SELECT {columns} FROM programme_{table} WHERE programme = ?{tests} ORDER BY rowid"
        return self.connection.execute(query, (self.programme, *where.values())).fetchall()

    def put(self, table: str, **row: object) -> None:
        """Add a row, or replace the one with the same key while keeping its place."""
        updates = ", ".join(f"{column} = excluded.{column}" for column in row)
        self.connection.execute(
            f"INSERT INTO programme_{table} (programme, {', '.join(row)}) "
            f"VALUES (?{', ?' * len(row)}) "
            f"ON CONFLICT (programme, {TABLES[table][1]}) DO UPDATE SET {updates}",
            (self.programme, *row.values()),
        )

    def state(self) -> str:
        query = "SELECT state FROM programmes WHERE id = ?"
        return self.connection.execute(query, (self.programme,)).fetchone()[0]

    def put_state(self, name: str, text: str) -> None:
        query = "UPDATE programmes SET name = ?, state = ? WHERE id = ?"
        self.connection.execute(query, (name, text, self.programme))

    def setting(self, key: str, default: Any = None) -> Any:
        found = self.find("settings", "value", key=key)
        return json.loads(found[0]["value"]) if found else default

    def team(self) -> dict[str, Role]:
        return read_team(self.connection, self.programme)

    def put_role(self, address: str, role: Role | None) -> None:
        """None takes that person off the team."""
        if role is None:
            query = "DELETE FROM roles WHERE programme = ? AND address = ?"
            self.connection.execute(query, (self.programme, address))
        else:
            query = (
                "INSERT INTO roles VALUES (?, ?, ?) "
                "ON CONFLICT (programme, address) DO UPDATE SET role = excluded.role"
            )
            self.connection.execute(query, (self.programme, address, role))


@dataclass(frozen=True)
class Repository:
    """One user's way to a programme's rows. Each transaction checks the role that they have now.

    `id` is the programme's, and `workspace` the id of the workspace that holds it.
    """

    database: Database
    id: str
    workspace: str
    user: str

    @contextmanager
    def open(self, needs: Permission = Permission.SEE_IDS) -> Iterator[Rows]:
        """The rows, for reading only."""
        with self.database.transaction() as connection:
            connection.execute("PRAGMA query_only = ON")
            yield self._rows(connection, needs)

    @contextmanager
    def write(self, needs: Permission) -> Iterator[Rows]:
        with self.database.transaction(write=True) as connection:
            before = connection.total_changes
            yield self._rows(connection, needs)
            if connection.total_changes > before:
                touch(connection, self.workspace)

    def require(self, needs: Permission) -> None:
        """Raise unless the user has this permission now."""
        with self.open(needs):
            pass

    def role(self) -> Role | None:
        """None once the user is off the team, or the programme has been deleted."""
        with self.database.transaction() as connection:
            return read_team(connection, self.id).get(self.user)

    def team(self) -> dict[str, Role]:
        with self.open(Permission.VIEW) as rows:
            return rows.team()

    def find(self, table: str, columns: str, **where: object) -> list[sqlite3.Row]:
        with self.open() as rows:
            return rows.find(table, columns, **where)

    def setting(self, key: str, default: Any = None) -> Any:
        """Settings hold what is no part of the record, such as how a lottery was solved."""
        with self.open() as rows:
            return rows.setting(key, default)

    def set_setting(self, key: str, value: Any) -> None:
        with self.write(Permission.EDIT) as rows:
            rows.put("settings", key=key, value=json.dumps(value))

    def _rows(self, connection: sqlite3.Connection, needs: Permission) -> Rows:
        rows = Rows(connection, self.id)
        if (role := rows.team().get(self.user)) is None:
            raise no_such("programme")
        require_permission(self.user, role, needs)
        return rows


def new_programme(connection: sqlite3.Connection, workspace: str) -> Rows:
    """The rows of a programme that has only its owner, who is the workspace's.

    Give it a state in the same transaction.
    """
    id = secrets.token_hex(16)
    connection.execute("INSERT INTO programmes VALUES (?, ?, '', '')", (id, workspace))
    query = "INSERT INTO roles SELECT ?, owner, 'owner' FROM workspaces WHERE id = ?"
    connection.execute(query, (id, workspace))
    return Rows(connection, id)


def touch(connection: sqlite3.Connection, workspace: str) -> None:
    connection.execute("UPDATE workspaces SET changed = ? WHERE id = ?", (now(), workspace))


def no_such(noun: str) -> InputError:
    # One message for both cases, so that nobody learns which ids exist.
    return InputError(
        f"That {noun} was deleted, or belongs to somebody else. Open another or start a new one."
    )


def altered(what: str) -> InputError:
    return InputError(
        f"{what} no longer has its fingerprint, so it was changed or damaged after it was saved. "
        + RESTORE
    )


def require_text(text: str, noun: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{noun} is empty. Type one.")
    return text.strip()
