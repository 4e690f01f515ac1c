"""What each sheet beside the table of donors is, and the people that it adds or describes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from kepfair.importing.reading import words
from kepfair.importing.reading.builder import PoolBuilder
from kepfair.importing.reading.questions import IGNORE, Question, slug
from kepfair.importing.reading.report import Report, few_quoted, quoted
from kepfair.importing.reading.sheet import Sheet, SheetRow
from kepfair.importing.reading.status import IN_OR_OUT, is_status_heading
from kepfair.importing.table import headings, roles, sheets
from kepfair.importing.table.headings import DONORS_LISTED, IDS, LISTED, PAIR, Owner
from kepfair.importing.table.layout import Layout, require_clear
from kepfair.importing.table.lists import list_layout
from kepfair.importing.table.matrix import Matrix, find_matrix
from kepfair.importing.table.pairing import has_altruists_id, is_marked_altruist, pair_up
from kepfair.importing.table.people_table import Note, PeopleTable, PersonRow, people_table
from kepfair.importing.table.roster import Roster
from kepfair.importing.table.row_kinds import text_of
from kepfair.importing.table.typing_columns import has_typing_headings
from kepfair.pool.limits import limit_named

_DETAILS = ("pra", "donor_blood_group", "patient_blood_group")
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
    found, review = FurtherSheets(), builder.report.review
    for layout in layouts:
        sheet = layout.sheet
        matrix = None if _is_headed(layout) else find_matrix(sheet, roster)
        as_list = (
            None if _is_about_people(layout, roster) else list_layout(layout, main.layout, roster)
        )
        if as_list and (not matrix or as_list.header.number <= matrix.header.number):
            found.lists.append(as_list)
            review.set_sheet(sheet.name, roles.LIST)
        elif matrix:
            found.matrices.append(matrix)
            review.sheets[sheet.name] = replace(
                review.sheets[sheet.name], role=roles.MATRIX, columns={}
            )
        elif sheets.is_named_for_leaving(sheet):
            _ask_about_leavers(layout, roster, found, builder)
        elif main_was_chosen and sheets.likeness(layout) == sheets.likeness(main.layout):
            builder.report.not_used(sheet.name)
            builder.report.warn("These sheets were left out", sheet.name)
            review.set_sheet(sheet.name, roles.NOT_USED)
        elif _is_of_other_pairs(layout, roster):
            _ask_about_pairs(layout, found, builder)
        elif keyed := _keyed(layout, roster):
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
    return bool(layout.columns.keys() & _DETAILS)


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


def _question(
    layout: Layout, doubt: str, choices: dict[str, str], assumed: str | None = None
) -> Question:
    sheet, preview = layout.sheet, layout.preview(layout.rows)
    return Question(
        f"sheet-{slug(sheet.label)}", sheet.name, doubt, choices, preview, None, assumed
    )


def _ask_about_pairs(layout: Layout, found: FurtherSheets, builder: PoolBuilder) -> None:
    choices = {"add": "they take part too", IGNORE: "the sheet is not used"}
    report = builder.report
    if report.ask(_question(layout, "this sheet has other donors and patients", choices)) != "add":
        found.unused.append(layout.sheet)
        return
    require_clear(layout, IDS)
    report.review.set_sheet(layout.sheet.name, roles.MORE_PAIRS)
    table = people_table(layout, report)
    pair_up(table, {}, builder)
    found.tables.append(table)
    found.described.append(table)


def _ask_about_leavers(
    layout: Layout, roster: Roster, found: FurtherSheets, builder: PoolBuilder
) -> None:
    keyed = _keyed(layout, roster)
    if keyed:
        people = _people_in(keyed, roster)
    else:  # a bare list of ids
        cells = [cell for row in layout.sheet.rows for cell in row.cells]
        people = [
            (i.noun, n) for i in (roster.patients, roster.donors) for n in map(i.lookup, cells) if n
        ]
    doubt = (
        f"this sheet's name may say that {few_quoted([name for _, name in people])} take no part"
    )
    if people and builder.report.ask(_question(layout, doubt, IN_OR_OUT)) == "out":
        _leave_out(people, layout.sheet, builder)
    else:
        found.unused.append(layout.sheet)


def _people_in(layout: Layout, roster: Roster) -> list[tuple[str, str]]:
    people = [_person(layout, row, roster) for row in layout.rows]
    nouns = ["donor"] if _whose(layout) == "donor" else ["patient", "donor"]
    known = {"donor": roster.donors, "patient": roster.patients}
    named = ((noun, getattr(person, noun)) for noun in nouns for person in people)
    return list(dict.fromkeys((noun, name) for noun, name in named if name in known[noun].names))


def _leave_out(people: list[tuple[str, str]], sheet: Sheet, builder: PoolBuilder) -> None:
    builder.report.review.set_sheet(sheet.name, roles.LEAVERS)
    for noun, name in people:
        builder.leave_out(noun, name, f"listed in {quoted(sheet.label)}")


def _keyed(layout: Layout, roster: Roster) -> Layout | None:
    """The layout with a column of ids: headed as one, or else holding ids that we know."""
    if layout.columns.keys() & {*IDS, PAIR}:
        return layout
    if any(map(roster.knows, layout.header.cells)):
        return None  # it has no row of headings
    owner = words.person_in(layout.sheet.label)
    if words.speaks_of_altruists(layout.sheet.label):
        owner = "donor"
    for column in layout.open_columns():
        cells = [cell for row in layout.rows if (cell := row.cell(column))]
        is_id = headings.is_bare_id(layout.heading(column))
        counts = Counter(
            {i.noun: sum(c in i for c in cells) for i in (roster.donors, roster.patients)}
        )
        if owner and is_id:
            return layout.with_role(owner, column)
        # Any column of small numbers looks like ids, if the ids are small numbers.
        telling = is_id or column == 0 or not all(map(str.isdigit, cells))
        if cells and telling and 2 * sum(map(roster.knows, cells)) > len(cells):
            sole = [noun for noun, count in counts.items() if count]
            return layout.with_role(owner or (sole[0] if len(sole) == 1 else PAIR), column)
    return None


def _whose(layout: Layout) -> Owner | None:
    named = [who for who in IDS if who in layout.columns]
    owner = named[0] if len(named) == 1 else None if named else words.person_in(layout.sheet.label)
    return "donor" if owner == "donor" else "patient" if owner else None


def _person(layout: Layout, row: SheetRow, roster: Roster) -> PersonRow:
    """Whom a row of details is about. A donor whom the roster lacks is new."""
    pair, whose = layout.id(row, PAIR), _whose(layout)
    donor, patient = layout.id(row, "donor"), layout.id(row, "patient")
    if not layout.columns.keys() & IDS:
        donor = "" if whose == "patient" else roster.donors.lookup(pair) or ""
        patient = roster.patients.lookup(pair) or ""
    known = roster.donors.lookup(donor) if donor else None
    if known:
        return PersonRow(row, known, roster.patient_of[known], is_new=False)
    patient = roster.patients.lookup(patient or pair) or patient if patient or pair else ""
    return PersonRow(row, donor, patient, is_new=bool(donor))


def _add_details(
    layout: Layout, main: PeopleTable, roster: Roster, found: FurtherSheets, builder: PoolBuilder
) -> None:
    report, whose = builder.report, _whose(layout)
    layout = layout.with_blood_group_of(whose) if whose else layout
    require_clear(layout, ())
    table = replace(people_table(layout, report), whose=whose)
    people = [_person(layout, row, roster) for row in table.layout.rows]
    table.rows.extend(_settle_strangers(table, people, roster, builder))
    _require_ids_to_agree(table, roster, report)
    own_roles, main_roles = {*layout.columns, *layout.doubts}, main.layout.columns.keys()
    fills_gap = own_roles & {*_DETAILS, "patient"} - main_roles
    # Details that decide nothing stay out unless asked for, as they change the fingerprint.
    if fills_gap or any(p.is_new for p in table.rows):
        answer: str | None = "use"
    else:
        answer = _ask_about_details(table, roster, report)
    if answer == "out":
        _leave_out(_people_in(layout, roster), layout.sheet, builder)
        return
    found.tables.append(table)
    if layout.sheet.name != main.layout.sheet.name:
        report.review.set_sheet(layout.sheet.name, roles.DETAILS)
    if answer == "use":
        found.described.append(table)


def _ask_about_details(table: PeopleTable, roster: Roster, report: Report) -> str | None:
    layout = table.layout
    choices = {IGNORE: "its further columns are not kept", "use": "keep them for information"}
    named = {person.patient or person.donor for person in table.rows}
    is_understood = (
        layout.columns.keys() - {*IDS, PAIR}
        or has_typing_headings(layout)
        or any(is_status_heading(cell) or limit_named(cell) for cell in layout.header.cells)
        or words.person_in(layout.sheet.label)
    )
    if is_understood or named >= roster.patients.names.keys():
        if not table.open_columns():
            return IGNORE
        return report.ask(_question(layout, "this sheet has further details", choices, IGNORE))
    choices["out"] = "the people in it take no part"
    return report.ask(_question(layout, "this sheet names only some of the people", choices))


def _settle_strangers(
    table: PeopleTable, people: list[PersonRow], roster: Roster, builder: PoolBuilder
) -> list[PersonRow]:
    """A donor who is not in the table of donors is an altruist only if something says so."""
    layout, paired = table.layout, [d for d, patient in roster.patient_of.items() if patient]
    first: dict[str, PersonRow] = {}
    people = [replace(p, is_new=p.is_new and first.setdefault(p.donor, p) is p) for p in people]
    if words.speaks_of_altruists(layout.sheet.label):
        return people
    unmarked = [p for p in first.values() if not is_marked_altruist(table, p.row)]
    if strangers := [p for p in unmarked if p.patient or not has_altruists_id(p.donor, paired)]:
        doubt = f"the table of donors does not have {few_quoted([p.donor for p in strangers])}"
        choices = {
            "in": "they take part, as altruists if they have no patient",
            "out": IN_OR_OUT["out"],
        }
        preview = layout.preview([person.row for person in strangers])
        key = f"donors-in-{slug(layout.sheet.label)}"
        if builder.report.ask(Question(key, layout.sheet.name, doubt, choices, preview)) == "out":
            for person in strangers:
                builder.leave_out("donor", person.donor, "not in the table of donors")
    return people


def _require_ids_to_agree(table: PeopleTable, roster: Roster, report: Report) -> None:
    layout = table.layout
    for person in table.rows:
        written = layout.id(person.row, "patient")
        if (
            person.donor
            and written
            and person.patient != (roster.patients.lookup(written) or written)
        ):
            fault = f"donor {quoted(person.donor)} has another patient in the table of donors"
            report.problem(layout.place(person.row, "patient"), fault, "Make the sheets agree")
        elif not (person.donor or person.patient):
            place = layout.sheet.place(person.row)
            report.warn("Rows about nobody in the pool were left out", place)
            report.review.skip_row(place, person.row.cells, "It is about nobody in the pool")
    if table.whose == "patient" and "donor_blood_group" in layout.columns:
        fault = "this sheet names no donors, but has their blood group"
        place = layout.column_place(layout.columns["donor_blood_group"])
        report.problem(place, fault, "Give it in a sheet with the donors' ids")
