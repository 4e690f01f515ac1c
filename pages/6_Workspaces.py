"""Workspaces: list, reopen, rename, export, import and delete saved work."""

import streamlit as st

from kepfair.dashboard.page import PAGES, open_page
from kepfair.dashboard.text import say
from kepfair.dashboard.views.workspace import importer, workspace_card

PURPOSE = "Pools, scenarios, results and draws are saved in a workspace as you make them."

with open_page("Workspaces", PURPOSE) as desk:
    if st.button("Start a new workspace", type="primary"):
        desk.open(None)
        desk.go(PAGES["Pool"])
    workspaces = desk.store.workspaces(desk.owner)
    if not workspaces:
        say("Nothing is saved yet. Start a workspace, or import one below.", "info")
    for workspace in workspaces:
        workspace_card(desk, workspace)
    st.subheader("Import")
    importer(desk)
    if not desk.owner:
        say(f"Workspaces are kept in {desk.store.database.path}", "small")
