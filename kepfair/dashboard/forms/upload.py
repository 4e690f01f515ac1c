"""The upload of a pool: kepfair proposes a reading, and the user confirms it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.forms.questions import ask_questions
from kepfair.dashboard.forms.review import ReviewForm, left_out_view
from kepfair.dashboard.forms.uploaded_files import (
    Reading,
    files_in_use,
    forget_reading,
    is_companion,
    reading_of,
)
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.importing.pools import LoadedPool
from kepfair.importing.reading.explanation import read_back
from kepfair.importing.reading.questions import Question
from kepfair.importing.reading.report import PoolFileError
from kepfair.importing.table.headings import LISTED
from kepfair.importing.table.layout import UnclearColumns
from kepfair.importing.table.profile import is_profile, parse_profile
from kepfair.importing.table.roles import CHOOSABLE, DONORS, SHEET_ROLES
from kepfair.importing.table.sheets import UnclearSheet
from kepfair.importing.table.template import template_bytes
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.programme.profiles import NamedProfile, offered_profile, remember_profile

_CANCELLED = "uploads cancelled"
_FORMATS = (
    "kepfair reads Excel, OpenDocument and CSV tables, the UK's JSON and XML, PrefLib files and "
    "arc lists. If your data is in several files, upload them together: further tables, a reading "
    "profile, a .dat or a .ndds."
)
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "gbk": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Western European, from a Mac",
}


@dataclass(frozen=True)
class Upload:
    """A pool that the user has accepted. `token` is new each time that they accept one."""

    name: str
    loaded: LoadedPool
    token: tuple[object, ...]


def upload_pool(
    session: Session, label: str = "Pool file", waiting: Pool | None = None
) -> Upload | None:
    """Draw the upload and its review. With `waiting`, the files add arrivals to those people."""
    key = _box_key(label)
    uploaded = st.file_uploader(label, accept_multiple_files=True, key=key, help=_FORMATS) or []
    if waiting is None:
        _template(with_advice=not uploaded)
    profiles = [file for file in uploaded if is_profile(file.getvalue())]
    files = files_in_use([file for file in uploaded if file not in profiles])
    if not files:
        forget_reading()
        if profiles:
            say(
                "That file only says how to read a pool (a reading profile). Add the pool's file.",
                "info",
            )
        return None
    reading = reading_of(files, waiting)
    _read(reading, files, profiles[-1:], session)
    names = " and ".join(file.name for file in files)
    if len(files) + len(profiles) < len(uploaded):
        say("The earlier files in the box have been replaced, and are not read.", "small")
    if reading.is_confirmed:
        _show_confirmed(reading, names)
    else:
        _review(reading, names, session)
    if not (reading.is_done and isinstance(reading.outcome, LoadedPool)):
        return None
    main = min(files, key=is_companion)
    token = reading.file_ids, reading.edition
    return Upload(
        PurePath(main.name).stem or main.name, replace(reading.outcome, is_reviewed=True), token
    )


def has_files(label: str = "Pool file") -> bool:
    return bool(st.session_state.get(_box_key(label)))


def cancel_upload() -> None:
    """Empty the box, from the next run of the page on."""
    st.session_state[_CANCELLED] = st.session_state.get(_CANCELLED, 0) + 1
    forget_reading()


def _box_key(label: str) -> str:
    """A box under a new key is empty."""
    return f"upload {label} {st.session_state.get(_CANCELLED, 0)}"


def _template(with_advice: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Excel template", "kepfair-template.xlsx", template_bytes, needs=None)
        if with_advice:
            st.caption(
                "Upload your laboratory's Excel or CSV sheet as it is, or fill in this template. "
                "It needs the donors and their patients, with either HLA typings and unacceptable "
                "antigens or a list of who can give to whom. You will check it before it is used. "
                "The data stays on the computer that runs kepfair."
            )


def _read(
    reading: Reading,
    files: Sequence[UploadedFile],
    profiles: Sequence[UploadedFile],
    session: Session,
) -> None:
    """Read the files if anything has changed. The first time, look for a profile that fits."""
    for file in profiles:
        try:
            given = NamedProfile(file.name, parse_profile(file.getvalue(), file.name).text())
        except InputError as error:
            reading.outcome, reading.is_confirmed = error.with_traceback(None), False
            return
        if given != reading.offered:
            reading.offered, reading.uses_profile, reading.outcome = given, True, None
    if reading.outcome is not None:
        return
    with st.spinner("Reading the pool"):
        reading.read(files)
        if reading.edition == 1 and not reading.offered:
            own = [session.opened] if session.opened else []
            reading.offered = offered_profile(
                [*own, *session.store.workspaces(session.owner)], reading.review
            )
            if reading.offered:
                reading.read(files)


def _show_confirmed(reading: Reading, names: str) -> None:
    say(f"kepfair has read {names} as you confirmed.", "good")
    if st.button("Review it again"):
        reading.outcome, reading.is_confirmed = None, False
        st.rerun()


def _review(reading: Reading, names: str, session: Session) -> None:
    said = (reading.encoding, reading.uses_profile, dict(reading.answers), dict(reading.changes))
    outcome = reading.outcome
    _show_outcome(reading, names)
    form = _review_form(reading)
    _choose_profile_and_alphabet(reading)
    if form:
        form.draw_questions()
    if not reading.is_done:
        _buttons(reading, names, session)
    if form:
        form.draw_columns()
        left_out_view(reading.review, outcome.record if isinstance(outcome, LoadedPool) else None)
    elif isinstance(outcome, LoadedPool | PoolFileError):
        reading.answers = ask_questions(
            outcome.questions, _waiting(outcome), reading.answers, reading.key
        )
    if said[:2] != (reading.encoding, reading.uses_profile):
        reading.answers, reading.changes = {}, {}  # they were about another reading
    if said != (reading.encoding, reading.uses_profile, reading.answers, reading.changes):
        reading.outcome = None
        st.rerun()


def _buttons(reading: Reading, names: str, session: Session) -> None:
    loaded = reading.outcome if isinstance(reading.outcome, LoadedPool) else None
    with st.container(horizontal=True):
        if (
            reading.review.sheets
            and st.button("Confirm this reading", type="primary", disabled=not loaded)
            and loaded
        ):
            remember_profile(session.workspace, NamedProfile(names, loaded.record.profile))
            reading.is_confirmed = True
            st.rerun()
        if st.button("Cancel the upload"):
            cancel_upload()
            st.rerun()


def _choose_profile_and_alphabet(reading: Reading) -> None:
    if reading.offered:
        with st.container(horizontal=True, vertical_alignment="center"):
            key = reading.key(f"profile {hash(reading.offered)}")
            reading.uses_profile = st.checkbox(
                "Use the saved reading profile", reading.uses_profile, key
            )
            say(
                f"It repeats the choices and answers that you gave for {reading.offered.name}.",
                "small",
            )
    if reading.code_page_unknown:
        pages = list(_CODE_PAGES)
        reading.encoding = st.selectbox(
            "If letters look wrong, choose the file's alphabet",
            pages,
            index=pages.index(reading.encoding) if reading.encoding else None,
            format_func=_CODE_PAGES.__getitem__,
            key=reading.key("encoding"),
        )


def _waiting(outcome: LoadedPool | PoolFileError) -> Sequence[Question]:
    return outcome.unanswered if isinstance(outcome, PoolFileError) else ()


def _review_form(reading: Reading) -> ReviewForm | None:
    """Only a table has one."""
    outcome = reading.outcome
    if not (isinstance(outcome, LoadedPool | PoolFileError) and reading.review.sheets):
        return None
    settled = outcome.record.options.answers if isinstance(outcome, LoadedPool) else outcome.answers

    def key(widget: str) -> str:
        return reading.key(widget if widget == "assumed" else f"{widget} {reading.edition}")

    said = settled, reading.changes, reading.answers
    return ReviewForm(reading.review, outcome.questions, _waiting(outcome), *said, key)


def _show_proposal(loaded: LoadedPool, names: str, waiting: Pool | None) -> None:
    say(
        "Check these counts, and what each column holds in the table below. Then confirm.",
        "info",
        f"This is how kepfair would read {names}.",
    )
    if answered := len(loaded.record.settled):
        say(f"It uses your {counted(answered, 'answer')}, shown in the table below.", "small")
    counts, *examples = read_back(loaded.pool, loaded.record)
    if waiting is not None:
        pairs = len(loaded.pool.patient_by_id.keys() - waiting.patient_by_id.keys())
        altruists = sum(donor.id not in waiting.donor_by_id for donor in loaded.pool.altruists)
        added = f"{counted(pairs, 'pair')} and {counted(altruists, 'altruist')}"
        counts = f"The file adds {added}. Together with those who still wait, {counts}"
    say(counts, "lead")
    if examples:
        say(" ".join(examples), "small", "For example:")
    for warning in loaded.warnings:
        say(warning, "warning")


def _show_outcome(reading: Reading, names: str) -> None:
    outcome = reading.outcome
    if isinstance(outcome, LoadedPool) and reading.is_done:
        say(f"kepfair has read {names} ({outcome.format}).", "good")
    elif isinstance(outcome, LoadedPool):
        _show_proposal(outcome, names, reading.waiting)
    elif isinstance(outcome, UnclearColumns):
        say(
            " ".join(_role_needed(role, reading) for role in outcome.roles),
            "info",
            f"kepfair cannot tell what some columns of {names} hold.",
        )
    elif isinstance(outcome, UnclearSheet):
        say(
            f"Below, choose “{SHEET_ROLES[DONORS]}” for the one sheet with a row for each donor.",
            "info",
            f"kepfair cannot tell which sheet of {names} lists the donors.",
        )
    elif isinstance(outcome, PoolFileError) and outcome.only_asks:
        say(
            "Answer below to go on. Nothing is saved until then.",
            "info",
            f"kepfair has {counted(len(outcome.unanswered), 'question')} about {names}.",
        )
    elif isinstance(outcome, PoolFileError):
        _show_problems(outcome, names, bool(reading.review.sheets))
    else:
        say(str(outcome), "error")


def _role_needed(role: str, reading: Reading) -> str:
    columns = (
        c
        for sheet in reading.review.sheets.values()
        if sheet.role == DONORS
        for c in sheet.columns.values()
    )
    if role == LISTED and all(column.role != role for column in columns):
        return (
            f"Nothing says who can give to whom. Choose “{CHOOSABLE[role]}” for one column, or "
            "mark the donors' HLA typings and the patients' unacceptable antigens. If the "
            "compatibilities are in another file, add it above."
        )
    return f"Choose “{CHOOSABLE[role]}” for one column below."


def _show_problems(error: PoolFileError, names: str, has_review: bool) -> None:
    roles = " If kepfair has misunderstood a column, change that below." if has_review else ""
    say(
        f"Could not load {names}, so nothing has changed. Correct it, and upload it again.{roles}",
        "error",
    )
    asked = {(question.place, question.doubt) for question in error.unanswered}
    table(
        [
            {
                "Where": place,
                "Problem": fault,
                "What to do": "Answer the question below" if (place, fault) in asked else remedy,
            }
            for place, fault, remedy in error.problems
            if not (has_review and (place, fault) in asked)  # the review asks those
        ]
    )
