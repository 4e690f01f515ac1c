"""What each sheet beside the table of donors is, and the people that it adds or describes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from kepfair.formats.reading import words
from kepfair.formats.reading.builder import PoolBuilder
from kepfair.formats.reading.questions import IGNORE
from kepfair.formats.reading.report import some
from kepfair.formats.reading.sheet import Sheet
from kepfair.formats.reading.status import IN_OR_OUT
from kepfair.formats.table import sheets
from kepfair.formats.table.headings import DONORS_LISTED, IDS, LISTED, PAIR
from kepfair.formats.table.layout import Layout, require_clear
from kepfair.formats.table.people.details import (
    DETAILS,
    KEEP,
    OUT,
    details_table,
    leave_out_listed,
    people_in,
    sheet_question,
    with_ids,
)
from kepfair.formats.table.people.pairing import pair_up
from kepfair.formats.table.people.roster import Roster
from kepfair.formats.table.people.rows import Note, PeopleTable, people_table, text_of
from kepfair.formats.table.transplants.lists import list_layout
from kepfair.formats.table.transplants.matrix import Matrix, find_matrix

_NOTES_READ = 2_000  # rows of a sheet that is no table


@dataclass(frozen=True)
class FurtherSheets:
    """Of the `tables` of people, only the `described` give attributes."""

    tables: list[PeopleTable] = field(default_factory=list)
    described: list[PeopleTable] = field(default_factory=list)
    lists: list[Layout] = field(default_factory=list)
    matrices: list[Matrix] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    unused: list[Sheet] = field(default_factory=list)


def sort_sheets(
    layouts: Sequence[Layout],
    main: PeopleTable,
    roster: Roster,
    builder: PoolBuilder,
    *,
    main_was_chosen: bool,
) -> FurtherSheets:
    found = FurtherSheets()
    for layout in layouts:
        sheet = layout.sheet
        matrix = None if _is_headed(layout) else find_matrix(sheet, roster)
        as_list = (
            None if _is_about_people(layout, roster) else list_layout(layout, main.layout, roster)
        )
        if as_list and (not matrix or as_list.header.number <= matrix.header.number):
            found.lists.append(as_list)
        elif matrix:
            found.matrices.append(matrix)
        elif sheets.is_named_for_leaving(sheet):
            _ask_about_leavers(layout, roster, found, builder)
        elif main_was_chosen and sheets.likeness(layout) == sheets.likeness(main.layout):
            found.unused.append(sheet)
        elif _is_of_other_pairs(layout, roster):
            _ask_about_pairs(layout, found, builder)
        elif keyed := with_ids(layout, roster):
            _add_details(keyed, main, roster, found, builder)
        else:
            found.unused.append(sheet)
            title = f"{sheet.label}: " if words.may_rule_out(sheet.label) else ""
            rows = sheet.rows[:_NOTES_READ]
            found.notes.extend(Note(sheet.place(row), title + text_of(row)) for row in rows)
    return found


def patients_by_pair(layouts: Sequence[Layout]) -> dict[str, str]:
    """Each pair's patient, from the sheets that have both ids and no donor's."""
    return {
        layout.id(row, PAIR): layout.id(row, "patient")
        for layout in layouts
        if layout.columns.keys() & {*IDS, PAIR} == {"patient", PAIR}
        for row in layout.rows
        if layout.id(row, PAIR)
    }


def _is_headed(layout: Layout) -> bool:
    """A row of numbers under such a header is no matrix's row of ids."""
    return bool(layout.columns.keys() & DETAILS)


def _is_about_people(layout: Layout, roster: Roster) -> bool:
    """Whether its rows are people and their details, rather than transplants."""
    if not layout.columns.keys() >= set(IDS):
        is_list = layout.columns.keys() & {LISTED, DONORS_LISTED}
        return _is_headed(layout) or bool(is_list and words.speaks_of_altruists(layout.sheet.label))
    ids = [
        (roster.donors.lookup(layout.id(r, "donor")), layout.id(r, "patient")) for r in layout.rows
    ]
    known = [roster.patient_of[donor] == patient for donor, patient in ids if donor]
    if 2 * len(known) < len(ids):
        return (
            _is_headed(layout)
            or LISTED in layout.columns
            or sheets.is_named_for_leaving(layout.sheet)
        )
    is_bare = len(layout.further_columns(IDS)) == 0 and not sheets.is_named_for_leaving(
        layout.sheet
    )
    return bool(known) and 5 * sum(known) >= 4 * len(known) and not is_bare


def _is_of_other_pairs(layout: Layout, roster: Roster) -> bool:
    known = sum(layout.id(row, "donor") in roster.donors for row in layout.rows)
    return layout.columns.keys() >= set(IDS) and 2 * known < len(layout.rows)


def _ask_about_pairs(layout: Layout, found: FurtherSheets, builder: PoolBuilder) -> None:
    choices = {"add": "they take part too", IGNORE: "the sheet is not used"}
    report = builder.report
    if (
        report.ask(sheet_question(layout, "this sheet has other donors and patients", choices))
        != "add"
    ):
        found.unused.append(layout.sheet)
        return
    require_clear(layout, IDS, report.columns)
    table = people_table(layout, report)
    pair_up(table, {}, builder)
    found.tables.append(table)
    found.described.append(table)


def _ask_about_leavers(
    layout: Layout, roster: Roster, found: FurtherSheets, builder: PoolBuilder
) -> None:
    keyed = with_ids(layout, roster)
    if keyed:
        people = people_in(keyed, roster)
    else:  # a bare list of ids
        cells = [cell for row in layout.sheet.rows for cell in row.cells]
        people = [
            (i.noun, n) for i in (roster.patients, roster.donors) for n in map(i.lookup, cells) if n
        ]
    doubt = f"this sheet's name may say that {some([name for _, name in people])} take no part"
    if people and builder.report.ask(sheet_question(layout, doubt, IN_OR_OUT)) == "out":
        leave_out_listed(people, layout.sheet, builder)
    else:
        found.unused.append(layout.sheet)


def _add_details(
    layout: Layout, main: PeopleTable, roster: Roster, found: FurtherSheets, builder: PoolBuilder
) -> None:
    table, answer = details_table(layout, main, roster, builder)
    if answer == OUT:
        leave_out_listed(people_in(layout, roster), layout.sheet, builder)
        return
    found.tables.append(table)
    if answer == KEEP:
        found.described.append(table)
