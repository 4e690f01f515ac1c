"""A pool from sheets: a table of donors, other sheets of details, and the compatibilities."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from kepfair.formats.reading.additions import add_waiting, add_waiting_typings
from kepfair.formats.reading.builder import PoolBuilder
from kepfair.formats.reading.record import ReadingOptions, ReadingRecord
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.sheet import Sheet
from kepfair.formats.table.age_limits import apply_age_limits
from kepfair.formats.table.compatibilities import Evidence, add_compatibilities, gather
from kepfair.formats.table.donor_table import find_donor_table, is_of_donors_alone
from kepfair.formats.table.further_sheets import FurtherSheets, patients_by_pair, sort_sheets
from kepfair.formats.table.headings import IDS, LISTED, PAIR
from kepfair.formats.table.ids import ask_about_unknown
from kepfair.formats.table.layout import SECOND_SHEET, Layout, require_clear
from kepfair.formats.table.leftover_columns import check_leftovers, list_leftovers
from kepfair.formats.table.list_columns import check_widths, donors_list, other_lists, own_list
from kepfair.formats.table.lists import list_source
from kepfair.formats.table.matrix import matrix_within
from kepfair.formats.table.matrix_cells import matrix_notes, matrix_source
from kepfair.formats.table.pairing import pair_up
from kepfair.formats.table.participation import apply_participation
from kepfair.formats.table.people import add_people
from kepfair.formats.table.people_table import PeopleTable, people_table
from kepfair.formats.table.remarks import apply_notes, apply_remarks, table_notes
from kepfair.formats.table.roster import Roster, roster_of
from kepfair.formats.table.source import Source
from kepfair.formats.table.typing_columns import (
    TypingColumn,
    find_typing_columns,
    settle_typing_columns,
)
from kepfair.formats.table.typings import add_typings
from kepfair.pool.model import Donor, Pool


def read_table(
    sheets: Sequence[Sheet],
    options: ReadingOptions,
    priority_pra: float,
    report: Report,
    waiting: Pool | None = None,
    in_use: Collection[str] = (),
) -> tuple[Pool, ReadingRecord]:
    """`in_use` has the headings of attributes that the caller makes use of."""
    layout, others = find_donor_table(sheets, options, report)
    builder = PoolBuilder(layout.sheet.name, report)
    main = people_table(layout, report)
    if is_of_donors_alone(layout, others):
        main = replace(main, whose="donor")
    pair_up(main, patients_by_pair(others), builder)
    chosen = options.sheet is not None
    further = sort_sheets(
        others, main, roster_of([main], Report(), waiting), builder, main_was_chosen=chosen
    )
    tables, described = [main, *further.tables], [main, *further.described]
    for table in tables:
        table.used.update(k for k, cell in enumerate(table.layout.header.cells) if cell in in_use)
    roster = roster_of(tables, report, waiting)
    evidence, typings = _evidence(tables, further, roster, report, waiting is not None)
    if not (evidence.may_list or evidence.others or typings or (others and report.unanswered)):
        _refuse_without_compatibilities(layout, further, report)
    for table in tables:
        apply_participation(table, builder)
    add_people(tables, described, priority_pra, builder)
    is_listed = evidence.may_list or not (typings or evidence.others)
    _apply_words(tables, further, roster, is_listed, builder)
    if typings:
        add_typings(typings, not evidence.may_list, builder)
    if waiting:
        add_waiting(builder, waiting)
        add_waiting_typings(builder, waiting, bool(typings) and not evidence.may_list)
    ask_about_unknown(roster.donors, roster.patients, report)
    report.raise_problems()
    has_scores = add_compatibilities(evidence, builder)
    _list_unused(tables, described, further, evidence, report)
    pool, record = builder.finish(has_scores=has_scores)
    _warn_of_idle(pool, builder, waiting.altruists if waiting else ())
    return pool, record


def _evidence(
    tables: list[PeopleTable],
    further: FurtherSheets,
    roster: Roster,
    report: Report,
    is_additions: bool,
) -> tuple[Evidence, list[TypingColumn]]:
    main = tables[0]
    own = [source for table in tables if (source := own_list(table, roster, report))]
    within = [] if own else [m for m in [matrix_within(main, roster)] if m]
    typings = find_typing_columns(tables)
    for found in typings:  # so that A1 and B7 are not taken for ids
        found.table.used.add(found.column)
    headings = [main.layout.heading(role) for role in IDS]
    more: list[Source] = []
    for table in tables:
        (own if is_additions else more).extend(donors_list(table, roster, is_additions))
        more += other_lists(table, roster, report)
    more += [list_source(layout, roster, report) for layout in further.lists]
    more += [matrix_source(m, roster, headings, report) for m in (*within, *further.matrices)]
    evidence = gather(own, more, bool(typings), report)
    settled = (
        settle_typing_columns(typings, tables, not evidence.may_list, report) if typings else []
    )
    for found in typings:
        found.table.used.discard(found.column)
    for found in settled:
        found.table.used.add(found.column)
        if not evidence.may_list:  # one spelling of them is kept instead
            found.table.spent.add(found.column)
    return evidence, settled


def _refuse_without_compatibilities(layout: Layout, further: FurtherSheets, report: Report) -> None:
    """An empty column compatible_with says that nobody is compatible, unless more was given."""
    require_clear(layout, (LISTED,), report.columns)
    for sheet in further.unused:
        fault = f"{layout.sheet.name} lists no compatibilities, and none were found here"
        report.problem(sheet.name, fault, f"Give {SECOND_SHEET}")


def _apply_words(
    tables: list[PeopleTable],
    further: FurtherSheets,
    roster: Roster,
    is_listed: bool,
    builder: PoolBuilder,
) -> None:
    notes = [note for table in tables for note in table_notes(table)]
    notes += (note for matrix in further.matrices for note in matrix_notes(matrix, roster))
    for note in apply_notes(notes, tables[0], roster, builder):
        builder.report.not_used(f"{note.place}: {quoted(note.text)}")
    apply_notes(further.notes, None, roster, builder)
    apply_age_limits(tables, builder)
    for table in tables:
        check_widths(table, builder.report)
        apply_remarks(table, roster, builder)
        check_leftovers(table, roster, is_listed, builder)


def _list_unused(
    tables: list[PeopleTable],
    described: list[PeopleTable],
    further: FurtherSheets,
    evidence: Evidence,
    report: Report,
) -> None:
    for table in tables:
        list_leftovers(table, table in described, report)
    idle = [
        t.layout.sheet
        for t in tables
        if t not in described and not t.used and not t.layout.columns.keys() - {*IDS, PAIR}
    ]
    spare = [s.sheet for s in evidence.unused if all(s.sheet is not t.layout.sheet for t in tables)]
    for sheet in (*further.unused, *idle, *spare):
        report.not_used(sheet.name)
        report.warn("These sheets were left out", sheet.name)


def _warn_of_idle(pool: Pool, builder: PoolBuilder, known: Sequence[Donor]) -> None:
    """A note under the table looks like an altruist who can give to nobody."""
    givers = {transplant.donor for transplant in pool.compatibilities}
    for donor in (donor for donor in pool.altruists if donor not in known):
        if donor.id not in givers and not donor.blood_group and not donor.attributes:
            builder.report.warn(
                "Rows with nothing but a donor were kept, as altruists with no match. Remove any "
                "that is only a note",
                quoted(donor.id),
            )
    if not givers:
        builder.report.warn(f"{builder.name} was read, but no donor is compatible with any patient")
