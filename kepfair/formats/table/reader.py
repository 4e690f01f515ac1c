"""A pool from sheets: a table of donors, and compatibilities in it or in one more sheet."""

import re
from collections.abc import Mapping, Sequence

from kepfair.formats.reading.draft import Draft
from kepfair.formats.reading.report import PoolFileError, Problem, Report, quoted
from kepfair.formats.reading.sheet import Sheet
from kepfair.formats.table.headings import SCORE
from kepfair.formats.table.ids import Ids
from kepfair.formats.table.layout import (
    SECOND_SHEET,
    Columns,
    Layout,
    find_layout,
    require_clear,
    require_roles,
)
from kepfair.formats.table.lists import IDS, LISTED, add_list, add_listed, find_list, row_verdicts
from kepfair.formats.table.matrix import Matrix, add_matrix, find_matrix
from kepfair.formats.table.people import add_people
from kepfair.pool.model import Pool

INSTRUCTIONS = "Instructions"  # the template's sheet, which is passed over without a warning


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
    require_clear(layout, IDS if others else (*IDS, LISTED), chosen)
    for assumption in layout.assumptions:
        report.warn(f"{layout.sheet.name}: {assumption}")
    draft = Draft(layout.sheet.name, report)
    rows = add_people(layout, draft)
    donors, patients = Ids("donor", draft.donors, report), Ids("patient", draft.patients, report)
    listed = add_listed(layout, rows, patients, draft)
    second = None if listed else _second_sheet(others, layout, donors, patients, report)
    has_scores = True
    if isinstance(second, Matrix):
        has_scores = add_matrix(second, donors, patients, draft)
    elif second:
        add_list(second, donors, patients, draft)
    elif not listed:
        require_clear(layout, (LISTED,), chosen)
        for sheet in others:
            fault = f"{layout.sheet.name} lists no compatibilities, and none were found here"
            report.problem(sheet.name, fault, f"Give {SECOND_SHEET}")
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
    if not roles >= set(IDS):
        return (0, layout.sheet.title != INSTRUCTIONS)
    if LISTED in roles and row_verdicts(layout) is None:
        return (2,)
    donors = [layout.cell(row, "donor") for row in layout.rows]
    return (
        1,
        bool(donors) and 10 * len(set(donors)) >= 9 * len(donors) and not roles & {SCORE, LISTED},
        len(roles - {SCORE, LISTED}),
        any(not layout.cell(row, "patient") for row in layout.rows),
        not _is_named_for_compatibilities(layout.sheet),
    )


def _is_named_for_compatibilities(sheet: Sheet) -> bool:
    return bool(re.search("compat|match|matrix|arcs|edges", (sheet.title or sheet.file).lower()))


def _second_sheet(
    sheets: list[Sheet], table: Layout, donors: Ids, patients: Ids, report: Report
) -> Layout | Matrix | None:
    found: list[Layout | Matrix] = []
    for sheet in sheets:
        if one := find_list(sheet, table) or find_matrix(sheet, donors, patients):
            found.append(one)
    found = [one for one in found if _is_named_for_compatibilities(one.sheet)] or found
    if len(found) > 1:
        names = "; ".join(one.sheet.name for one in found)
        remedy = "Keep one, or call only that one Compatibilities"
        report.stop(names, "each of these could hold the compatibilities", remedy)
    return found[0] if found else None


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
