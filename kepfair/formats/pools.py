"""Pools in and out of files. Formats are told apart by content, and then by name."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from kepfair.errors import InputError
from kepfair.formats import arc_list, preflib
from kepfair.formats.files import FilePath, read_bytes, require_size, write_bytes
from kepfair.formats.reading.report import Report
from kepfair.formats.reading.sheet import Sheet, text_sheet
from kepfair.formats.reading.text import decode, unpacked
from kepfair.formats.table.headings import meaning
from kepfair.formats.table.layout import Columns
from kepfair.formats.uk.json_reader import read_uk_json
from kepfair.formats.uk.json_writer import uk_json_bytes
from kepfair.pool.model import Pool

OUTPUT_FORMATS = ("xlsx", "csv", "json")

_PREFLIB, _DETAILS, _ARCS = "PrefLib", "PrefLib details", "arc list"
_JSON, _XML, _TABLE = "UK JSON", "UK XML", "table"
_BY_SUFFIX = {".wmd": _PREFLIB, ".input": _ARCS, ".ndds": _ARCS, ".json": _JSON, ".xml": _XML}
COMPANION_SUFFIX = {".wmd": ".dat", ".input": ".ndds"}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class LoadedPool:
    pool: Pool
    warnings: tuple[str, ...]
    format: str
    columns: Columns | None = None  # of a table


def read_pool(
    path: FilePath,
    *companions: FilePath,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Pool:
    """Read a pool in any format. What is odd but usable goes to the `warnings` module.

    `companions` are a .dat, a .ndds or a file of compatibilities; the first two are found
    if they lie beside the pool. For a table, `columns` maps our column names to its own
    headings or letters, and `sheet` names the sheet of donors. `encoding` names the code page
    of a file that is not Unicode.
    """
    loaded = load_pool(path, *companions, columns=columns, sheet=sheet, encoding=encoding)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.pool


def load_pool(
    path: FilePath,
    *companions: FilePath,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> LoadedPool:
    """As `read_pool`, but the warnings come back with the pool."""
    paths = pool_paths([path, *companions])
    short = len({given.name for given in paths}) == len(paths)
    files = {given.name if short else str(given): read_bytes(given) for given in paths}
    return parse_pool(files, columns=columns, sheet=sheet, encoding=encoding)


def parse_pool(
    files: Mapping[str, bytes],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> LoadedPool:
    """Read one pool from the contents of its files, by name, in any order."""
    if not files:
        raise InputError("No file was given. Choose a pool's file.")
    report = Report()
    texts: dict[str, dict[str, str]] = {}
    sheets: list[Sheet] = []
    for name, data in files.items():
        require_size(name, len(data))
        name, data = unpacked(name, data, report)
        if data.startswith(_WORKBOOK_MARKS):
            from kepfair.formats.table.workbook import workbook_sheets

            sheets += workbook_sheets(name, data, report)
            texts.setdefault(_TABLE, {})[name] = ""
            continue
        text = decode(name, data, encoding, report)
        if not text.strip():
            report.stop(name, "the file is empty", "Save or export it again")
        kind = _kind(name, text)
        texts.setdefault(kind, {})[name] = text
        if kind in (_TABLE, _DETAILS):
            sheets.append(text_sheet(name, text, meaning, report))
    kind = _one_kind(texts, report)
    if kind == _TABLE:
        from kepfair.formats.table.reader import read_table

        pool, found = read_table(sheets, columns or {}, sheet, report)
        return LoadedPool(pool, report.warnings, kind, found)
    if columns or sheet:
        report.warn(f"The choice of columns or sheet was not used: it is not for {kind}")
    pool = _read_texts(kind, texts[kind], sheets, report)
    return LoadedPool(pool, report.warnings, kind)


def write_pool(pool: Pool, path: FilePath) -> None:
    """Write a pool as Excel, CSV or UK JSON, as the file's extension says."""
    write_bytes(path, pool_bytes(pool, output_format(path)))


def reads_back(pool: Pool, path: FilePath) -> bool:
    try:
        return load_pool(path).pool.fingerprint == pool.fingerprint
    except InputError:
        return False


def output_format(path: FilePath) -> str:
    suffix = PurePath(path).suffix.lower().removeprefix(".")
    if suffix not in OUTPUT_FORMATS:
        raise InputError(f"{path} does not name a format. End it in .xlsx, .csv or .json.")
    return suffix


def pool_bytes(pool: Pool, format: str) -> bytes:
    from kepfair.formats.table.writer import pool_csv, pool_workbook

    return {"xlsx": pool_workbook, "csv": pool_csv, "json": uk_json_bytes}[format](pool)


def pool_paths(named: Sequence[FilePath]) -> list[Path]:
    """The files that are read for a pool: one that is named alone brings its companion."""
    paths = [Path(path) for path in named]
    return paths + companion_beside(paths[0]) if len(paths) == 1 else paths


def companion_beside(path: Path) -> list[Path]:
    """The .dat of a .wmd, or the .ndds of a .input, if it is in the same folder."""
    suffix = COMPANION_SUFFIX.get(path.suffix.lower())
    candidates = [path.with_suffix(suffix), path.with_suffix(suffix.upper())] if suffix else []
    return [candidate for candidate in candidates if candidate.is_file()][:1]


def _kind(name: str, text: str) -> str:
    start = text[:1000].lstrip()
    suffix = PurePath(name).suffix.lower()
    if start.startswith("{"):
        return _JSON
    if start.startswith("<"):
        return _XML
    if preflib.is_graph(text):
        return _PREFLIB
    if preflib.is_details(text):
        return _DETAILS
    if arc_list.is_arc_list(text) and suffix not in (".csv", ".tsv"):
        return _ARCS
    if "donor" in start.casefold() and "compatib" in start.casefold() and start[:1] != "[":
        return _TABLE
    return _BY_SUFFIX.get(suffix, _TABLE)


def _one_kind(texts: dict[str, dict[str, str]], report: Report) -> str:
    """The format of the files, which must make one pool between them."""
    names = ", ".join(name for group in texts.values() for name in group)
    if set(texts) == {_DETAILS}:
        report.stop(names, "a .dat file holds no compatibilities", "Give its .wmd file with it")
    kind = _PREFLIB if _PREFLIB in texts else next(iter(texts))
    allowed = {kind: len(texts[kind]) if kind in (_TABLE, _ARCS) else 1}
    if kind == _PREFLIB:  # a .dat whose header is damaged looks like any table
        allowed[_DETAILS if _DETAILS in texts else _TABLE] = 1
    if any(len(group) > allowed.get(found, 0) for found, group in texts.items()):
        report.stop(
            names,
            "these files do not make one pool",
            "Give one pool at a time: only a .dat goes with a .wmd, a .ndds with a .input, and "
            "compatibilities with a table",
        )
    return kind


def _read_texts(kind: str, texts: dict[str, str], sheets: list[Sheet], report: Report) -> Pool:
    if kind == _ARCS:
        return arc_list.read_arc_lists(texts, report)
    [(name, text)] = texts.items()
    if kind == _PREFLIB:
        return preflib.read_preflib(name, text, sheets[0] if sheets else None, report)
    if kind == _JSON:
        return read_uk_json(name, text, report)
    from kepfair.formats.uk.xml_reader import read_uk_xml

    return read_uk_xml(name, text, report)
