"""What one browser is working on: a workspace, a pool in it, and a policy."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property

import streamlit as st

from kepfair.dashboard.text import say
from kepfair.errors import InputError
from kepfair.fairness.policy import Policy, Priority
from kepfair.formats.policy_json import parse_policy, policy_document
from kepfair.pool.model import Pool
from kepfair.workspace.store import Store, Workspace


class Desk:
    """The workspace's id is in the address, so a refresh finds it and another browser does not.

    The pool and policy belong to the browser. The workspace remembers the last ones chosen.
    """

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.store = Store()
        self.opened: Workspace | None = None
        if wanted := st.query_params.get("workspace") or st.session_state.get("workspace"):
            try:
                self.open(self.store.open(owner, wanted))
            except InputError as error:
                self.open(None)
                say(str(error), "warning")

    @property
    def workspace(self) -> Workspace:
        """The open workspace. One is made when there is first something to save."""
        if self.opened is None:
            name = f"Workspace of {datetime.now(UTC):%d %b %Y, %H:%M} UTC"
            self.open(self.store.create(self.owner, name))
        assert self.opened
        return self.opened

    @property
    def address(self) -> dict[str, str]:
        """The query that leads back to this workspace."""
        return {"workspace": self.opened.id} if self.opened else {}

    @property
    def memory(self) -> dict:
        """What this browser remembers about the open workspace."""
        return st.session_state.setdefault("memory", {})

    def open(self, workspace: Workspace | None) -> None:
        self.opened = workspace
        wanted = self.address.get("workspace")
        if st.session_state.get("workspace") != wanted:
            st.session_state.update(workspace=wanted, memory={})
        if wanted is None:
            st.query_params.pop("workspace", None)
        elif st.query_params.get("workspace") != wanted:
            st.query_params["workspace"] = wanted

    def go(self, page: str) -> None:
        st.switch_page(page, query_params=self.address)

    @cached_property
    def pool_names(self) -> list[str]:
        return list(self.opened.pools()) if self.opened else []

    @property
    def pool_name(self) -> str:
        if "pool" not in self.memory:
            last = self.workspace.setting("pool")
            self.memory["pool"] = last if last in self.pool_names else self.pool_names[-1]
        return self.memory["pool"]

    @cached_property
    def pool(self) -> Pool:
        return self.workspace.pool(self.pool_name)

    def add_pool(self, name: str, pool: Pool, warnings: tuple[str, ...] = ()) -> None:
        """Save the pool and work on it. Rerun the page, or go to another, after this."""
        name = self.workspace.save_pool(name, pool)
        self.workspace.set_setting(f"warnings {name}", warnings)
        self.choose_pool(name)

    def choose_pool(self, name: str) -> None:
        self.workspace.set_setting("pool", name)
        self.memory["pool"] = name

    @property
    def policy(self) -> Policy:
        """Each pool has its own, since rules name its patients. A new pool takes the last aims."""
        if self._policy_key not in self.memory:
            saved = self.workspace.setting(self._policy_key)
            last = self.memory.get("last policy", Policy())
            bare = replace(last, must_match=(), ruled_out=(), floors=(), priority=Priority())
            self.memory[self._policy_key] = (
                parse_policy(saved) if saved else replace(bare, utility="transplants")
            )
        return self.memory[self._policy_key]

    def keep_policy(self, policy: Policy) -> None:
        if policy != self.memory.get("last policy") or policy != self.policy:
            self.workspace.set_setting(self._policy_key, policy_document(policy))
        self.memory[self._policy_key] = self.memory["last policy"] = policy

    def adopt_policy(self, policy: Policy) -> None:
        """Keep a policy that did not come from the form, and have the form show it."""
        self.keep_policy(policy)
        self.memory["edition"] = self.memory.get("edition", 0) + 1

    @property
    def form_key(self) -> str:
        """Widgets under a new key forget what they held."""
        return f"{self.workspace.id}.{self.pool.fingerprint[:12]}.{self.memory.get('edition', 0)}"

    @property
    def _policy_key(self) -> str:
        return f"policy {self.pool.fingerprint}"
