"""What a matrix's cells say. A mark may mean compatible, or a positive crossmatch."""

from dataclasses import dataclass
from enum import Enum, auto

from kepfair.formats.reading import words
from kepfair.formats.reading.questions import Question, slug
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.values import parse_number
from kepfair.formats.reading.verdicts import is_below, plain_verdict, strength
from kepfair.formats.table.transplants.matrix import Matrix
from kepfair.formats.table.transplants.source import COMPATIBLE, INCOMPATIBLE

_DASHES = ("-", "–", "—", "−", ".")
_MOST_UNKNOWN_MARKS = 6
_UNCLEAR = "does not say whether they are compatible"
_CHOICES = {COMPATIBLE: "those are compatible", INCOMPATIBLE: "they are not"}


class Kind(Enum):
    MARK = auto()  # 1, x, yes or a positive number
    UNMARKED = auto()  # 0 or no
    BLANK = auto()
    GOOD = auto()  # NEG, or compatible
    BAD = auto()
    UNTESTED = auto()
    UNKNOWN = auto()


def kind_of(cell: str) -> Kind:
    if not cell or cell in _DASHES:
        return Kind.BLANK
    if (number := parse_number(cell)) is not None:
        return Kind.MARK if number > 0 else Kind.UNMARKED if number == 0 else Kind.UNKNOWN
    if (verdict := plain_verdict(cell)) is not None:
        return Kind.GOOD if verdict else Kind.BAD
    if words.is_a(words.YES, cell) or cell.casefold() in ("ok", "+"):
        return Kind.MARK
    if words.is_a(words.NO, cell):
        return Kind.UNMARKED
    return Kind.UNTESTED if words.is_a(words.UNTESTED, cell) else Kind.UNKNOWN


@dataclass(frozen=True)
class MatrixCells:
    """`kinds` sorts the different cells between one pair's donor and another's patient."""

    matrix: Matrix
    kinds: dict[str, Kind]

    def of(self, *kinds: Kind) -> list[str]:
        return [cell for cell, kind in self.kinds.items() if kind in kinds]

    @property
    def has_results(self) -> bool:
        results = (words.NEGATIVE, words.POSITIVE)
        return any(words.is_a(result, cell) for result in results for cell in self.kinds)

    def as_listed(self, report: Report) -> set[str]:
        """The cells that mean compatible, where a mark does."""
        crosses = [cell for cell in self.of(Kind.MARK) if cell in ("x", "X")]
        good = set(self.of(Kind.GOOD, Kind.MARK)) - set(crosses)
        doubt = "x could mean yes or no, beside the other marks"
        good |= self._ask(crosses, "x", doubt, report) if good else set(crosses)
        unknown = self.of(Kind.UNKNOWN)
        if len(unknown) > _MOST_UNKNOWN_MARKS or any(map(parse_number, unknown)):
            self._refuse(unknown, report)
            return good
        asked = len(report.unanswered)
        good |= self._ask_each(unknown, report)
        if not good and self.of(Kind.BAD, Kind.UNKNOWN) and len(report.unanswered) == asked:
            doubt = "only incompatible cells are marked, so a blank may be either"
            return self._ask(self.of(Kind.BLANK), "blank", doubt, report)
        return good

    def as_tests(self, threshold: float | None, report: Report) -> set[str]:
        """The cells that mean compatible, where a mark, or one from `threshold` up, does not."""
        good, blanks = set(self.of(Kind.GOOD, Kind.UNMARKED)), self.of(Kind.BLANK)
        if threshold is not None:
            good |= {cell for cell in self.kinds if is_below(cell, threshold)}
        if "+" in self.kinds:  # then a dash is a minus
            good, blanks = good | set(blanks) - {""}, [cell for cell in blanks if not cell]
        unknown = [cell for cell in self.of(Kind.UNKNOWN) if strength(cell) is None]
        if len(unknown) <= _MOST_UNKNOWN_MARKS:
            good, unknown = good | self._ask_each(unknown, report), []
        for cell in (*unknown, *self.of(Kind.UNTESTED)):
            message = f"These cells of {self.matrix.sheet.name} were read as not compatible"
            report.warn(message, quoted(cell))
        if threshold is None and not good and len(blanks) == 1:
            return set(blanks)
        doubt = "a blank or a dash may mean negative, or not tested"
        return good | self._ask(blanks, "blank", doubt, report)

    def _ask_each(self, cells: list[str], report: Report) -> set[str]:
        return {c for c in cells if self._ask([c], slug(c), f"{quoted(c)} {_UNCLEAR}", report)}

    def _ask(self, cells: list[str], key: str, doubt: str, report: Report) -> set[str]:
        sheet, preview = self.matrix.sheet, self.matrix.preview
        question = Question(f"mark-{key}", sheet.name, doubt, _CHOICES, preview)
        return set(cells) if cells and report.ask(question) == COMPATIBLE else set()

    def _refuse(self, cells: list[str], report: Report) -> None:
        remedy = "Give 1, x or a positive score if compatible, and 0 or nothing if not"
        for cell in cells:
            row = next(row for row in self.matrix.rows if cell in row.cells)
            place = self.matrix.sheet.place(row, row.cells.index(cell))
            report.problem(place, f"{quoted(cell)} {_UNCLEAR}", remedy)
