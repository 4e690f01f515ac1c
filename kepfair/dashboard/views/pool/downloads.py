"""A pool's downloads."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.widgets import download
from kepfair.formats.pools import pool_bytes
from kepfair.pool.model import Pool

_DOWNLOADS = {"xlsx": "Excel", "csv": "CSV", "json": "UK JSON"}


def pool_downloads(pool: Pool, name: str) -> None:
    """A button for each format. A file is made only when it is asked for."""
    with st.container(horizontal=True):
        for suffix, label in _DOWNLOADS.items():
            download(label, f"{name}.{suffix}", partial(pool_bytes, pool, suffix))
