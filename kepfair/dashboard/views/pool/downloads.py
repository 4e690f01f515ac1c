"""A pool's downloads."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.session import Session
from kepfair.importing.pools import pool_bytes
from kepfair.pool.people_words import transplants_words
from kepfair.programme.roles import Permission

_DOWNLOADS = {"xlsx": "Excel", "csv": "CSV", "json": "UK JSON"}


def pool_downloads(session: Session) -> None:
    """A button for each format. A file is made only when it is asked for."""
    version, name = session.programme.seen.version, session.programme.name
    pool, record, to_verify = session.pool, version.reading, False
    has_absent = len(version.pool.donors) > len(pool.donors)
    if has_absent and st.checkbox(
        "Include people who are on hold or have withdrawn (the file will not mark them)"
    ):
        pool = version.pool
    if barred := sorted(session.programme.state.ruled_out.keys() & pool.transplant_by_ids.keys()):
        listed = transplants_words(barred)
        if st.checkbox("Keep ruled-out transplants in the file, to verify a draw on this pool"):
            name, to_verify = f"{name} with ruled-out transplants", True
            say(
                f"{listed}.",
                "warning",
                "The file will list these as possible, though they are not:",
            )
        else:
            pool = pool.without(transplants=barred)
            say(f"{listed}.", "info", "The file leaves out what failed or is ruled out:")
    st.caption("Download this pool as:")
    with st.container(horizontal=True):
        for suffix, label in _DOWNLOADS.items():
            content = partial(pool_bytes, pool, suffix, record, to_verify=to_verify)
            download(label, f"{name}.{suffix}", content, needs=Permission.SEE_IDS)
