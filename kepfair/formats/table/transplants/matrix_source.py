"""A matrix as a source of compatibilities: its ids, its cells, and any doubt about its marks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from kepfair.formats.reading import words
from kepfair.formats.reading.report import Report, quoted, some
from kepfair.formats.reading.sheet import SheetRow
from kepfair.formats.reading.values import parse_number
from kepfair.formats.reading.verdicts import SMALLEST_LIKELY_MFI, strength
from kepfair.formats.table.headings import is_total
from kepfair.formats.table.ids import Ids
from kepfair.formats.table.marks import marks_that_count, without_struck
from kepfair.formats.table.people.roster import Roster
from kepfair.formats.table.people.rows import Note, notes_in
from kepfair.formats.table.transplants import context
from kepfair.formats.table.transplants.matrix import Matrix, oriented
from kepfair.formats.table.transplants.matrix_cells import Kind, MatrixCells, kind_of
from kepfair.formats.table.transplants.source import COMPATIBLE, Arc, Findings, Source


@dataclass(frozen=True)
class _MatrixReader:
    matrix: Matrix
    roster: Roster
    cells: MatrixCells

    def marked(self) -> set[Arc]:
        marks = set(self.cells.of(Kind.MARK, Kind.GOOD))
        return {arc for arc, cell in _known_cells(self.matrix, self.roster) if cell in marks}

    def read(self, name: str, meaning: str, report: Report) -> Findings:
        cells, as_listed = self.cells, meaning == COMPATIBLE
        good = (
            cells.as_listed(report) if as_listed else cells.as_tests(parse_number(meaning), report)
        )
        against = (Kind.BAD,) if as_listed else (Kind.BAD, Kind.MARK, Kind.UNKNOWN)
        bad = set(cells.of(*against)) - good
        scores = {cell: parse_number(cell) if as_listed else None for cell in good}
        is_list = as_listed and not cells.has_results and good.isdisjoint(cells.of(Kind.BLANK))
        has_scores = not set(scores.values()) <= {None, 1}
        findings = Findings(name, "list" if is_list else "tests", has_scores=has_scores)
        for row, column, arc in _cells(self.matrix, self.roster, report):
            cell = row.cell(column)
            if self._is_own_match(arc, cell, good, as_listed) or (
                cell in good and not self._is_own(arc)
            ):
                findings.arcs.append((*arc, scores.get(cell), self.matrix.sheet.place(row, column)))
            elif cell in bad:
                findings.ruled_out.append(arc)
        return findings

    def _is_own(self, arc: Arc) -> bool:
        return self.roster.patient_of[arc[0]] == arc[1]

    def _is_own_match(self, arc: Arc, cell: str, good: set[str], as_listed: bool) -> bool:
        """A pair's own cell is often left blank, whatever a blank means elsewhere."""
        if not self._is_own(arc) or (kind := kind_of(cell)) == Kind.BLANK:
            return False
        return cell in good or (as_listed and kind in (Kind.MARK, Kind.GOOD))


def matrix_source(
    matrix: Matrix, roster: Roster, headings: Iterable[str], report: Report
) -> Source:
    """`headings` are those of the ids in the table of donors, which a corner may repeat."""
    matrix = _without_marked(oriented(matrix, report), report)
    own = []
    others: dict[str, None] = {}
    for (donor, patient), cell in _known_cells(matrix, roster):
        if roster.patient_of[donor] == patient:
            own.append(cell)
        else:
            others[cell] = None
    cells = MatrixCells(matrix, {cell: kind_of(cell) for cell in others})
    has_numbers = any((strength(cell) or 0) not in (0, 1) for cell in others)
    in_words = cells.of(Kind.GOOD, Kind.BAD, Kind.UNKNOWN) and not cells.of(
        Kind.MARK, Kind.UNMARKED
    )
    return Source(
        matrix.sheet.name,
        "marks",
        matrix.sheet,
        matrix.preview,
        _MatrixReader(matrix, roster, cells),
        _doubt(matrix, cells.kinds, own, headings),
        explicit=bool(in_words) and not has_numbers,
        has_numbers=has_numbers,
    )


def matrix_notes(matrix: Matrix, roster: Roster) -> list[Note]:
    """The words around a matrix, and the remarks beside its rows."""
    if matrix.only:
        return []
    notes = notes_in(matrix.sheet, list(matrix.notes))
    header = matrix.header
    for row in matrix.rows:
        for column, cell in enumerate(row.cells):
            if len(cell) > 3 and not roster.knows(header.cell(column)) and words.may_rule_out(cell):
                notes.append(
                    Note(matrix.sheet.place(row, column), f"pair {row.cell(matrix.side)}: {cell}")
                )
    return notes


def _doubt(
    matrix: Matrix, kinds: dict[str, Kind], own: list[str], headings: Iterable[str]
) -> str | None:
    texts = matrix.texts
    if text := context.doubtful_text(texts):
        return f"it says {quoted(text)}"
    marks = [cell for cell, kind in kinds.items() if kind == Kind.MARK]
    if marks and not matrix.only and not context.is_plain_corner(matrix.corner, headings):
        return f"its corner says {quoted(matrix.corner)}"
    if marks and not matrix.only and (text := context.unknown_title(matrix.sheet, matrix.notes)):
        return f"{quoted(text)} is not understood"
    if any(words.mentions("score|weight|points|utility", text) for text in texts):
        return None
    if large := [cell for cell in kinds if (strength(cell) or 0) >= SMALLEST_LIKELY_MFI]:
        return f"numbers such as {some(large, 2)} look like strengths of antibody (MFI)"
    if "+" in marks:
        return "+ may be a positive crossmatch"
    if len(marks) > 1:  # then x gets a question of its own
        marks = [cell for cell in marks if cell.casefold() != "x"]
    # Pairs join an exchange because they are not compatible.
    if not context.says_as_usual(texts) and 2 * sum(cell in marks for cell in own) > max(
        len(own), 2
    ):
        return "most donors are marked against their own patient"
    return None


def _without_marked(matrix: Matrix, report: Report) -> Matrix:
    """What is hidden or struck through, and is to be left out, counts as not tested."""
    if matrix.only:
        return matrix
    marks = marks_that_count(matrix.sheet, [matrix.header, *matrix.rows], report)
    if not (marks.hidden_rows or marks.struck):
        return matrix
    width = range(len(matrix.header.cells))
    gone = {k for k in width if (matrix.header.number, k) in marks.struck} - {matrix.side}
    rows = []
    for row in matrix.rows:
        cells = without_struck(row, marks, {matrix.side}, gap="?")
        if row.number not in marks.hidden_rows and (row.number, matrix.side) not in marks.struck:
            rows.append(SheetRow(row.number, ["?" if k in gone else cells.cell(k) for k in width]))
    return replace(matrix, rows=rows)


def _sides(matrix: Matrix, roster: Roster) -> tuple[Ids, Ids]:
    return (roster.patients, roster.donors) if matrix.turned else (roster.donors, roster.patients)


def _known_cells(matrix: Matrix, roster: Roster) -> Iterator[tuple[Arc, str]]:
    down, along = _sides(matrix, roster)
    columns = matrix.only or [k for k in range(len(matrix.header.cells)) if k != matrix.side]
    across = [(k, name) for k in columns if (name := along.lookup(matrix.header.cell(k)))]
    for row in matrix.rows:
        if name := down.lookup(row.cell(matrix.side)):
            for column, other in across:
                yield ((other, name) if matrix.turned else (name, other)), row.cell(column)


def _cells(matrix: Matrix, roster: Roster, report: Report) -> Iterator[tuple[SheetRow, int, Arc]]:
    """As `_known_cells`, but with a word about each label that is odd."""
    sheet, (down, along) = matrix.sheet, _sides(matrix, roster)
    across = _axis(_column_labels(matrix, along, report), along, sheet.name, report)
    labels = (
        (k, r.cell(matrix.side), sheet.place(r, matrix.side)) for k, r in enumerate(matrix.rows)
    )
    for position, name in _axis(labels, down, sheet.name, report):
        for column, other in across:
            yield matrix.rows[position], column, (other, name) if matrix.turned else (name, other)


def _column_labels(matrix: Matrix, along: Ids, report: Report) -> Iterable[tuple[int, str, str]]:
    """The label of each column that has an id or holds marks. Others hold only remarks."""
    named = {k for k, label in enumerate(matrix.header.cells) if label and label in along}
    others: dict[int, bool] = {}
    for row in () if matrix.only else matrix.rows:
        for column, cell in enumerate(row.cells):
            if cell and column not in named and column != matrix.side and not others.get(column):
                others[column] = kind_of(cell) in (Kind.MARK, Kind.GOOD)
    for column in matrix.only or sorted({*named, *others}):
        place = matrix.sheet.place(matrix.header, column)
        if others.get(column, True):
            yield column, matrix.header.cell(column), place
        else:
            report.warn("Columns with no known id and no compatibility were left out", place)


def _axis(
    labels: Iterable[tuple[int, str, str]], ids: Ids, sheet: str, report: Report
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
            report.warn(f"Each {ids.noun} missing from {sheet} was kept, with no match there", name)
    return [(position, name) for name, position in positions.items()]
