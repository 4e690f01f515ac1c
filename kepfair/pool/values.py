"""What a cell means to a points table: a number, yes or no, a test's result, or a word.

Stored tables depend on these readings. A form may be added, but none may change its meaning.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

_BLANK = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "unknown"}
# The limits keep a mistyped cell from overflowing a score.
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:e[+-]?[0-9]{1,2})?")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true"), "yes"),
    **dict.fromkeys(("no", "n", "false"), "no"),
}
# These are answers only where a line asks for one: elsewhere X may be a centre.
_FURTHER_ANSWERS = {
    **dict.fromkeys(("1", "1.0", "x", "ja", "oui", "si", "wahr", "vrai"), "yes"),
    **dict.fromkeys(("0", "0.0", "nein", "nee", "non", "falsch", "faux"), "no"),
}
_RESULTS = {
    **dict.fromkeys(("positive", "pos", "+", "+ve", "positif", "positiv"), "positive"),
    **dict.fromkeys(("negative", "neg", "-ve", "negatif", "negativ"), "negative"),
}


@dataclass(frozen=True)
class Kind:
    """A way to read cells. `read` gives None for a cell that is not `wanted`."""

    wanted: str
    read: Callable[[str], Any]


def name_key(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", _folded(name))


def is_blank(cell: str) -> bool:
    return _folded(cell) in _BLANK


def kind_of(values: tuple[str, ...]) -> Kind:
    """The reading that a line's values ask for, so that `is yes` refuses a cell saying maybe."""
    words = {_folded(value) for value in values}
    if words and words <= {"yes", "no", "true", "false"}:
        return YES_OR_NO
    if words and words <= _RESULTS.keys():
        return RESULT
    return NUMBER if words and all(map(_NUMBER.fullmatch, words)) else WORD


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("−", "-"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _number(cell: str) -> Fraction | None:
    # Exact, because in floats 45.1 and 15.1 are more than 30 apart.
    text = _folded(cell)
    return Fraction(text) if _NUMBER.fullmatch(text) else None


def _word(cell: str) -> str:
    """One spelling for cells that say the same, such as 7 and 7.0, or Neg and negative."""
    if (number := _number(cell)) is not None:
        return f"number {number}"
    text = _folded(cell)
    return _ANSWERS.get(text) or _RESULTS.get(text) or text


NUMBER = Kind("a plain number, with a decimal point if it needs one", _number)
YES_OR_NO = Kind("yes or no", lambda cell: (_ANSWERS | _FURTHER_ANSWERS).get(_folded(cell)))
RESULT = Kind("positive or negative", lambda cell: _RESULTS.get(_folded(cell)))
WORD = Kind("any text", _word)
