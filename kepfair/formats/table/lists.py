"""Compatibilities as lists: in the column compatible_with, or in a sheet of their own."""

from kepfair.formats.reading.draft import Draft
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.sheet import Row, Sheet
from kepfair.formats.reading.values import is_missing, parse_number
from kepfair.formats.table.headings import SCORE, squeezed
from kepfair.formats.table.ids import Ids
from kepfair.formats.table.layout import (
    Layout,
    find_layout,
)
from kepfair.formats.table.people import cell_id, is_about_somebody

IDS = ("donor", "patient")
LISTED = "compatible_with"

_YES, _NO = {"yes", "y", "true"}, {"no", "n", "false"}


def row_verdicts(layout: Layout) -> list[bool] | None:
    """In a list with a column that says whether each row is compatible, what it says."""
    cells = [layout.cell(row, LISTED).casefold() for row in layout.rows]
    if "patient" in layout.columns and any(cells) and set(cells) <= {*_YES, *_NO, "1", "0", ""}:
        return [cell in _YES or cell == "1" for cell in cells]
    return None


def add_listed(layout: Layout, rows: list[tuple[str, Row]], patients: Ids, draft: Draft) -> bool:
    """Add what the column compatible_with lists. Return whether it lists anything."""
    width = max(k for k, heading in enumerate(layout.header.cells) if heading) + 1
    is_last = layout.columns.get(LISTED) == width - 1
    unheaded = {k for k in range(width) if not layout.header.cells[k]} - {*layout.columns.values()}
    listed = False
    for donor, row in rows:
        cells, place = [layout.cell(row, LISTED)], layout.place(row, LISTED)
        beyond = [cell for cell in row.cells[width:] if cell]
        if beyond and is_last:
            cells += beyond
            draft.report.warn("Cells after the last heading were read as more of the list", place)
        elif beyond:
            remedy = "Head every column, and put a cell that holds the separator in quotation marks"
            draft.report.problem(
                layout.sheet.place(row), "the row is wider than the header", remedy
            )
        if layout.sheet.separator and len(row.cells) < width:
            draft.report.warn(
                "Rows shorter than the header were read as ending in blanks. Check that the file "
                "is not cut short",
                layout.sheet.place(row),
            )
        for column, cell in enumerate(row.cells[:width]):
            if cell and column in unheaded:
                draft.report.warn("Cells with no heading were left out", layout.place(row, column))
        for cell in filter(None, cells):
            listed = True
            for patient, score in patients.find_all(cell, place):
                draft.add_arc(donor, patient, score, place)
    return listed


def find_list(sheet: Sheet, table: Layout) -> Layout | None:
    """A list under our headings, under those of the table of donors, or under a graph's."""
    layout = find_layout(sheet, {})
    if "donor" in layout.columns and layout.columns.keys() & {"patient", LISTED}:
        return layout
    as_in_table = [table.header.cell(table.columns[role]) for role in IDS]
    for names in (as_in_table, ["from", "to"], ["source", "target"]):
        layout = find_layout(sheet, dict(zip(IDS, names, strict=True)))
        found = [layout.header.cell(layout.columns.get(role)) for role in IDS]
        if all(found) and list(map(squeezed, found)) == list(map(squeezed, names)):
            return layout
    return None


def add_list(layout: Layout, donors: Ids, patients: Ids, draft: Draft) -> None:
    """Add a list with a row for each compatibility, or for each donor."""
    report = draft.report
    if SCORE in layout.doubts:
        place = layout.sheet.place(layout.header)
        report.problem(place, "several columns could be the score", "Head only one of them score")
    verdicts = row_verdicts(layout)
    role = LISTED if LISTED in layout.columns and verdicts is None else "patient"
    for column in layout.further_columns(("donor", "patient", LISTED, SCORE)):
        report.warn(
            f"Every row of {layout.sheet.name} was read without these columns",
            layout.column_name(column),
        )
    for position, row in enumerate(layout.rows):
        if not is_about_somebody(layout, row, report) or (verdicts and not verdicts[position]):
            continue
        donor = donors.find(cell_id(layout, row, "donor"), layout.place(row, "donor"))
        score, place = _score(layout, row, report), layout.place(row, role)
        cell = cell_id(layout, row, role)
        if not cell and role == "patient":
            report.warn("Rows that name no patient were left out", place)
        for patient, own_score in patients.find_all(cell, place):
            if donor:
                draft.add_arc(donor, patient, score if own_score is None else own_score, place)


def _score(layout: Layout, row: Row, report: Report) -> float | None:
    if any(row.cells[len(layout.header.cells) :]):
        remedy = "Put a score with a decimal comma in quotation marks, and head every column"
        report.problem(layout.sheet.place(row), "the row is wider than the header", remedy)
    cell = layout.cell(row, SCORE)
    score = parse_number(cell)
    if score is None and not is_missing(cell):
        report.problem(layout.place(row, SCORE), f"{quoted(cell)} is not a score", "Give a number")
    return score
