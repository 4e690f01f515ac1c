"""The upload of a pool, with its questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.dashboard.forms.questions import ask_columns, ask_questions
from kepfair.errors import InputError
from kepfair.formats.pools import COMPANION_SUFFIX, LoadedPool, parse_pool
from kepfair.formats.reading.explanation import NOT_USED, read_back
from kepfair.formats.reading.record import ReadingRecord
from kepfair.formats.reading.report import Columns, PoolFileError
from kepfair.formats.reading.text import CODE_PAGE_ASSUMED
from kepfair.formats.table.layout import UnclearColumns
from kepfair.formats.table.sheets import UnclearSheet
from kepfair.formats.table.template import template_bytes
from kepfair.pool.model import Pool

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


@dataclass
class _Reading:
    """Some files, the user's answers about them, and what came of reading them so."""

    file_ids: tuple[str, ...]
    waiting: Pool | None = None
    columns: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    answers: dict[str, str] = field(default_factory=dict)
    outcome: LoadedPool | InputError | None = None
    # What there is to ask. A question stays, so that a wrong answer can be changed.
    columns_found: Columns | None = None
    sheets_found: Sequence[str] = ()
    code_page_unknown: bool = False

    def key(self, widget: str) -> str:
        return f"upload {widget} {self.file_ids}"

    def read(self, files: Sequence[UploadedFile]) -> None:
        try:
            self.outcome = parse_pool(
                {file.name: file.getvalue() for file in files},
                columns=self.columns,
                sheet=self.sheet,
                encoding=self.encoding,
                answers=self.answers,
                waiting=self.waiting,
            )
        except InputError as error:
            self.outcome = error.with_traceback(None)
        if (
            isinstance(self.outcome, LoadedPool)
            and self.answers != self.outcome.record.options.answers
        ):
            self.answers = dict(self.outcome.record.options.answers)  # some no longer apply
            self.read(files)
        if isinstance(self.outcome, LoadedPool | PoolFileError):
            self.columns_found = self.outcome.columns or self.columns_found
        if isinstance(self.outcome, UnclearSheet):
            self.sheets_found = self.outcome.sheets
        said = self.outcome.warnings if isinstance(self.outcome, LoadedPool) else [self.outcome]
        self.code_page_unknown |= any(CODE_PAGE_ASSUMED in str(words) for words in said)


def upload_pool(
    label: str = "Pool file", waiting: Pool | None = None
) -> tuple[str, LoadedPool] | None:
    """Draw the upload. Return the pool and a name for it, once its files can be read.

    With `waiting`, the files add new arrivals to those people.
    """
    uploaded = st.file_uploader(label, accept_multiple_files=True, key=f"upload {label}")
    if waiting is None:
        _formats()
    files = _files_in_use(uploaded or [])
    if not files:
        st.session_state.pop("upload reading", None)
        return None
    reading = _reading_of(files, waiting)
    _show_outcome(reading.outcome, [file.name for file in files])
    _ask(reading)
    if not isinstance(reading.outcome, LoadedPool):
        return None
    main = min(files, key=_is_companion)
    return PurePath(main.name).stem or main.name, reading.outcome


def _formats() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Excel template", "kepfair-template.xlsx", template_bytes)
        st.caption(
            "Excel, OpenDocument, CSV, UK JSON or XML, PrefLib or an arc list, with any companion "
            "file: further tables, a .dat or a .ndds."
        )


def read_back_view(pool: Pool, record: ReadingRecord) -> None:
    say(" ".join(read_back(pool, record)), title="As read:")
    if record.unused:
        say(f"{NOT_USED} {'; '.join(record.unused)}.", "small")


def _is_companion(file: UploadedFile) -> bool:
    return PurePath(file.name).suffix.lower() in COMPANION_SUFFIX.values()


def _files_in_use(uploaded: Sequence[UploadedFile]) -> list[UploadedFile]:
    """The box keeps every file. A new pool replaces those before it; a companion joins them."""
    replaced: set[str] = st.session_state.setdefault("upload replaced", set())
    files = [file for file in uploaded if file.file_id not in replaced]
    if last := st.session_state.get("upload reading"):
        old = [file for file in files if file.file_id in last.file_ids]
        new = [file for file in files if file.file_id not in last.file_ids]
        if not all(map(_is_companion, new)) and not _belong_together(new, old, last):
            replaced.update(last.file_ids)
            files = new
    return list({file.name: file for file in files}.values())  # a corrected file wins


def _belong_together(new: list[UploadedFile], old: list[UploadedFile], last: _Reading) -> bool:
    """Whether the new files supply what the old ones lacked, or correct one of them."""
    if all(map(_is_companion, old)):
        return True
    alone = _Reading((), last.waiting)
    alone.read(new)
    if _is_lone_matrix(last.outcome) or _is_lone_matrix(alone.outcome):
        is_correction = len(old) > 1 and not isinstance(last.outcome, LoadedPool)
        return is_correction or UnclearColumns in (type(last.outcome), type(alone.outcome))
    if _has_compatibilities(last.outcome):
        return False
    if len(old) == 1 and not isinstance(last.outcome, LoadedPool | UnclearColumns):
        return False
    only_asks = isinstance(alone.outcome, PoolFileError) and alone.outcome.only_asks
    return not (_has_compatibilities(alone.outcome) or only_asks)


def _has_compatibilities(outcome: LoadedPool | InputError | None) -> bool:
    return isinstance(outcome, LoadedPool) and bool(outcome.pool.compatibilities)


def _is_lone_matrix(outcome: LoadedPool | InputError | None) -> bool:
    """It makes a pool by itself, but a table of its pairs may come before or after it."""
    columns = outcome.columns if isinstance(outcome, LoadedPool | PoolFileError) else None
    return bool(columns and columns.implied)


def _reading_of(files: Sequence[UploadedFile], waiting: Pool | None) -> _Reading:
    file_ids = tuple(file.file_id for file in files)
    reading = st.session_state.get("upload reading")
    if reading is None or reading.file_ids != file_ids:
        reading = st.session_state["upload reading"] = _Reading(file_ids)
    if reading.waiting != waiting:
        reading.waiting, reading.outcome = waiting, None
    if reading.outcome is None:
        with st.spinner("Reading the pool"):
            reading.read(files)
    return reading


def _show_outcome(outcome: LoadedPool | InputError | None, names: list[str]) -> None:
    files = " and ".join(names)
    if isinstance(outcome, LoadedPool):
        say(f"Read {files} ({outcome.format}).", "good")
        read_back_view(outcome.pool, outcome.record)
        for warning in outcome.warnings:
            say(warning, "warning")
    elif isinstance(outcome, UnclearColumns):
        say(
            f"Say below which column of {files} is which. If the compatibilities are in another "
            "file, add it above.",
            "info",
        )
    elif isinstance(outcome, UnclearSheet):
        say("Say below which sheet has a row for each donor.", "info")
    elif isinstance(outcome, PoolFileError) and outcome.only_asks:
        say(f"Answer below how to read {files}. Nothing changes until then.", "info")
    elif isinstance(outcome, PoolFileError):
        say(
            f"Could not load {files}, so nothing has changed. Correct it, and add it again.",
            "error",
        )
        asked = {(question.place, question.doubt) for question in outcome.unanswered}
        table(
            [
                {
                    "Where": place,
                    "Problem": fault,
                    "Remedy": "Or answer below" if (place, fault) in asked else remedy,
                }
                for place, fault, remedy in outcome.problems
            ]
        )
    else:
        say(str(outcome), "error")


def _ask(reading: _Reading) -> None:
    before = (reading.sheet, reading.encoding, reading.columns, reading.answers)
    if reading.sheets_found:
        reading.sheet = st.selectbox(
            "Sheet of donors", reading.sheets_found, index=None, key=reading.key("sheet")
        )
    if reading.code_page_unknown:
        reading.encoding = st.selectbox(
            "If letters look wrong, choose the file's alphabet",
            _CODE_PAGES,
            index=None,
            format_func=_CODE_PAGES.__getitem__,
            key=reading.key("encoding"),
        )
    if (reading.sheet, reading.encoding) != before[:2]:  # the headings are no longer the same
        reading.columns, reading.columns_found, reading.answers = {}, None, {}
    else:
        _ask_about_content(reading)
    if (reading.sheet, reading.encoding, reading.columns, reading.answers) != before:
        reading.outcome = None
        st.rerun()


def _ask_about_content(reading: _Reading) -> None:
    outcome, found = reading.outcome, reading.columns_found
    if isinstance(outcome, LoadedPool | PoolFileError):
        waiting = outcome.unanswered if isinstance(outcome, PoolFileError) else ()
        reading.answers = ask_questions(outcome.questions, waiting, reading.answers, reading.key)
    if found and not found.implied:
        needed = isinstance(outcome, UnclearColumns)
        reading.columns = ask_columns(found, reading.columns, needed, reading.key)
