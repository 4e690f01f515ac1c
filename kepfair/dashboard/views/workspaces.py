"""One saved workspace with its programmes and their actions, and the import of another."""

from collections.abc import Callable

import streamlit as st

from kepfair.dashboard.components.actions import guarded
from kepfair.dashboard.components.kept import delete_made_from
from kepfair.dashboard.components.navigation import PAGES
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.jobs.solving import forget
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.lottery.occasion import moment
from kepfair.pool.listing import counted
from kepfair.programme.roles import Permission
from kepfair.programme.store import Workspace, rename_programme
from kepfair.study.library import Library


def workspace_card(session: Session, workspace: Workspace) -> None:
    is_open = session.address.get("workspace") == workspace.id
    try:
        programmes, owned = workspace.programmes(), workspace.programmes(Permission.MANAGE)
        contents = f"It holds {counted(len(programmes), 'programme')}."
        if not workspace.is_own:
            contents = f"You have a role in: {', '.join(programmes.values())}."
    except InputError as error:
        programmes, owned, contents = {}, {}, f"It cannot be opened. {error}"
    with st.container(border=True, key=f"workspace-{workspace.id}"):
        with st.container(gap=None):
            say("(open now)" if is_open else "", title=workspace.name)
            say(f"{contents} Last changed {moment(workspace.changed)}.", "small")
        with st.container(horizontal=True):
            if st.button("Open", key=f"open {workspace.id}"):
                session.open(workspace)
                session.go(PAGES["Pool"])
            if workspace.is_own and st.button("Rename", key=f"rename {workspace.id}"):
                _rename(workspace.name, workspace.rename)
            if owned == programmes:
                # The export checks the roles in its own programmes, which need not be in use.
                key = f"export {workspace.id}"
                download("Export", "workspace.json", workspace.export, key, needs=None)
            if workspace.is_own and st.button("Delete", key=f"delete {workspace.id}"):
                _delete(session, workspace, None)
        if owned == programmes:
            st.caption("An export holds patients' ids and data. Keep it as safe as their records.")
        if owned:
            with st.expander("Rename or delete a programme"):
                for id, name in owned.items():
                    _programme_row(session, workspace, id, name)


def importer(session: Session) -> None:
    with st.container():
        if session.memory.pop("imported", False):
            say(f"{session.workspace.name}. It is open now.", "good", "Imported:")
    with st.form("import", clear_on_submit=True, border=False):
        file = st.file_uploader("An exported workspace")
        if not st.form_submit_button("Import it"):
            return
    if file is None:
        say("Choose a file that was made with the Export button, then import it.", "info")
        return
    session.open(session.store.import_file(session.owner, file.getvalue(), file.name))
    session.memory["imported"] = True
    st.rerun()


def _programme_row(session: Session, workspace: Workspace, id: str, name: str) -> None:
    def rename(new: str) -> None:
        is_in_use = id == session.memory.get("programme id")
        rename_programme(session.programme if is_in_use else workspace.programme(id), new)

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        say(name)
        if st.button("Rename it", key=f"rename {id}"):
            _rename(name, rename)
        if st.button("Delete it", key=f"delete {id}"):
            _delete(session, workspace, id)


@st.dialog("Rename")
@guarded
def _rename(old: str, rename: Callable[[str], object]) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", old, max_chars=80)
        if st.form_submit_button("Save the name", type="primary"):
            rename(name)
            st.rerun()


@st.dialog("Delete for good?")
@guarded
def _delete(session: Session, workspace: Workspace, programme: str | None) -> None:
    library, id = Library(session.owner), programme or workspace.id
    say(
        "Its pools, draws and log are removed, and so are the studies and simulations that were "
        "made from them. This cannot be undone.",
        title=f"{workspace.programmes().get(programme, '') if programme else workspace.name}.",
    )
    if library.of_unknown_origin():
        say(
            "Some studies or simulations are from an earlier version, which did not record where "
            "their data came from. If any has these patients, delete it on its own page.",
            "warning",
        )
    st.caption("Export the workspace first if you must keep its official draws on record.")
    if st.button("Delete for good", type="primary"):
        for address in _users_of(workspace, programme):
            delete_made_from(Library(address), id)
        forget(workspace)
        if programme:
            workspace.delete_programme(programme)
            session.leave(programme)
        else:
            workspace.delete()
            if session.address.get("workspace") == workspace.id:
                session.open(None)
        st.rerun()


def _users_of(workspace: Workspace, programme: str | None) -> set[str]:
    """Those who may have studies of what is to be deleted. It raises if the user may not delete."""
    if programme:
        workspace.repository(programme).require(Permission.MANAGE)
        return set(workspace.repository(programme).team())
    workspace.require_deletable()
    return {workspace.user, *workspace.colleagues()}
