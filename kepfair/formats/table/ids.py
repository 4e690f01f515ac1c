"""Finding the person whom a cell names, after a spreadsheet has had its way with the id."""

import re
from collections.abc import Collection, Iterator

from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.values import is_missing, parse_id, parse_number

_SEPARATORS = ("\n", ";", "|", ",", None)  # None splits at spaces
_SCORE_WITH_COMMA = re.compile(r"(:-?[0-9]+),([0-9]+(?:[eE][+-]?[0-9]+)?)(?=$|[\s;]|, )")


class Ids:
    """The ids of the pool's donors, or of its patients."""

    def __init__(self, noun: str, known: Collection[str], report: Report) -> None:
        self.noun, self._report = noun, report
        self.names = dict.fromkeys(known)
        self._has_spaces = any(" " in name for name in known)
        self._alike: dict[str, str | None] = {}
        for name in known:
            key = _loosely(name)
            if twin := self._alike.get(key):
                report.warn(
                    f"{noun.capitalize()}s whose ids differ only in case or leading zeros were "
                    "kept apart",
                    f"{twin} and {name}",
                )
            self._alike[key] = None if key in self._alike else name

    def __contains__(self, cell: str) -> bool:
        return self._lookup(cell) is not None

    def find(self, cell: str, place: str) -> str | None:
        """The id that a cell means. If there is none, that is reported as a problem."""
        if cell in self.names:
            return cell
        name = self._lookup(cell)
        if name is None:
            remedy = f"Give an id from the column {self.noun} of the table of donors, or add it"
            if re.fullmatch(r"[0-9]+\.[0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}", cell):
                remedy = "If Excel made a number or a date of it, format the column as text"
            fault = f"there is no {self.noun} {quoted(cell)}"
            if not cell:
                fault, remedy = f"the {self.noun}'s id is missing", "Fill it in"
            self._report.problem(place, fault, remedy)
        elif name != parse_id(cell):
            self._report.warn(
                "Ids that differ only in case or leading zeros were taken as the same",
                f"{cell} as {self.noun} {name} ({place})",
            )
        return name

    def find_all(self, cell: str, place: str) -> Iterator[tuple[str, float | None]]:
        """The ids in a list, each with the score that may follow it after a colon."""
        if cell not in self and is_missing(cell):
            return
        if cell[:1] + cell[-1:] in ("[]", "{}") and cell not in self:  # as programs print lists
            cell = re.sub("['\"]", "", cell[1:-1])
        if ":" in cell:
            cell = _SCORE_WITH_COMMA.sub(r"\1.\2", cell)
        for item, score in self._items(cell, 0):
            if name := self.find(item, place):
                yield name, score

    def _items(self, text: str, level: int) -> Iterator[tuple[str, float | None]]:
        """Split by each separator in turn, but never an id that holds one."""
        if text in self.names:
            yield text, None
            return
        name, colon, score = text.rpartition(":")
        if colon and name.strip() in self and (number := parse_number(score)) is not None:
            yield name.strip(), number
            return
        for next_level, separator in enumerate(_SEPARATORS[level:], level + 1):
            pieces = text.split(separator)
            if len(pieces) > 1 and text not in self:
                if separator is None and self._has_spaces and not any(p in self for p in pieces):
                    break
                for piece in filter(None, map(str.strip, pieces)):
                    yield from self._items(piece, next_level)
                return
        if text:
            yield text, None

    def _lookup(self, cell: str) -> str | None:
        name = parse_id(cell)
        return name if name in self.names else self._alike.get(_loosely(name))


def _loosely(name: str) -> str:
    return (name.lstrip("0") or "0") if name.isdigit() else name.casefold()
