"""Compatibilities as a matrix, with donors down the side and patients along the top."""

import re
from dataclasses import dataclass

from kepfair.formats.reading.draft import Draft
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.sheet import Row, Sheet
from kepfair.formats.reading.values import parse_number
from kepfair.formats.table.ids import Ids
from kepfair.formats.table.layout import HEADER_DEPTH

_YES = {"x", "y", "yes", "true", "ok", "compatible", "✓", "✔"}
_NO = {"", "n", "no", "false", "incompatible", "-", "–", "—", ".", "na", "n/a", "nan", "✗", "✘"}


@dataclass(frozen=True)
class Matrix:
    """`side` is the column of labels. Donors are in it, unless the matrix is `turned`."""

    sheet: Sheet
    header: Row
    side: int
    turned: bool
    either_way: bool

    @property
    def rows(self) -> list[Row]:
        return [row for row in self.sheet.rows if row.number > self.header.number]


def find_matrix(sheet: Sheet, donors: Ids, patients: Ids) -> Matrix | None:
    for position, header in enumerate(sheet.rows[:-1][:HEADER_DEPTH]):
        body = sheet.rows[position + 1 :]
        side = next(k for k, cell in enumerate(body[0].cells) if cell)
        top = [cell for cell in header.cells[side + 1 :] if cell]
        if 2 * sum(cell in donors or cell in patients for cell in top) <= len(top):
            continue
        labels = [row.cell(side) for row in body]
        if not any(label in donors or label in patients for label in labels):
            return None
        upright = sum(c in patients for c in top) + sum(c in donors for c in labels)
        turned = sum(c in donors for c in top) + sum(c in patients for c in labels)
        if upright != turned:
            return Matrix(sheet, header, side, turned > upright, either_way=False)
        corner = re.search("(donor)|patient|recipient", header.cell(side).casefold())
        return Matrix(sheet, header, side, bool(corner and not corner[1]), either_way=not corner)
    return None


def add_matrix(matrix: Matrix, donors: Ids, patients: Ids, draft: Draft) -> bool:
    """Add the matrix's compatibilities. Return whether its cells are scores."""
    sheet, report = matrix.sheet, draft.report
    down, along = (patients, donors) if matrix.turned else (donors, patients)
    top = {
        column: along.find(cell, sheet.place(matrix.header, column))
        for column, cell in enumerate(matrix.header.cells)
        if cell and column > matrix.side
    }
    labels: dict[int, str | None] = {}
    marks: dict[str, float | None] = {}
    for row in matrix.rows:
        label = down.find(row.cell(matrix.side), sheet.place(row, matrix.side))
        labels[row.number] = label
        for column, cell in enumerate(row.cells):
            if column <= matrix.side or cell == "0" or cell.casefold() in _NO:
                continue
            place = sheet.place(row, column)
            if column not in top:
                report.problem(place, "this column has no id above it", "Add one, or clear it")
            elif (score := _score(cell, place, report)) != 0 and label and (other := top[column]):
                marks[cell.casefold()] = score
                donor, patient = (other, label) if matrix.turned else (label, other)
                draft.add_arc(donor, patient, score, place)
    _check_whole(matrix, labels, top, draft)
    if "x" in marks and len(marks) > 1:
        remedy = "Mark every compatible cell in the same way, and leave the others blank"
        report.problem(sheet.name, "x could mean yes or no, beside the other marks", remedy)
    return not set(marks.values()) <= {None, 1}


def _score(cell: str, place: str, report: Report) -> float | None:
    """A cell's score; None if it only says compatible, and 0 if it does not."""
    if cell.casefold() in _YES:
        return None
    score = parse_number(cell)
    if score is None or score < 0:
        remedy = "Give 1, x or a positive score if compatible, and 0 or nothing if not"
        report.problem(place, f"{quoted(cell)} does not say whether they are compatible", remedy)
        return 0
    return score


def _check_whole(
    matrix: Matrix, labels: dict[int, str | None], top: dict[int, str | None], draft: Draft
) -> None:
    sheet, report = matrix.sheet, draft.report
    places = (
        {number: sheet.place(Row(number, []), matrix.side) for number in labels},
        {column: sheet.place(matrix.header, column) for column in top},
    )
    everybody = [("Donors", list(draft.donors)), ("Patients", list(draft.patients))]
    if matrix.turned:
        everybody.reverse()
    for names, place, (noun, people) in zip((labels, top), places, everybody, strict=True):
        first: dict[str, int] = {}
        for key, name in names.items():
            if name and first.setdefault(name, key) != key:
                report.problem(place[key], f"{quoted(name)} is in the matrix twice", "Keep one")
        for name in people:
            if name not in first:
                report.warn(f"{noun} missing from {sheet.name} were kept, with no match", name)
    if matrix.either_way:
        report.warn(
            f"{sheet.name}: donors and patients share ids, so rows were read as donors and "
            "columns as patients. If rows are patients, write 'patient' in the corner"
        )
