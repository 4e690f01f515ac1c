"""A sheet whose rows are about people: the table of donors, or a sheet of their details."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from kepfair.formats.reading import words
from kepfair.formats.reading.report import Report
from kepfair.formats.reading.sheet import Formatting, Sheet, SheetRow
from kepfair.formats.table import headings
from kepfair.formats.table.headings import IDS, LISTED, PAIR, Owner
from kepfair.formats.table.layout import Layout
from kepfair.formats.table.marks import marks_that_count, without_dittos, without_struck

_FORMULA_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]{3,10}[!?])")
_NO_ID = re.compile(r"(?i)\?+|\.{2,}|…|tb[acd]|unknown|pending")
_GROUP = re.compile(r" (?:pairs|patients|recipients|donors|below)\b")


@dataclass(frozen=True)
class PersonRow:
    """A row, and whom it is about. Either id may be blank. Its donor `is_new`, or is described."""

    row: SheetRow
    donor: str
    patient: str
    is_new: bool = True


@dataclass(frozen=True)
class Note:
    """Words outside the table's columns. `about` is the row that they stand in or beside."""

    place: str
    text: str
    about: PersonRow | None = None


@dataclass(frozen=True, eq=False)
class PeopleTable:
    """`whose` is set where all its rows are about donors alone, or about patients alone.

    `used` gathers the columns that decide something, and `spent` those that are no attributes.
    `dismissed` has those that the user has said decide nothing.
    """

    layout: Layout
    marks: Formatting
    notes: list[SheetRow]
    rows: list[PersonRow] = field(default_factory=list)
    whose: Owner | None = None
    used: set[int] = field(default_factory=set)
    spent: set[int] = field(default_factory=set)
    dismissed: set[int] = field(default_factory=set)

    def open_columns(self) -> list[int]:
        """The columns with values that nothing has made use of yet."""
        columns = (k for k in self.layout.open_columns() if k not in self.used)
        return [k for k in columns if any(row.cell(k) for row in self.layout.rows)]

    def sections(self) -> Iterator[tuple[SheetRow, list[SheetRow]]]:
        """Each row that heads a part of the table, such as "On hold", with the rows under it."""
        heads = [row for row in self.notes if _is_section(text_of(row))]
        for head, following in zip(heads, [*heads[1:], None], strict=False):
            below = (row for row in self.layout.rows if row.number > head.number)
            yield head, [row for row in below if not following or row.number < following.number]


def people_table(layout: Layout, report: Report) -> PeopleTable:
    """The table with its notes set apart and its marks applied, before anybody is named."""
    notes = [row for row in layout.rows if _is_note(layout, row)]
    numbers = {row.number for row in notes}
    layout = replace(layout, rows=[row for row in layout.rows if row.number not in numbers])
    marks = marks_that_count(layout.sheet, layout.rows, report)
    ids = {layout.columns[role] for role in (*IDS, PAIR) if role in layout.columns}
    rows = []
    for row in without_dittos(layout, report).rows:
        # An id that is struck whole stays, to name who is left out.
        whole = {k for k in ids if not marks.struck.get((row.number, k))}
        if is_about_somebody(layout, row, report):
            rows.append(without_struck(row, marks, whole))
            _require_ids(layout, row, ids, report)
        else:
            notes.append(row)
    return PeopleTable(replace(layout, rows=rows), marks, sorted(notes))


def is_about_somebody(layout: Layout, row: SheetRow, report: Report) -> bool:
    donor, patient, listed = (layout.cell(row, role) for role in (*IDS, LISTED))
    if "donor" not in layout.columns:
        donor, patient = layout.cell(row, PAIR) or patient, ""
    if headings.is_total(donor) and not (
        patient or listed or layout.cell(row, "donor_blood_group")
    ):
        report.warn("Rows of totals were left out", layout.sheet.place(row))
    elif not donor and not patient and not listed:
        report.warn("Rows that name no donor or patient were left out", layout.sheet.place(row))
    else:
        return True
    return False


def text_of(row: SheetRow) -> str:
    return " ".join(filter(None, row.cells))


def notes_in(sheet: Sheet, rows: list[SheetRow]) -> list[Note]:
    return [Note(sheet.place(row), text_of(row)) for row in rows]


def _is_section(text: str) -> bool:
    if re.match(r"[*†]+ ?[^*]*$", text):
        return False  # a footnote
    core = _GROUP.sub("", words.folded(text)).strip("-= ")
    return any(p.fullmatch(core) for p in (words.LEAVING, words.STAYING, words.ALTRUIST)) or (
        len(core.split()) <= 4
        and "=" not in core
        and not re.search(r"^\W|[0-9]", text)
        and bool(words.SIGN_OF_LEAVING.match(core))
    )


def _is_note(layout: Layout, row: SheetRow) -> bool:
    """A lone cell that reads as a heading, a legend or news, and not as an id."""
    filled = [cell for cell in row.cells if cell]
    if len(filled) != 1 or layout.cell(row, LISTED):
        return False
    text = filled[0]
    if words.is_a(words.ALTRUIST, text):  # one altruist may be called just that
        return text.rstrip(":").casefold().endswith("s") or text.endswith(":")
    is_sentence = len(text.split()) > 1 and (
        words.may_rule_out(text)
        or bool(re.match(r"(?i)[*†]|notes?\b|nb\b|key:|legend|.* = ", text))
    )
    return is_sentence or (len(text) > 3 and _is_section(text))


def _require_ids(layout: Layout, row: SheetRow, columns: set[int], report: Report) -> None:
    for column in sorted(columns):
        if _FORMULA_ERROR.fullmatch(cell := row.cell(column)):
            remedy = "Correct the formula. An altruist's patient is blank"
            report.problem(layout.place(row, column), f"{cell} is an error, not an id", remedy)
        elif _NO_ID.fullmatch(cell):
            remedy = "Give the id, or remove the row. An altruist's patient is blank"
            report.problem(layout.place(row, column), f"{cell!r} is not an id", remedy)
