"""Compatibilities as a matrix, with donors down the side and patients along the top."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from kepfair.formats.reading.draft import Draft
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.sheet import Row, Sheet
from kepfair.formats.reading.values import parse_number
from kepfair.formats.table.headings import is_total
from kepfair.formats.table.ids import Ids
from kepfair.formats.table.layout import HEADER_DEPTH

_YES = {"x", "y", "yes", "true", "ok", "compatible", "✓", "✔"}
_NO = {"", "0", "n", "no", "false", "incompatible", "-", "–", "—", ".", "na", "n/a", "nan", "✗"}


@dataclass(frozen=True)
class Matrix:
    """`side` is the column of labels. Donors are in it, unless the matrix is `turned`."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    side: int
    turned: bool
    either_way: bool


def find_matrix(sheet: Sheet, donors: Ids, patients: Ids) -> Matrix | None:
    def known(cell: str) -> bool:
        return bool(cell) and (cell in donors or cell in patients)

    for position, header in enumerate(sheet.rows[:HEADER_DEPTH]):
        top = [cell for cell in header.cells if known(cell)]
        if not top or 2 * len(top) < sum(map(bool, header.cells)):
            continue
        rows = sheet.rows[position + 1 :]
        beside = (k for k, cell in enumerate(header.cells) if not known(cell))
        side = next((k for k in beside if any(known(row.cell(k)) for row in rows[:5])), None)
        if side is None:
            return None
        labels = [row.cell(side) for row in rows]
        upright = sum(c in patients for c in top) + sum(c in donors for c in labels)
        turned = sum(c in donors for c in top) + sum(c in patients for c in labels)
        if upright != turned:
            return Matrix(sheet, header, rows, side, turned > upright, either_way=False)
        corner = re.search("(donor)|patient|recipient", header.cell(side).casefold())
        return Matrix(sheet, header, rows, side, bool(corner and not corner[1]), not corner)
    return None


def add_matrix(matrix: Matrix, donors: Ids, patients: Ids, draft: Draft) -> bool:
    """Add the matrix's compatibilities. Return whether its cells are scores."""
    sheet, report = matrix.sheet, draft.report
    down, along = (patients, donors) if matrix.turned else (donors, patients)
    across = dict(_axis(_column_labels(matrix, along, report), along, sheet, report))
    labels = (
        (k, r.cell(matrix.side), sheet.place(r, matrix.side)) for k, r in enumerate(matrix.rows)
    )
    marks: dict[str, float | None] = {}
    for position, name in _axis(labels, down, sheet, report):
        row = matrix.rows[position]
        for column, cell in enumerate(row.cells):
            if column not in across or cell.casefold() in _NO:
                continue
            place = sheet.place(row, column)
            if (score := _score(cell, place, report)) != 0:
                marks[cell.casefold()] = score
                donor, patient = (across[column], name) if matrix.turned else (name, across[column])
                draft.add_arc(donor, patient, score, place)
    if "x" in marks and len(marks) > 1:
        remedy = "Mark every compatible cell in the same way, and leave the others blank"
        report.problem(sheet.name, "x could mean yes or no, beside the other marks", remedy)
    if matrix.either_way:
        report.warn(
            f"{sheet.name}: donors and patients share ids, so rows were read as donors and "
            "columns as patients. If rows are patients, write 'patient' in the corner"
        )
    return not set(marks.values()) <= {None, 1}


def _column_labels(matrix: Matrix, along: Ids, report: Report) -> Iterable[tuple[int, str, str]]:
    """The label of each column that has an id or holds marks. Others hold only remarks."""
    named = {k for k, label in enumerate(matrix.header.cells) if label and label in along}
    others: dict[int, bool] = {}
    for row in matrix.rows:
        for column, cell in enumerate(row.cells):
            if cell and column not in named and column != matrix.side and not others.get(column):
                others[column] = cell.casefold() in _YES or bool(parse_number(cell))
    for column in sorted({*named, *others}):
        place = matrix.sheet.place(matrix.header, column)
        if others.get(column, True):
            yield column, matrix.header.cell(column), place
        else:
            report.warn("Columns with no known id and no compatibility were left out", place)


def _axis(
    labels: Iterable[tuple[int, str, str]], ids: Ids, sheet: Sheet, report: Report
) -> list[tuple[int, str]]:
    """Who is at each position along one side, given each position's label and place."""
    positions: dict[str, int] = {}
    for position, label, place in labels:
        if is_total(label) and label not in ids:
            report.warn("Totals were left out", place)
        elif (name := ids.find(label, place)) and positions.setdefault(name, position) != position:
            report.problem(place, f"{quoted(name)} is in the matrix twice", "Keep one")
    for name in ids.names:
        if name not in positions:
            report.warn(f"Each {ids.noun} missing from {sheet.name} was kept, with no match", name)
    return [(position, name) for name, position in positions.items()]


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
