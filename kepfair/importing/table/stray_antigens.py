"""Antigens in remarks, comments, notes and spare sheets. Where typings decide, each is asked."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kepfair.importing.reading import words
from kepfair.importing.reading.builder import PoolBuilder
from kepfair.importing.reading.questions import IGNORE, Question, slug
from kepfair.importing.reading.report import Report, few_quoted, quoted
from kepfair.importing.reading.sheet import Sheet
from kepfair.importing.reading.values import parse_number
from kepfair.importing.reading.verdicts import is_below
from kepfair.importing.table.antibody_rows import THRESHOLD
from kepfair.importing.table.antigen_cells import (
    antigens_in,
    antigens_mentioned,
    is_none,
    is_of_other_codes,
)
from kepfair.importing.table.headings import HLA, UNACCEPTABLE
from kepfair.importing.table.people_table import Note, PeopleTable
from kepfair.importing.table.remarks import named_in, table_notes
from kepfair.importing.table.roles import OWN_TYPING, REMARKS, STRENGTH
from kepfair.importing.table.roster import Roster
from kepfair.importing.table.row_kinds import text_of
from kepfair.importing.table.typing_columns import TypingColumn
from kepfair.importing.table.typing_headings import ANTIBODIES, SET_ASIDE
from kepfair.importing.table.typings import Items
from kepfair.pool.hla.nomenclature import Specificity
from kepfair.pool.hla.spelling import UnreadableTyping, read_unacceptable

_ROWS_READ = 2_000  # of a sheet that is not used
_OF_ANTIBODIES = rf"\banti|\bun ?-?acc|\buas?\b|{ANTIBODIES.pattern}|{words.STRENGTH.pattern}"


def add_stray_antigens(
    tables: Sequence[PeopleTable],
    columns: Sequence[TypingColumn],
    items: dict[str, Items],
    roster: Roster,
    builder: PoolBuilder,
) -> None:
    """Add to the `items` of each role whatever the user says that such a text adds."""
    donors, patients = builder.staying()
    staying = {donor.id for donor in donors} | {patient.id for patient in patients}
    for table in tables:
        _ask_about_comments(table, columns, builder.report)
        _add_from_antigen_columns(table, items[UNACCEPTABLE], builder.report)
        for note, column in _texts(table, columns):
            names = [name for name in antigens_mentioned(note.text) if not roster.knows(name)]
            owners = _owners(note, roster)
            if not names or (any(owners.values()) and staying.isdisjoint(owners.values())):
                continue
            if _changes_nothing(note, names, items[UNACCEPTABLE].get(owners[UNACCEPTABLE], [])):
                message = "These remarks name only antigens that are unacceptable already"
                builder.report.warn(message, f"{quoted(note.text)} at {note.place}")
                continue
            role = _ask(note, names, owners, builder.report)
            if role:
                items[role].setdefault(owners[role], []).extend(read_unacceptable(" ".join(names)))
                table.use([] if column is None else [column], REMARKS)


def _add_from_antigen_columns(table: PeopleTable, lists: Items, report: Report) -> None:
    """Columns that are each headed by an antigen, with a mark or a strength for each patient."""
    layout = table.layout
    headed = {k: antigens_in(layout.heading(k)) for k in table.unused_columns()}
    columns = [k for k in headed if headed[k] and k not in table.dismissed]
    if not columns:
        return
    of_patients = table.whose != "donor"
    marked = {"marked": "a mark means that the patient cannot accept it"} if of_patients else {}
    question = Question(
        "antigen-columns",
        layout.column_place(columns[0]),
        f"the columns {few_quoted([layout.heading(k) for k in columns], 4)} are headed by antigens",
        {**marked, IGNORE: "they are not used"},
        layout.preview(layout.rows, *columns),
        THRESHOLD if of_patients else None,
        formerly=IGNORE,
    )
    answer = report.ask(question)
    table.dismissed.update(columns)
    if answer in (None, IGNORE):
        return
    table.use(columns, STRENGTH)
    for person, column in ((person, k) for person in table.all_rows for k in columns):
        cell = person.row.cell(column)
        is_clear = not cell or is_none(cell) or words.is_a(words.NO, cell)
        if person.patient and not is_clear and not is_below(cell, parse_number(answer or "") or 0):
            lists.setdefault(person.patient, []).extend(headed[column])


def _ask_about_comments(
    table: PeopleTable, columns: Sequence[TypingColumn], report: Report
) -> None:
    """A comment on a blood group or a typing may correct it, in words that we cannot foresee."""
    layout = table.layout
    deciding = {c.column for c in columns if c.table is table}
    deciding |= {k for role, k in layout.columns.items() if "blood_group" in role}
    rows = {person.row.number: person for person in table.all_rows}
    for (number, column), text in layout.sheet.formatting.comments.items():
        if column in deciding and number in rows and not antigens_mentioned(text):
            person = rows[number]
            question = Question(
                f"comment-on-{slug(person.patient or person.donor)}",
                f"the comment at {layout.place(person.row, column)}",
                f"the comment {quoted(text)} may correct its cell, which must then be changed",
                {IGNORE: "the cell is right as it is"},
                (("Cell", "Comment"), (person.row.cell(column)[:60], text[:300])),
                formerly=IGNORE,
                evidence=(person.row.cell(column), text),
            )
            report.ask(question)


def ask_about_spare_sheets(sheets: Sequence[Sheet], roster: Roster, report: Report) -> None:
    for sheet in sheets:
        found: dict[int, list[str]] = defaultdict(list)
        for row in sheet.rows[:_ROWS_READ]:
            for cell in filter(None, row.cells):
                found[row.number] += (n for n in antigens_mentioned(cell) if not roster.knows(n))
        rows = [row for row in sheet.rows[:_ROWS_READ] if found[row.number]]
        if rows:
            names = few_quoted(list(dict.fromkeys(n for row in rows for n in found[row.number])), 4)
            doubt = f"this sheet names antigens ({names}), but not whose they are or what they mean"
            key, choices = f"antigens-in-{slug(sheet.label)}", {IGNORE: "the sheet is not used"}
            question = Question(key, sheet.name, doubt, choices, sheet.preview(rows))
            report.ask(replace(question, formerly=IGNORE, evidence=tuple(map(text_of, rows))))


def _texts(
    table: PeopleTable, columns: Sequence[TypingColumn]
) -> Iterator[tuple[Note, int | None]]:
    """Every text that no typing has used, with its column if it stands in one."""
    layout = table.layout
    yield from ((note, None) for note in table_notes(table, with_cells=False))
    unused = [k for k in table.unused_columns(also=REMARKS) if k not in table.dismissed]
    for column in (k for k in unused if not is_of_other_codes(layout.full_heading(k))):
        for person in table.all_rows:
            if text := person.row.cell(column):
                yield Note(layout.place(person.row, column), text, person), column
    for column in (k for k, role in table.used.items() if role == OWN_TYPING):
        for person in table.all_rows:
            parts = re.split("[;\n]", person.row.cell(column))
            for text in (part.strip() for part in parts if words.mentions(_OF_ANTIBODIES, part)):
                yield Note(layout.place(person.row, column), text, person), None
    for found in (c for c in columns if c.table is table and c.role in (HLA, UNACCEPTABLE)):
        for person in table.all_rows:  # such as a list of antibodies in an altruist's row
            owner, text = (
                person.donor if found.role == HLA else person.patient,
                person.row.cell(found.column),
            )
            if not owner and (listed := antigens_in(text, found.gene)):
                names = " ".join(item.exact for item in listed)
                yield Note(layout.place(person.row, found.column), names), None


def _owners(note: Note, roster: Roster) -> dict[str, str]:
    """For each role, whom a text is about: the one whom it names, or else the one of its row."""
    owners = {}
    for role, ids in ((UNACCEPTABLE, roster.patients), (HLA, roster.donors)):
        named = named_in(note.text, ids)
        own = getattr(note.about, ids.noun) if note.about else ""
        owners[role] = named[0] if len(named) == 1 else "" if named else own
    return owners


def _changes_nothing(note: Note, names: list[str], listed: list[Specificity]) -> bool:
    is_covered = set(antigens_in(" ".join(names))) <= set(listed) and antigens_in(" ".join(names))
    may_undo = words.mentions(SET_ASIDE, note.text) or words.mentions("typ", note.text)
    return bool(is_covered) and not may_undo


def _ask(note: Note, names: list[str], owners: dict[str, str], report: Report) -> str | None:
    """The role that the antigens take, if any."""
    choices: dict[str, str] = {}
    if _can_be_read(names):
        patient, donor = owners[UNACCEPTABLE], owners[HLA]
        choices |= (
            {"unacceptable": f"add to what patient {patient} cannot accept"} if patient else {}
        )
        choices |= {"donor": f"add to the typing of donor {donor}"} if donor else {}
    choices[IGNORE] = "it changes nothing"
    who = owners[UNACCEPTABLE] or owners[HLA]
    shown = {"Patient": owners[UNACCEPTABLE], "Donor": owners[HLA], "Text": note.text[:300]}
    question = Question(
        "-".join(slug(part) for part in ("antigens", who, " ".join(names)) if part),
        note.place,
        f"{quoted(note.text)} names {', '.join(names[:12])}, which has not been counted",
        choices,
        tuple(zip(*((heading, cell) for heading, cell in shown.items() if cell), strict=True)),
        formerly=IGNORE,
        evidence=(note.text,),
    )
    return {"unacceptable": UNACCEPTABLE, "donor": HLA}.get(report.ask(question) or "")


def _can_be_read(names: list[str]) -> bool:
    try:
        return bool(read_unacceptable(" ".join(names)))
    except UnreadableTyping:
        return False
