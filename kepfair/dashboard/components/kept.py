"""An owner's studies or simulations: choosing one, running it in the background, deleting it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import say
from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.dashboard.jobs.workers import on_all_cores
from kepfair.errors import InputError
from kepfair.study.folder import StudyFolder
from kepfair.study.library import Library
from kepfair.study.runner import Tally
from kepfair.study.simulation import SimulationFolder

NEW = "new"
_SECONDS_TO_STOP = 30


@dataclass(frozen=True)
class Kept:
    """`noun` is study or simulation. The choice is in the address, so a refresh comes back."""

    noun: str
    library: Library

    def pick(self, others: Mapping[str, str], names: Mapping[str, Callable[[], str]]) -> str:
        """One of the `others`, or the id of a kept one."""
        labels = dict(others)
        for id, name in names.items():
            label = self._label(id, name)
            labels[id] = f"{label}, {id[-4:]}" if label in labels.values() else label
        chosen = st.query_params.get(self.noun) or st.session_state.get(self.noun, NEW)
        if chosen not in labels:
            say(f"That {self.noun} was deleted, or belongs to somebody else.", "warning")
            chosen = NEW
        self.choose(chosen)
        if len(labels) > 1:
            key = f"{self.noun} picker {chosen}"
            st.selectbox(
                self.noun.capitalize(),
                list(labels),
                list(labels).index(chosen),
                labels.__getitem__,
                key=key,
                on_change=action(lambda: self.choose(st.session_state[key])),
                width=520,
            )
        return chosen

    def choose(self, id: str) -> None:
        st.session_state[self.noun] = id
        if st.query_params.get(self.noun, NEW) != id:
            st.query_params[self.noun] = id

    def job(self, id: str) -> Job | None:
        return JOBS.find(("study", self.library.owner, id))

    def start(self, id: str, folder: StudyFolder | SimulationFolder) -> None:
        def work(job: Job) -> None:
            def report(tally: Tally) -> None:
                job.progress = tally

            folder.run(on_all_cores(job), report)

        # One lane for each owner, so that nobody's studies take up every place.
        JOBS.start(("study", self.library.owner, id), work, lane=("study", self.library.owner))
        self.choose(id)
        st.rerun()

    def show(self, id: str, results: Callable[[], None]) -> None:
        """One that cannot be read can still be deleted."""
        try:
            results()
        except InputError as error:
            say(str(error), "error")
        job = self.job(id)
        with st.popover(f"Delete this {self.noun}", disabled=job is not None and job.active):
            say("Its results and its copies of your files are removed for good.")
            st.button("Delete for good", on_click=action(self._delete), args=(id,))

    def _delete(self, id: str) -> None:
        self.library.delete(id)
        self.choose(NEW)

    def _label(self, id: str, name: Callable[[], str]) -> str:
        try:
            title = name()
        except InputError:
            title = f"A {self.noun} that cannot be read"
        return f"{title} ({id[:4]}-{id[4:6]}-{id[6:8]} {id[8:10]}:{id[10:12]} UTC)"


def delete_made_from(library: Library, source: str) -> None:
    """Stop and delete the studies and simulations of a workspace or a programme."""
    for id in library.made_from(source):
        if job := JOBS.find(("study", library.owner, id)):
            job.abandon()
            if not job.wait(_SECONDS_TO_STOP):
                raise InputError("One of its studies is still stopping. Try again in a moment.")
        library.delete(id)


def tally_bar(job: Job, noun: str) -> None:
    if tally := job.progress:
        failed = f", of which {tally.failed:,} failed" if tally.failed else ""
        st.progress(tally.done / tally.total, f"{tally.done:,} of {tally.total:,} {noun}{failed}")
