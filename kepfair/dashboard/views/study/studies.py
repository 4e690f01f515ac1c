"""The Study page: start a study, follow it, or open one."""

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.text import say
from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.dashboard.jobs.workers import on_all_cores
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.study.answers import show_answers
from kepfair.dashboard.views.study.form import study_form
from kepfair.errors import InputError
from kepfair.formats.policy_words import counted, policy_words
from kepfair.study.folder import StudyFolder
from kepfair.study.library import Library
from kepfair.study.runner import Tally
from kepfair.study.table import parse_table

_NEW, _TABLE = "new", "table"


def show_studies(session: Session) -> None:
    library = Library(session.owner)
    folders = library.folders()
    labels = {_NEW: "Start a new study", _TABLE: "Open the table of another study"}
    for id, folder in folders.items():
        label = _label(id, folder)
        labels[id] = f"{label}, {id[-4:]}" if label in labels.values() else label
    # The choice is in the address, so that a refresh comes back to it.
    chosen = st.query_params.get("study") or st.session_state.get("study", _NEW)
    if chosen not in labels:
        say("That study was deleted, or belongs to somebody else.", "warning")
        chosen = _NEW
    _choose(chosen)
    key = f"study picker {chosen}"
    st.selectbox(
        "Study",
        list(labels),
        list(labels).index(chosen),
        labels.__getitem__,
        key=key,
        on_change=action(lambda: _choose(st.session_state[key])),
        width=520,
    )
    if chosen == _NEW:
        _new(session, library)
    elif chosen == _TABLE:
        _table()
    else:
        _saved(library, chosen, folders[chosen])


def _choose(study: str) -> None:
    st.session_state["study"] = study
    if st.query_params.get("study", _NEW) != study:
        st.query_params["study"] = study


def _label(id: str, folder: StudyFolder) -> str:
    try:
        name = folder.study().name
    except InputError:
        name = "A study that cannot be read"
    return f"{name} ({id[:4]}-{id[4:6]}-{id[6:8]} {id[8:10]}:{id[10:12]} UTC)"


def _new(session: Session, library: Library) -> None:
    build = study_form(session)
    if st.button("Start the study", type="primary"):
        id = library.add(*build())
        _choose(id)
        _start(library, id)
    st.caption(
        "A study uses every core of this machine. For a very large one, `kepfair study` can use "
        "a cluster, and you can open its table here."
    )


def _table() -> None:
    if upload := st.file_uploader("The study's table.csv", type="csv"):
        show_answers(parse_table(upload.getvalue(), upload.name))
    else:
        say("Choose table.csv from the folder that you gave to kepfair study --out.", "info")


def _saved(library: Library, id: str, folder: StudyFolder) -> None:
    job = JOBS.find(("study", library.owner, id))
    running = job is not None and job.active
    try:
        _results(library, id, folder, job)
    except InputError as error:
        say(str(error), "error")
    with st.popover("Delete this study", disabled=running):
        say("Its results and its copies of the pools are removed for good.")
        st.button("Delete for good", on_click=action(_delete), args=(library, id))


def _delete(library: Library, id: str) -> None:
    library.delete(id)
    _choose(_NEW)


def _results(library: Library, id: str, folder: StudyFolder, job: Job | None) -> None:
    study = folder.study()
    pools = len(folder.pools(study))
    # The baseline comes first, and its words after its aim are the caps and rules that all share.
    shared = " ".join(policy_words(study.policies[0])[1:])
    policies = f"{len(study.policies)} policies" if study.policies[1:] else "one policy"
    say(f"It runs {policies} on {counted(pools, 'pool')}. {shared}", "small")
    if job and job.active:
        watch(job, _progress)
        return
    if job and job.error:
        say(str(job.error), "error")
    rows, total = folder.table(), pools * len(study.policies)
    if len(rows) < total:
        say(f"This study stopped at {len(rows):,} of {total:,} results, which are saved.", "info")
    if len(rows) < total or any(row.status == "failed" for row in rows):
        label = "Go on with the study" if len(rows) < total else "Try the failed pools again"
        if st.button(label, type="primary"):
            _start(library, id)
    if rows:
        show_answers(rows)


def _start(library: Library, id: str) -> None:
    folder = library.folders()[id]

    def work(job: Job) -> None:
        def report(tally: Tally) -> None:
            job.progress = tally

        folder.run(on_all_cores(job), report)

    # One lane for each owner, so that nobody's studies take up every place.
    JOBS.start(("study", library.owner, id), work, lane=("study", library.owner))
    st.rerun()


def _progress(job: Job) -> None:
    if tally := job.progress:
        failed = f", of which {tally.failed:,} failed" if tally.failed else ""
        st.progress(tally.done / tally.total, f"{tally.done:,} of {tally.total:,} results{failed}")
