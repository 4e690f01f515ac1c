"""Workspaces: list, reopen, rename, export, import and delete saved work."""

import streamlit as st

from kepfair.dashboard.components.navigation import PAGES
from kepfair.dashboard.components.page import open_page
from kepfair.dashboard.components.text import say
from kepfair.dashboard.views.workspaces import importer, workspace_card
from kepfair.programme.roles import Permission

PURPOSE = "Your work is saved in a workspace. Each can hold several programmes."

with open_page("Workspaces", PURPOSE, Permission.VIEW) as session:
    if st.button("Start a new workspace", type="primary"):
        session.open(None)
        session.go(PAGES["Pool"])
    workspaces = session.store.workspaces(session.owner)
    if not workspaces:
        say("Nothing is saved yet. Start a workspace, or import one below.", "info")
    for workspace in workspaces:
        workspace_card(session, workspace)
    st.header("Import a workspace")
    importer(session)
    if not session.owner:
        say(
            f"Your workspaces are saved on this computer, in {session.store.database.path}", "small"
        )
