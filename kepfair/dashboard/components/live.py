"""A background job, shown as it runs."""

from collections.abc import Callable

import streamlit as st

from kepfair.dashboard.components.actions import action, guarded, keep_failures_shown
from kepfair.dashboard.components.text import say
from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.reports.labels import duration


@st.fragment(run_every=0.7)
@guarded
def watch(job: Job, draw: Callable[[Job], None], name: str = "") -> None:
    """Redraw the job's progress, with a Cancel button, and rerun the page when it ends.

    A second job on one page needs a `name`.
    """
    keep_failures_shown()
    if not job.active:
        st.rerun()
    with st.container(border=True, key=f"live{name}"):
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(gap=None):
                say(_state(job))
                say("" if job.waiting else f"Time elapsed: {duration(job.seconds)}", "small")
            st.button(
                "Cancel", on_click=action(job.cancel), disabled=job.cancelled(), key=f"cancel{name}"
            )
        if not job.waiting:
            draw(job)
            return
        for other in JOBS.running_in(job.lane):
            if other is not job and not other.cancelled():
                st.button(
                    "Stop this workspace's other search",
                    f"stop{name}",
                    on_click=action(other.cancel),
                )


@st.fragment(run_every=1)
@guarded
def rerun_after(job: Job) -> None:
    """Show nothing, and rerun the page when the job ends."""
    keep_failures_shown()
    if not job.active:
        st.rerun()


def _state(job: Job) -> str:
    if job.cancelled():
        return "Stopping. This can take a few seconds."
    if job.waiting:
        return "Waiting for another search to finish. This one will start by itself."
    return "Working. The work goes on if you leave or refresh this page."
