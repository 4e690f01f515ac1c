"""A sheet of details about people who are, or should be, in the table of donors."""

from collections import Counter
from dataclasses import replace

from kepfair.formats.reading import words
from kepfair.formats.reading.builder import PoolBuilder
from kepfair.formats.reading.questions import IGNORE, Question, slug
from kepfair.formats.reading.report import Report, quoted, some
from kepfair.formats.reading.sheet import Sheet, SheetRow
from kepfair.formats.reading.status import IN_OR_OUT, is_status_heading
from kepfair.formats.table import headings
from kepfair.formats.table.headings import IDS, PAIR, Owner
from kepfair.formats.table.layout import Layout, require_clear
from kepfair.formats.table.people.pairing import has_altruists_id, is_marked_altruist
from kepfair.formats.table.people.roster import Roster
from kepfair.formats.table.people.rows import PeopleTable, PersonRow, people_table
from kepfair.formats.table.people.typing_columns import has_typing_headings

DETAILS = ("pra", "donor_blood_group", "patient_blood_group")
KEEP, OUT = "use", "out"


def people_in(layout: Layout, roster: Roster) -> list[tuple[str, str]]:
    people = [_person(layout, row, roster) for row in layout.rows]
    nouns = ["donor"] if _whose(layout) == "donor" else ["patient", "donor"]
    known = {"donor": roster.donors, "patient": roster.patients}
    named = ((noun, getattr(person, noun)) for noun in nouns for person in people)
    return list(dict.fromkeys((noun, name) for noun, name in named if name in known[noun].names))


def leave_out_listed(people: list[tuple[str, str]], sheet: Sheet, builder: PoolBuilder) -> None:
    for noun, name in people:
        builder.leave_out(noun, name, f"listed in {quoted(sheet.label)}")


def sheet_question(
    layout: Layout, doubt: str, choices: dict[str, str], assumed: str | None = None
) -> Question:
    sheet, preview = layout.sheet, layout.preview(layout.rows)
    return Question(
        f"sheet-{slug(sheet.label)}", sheet.name, doubt, choices, preview, None, assumed
    )


def with_ids(layout: Layout, roster: Roster) -> Layout | None:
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


def details_table(
    layout: Layout, main: PeopleTable, roster: Roster, builder: PoolBuilder
) -> tuple[PeopleTable, str | None]:
    """The sheet's rows by person, and what to do with it: KEEP, IGNORE or OUT."""
    report, whose = builder.report, _whose(layout)
    layout = layout.with_blood_group_of(whose) if whose else layout
    require_clear(layout, (), report.columns)
    table = replace(people_table(layout, report), whose=whose)
    people = [_person(layout, row, roster) for row in table.layout.rows]
    table.rows.extend(_settle_strangers(table, people, roster, builder))
    _require_ids_to_agree(table, roster, report)
    roles = {*layout.columns, *layout.doubts}
    fills_gap = roles & {*DETAILS, "patient"} - main.layout.columns.keys()
    is_counterpart = {words.person_in(main.layout.sheet.label), whose} == set(IDS)
    # Details that decide nothing stay out unless asked for, as they change the fingerprint.
    if fills_gap or is_counterpart or any(person.is_new for person in table.rows):
        return table, KEEP
    return table, _ask_about_details(table, roster, report)


def _ask_about_details(table: PeopleTable, roster: Roster, report: Report) -> str | None:
    layout = table.layout
    choices = {IGNORE: "its further columns are not kept", KEEP: "keep them as attributes"}
    named = {person.patient or person.donor for person in table.rows}
    is_understood = (
        layout.columns.keys() - {*IDS, PAIR}
        or has_typing_headings(layout)
        or any(map(is_status_heading, layout.header.cells))
        or words.person_in(layout.sheet.label)
    )
    if is_understood or named >= roster.patients.names.keys():
        if not table.open_columns():
            return IGNORE
        return report.ask(sheet_question(layout, "this sheet has further details", choices, IGNORE))
    choices[OUT] = "the people in it take no part"
    return report.ask(sheet_question(layout, "this sheet names only some of the people", choices))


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
        doubt = f"the table of donors does not have {some([p.donor for p in strangers])}"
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
            report.warn(
                "Rows about nobody in the pool were left out", layout.sheet.place(person.row)
            )
    if table.whose == "patient" and "donor_blood_group" in layout.columns:
        fault = "this sheet names no donors, but has their blood group"
        place = layout.column_place(layout.columns["donor_blood_group"])
        report.problem(place, fault, "Give it in a sheet with the donors' ids")
