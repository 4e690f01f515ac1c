"""A pool from sheets: a table of donors, and compatibilities in it or in one more sheet."""

import re
from collections.abc import Mapping, Sequence

from kepfair.formats.reading.draft import Draft
from kepfair.formats.reading.report import PoolFileError, Problem, Report, quoted
from kepfair.formats.reading.sheet import Row, Sheet
from kepfair.formats.reading.values import is_missing, parse_number
from kepfair.formats.table.headings import SCORE
from kepfair.formats.table.ids import Ids
from kepfair.formats.table.layout import Columns, Layout, find_layout, require_clear, require_roles
from kepfair.formats.table.matrix import Matrix, add_matrix, find_matrix
from kepfair.formats.table.people import add_people, cell_id
from kepfair.pool.model import Pool

INSTRUCTIONS = "Instructions"  # the template's sheet, which is passed over without a warning

_IDS = ("donor", "patient")
_LISTED = "compatible_with"
_YES, _NO = {"yes", "y", "true"}, {"no", "n", "false"}


class UnclearSheet(PoolFileError):
    """The user must say which of `sheets` holds the donors."""

    def __init__(self, sheets: list[str]) -> None:
        fault = "each of these could be the table of donors"
        super().__init__([Problem("; ".join(sheets), fault, "Choose one (--sheet NAME)")])
        self.sheets = sheets
        self.args = (sheets,)  # so that it can be sent between processes


def read_table(
    sheets: Sequence[Sheet], chosen: Mapping[str, str], title: str | None, report: Report
) -> tuple[Pool, Columns]:
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        names = ", ".join(dict.fromkeys(sheet.file for sheet in sheets))
        report.stop(names, "every cell is empty", "Save or export the pool again")
    require_roles(chosen, filled[0].file, report)
    layout = _donor_table(filled, chosen, title, report)
    others = [s for s in filled if s is not layout.sheet and s.title != INSTRUCTIONS]
    require_clear(layout, _IDS if others else (*_IDS, _LISTED), chosen)
    for assumption in layout.assumptions:
        report.warn(f"{layout.sheet.name}: {assumption}")
    draft = Draft(layout.sheet.name, report)
    rows = add_people(layout, draft)
    donors, patients = Ids("donor", draft.donors, report), Ids("patient", draft.patients, report)
    listed = _add_listed(layout, rows, patients, draft)
    second = None if listed else _second_sheet(others, donors, patients, report)
    has_scores = True
    if isinstance(second, Matrix):
        has_scores = add_matrix(second, donors, patients, draft)
    elif second:
        _add_list(second, donors, patients, draft)
    elif not listed:
        require_clear(layout, (_LISTED,), chosen)
    for sheet in others:
        if not second or sheet is not second.sheet:
            report.warn(f"Only {_used(layout, second)} read. These were left out", sheet.name)
    pool = draft.finish(has_scores=has_scores)
    _warn_of_idle(pool, draft)
    return pool, layout.described()


def _used(layout: Layout, second: Layout | Matrix | None) -> str:
    return f"{layout.sheet.name} " + (f"and {second.sheet.name} were" if second else "was")


def _donor_table(
    sheets: list[Sheet], chosen: Mapping[str, str], title: str | None, report: Report
) -> Layout:
    if title is not None:
        named = [s for s in sheets if title.casefold() in (s.title.casefold(), s.name.casefold())]
        if not named:
            titles = ", ".join(sheet.title or sheet.file for sheet in sheets)
            report.stop(
                sheets[0].file, f"there is no sheet {quoted(title)}", f"Choose from {titles}"
            )
        sheets = named
    layouts = [find_layout(sheet, chosen) for sheet in sheets]
    ranks = [_likeness(layout) for layout in layouts]
    best = [layout for layout, rank in zip(layouts, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        raise UnclearSheet([layout.sheet.name for layout in best])
    return best[0]


def _likeness(layout: Layout) -> tuple[int, ...]:
    """How much a sheet is like the table of donors, and unlike a list of compatibilities."""
    roles = {*layout.columns, *layout.doubts}
    if not roles >= set(_IDS):
        return (0, layout.sheet.title != INSTRUCTIONS)
    if _LISTED in roles and _verdicts(layout) is None:
        return (2,)
    donors = [layout.cell(row, "donor") for row in layout.rows]
    return (
        1,
        bool(donors) and 10 * len(set(donors)) >= 9 * len(donors) and not roles & {SCORE, _LISTED},
        len(roles - {SCORE, _LISTED}),
        any(not layout.cell(row, "patient") for row in layout.rows),
        not _is_named_for_compatibilities(layout.sheet),
    )


def _is_named_for_compatibilities(sheet: Sheet) -> bool:
    return bool(re.search("compat|match|matrix|arcs|edges", (sheet.title or sheet.file).lower()))


def _verdicts(layout: Layout) -> list[bool] | None:
    """In a list with a column that says whether each row is compatible, what it says."""
    cells = [layout.cell(row, _LISTED).casefold() for row in layout.rows]
    if "patient" in layout.columns and any(cells) and set(cells) <= {*_YES, *_NO, "1", "0", ""}:
        return [cell in _YES or cell == "1" for cell in cells]
    return None


def _add_listed(layout: Layout, rows: list[tuple[str, Row]], patients: Ids, draft: Draft) -> bool:
    """Add what the column compatible_with lists. Return whether it lists anything."""
    width = max(k for k, heading in enumerate(layout.header.cells) if heading) + 1
    is_last = layout.columns.get(_LISTED) == width - 1
    unheaded = {k for k in range(width) if not layout.header.cells[k]} - {*layout.columns.values()}
    listed = False
    for donor, row in rows:
        cells, place = [layout.cell(row, _LISTED)], layout.place(row, _LISTED)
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


def _second_sheet(
    sheets: list[Sheet], donors: Ids, patients: Ids, report: Report
) -> Layout | Matrix | None:
    found: list[Layout | Matrix] = []
    for sheet in sheets:
        layout = find_layout(sheet, {})
        if "donor" in layout.columns and layout.columns.keys() & {"patient", _LISTED}:
            found.append(layout)
        elif matrix := find_matrix(sheet, donors, patients):
            found.append(matrix)
    found = [one for one in found if _is_named_for_compatibilities(one.sheet)] or found
    if len(found) > 1:
        names = "; ".join(one.sheet.name for one in found)
        remedy = "Keep one, or call only that one Compatibilities"
        report.stop(names, "each of these could hold the compatibilities", remedy)
    return found[0] if found else None


def _add_list(layout: Layout, donors: Ids, patients: Ids, draft: Draft) -> None:
    """Add a list with a row for each compatibility, or for each donor."""
    report = draft.report
    if SCORE in layout.doubts:
        place = layout.sheet.place(layout.header)
        report.problem(place, "several columns could be the score", "Head only one of them score")
    verdicts = _verdicts(layout)
    role = _LISTED if _LISTED in layout.columns and verdicts is None else "patient"
    for column in layout.further_columns():
        report.warn(
            f"Every row of {layout.sheet.name} was read without these columns",
            layout.column_name(column),
        )
    for position, row in enumerate(layout.rows):
        if verdicts and not verdicts[position]:
            continue
        donor = donors.find(cell_id(layout, row, "donor"), layout.place(row, "donor"))
        score, place = _score(layout, row, report), layout.place(row, role)
        cell = cell_id(layout, row, role)
        if not cell:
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


def _warn_of_idle(pool: Pool, draft: Draft) -> None:
    """A note under the table looks like an altruist who can give to nobody."""
    givers = {transplant.donor for transplant in pool.compatibilities}
    for donor in pool.altruists:
        if donor.id not in givers and not donor.blood_group and not donor.attributes:
            draft.report.warn(
                "Rows with nothing but a donor were kept, as altruists with no match. Remove any "
                "that is only a note",
                quoted(donor.id),
            )
    if not givers:
        draft.report.warn(f"{draft.name} was read, but no donor is compatible with any patient")
