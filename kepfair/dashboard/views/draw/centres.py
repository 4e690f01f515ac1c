"""Each centre's own list of the exchanges that it takes part in."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.plan import exchange_table
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download
from kepfair.pool.listing import counted
from kepfair.programme.draws import KeptLottery
from kepfair.programme.roles import Permission
from kepfair.records.repair_record import Record
from kepfair.reports.drawn_plan import exchanges_at, export_draw

_FORMATS = {"xlsx": "This centre's list as Excel", "csv": "This centre's list as CSV"}


def centre_lists_view(kept: KeptLottery, record: Record, stem: str) -> None:
    """`stem` starts the names of the files. A pool without centres shows nothing."""
    if (centres := kept.centres) is None:
        return
    with st.expander("Each centre's own list"):
        centre = st.selectbox("Centre", centres.names, None, placeholder="Choose one", width=320)
        if centre is None:
            return
        own = exchanges_at(record, centres, centre)
        total = sum(centres.operations(exchange)[centre].total for exchange in own.values())
        say(
            f"This centre takes part in {counted(len(own), 'exchange')}, with "
            f"{counted(total, 'operation')}. Its list shows only these."
        )
        exchange_table(kept.pool, list(own.values()), {}, list(own), centres)
        with st.container(horizontal=True):
            for suffix, label in _FORMATS.items():
                content = partial(export_draw, record, kept.data, suffix, kept.pool, centre=centre)
                name = "".join(c if c.isalnum() else "-" for c in centre)
                download(label, f"{stem}-{name}.{suffix}", content, needs=Permission.SEE_IDS)
