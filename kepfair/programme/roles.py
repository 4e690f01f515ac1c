"""The roles that people have in a programme, and what each of them permits."""

import sqlite3
from enum import Enum
from typing import Literal

from kepfair.errors import InputError

Role = Literal["viewer", "coordinator", "approver", "owner"]


class Permission(Enum):
    """What an action or a download needs. Each value completes the words "may not"."""

    VIEW = "see its results"
    SEE_IDS = "see its patients and donors"
    EDIT = "change it, find its lottery or draw a plan"
    APPROVE = "approve a seal or a redraw"
    MANAGE = "manage its people, or rename, export or delete it"


ROLES: dict[Role, frozenset[Permission]] = {
    "viewer": frozenset({Permission.VIEW}),
    "coordinator": frozenset({Permission.VIEW, Permission.SEE_IDS, Permission.EDIT}),
    "approver": frozenset({Permission.VIEW, Permission.SEE_IDS, Permission.APPROVE}),
    "owner": frozenset(Permission),
}


class NotPermitted(InputError):
    """The user's role in a programme does not allow what they asked for."""


def permits(role: Role | None, needs: Permission) -> bool:
    return role in ROLES and needs in ROLES[role]


def require_permission(user: str, role: Role, needs: Permission) -> None:
    if not permits(role, needs):
        raise NotPermitted(
            f"As this programme's {role}, {user} may not {needs.value}. An owner can give another "
            "role, on the Team page."
        )


def read_team(connection: sqlite3.Connection, programme: str) -> dict[str, Role]:
    """Each person's role by their address, in the order in which they joined."""
    query = "SELECT address, role FROM roles WHERE programme = ? ORDER BY rowid"
    return dict(map(tuple, connection.execute(query, (programme,))))
