"""Pools in and out of the browser: the upload with its questions, and the downloads."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download
from kepfair.errors import InputError
from kepfair.formats.pools import COMPANION_SUFFIX, LoadedPool, parse_pool, pool_bytes
from kepfair.formats.reading.report import PoolFileError
from kepfair.formats.reading.text import CODE_PAGE_ASSUMED
from kepfair.formats.table.headings import ROLES
from kepfair.formats.table.layout import Columns, UnclearColumns
from kepfair.formats.table.reader import UnclearSheet
from kepfair.formats.table.template import template_bytes
from kepfair.pool.model import Pool

_DOWNLOADS = {"xlsx": "Excel", "csv": "CSV", "json": "UK JSON"}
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
    columns: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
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
            )
        except InputError as error:
            self.outcome = error.with_traceback(None)
        if isinstance(self.outcome, LoadedPool | UnclearColumns):
            self.columns_found = self.outcome.columns
        if isinstance(self.outcome, UnclearSheet):
            self.sheets_found = self.outcome.sheets
        said = self.outcome.warnings if isinstance(self.outcome, LoadedPool) else [self.outcome]
        self.code_page_unknown |= any(CODE_PAGE_ASSUMED in str(words) for words in said)


def upload_pool() -> tuple[str, LoadedPool] | None:
    """Draw the upload. Return the pool and a name for it, once its files can be read."""
    uploaded = st.file_uploader("Pool file", accept_multiple_files=True, key="upload files")
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Excel template", "kepfair-template.xlsx", template_bytes)
        st.caption(
            "Excel, CSV, UK JSON or XML, PrefLib or an arc list, with any companion file: "
            "compatibilities, a .dat or a .ndds."
        )
    files = _files_in_use(uploaded or [])
    if not files:
        st.session_state.pop("upload reading", None)
        return None
    reading = _reading_of(files)
    _show_outcome(reading.outcome, [file.name for file in files])
    _ask(reading)
    if not isinstance(reading.outcome, LoadedPool):
        return None
    main = min(files, key=_is_companion)
    return PurePath(main.name).stem or main.name, reading.outcome


def pool_downloads(pool: Pool, name: str) -> None:
    """A button for each format. A file is made only when it is asked for."""
    with st.container(horizontal=True):
        for suffix, label in _DOWNLOADS.items():
            download(label, f"{name}.{suffix}", partial(pool_bytes, pool, suffix))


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
    if _has_compatibilities(last.outcome):
        return False
    if len(old) == 1 and not isinstance(last.outcome, LoadedPool | UnclearColumns):
        return False
    alone = _Reading(())
    alone.read(new)
    return not _has_compatibilities(alone.outcome)


def _has_compatibilities(outcome: LoadedPool | InputError | None) -> bool:
    return isinstance(outcome, LoadedPool) and bool(outcome.pool.compatibilities)


def _reading_of(files: Sequence[UploadedFile]) -> _Reading:
    file_ids = tuple(file.file_id for file in files)
    reading = st.session_state.get("upload reading")
    if reading is None or reading.file_ids != file_ids:
        reading = st.session_state["upload reading"] = _Reading(file_ids)
    if reading.outcome is None:
        with st.spinner("Reading the pool"):
            reading.read(files)
    return reading


def _show_outcome(outcome: LoadedPool | InputError | None, names: list[str]) -> None:
    files = " and ".join(names)
    if isinstance(outcome, LoadedPool):
        say(f"Read {files} ({outcome.format}).", "good")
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
    elif isinstance(outcome, PoolFileError):
        say(
            f"Could not load {files}, so nothing has changed. Correct it, and add it again.",
            "error",
        )
        table(
            [{"Where": p.place, "Problem": p.fault, "Remedy": p.remedy} for p in outcome.problems]
        )
    else:
        say(str(outcome), "error")


def _ask(reading: _Reading) -> None:
    before = (reading.sheet, reading.encoding, reading.columns)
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
        reading.columns, reading.columns_found = {}, None
    elif reading.columns_found:
        _ask_columns(reading, reading.columns_found)
    if (reading.sheet, reading.encoding, reading.columns) != before:
        reading.outcome = None
        st.rerun()


def _ask_columns(reading: _Reading, found: Columns) -> None:
    names = list(found.examples)
    settled = isinstance(reading.outcome, LoadedPool)
    with (
        st.expander("Which column is which", expanded=not settled),
        st.form(reading.key("columns"), border=False),
    ):
        table(
            [
                dict(zip(names, row, strict=True))
                for row in zip(*found.examples.values(), strict=True)
            ]
        )
        answers = {}
        for (role, label), place in zip(ROLES.items(), st.columns(3) + st.columns(3), strict=True):
            told = found.roles.get(role)
            answers[role] = place.selectbox(
                label,
                ["", *names],
                index=names.index(told) + 1 if told in names else 0,
                format_func=lambda name: name or "No column",
                key=reading.key(f"{role} {names}"),
            )
        if reading.columns and isinstance(reading.outcome, UnclearColumns):
            say(
                "Choose a different column for each. The donor, their patient and the "
                "compatibilities are all needed.",
                "error",
            )
        if st.form_submit_button("Use these columns", type="primary"):
            reading.columns = answers
