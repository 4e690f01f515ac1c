"""The Study many pools page: start a study, follow it, or open one."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.kept import NEW, Kept, tally_bar
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.study.answers import show_answers
from kepfair.dashboard.views.study.form import study_form
from kepfair.pool.listing import counted
from kepfair.reports.policy_words import setting_words
from kepfair.study.folder import StudyFolder
from kepfair.study.library import Library
from kepfair.study.table import parse_table

_TABLE = "table"


def show_studies(session: Session) -> None:
    kept = Kept("study", Library(session.owner))
    folders = kept.library.folders()
    others = {NEW: "Start a new study", _TABLE: "Open the results of a study from a file"}
    chosen = kept.pick(others, {id: partial(_name, folder) for id, folder in folders.items()})
    if chosen == NEW:
        _new(session, kept)
    elif chosen == _TABLE:
        _table()
    else:
        kept.show(chosen, partial(_results, session, kept, chosen, folders[chosen]))


def _name(folder: StudyFolder) -> str:
    return folder.study().name


def _new(session: Session, kept: Kept) -> None:
    build = study_form(session)
    if st.button("Start the study", type="primary"):
        study, files = build()
        own = [id for id, name in session.programmes.items() if f"{name}.json" in files]
        id = kept.library.add(study, files, [*session.address.values(), *own] if files else [])
        kept.start(id, kept.library.folders()[id])
    st.caption("A study uses all of this computer's processors, and goes on if you leave the page.")


def _table() -> None:
    if upload := st.file_uploader("The study's table.csv", type="csv"):
        show_answers(parse_table(upload.getvalue(), upload.name))
    else:
        say(
            "Upload a study's “Table as CSV”, or the table.csv that the command kepfair study "
            "writes. That command can also run a very large study on a cluster.",
            "info",
        )


def _results(session: Session, kept: Kept, id: str, folder: StudyFolder) -> None:
    job = kept.job(id)
    study = folder.study()
    pools = len(folder.pools(study))
    if job and job.active:
        policies = f"{len(study.policies)} policies" if study.policies[1:] else "one policy"
        say(f"The study is running {policies} on {counted(pools, 'pool')}.")
        watch(job, partial(tally_bar, noun="results"))
        return
    if job and job.error:
        say(str(job.error), "error")
    rows, total = folder.table(), pools * len(study.policies)
    if len(rows) < total:
        say(f"This study stopped at {len(rows):,} of {total:,} results, which are saved.", "info")
    if len(rows) < total or any(row.status == "failed" for row in rows):
        label = "Go on with the study" if len(rows) < total else "Try the failed pools again"
        if st.button(label, type="primary"):
            kept.start(id, folder)
    if rows:
        show_answers(rows)
    with st.expander("The settings that all its policies share"):
        settings = setting_words(study.policies[0])
        del settings[next(iter(settings))]  # the first policy's own aim
        table([{"Setting": subject, "What it says": text} for subject, text in settings.items()])
    link(session, "Compare", "Next: compare policies on your own pool")
