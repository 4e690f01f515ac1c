"""Excel 97-2003 and OpenDocument workbooks, through calamine."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from kepfair.errors import KepfairError
from kepfair.importing.reading import limits, words
from kepfair.importing.reading.report import Report
from kepfair.importing.reading.sheet import Sheet, SheetRow
from kepfair.importing.reading.text import require_unpacked_size
from kepfair.importing.table.open_document import Merge, Outline, outlines
from kepfair.importing.table.workbook import cell_text


def is_other_workbook(data: bytes) -> bool:
    """A zip file lists its parts' names in the clear."""
    return not data.startswith(b"PK") or (b"content.xml" in data and b"xl/workbook" not in data)


def other_workbook_sheets(name: str, data: bytes, report: Report) -> list[Sheet]:
    is_open_document = data.startswith(b"PK")
    try:
        sheets = list(
            _sheets(name, data, _outlines(name, data, report) if is_open_document else [], report)
        )
    except (KepfairError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except ImportError as error:
        fault = f"the library that reads this kind of workbook does not load here ({error})"
        report.stop(name, fault, "Save a copy as .xlsx, or install kepfair again")
    except BaseException:  # on a damaged file calamine may panic, which is no Exception
        fault = "this is a damaged workbook, or has a password"
        report.stop(
            name, fault, "In a spreadsheet program, save a copy as .xlsx without a password"
        )
    if not sheets:
        report.stop(name, "the workbook has no sheets", "Save it again")
    unseen = (
        "strike-through within a cell" if is_open_document else "strike-through, hiding of rows"
    )
    report.not_used(
        f"{name}: any {unseen}, colours and comments, which only .xlsx shows to kepfair"
    )
    return sheets


def _outlines(name: str, data: bytes, report: Report) -> list[Outline]:
    """A few bytes of OpenDocument can repeat a cell a billion times, and calamine would."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    require_unpacked_size(name, sum(part.file_size for part in archive.infolist()), report)
    found = list(outlines(archive.read("content.xml")))
    if sum(outline.height * outline.width for outline in found) > limits.MAX_CELLS:
        report.over_limit(name, limits.MAX_CELLS, "cells")
    return found


def _sheets(name: str, data: bytes, found: list[Outline], report: Report) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if len(book.sheet_names) > limits.MAX_SHEETS:
        report.over_limit(name, limits.MAX_SHEETS, "sheets")
    for position, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        outline, hidden = (
            found[position] if found else Outline(),
            about.visible != SheetVisibleEnum.Visible,
        )
        sheet = Sheet(name, [], about.name, hidden=hidden, formatting=outline.formatting)
        if not hidden or words.may_rule_out(sheet.title):
            _fill(sheet, book.get_sheet_by_name(sheet.title), outline.merges, report)
        yield sheet


def _fill(sheet: Sheet, worksheet: Any, merges: list[Merge], report: Report) -> None:
    if (worksheet.total_height + 1) * (worksheet.total_width + 1) > limits.MAX_CELLS:
        report.over_limit(sheet.name, limits.MAX_CELLS, "cells")
    grid = [list(map(cell_text, row)) for row in worksheet.to_python(skip_empty_area=False)]
    for (first, column), (last, end) in worksheet.merged_cell_ranges or merges:
        if end > column:
            below = range(first + 1, min(last, first + 3) + 2)
            sheet.formatting.merged.update({(number, column): end for number in below})
        for cells in grid[first + 1 : last + 1]:
            cells[column : column + 1] = grid[first][column : column + 1]
    for number, cells in enumerate(grid, 1):
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            sheet.rows.append(SheetRow(number, cells))
