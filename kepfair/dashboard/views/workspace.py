"""One saved workspace with its actions, and the import of another."""

import streamlit as st

from kepfair.dashboard.desk import Desk
from kepfair.dashboard.page import PAGES
from kepfair.dashboard.solving import forget
from kepfair.dashboard.text import say
from kepfair.dashboard.widgets import download
from kepfair.dashboard.wording import moment
from kepfair.errors import InputError
from kepfair.formats.policy_words import counted
from kepfair.workspace.store import Workspace


def workspace_card(desk: Desk, workspace: Workspace) -> None:
    is_open = desk.address.get("workspace") == workspace.id
    counts = [counted(number, table[:-1]) for table, number in workspace.counts().items()]
    with st.container(border=True, key=f"workspace-{workspace.id}"):
        words, actions = st.columns([1, 1], vertical_alignment="center")
        with words, st.container(gap=None):
            say("(open now)" if is_open else "", title=workspace.name)
            say(f"{', '.join(counts)}. Changed {moment(workspace.changed)}.", "small")
        with actions, st.container(horizontal=True, horizontal_alignment="right"):
            if st.button("Open", key=f"open {workspace.id}"):
                desk.open(workspace)
                desk.go(PAGES["Pool"])
            if st.button("Rename", key=f"rename {workspace.id}"):
                _rename(workspace)
            download("Export", "workspace.json", workspace.export, f"export {workspace.id}")
            if st.button("Delete", key=f"delete {workspace.id}"):
                _delete(desk, workspace, ", ".join(counts))


def importer(desk: Desk) -> None:
    with st.container():
        if desk.memory.pop("imported", False):
            say(f"{desk.workspace.name}. It is open now.", "good", "Imported:")
    with st.form("import", clear_on_submit=True, border=False):
        file = st.file_uploader("An exported workspace")
        if not st.form_submit_button("Import it"):
            return
    if file is None:
        say("Add the file that Export gave, then import it.", "info")
        return
    desk.open(desk.store.import_file(desk.owner, file.getvalue(), file.name))
    desk.memory["imported"] = True
    st.rerun()


@st.dialog("Rename the workspace")
def _rename(workspace: Workspace) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", workspace.name, max_chars=80)
        if st.form_submit_button("Save the name", type="primary"):
            try:
                workspace.rename(name)
                st.rerun()
            except InputError as error:
                say(str(error), "error")


@st.dialog("Delete the workspace?")
def _delete(desk: Desk, workspace: Workspace, contents: str) -> None:
    say(f"It holds {contents}. This cannot be undone.", title=f"{workspace.name}.")
    st.caption("Export it first if you must keep its official draws on record.")
    if st.button("Delete for good", type="primary"):
        forget(workspace)
        try:
            workspace.delete()
        except InputError as error:
            say(str(error), "error")
            return
        if desk.address.get("workspace") == workspace.id:
            desk.open(None)
        st.rerun()
