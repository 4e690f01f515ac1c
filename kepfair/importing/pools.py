"""Pools in and out of files."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from kepfair.errors import InputError
from kepfair.importing import arc_list, preflib
from kepfair.importing.files import FilePath, read_bytes, write_bytes
from kepfair.importing.pool_files import ARCS, JSON, PREFLIB, TABLE, OpenedFiles, open_files
from kepfair.importing.reading.additions import with_waiting_arcs
from kepfair.importing.reading.questions import Question
from kepfair.importing.reading.record import ReadingOptions, ReadingRecord
from kepfair.importing.reading.report import PoolFileError, Report
from kepfair.importing.reading.review import Review
from kepfair.importing.table.assignment import Changes
from kepfair.importing.table.profile import Profile, parse_profile, profile_of
from kepfair.importing.uk.entries import UkFile
from kepfair.importing.uk.json_reader import parse_uk_json
from kepfair.importing.uk.json_writer import uk_json_bytes
from kepfair.importing.uk.reader import read_uk
from kepfair.pool.bands import HIGH_PRA
from kepfair.pool.model import Pool

if TYPE_CHECKING:
    from kepfair.importing.table.forms import TableForm

OUTPUT_FORMATS = ("xlsx", "csv", "json")
COMPANION_SUFFIX = {".wmd": ".dat", ".input": ".ndds"}


@dataclass(frozen=True)
class LoadedPool:
    """`questions` have all been answered, or have an assumed answer. Any can be changed."""

    pool: Pool
    warnings: tuple[str, ...]
    format: str
    review: Review = field(default_factory=Review)  # empty unless the pool is a table
    record: ReadingRecord = field(default_factory=ReadingRecord)
    questions: tuple[Question, ...] = ()
    is_reviewed: bool = False  # whether a user has confirmed the `review`

    @property
    def is_confirmed(self) -> bool:
        """Only a table needs a review, since only there are the columns' roles proposed."""
        return self.is_reviewed or not self.review.sheets


def read_pool(
    path: FilePath,
    *companions: FilePath,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    answers: Mapping[str, str | float] | None = None,
    reading: FilePath | None = None,
) -> Pool:
    """Read a pool from a file in any of the formats that docs/formats.md describes.

    What is odd but usable goes to the `warnings` module.

    Args:
        path: The pool's file.
        *companions: A .dat, a .ndds or further tables. The first two are found without being named
            if they lie beside the pool.
        columns: For a table, its own heading or column letter for each of our column names.
        sheet: The name of a workbook's sheet of donors.
        encoding: The code page of a file that is not Unicode.
        answers: The answer to each question that the file leaves open, by the question's key.
        reading: The file of a reading profile, which has all of these as a person confirmed them
            for an earlier file.

    Returns:
        The checked pool.

    Raises:
        InputError: A file cannot be read or used. If it leaves a question open, the message gives
            the question's key and its possible answers.
    """
    options = {"columns": columns, "sheet": sheet, "encoding": encoding, "answers": answers}
    loaded = load_pool(path, *companions, **options, profile=profile_text(reading))
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.pool


def load_pool(path: FilePath, *companions: FilePath, **options: Any) -> LoadedPool:
    """As `read_pool`, but the warnings come back with the pool. The options are `parse_pool`'s."""
    return parse_pool(pool_contents([path, *companions]), **options)


def parse_pool(
    files: Mapping[str, bytes],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    answers: Mapping[str, str | float] | None = None,
    profile: str | None = None,
    changes: Changes | None = None,
    priority_pra: float = HIGH_PRA,
    waiting: Pool | None = None,
    as_formerly: bool = False,
) -> LoadedPool:
    """Read one pool from the contents of its files, by name, in any order.

    `profile` is the text of a reading profile, and `changes` are the user's to a review. A PRA
    that is only a bound is asked about if it lies across `priority_pra`. With `waiting`, the files
    hold new arrivals, and the pool is everybody together. For `as_formerly`, see `Report`.
    """
    given = {key: str(answer) for key, answer in (answers or {}).items()}
    options = ReadingOptions(dict(columns or {}), sheet, encoding, given, profile)
    saved, options, report = begin_reading(options, as_formerly)
    opened = open_files(files, options.encoding, report)
    try:
        if opened.kind == TABLE:
            from kepfair.importing.table.reader import read_table

            pool, record = read_table(
                opened.sheets,
                options,
                priority_pra,
                report,
                profile=saved,
                changes=changes,
                waiting=waiting,
            )
        else:
            if columns or sheet:
                report.warn(
                    f"The choice of columns or sheet was not used: it is not for {opened.kind}"
                )
            pool, record = _read_texts(opened, report, waiting)
    except PoolFileError as error:
        error.review = report.review
        raise
    if waiting:
        pool = with_waiting_arcs(pool, record, waiting, report)
    report.warn_of_spare_answers()
    confirmed = profile_of(report, options).text()
    record = replace(
        record,
        options=replace(
            options, answers=report.answers, profile=confirmed if saved or changes else None
        ),
        settled=tuple(report.questions[key].settled(one) for key, one in report.answers.items()),
        unused=tuple(dict.fromkeys(report.unused)),
        profile=confirmed,
    )
    questions = tuple(report.questions.values())
    return LoadedPool(pool, report.warnings, opened.kind, report.review, record, questions)


def begin_reading(
    options: ReadingOptions, as_formerly: bool = False
) -> tuple[Profile | None, ReadingOptions, Report]:
    """The options' profile, the options with its settings, and a report that knows the answers."""
    saved = parse_profile(options.profile.encode()) if options.profile else None
    report = Report(options.answers, saved.answers if saved else (), as_formerly)
    return saved, saved.beneath(options) if saved else options, report


def profile_text(path: FilePath | None) -> str | None:
    """The reading profile in this file, checked."""
    return None if path is None else parse_profile(read_bytes(path), str(path)).text()


def pool_contents(named: Sequence[FilePath]) -> dict[str, bytes]:
    paths = pool_paths(named)
    short = len({given.name for given in paths}) == len(paths)
    return {given.name if short else str(given): read_bytes(given) for given in paths}


def uk_file(opened: OpenedFiles, report: Report) -> UkFile:
    from kepfair.importing.uk.xml_reader import parse_uk_xml

    [(name, text)] = opened.texts.items()
    return (parse_uk_json if opened.kind == JSON else parse_uk_xml)(name, text, report)


def write_pool(pool: Pool, path: FilePath) -> None:
    """Write a pool to a file.

    Args:
        pool: The pool to write.
        path: Its extension chooses the format: .xlsx, .csv, or .json for UK JSON.

    Raises:
        InputError: The extension is none of these, or the file cannot be written.
    """
    write_bytes(path, pool_bytes(pool, output_format(path)))


def reads_back(pool: Pool, path: FilePath) -> bool:
    try:
        return _gives(pool, pool_contents([path]))
    except InputError:
        return False


def output_format(path: FilePath) -> str:
    suffix = PurePath(path).suffix.lower().removeprefix(".")
    if suffix not in OUTPUT_FORMATS:
        raise InputError(f"{path} does not name a format. End it in .xlsx, .csv or .json.")
    return suffix


def pool_bytes(
    pool: Pool, format: str, record: ReadingRecord | None = None, *, to_verify: bool = False
) -> bytes:
    """The pool as a file. With its `record`, a table keeps typings, list and rulings apart.

    A file that is `to_verify` a draw lists every compatibility, and works nothing out.
    """
    from kepfair.importing.table.forms import inert_form
    from kepfair.importing.table.writer import pool_csv, pool_workbook

    if format == "json":
        return uk_json_bytes(pool)
    form = inert_form(pool) if to_verify else table_form(pool, record)
    return {"xlsx": pool_workbook, "csv": pool_csv}[format](pool, form)


def table_form(pool: Pool, record: ReadingRecord | None) -> "TableForm":
    """Of the forms that read back as this pool, the easiest to correct."""
    from kepfair.importing.table.forms import table_forms
    from kepfair.importing.table.writer import pool_csv

    *sooner, last = table_forms(pool, record)
    return next((f for f in sooner if _gives(pool, {"pool.csv": pool_csv(pool, f)})), last)


def _gives(pool: Pool, files: Mapping[str, bytes]) -> bool:
    try:
        return parse_pool(files).pool.fingerprint == pool.fingerprint
    except InputError:
        return False


def pool_paths(named: Sequence[FilePath]) -> list[Path]:
    """The files that are read for a pool: one that is named alone brings its companion."""
    paths = [Path(path) for path in named]
    return paths + companion_beside(paths[0]) if len(paths) == 1 else paths


def companion_beside(path: Path) -> list[Path]:
    """The .dat of a .wmd, or the .ndds of a .input, if it is in the same folder."""
    suffix = COMPANION_SUFFIX.get(path.suffix.lower())
    candidates = [path.with_suffix(suffix), path.with_suffix(suffix.upper())] if suffix else []
    return [candidate for candidate in candidates if candidate.is_file()][:1]


def _read_texts(
    opened: OpenedFiles, report: Report, waiting: Pool | None
) -> tuple[Pool, ReadingRecord]:
    if waiting and opened.kind in (ARCS, PREFLIB):
        fault = "this format numbers its pairs afresh, so it cannot add to a pool"
        report.stop(", ".join(opened.texts), fault, "Give the new arrivals as a table or UK JSON")
    if opened.kind == ARCS:
        return arc_list.read_arc_lists(opened.texts, report)
    if opened.kind == PREFLIB:
        [(name, text)] = opened.texts.items()
        return preflib.read_preflib(name, text, next(iter(opened.sheets), None), report)
    return read_uk(uk_file(opened, report), report, waiting)
