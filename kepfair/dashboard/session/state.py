"""What one browser is working on: a workspace, and a programme in it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace

import streamlit as st

from kepfair.dashboard.session.access import ACCESS, Access
from kepfair.dashboard.session.options import Options
from kepfair.errors import InputError, StorageError
from kepfair.fairness.policy import Policy
from kepfair.importing.pools import LoadedPool
from kepfair.lottery.occasion import moment
from kepfair.pool.model import Pool
from kepfair.programme.database import now
from kepfair.programme.log import Line
from kepfair.programme.migration import IN_USE
from kepfair.programme.opened import OpenProgramme, Snapshot
from kepfair.programme.policies import edit_facts, edit_policy, on_record
from kepfair.programme.repository import Repository, no_such
from kepfair.programme.results import SETTING, Results, Solver
from kepfair.programme.roles import Permission, Role, permits
from kepfair.programme.store import Store, Workspace, starting_policy

Form = Callable[[str, Pool, Policy], Policy]


class Session:
    """The workspace's id is in the address, so a refresh finds it and another browser does not.

    A new one is made for each run of a page, and catches up with the programme. Streamlit calls a
    button's callback before that, so an action in one is judged against what the user saw.

    Attributes:
        programmes: The name of each of the workspace's programmes, by its id.
        role: The user's role in the programme in use, or None if there is none in use.
        news: What others have done to the programme since this browser last showed it.
    """

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.store = Store()
        self.opened: Workspace | None = None
        self.programmes: dict[str, str] = {}
        self.role: Role | None = None
        self.news: list[Line] = []
        self.notice, self.has_stale_form = "", False
        if wanted := st.query_params.get("workspace") or st.session_state.get("workspace"):
            try:
                self.open(self.store.open(owner, wanted))
                self._catch_up()
            except StorageError:
                raise  # The workspace is still there, so its address must stay.
            except InputError as error:
                self.open(None)
                self.notice = str(error)

    @property
    def workspace(self) -> Workspace:
        """The open workspace. One is made when there is first something to save."""
        if self.opened is None:
            name = f"Workspace of {moment(now())}"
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
        self.opened, self.programmes, self.role = workspace, {}, None
        wanted = self.address.get("workspace")
        if st.session_state.get("workspace") != wanted:
            st.session_state.update(workspace=wanted, memory={})
        if wanted is None:
            st.query_params.pop("workspace", None)
        elif st.query_params.get("workspace") != wanted:
            st.query_params["workspace"] = wanted

    def go(self, page: str) -> None:
        st.switch_page(page, query_params=self.address)

    def go_after_callback(self, title: str) -> None:
        """A callback cannot change the page itself, so the run that follows it does."""
        self.memory["go to"] = title

    @property
    def programme_id(self) -> str:
        return self.memory["programme id"]

    @property
    def repository(self) -> Repository:
        """The way to the programme in use, which a viewer has too."""
        return self.memory[ACCESS].repository

    def may(self, needs: Permission) -> bool:
        """Whether to offer something. The programme itself decides whether it is done."""
        return self.role is None or permits(self.role, needs)

    def permitted(self, needs: Permission) -> dict[str, str]:
        """Those of `programmes` in which the user has this permission."""
        return self.opened.programmes(needs) if self.opened else {}

    @property
    def programme(self) -> OpenProgramme:
        if "programme" not in self.memory:
            self.memory["programme"] = OpenProgramme(self.repository)
        return self.memory["programme"]

    @property
    def pool(self) -> Pool:
        return self.programme.pool

    @property
    def policy(self) -> Policy:
        return self.programme.policy

    @property
    def results(self) -> Results:
        return self.programme.results

    def add_programme(
        self,
        name: str,
        loaded: LoadedPool,
        policy: Policy | None = None,
        *,
        is_experiment: bool = False,
    ) -> None:
        """Start a programme and work on it. Rerun the page, or go to another, after this."""
        policy = policy or self._starting_policy()
        if not self.workspace.is_own:
            self.open(None)
        added = self.workspace.add_programme(name, loaded, policy, is_experiment=is_experiment)
        self.programmes[added.id] = added.name
        self.choose(added.id)

    def try_out(self, name: str, loaded: LoadedPool, members: str | None = None) -> None:
        """Work on a sample or a generated pool, in the programme that it already has if any."""
        for id in (id for id, known in self.permitted(Permission.EDIT).items() if known == name):
            if self.workspace.programme(id).pool == loaded.pool:
                self.choose(id)
                return
        policy = replace(self._starting_policy(), members=members)
        self.add_programme(name, loaded, policy, is_experiment=True)

    def choose(self, id: str) -> None:
        self.workspace.set_setting(IN_USE, self.programmes[id])
        self._use(id)

    def leave(self, id: str) -> None:
        """Stop working on this programme, if it is the one in use."""
        if id == self.memory.get("programme id"):
            self._use(None)

    def edit_policy(self, form: Form) -> None:
        """Draw a form, and save just what the user has changed in it."""
        self._edit(self.form_key, form, lambda seen: seen.policy, edit_policy)

    def edit_facts(self, form: Form) -> None:
        """The same, for a form that shows the rates of failure even if the lottery ignores them."""
        self._edit(f"{self.form_key}.facts", form, on_record, edit_facts)

    def _edit(
        self,
        key: str,
        form: Form,
        read: Callable[[Snapshot], Policy],
        save: Callable[[OpenProgramme, Policy, Policy], None],
    ) -> None:
        """Widgets hold the policy as it was, so they are replaced if that has changed elsewhere."""
        last, shown = self.memory.get("form", (None, None))
        shown = shown if last == key else read(self.programme.seen)
        entered = form(key, self.pool, shown)
        self.memory["form"] = key, entered
        try:
            save(self.programme, shown, entered)
        except InputError as error:
            self.renew_forms()
            if isinstance(error, StorageError):
                raise
            st.session_state.setdefault("failures", []).append(str(error))
            st.rerun()
        self.has_stale_form = read(self.programme.seen) not in (entered, shown)

    def replace_stale_form(self) -> None:
        """Call it at the end of the page, so that no click on the page is lost."""
        if self.has_stale_form:
            self.renew_forms()
            self.memory["news"] = self.news
            st.rerun()

    def renew_forms(self) -> None:
        self.memory["edition"] = self.memory.get("edition", 0) + 1

    @property
    def form_key(self) -> str:
        """Widgets under a new key forget what they held."""
        return f"{self.programme.id}.{self.pool.fingerprint[:12]}.{self.memory.get('edition', 0)}"

    @property
    def options(self) -> Options:
        """They hold for every programme of the workspace."""
        if "options" not in self.memory:
            saved = self.workspace.setting("options")
            self.memory["options"] = (
                SETTING.typed(saved, Options, "The saved method") if saved else Options(Solver())
            )
        return self.memory["options"]

    def keep_options(self, options: Options) -> None:
        if options != self.options:
            self.workspace.set_setting("options", asdict(options))
            self.memory["options"] = options

    def _starting_policy(self) -> Policy:
        has_policy = self.programmes and self.may(Permission.SEE_IDS)
        return starting_policy(self.policy if has_policy else Policy())

    def _catch_up(self) -> None:
        self.programmes = self.workspace.programmes()
        known = self.memory.get("programme id")
        if known and known not in self.programmes:
            self.notice = str(no_such("programme"))
            self._use(None)
        if self.programmes and known not in self.programmes:
            last = self.workspace.setting(IN_USE)
            ids = [id for id, name in self.programmes.items() if name == last] or [*self.programmes]
            self._use(ids[-1])
        elif self.programmes:
            self._use(known)
        # One that fails to open is tried again by the page that needs it, which then says why.
        if programme := self.memory.pop("programme", None):
            with suppress(InputError):
                self.news = self.memory.pop("news", []) + programme.refresh()
                self.memory["programme"] = programme

    def _use(self, id: str | None) -> None:
        repository = (
            Repository(self.store.database, id, self.workspace.id, self.owner) if id else None
        )
        self.role = repository.role() if repository else None
        access = Access(repository, self.role) if repository else None
        if access != self.memory.get(ACCESS):
            self.memory.pop("programme", None)
            self.memory.pop("news", None)
        self.memory.update({"programme id": id, ACCESS: access})
