"""Workspaces. Each holds the programmes that one person began, and is what an address names."""

import json
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kepfair.errors import InputError
from kepfair.fairness.policy import Policy, Priority, recommended, without_members
from kepfair.importing.pools import LoadedPool
from kepfair.programme.archive import archive_bytes, check_archive, restore
from kepfair.programme.database import DATABASE, Database, data_folder, now
from kepfair.programme.log import Difference
from kepfair.programme.migration import has_old_rows, migrate
from kepfair.programme.opened import Action, OpenProgramme, snapshot_of
from kepfair.programme.repository import Repository, new_programme, no_such, require_text, touch
from kepfair.programme.roles import (
    NotPermitted,
    Permission,
    Role,
    permits,
    read_team,
    require_permission,
)
from kepfair.programme.state import State
from kepfair.programme.versions import PoolVersion

_OF_A_USER = (
    "SELECT * FROM workspaces WHERE (owner = :user OR id IN "
    "(SELECT workspace FROM programmes JOIN roles ON programme = id WHERE address = :user))"
)


@dataclass(frozen=True)
class Workspace:
    """A workspace as one `user` sees it, with just the programmes in which they have a role.

    `name` and `changed` are as they were when it was opened; every method reads afresh.
    """

    database: Database
    user: str
    id: str
    owner: str
    name: str
    created: str
    changed: str

    @property
    def is_own(self) -> bool:
        return self.user == self.owner

    def programmes(self, needs: Permission = Permission.VIEW) -> dict[str, str]:
        """Each programme's name by its id, oldest first, if the user has this permission in it."""
        with self._open() as connection:
            roles, names = self._roles(connection), _names(connection, self.id)
        return {id: name for id, name in names.items() if permits(roles.get(id), needs)}

    def repository(self, id: str) -> Repository:
        if id not in self.programmes():
            raise no_such("programme")
        return Repository(self.database, id, self.id, self.user)

    def programme(self, id: str) -> OpenProgramme:
        return OpenProgramme(self.repository(id))

    def add_programme(
        self, name: str, loaded: LoadedPool, policy: Policy, *, is_experiment: bool = False
    ) -> OpenProgramme:
        """If another has this name, the new one gets a number after it."""
        wanted = name = require_text(name, "The programme's name")
        self._require_own("add a programme to it")
        with self._open(write=True) as connection:
            taken, copy = _names(connection, self.id).values(), 1
            while name in taken:
                copy += 1
                name = f"{wanted} ({copy})"
            rows, state = (
                new_programme(connection, self.id),
                State(
                    name=name, is_experiment=is_experiment, is_reading_confirmed=loaded.is_confirmed
                ),
            )
            version = PoolVersion(1, 1, loaded.pool, loaded.record, loaded.warnings)
            empty = snapshot_of(state, version)
            pool = Difference("Fingerprint of the pool", "", loaded.pool.fingerprint)
            action = Action(rows, self.owner, empty, empty)
            action.save("Started the programme.", replace(state, policy=policy), [pool], version)
        return self.programme(rows.programme)

    def delete_programme(self, id: str) -> None:
        """Overwrite everything in it. Only hashes of its official draws stay."""
        if id in self.programmes():
            with self.repository(id).write(Permission.MANAGE) as rows:
                rows.connection.execute("DELETE FROM programmes WHERE id = ?", (id,))

    def rename(self, name: str) -> "Workspace":
        name = require_text(name, "The workspace's name")
        self._require_own("rename it")
        with self._open(write=True) as connection:
            connection.execute("UPDATE workspaces SET name = ? WHERE id = ?", (name, self.id))
        return replace(self, name=name)

    def export(self) -> bytes:
        """The user must be an owner of each programme that they see in it."""
        with self._open() as connection:
            roles = self._roles(connection)
            for role in roles.values():
                require_permission(self.user, role, Permission.MANAGE)
            return archive_bytes(connection, self.id, self.name, roles)

    def colleagues(self) -> set[str]:
        """Everybody who shares one of its programmes with the user."""
        with self.database.transaction() as connection:
            return {
                address for id in self._roles(connection) for address in read_team(connection, id)
            }

    def require_deletable(self) -> None:
        with self.database.transaction() as connection:
            self._require_deletable(connection)

    def delete(self) -> None:
        """Overwrite everything in it. Only hashes of its official draws stay."""
        with self.database.transaction(write=True) as connection:
            self._require_deletable(connection)
            connection.execute("DELETE FROM workspaces WHERE id = ?", (self.id,))

    def setting(self, key: str, default: Any = None) -> Any:
        """Settings hold preferences and no part of the record. Each user has their own."""
        with self._open() as connection:
            query = "SELECT value FROM settings WHERE workspace = ? AND key = ?"
            found = connection.execute(query, (self.id, self._key(key))).fetchone()
        return json.loads(found["value"]) if found else default

    def set_setting(self, key: str, value: Any) -> None:
        if self.setting(key) != value:
            with self._open(write=True) as connection:
                query = "INSERT OR REPLACE INTO settings VALUES (?, ?, ?)"
                connection.execute(query, (self.id, self._key(key), json.dumps(value)))

    def _key(self, key: str) -> str:
        return key if self.is_own else f"{key} of {self.user}"

    def _roles(self, connection: sqlite3.Connection) -> dict[str, Role]:
        query = (
            "SELECT id, role FROM programmes JOIN roles ON programme = id "
            "WHERE workspace = ? AND address = ? ORDER BY programmes.rowid"
        )
        return dict(map(tuple, connection.execute(query, (self.id, self.user))))

    def _require_own(self, wanted: str) -> None:
        if not self.is_own:
            raise NotPermitted(
                f"This workspace is somebody else's, so only they may {wanted}. Start one of your "
                "own, on the Workspaces page."
            )

    def _require_deletable(self, connection: sqlite3.Connection) -> None:
        self._require_own("delete it")
        roles = self._roles(connection)
        if not all(permits(roles.get(id), Permission.MANAGE) for id in _names(connection, self.id)):
            raise NotPermitted(
                "This workspace holds a programme of which you are not an owner, so nothing was "
                "deleted. Delete your own programmes one by one."
            )

    @contextmanager
    def _open(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """Each old workspace is upgraded on its first use, so a damaged one stops no other."""
        with self.database.transaction() as connection:
            is_old = has_old_rows(connection, self.id)
        with self.database.transaction(write=write or is_old) as connection:
            query = f"{_OF_A_USER} AND id = :id"
            if not connection.execute(query, {"user": self.user, "id": self.id}).fetchone():
                raise no_such("workspace")
            if is_old and has_old_rows(connection, self.id):
                migrate(connection, self.id, self.owner)
            yield connection
            if write:
                touch(connection, self.id)


class Store:
    """Every workspace on this machine. Without sign-in, the owner is the empty text."""

    def __init__(self, folder: Path | None = None) -> None:
        self.database = Database((folder or data_folder()) / DATABASE)

    def workspaces(self, user: str) -> list[Workspace]:
        """Their own, and those where they have a role, from the one that was changed last."""
        query = f"{_OF_A_USER} ORDER BY changed DESC, rowid DESC"
        with self.database.transaction() as connection:
            rows = connection.execute(query, {"user": user})
            return [Workspace(self.database, user, **row) for row in rows]

    def open(self, user: str, id: str) -> Workspace:
        for workspace in self.workspaces(user):
            if workspace.id == id:
                return workspace
        raise no_such("workspace")

    def create(self, owner: str, name: str) -> Workspace:
        with self.database.transaction(write=True) as connection:
            return self._add(connection, owner, name)

    def import_file(self, owner: str, data: bytes, file_name: str) -> Workspace:
        """A new workspace from an exported one: all of it, or nothing."""
        archive = check_archive(data, file_name, owner)
        with self.database.transaction(write=True) as connection:
            workspace = self._add(connection, owner, archive.workspace)
            restore(connection, workspace.id, owner, archive)
        return workspace

    def _add(self, connection: sqlite3.Connection, owner: str, name: str) -> Workspace:
        name = require_text(name, "The workspace's name")
        row = (secrets.token_hex(16), owner, name, now(), now())
        connection.execute("INSERT INTO workspaces VALUES (?, ?, ?, ?, ?)", row)
        return Workspace(self.database, owner, *row)


def rename_programme(programme: OpenProgramme, name: str) -> None:
    name = require_text(name, "The programme's name")
    with programme.action(Permission.MANAGE) as action:
        action.require_unchanged("Its name was", lambda state: state.name)
        if name == action.state.name:
            return
        if name in _names(action.rows.connection, programme.repository.workspace).values():
            raise InputError(f"This workspace has a programme named {name}. Give another name.")
        action.save("Renamed the programme.", replace(action.state, name=name))


def starting_policy(other: Policy) -> Policy:
    """The policy of a new programme: the recommended setting, with the choices of the one in use.

    An id or a column may mean something else in another pool, so whatever needs one stays behind.
    """
    shared = recommended(without_members(other))
    bare = replace(shared, must_match=(), ruled_out=(), floors=(), priority=Priority())
    return replace(bare, criteria=(), points=(), claims=None, current=None, utility="transplants")


def _names(connection: sqlite3.Connection, workspace: str) -> dict[str, str]:
    query = "SELECT id, name FROM programmes WHERE workspace = ? ORDER BY rowid"
    return dict(map(tuple, connection.execute(query, (workspace,))))
