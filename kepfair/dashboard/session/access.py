"""The role that a browser's page was drawn for, which an owner may change while it is open."""

from dataclasses import dataclass

import streamlit as st

from kepfair.programme.repository import Repository
from kepfair.programme.roles import Role

ACCESS = "access"  # its key in a session's memory


@dataclass(frozen=True)
class Access:
    repository: Repository
    role: Role | None

    def has_changed(self) -> bool:
        return self.repository.role() != self.role


def shown_access() -> Access | None:
    """None while no programme is in use."""
    return st.session_state.get("memory", {}).get(ACCESS)
