"""A grid of text cells, from a CSV file or a worksheet, that knows how to name its places."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from kepfair.formats.reading import limits
from kepfair.formats.reading.report import Report
from kepfair.formats.reading.text import tidy
from kepfair.formats.spreadsheet import allow_long_cells, unguarded

SEPARATORS = "\t;,|"


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows` leaves out the empty ones. A worksheet has a `title`, a text file a `separator`."""

    file: str
    rows: list[Row]
    title: str = ""
    separator: str = ""

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.title}" if self.title else self.file

    def place(self, row: Row, column: int | None = None, heading: str = "") -> str:
        place = f"{self.name}, row {row.number}"
        if column is not None:
            place += f", column {column_letter(column)}"
        return f"{place} ({heading[:40]})" if heading else place


def column_letter(column: int) -> str:
    """A for column 0, as in a spreadsheet."""
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def text_sheet(name: str, text: str, is_heading: Callable[[str], object], report: Report) -> Sheet:
    allow_long_cells()
    if stated := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() - 1 :]
    if not stated or separator not in SEPARATORS:
        separator = max(SEPARATORS, key=lambda candidate: _fitness(candidate, text, is_heading))
    if text.count(separator) + text.count("\n") > limits.MAX_CELLS:
        report.over_limit(name, limits.MAX_CELLS, "cells")
    # Spaces after a closing quotation mark are harmless, but a strict reader refuses them.
    text = re.sub(rf'("[^"]*+(?:""[^"]*+)*+")(?: +(?=[{separator}\n]))?', r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for record in reader:
            cells = [cell and unguarded(tidy(cell)) for cell in record]
            if any(cells):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        report.stop(
            f"{name}, row {line}",
            "a quotation mark opens a cell and does not end it",
            "Close it just before the next separator, or remove it",
        )
    return Sheet(name, rows, separator=separator)


def _fitness(separator: str, text: str, is_heading: Callable[[str], object]) -> tuple[int, int]:
    """How well a separator splits the first rows: into known headings, and into equal widths.

    Decimal commas and lists can split every data row evenly, but they leave the header whole.
    """
    reader = csv.reader(io.StringIO(text[:500_000]), delimiter=separator, skipinitialspace=True)
    records = [record for record in islice(reader, 60) if len(record) > 1]
    known = max(
        (sum(1 for cell in record[:50] if is_heading(cell)) for record in records), default=0
    )
    widths = Counter(map(len, records))
    return known if known > 1 else 0, len(records) + max(widths.values(), default=0)
