"""Dates as people write them, and the rounds that they fall in."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime

from kepfair.formats.reading.questions import Question
from kepfair.formats.reading.report import Report, quoted

_TIME = re.compile(r"[T ]+[0-9]{1,2}:[0-9:.]+ ?(?:[AP]M|Z|UTC)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{4}|[0-9]{2})")
_WITH_NAMES = ("%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y")
_DAY_FIRST, _MONTH_FIRST = "day-first", "month-first"
_MONTHS, _CENTURY = 12, 2000


class Dates:
    """Reads some dates, which all put the day and the month in the same order."""

    def __init__(self, texts: Iterable[str], place: str, report: Report) -> None:
        self._report = report
        found = [m for text in texts if (m := _YEAR_LAST.fullmatch(_TIME.sub("", text)))]
        self._is_day_first = any(int(match[1]) > _MONTHS for match in found)
        is_open = not self._is_day_first and all(int(match[2]) <= _MONTHS for match in found)
        unclear = next((m for m in found if int(m[1]) != int(m[2])), None)
        if is_open and unclear:
            choices = {
                _DAY_FIRST: f"day {int(unclear[1])} of month {int(unclear[2])}",
                _MONTH_FIRST: f"day {int(unclear[2])} of month {int(unclear[1])}",
            }
            doubt = f"{unclear[0]} can be read in two ways"
            answer = report.ask(Question("date-order", place, doubt, choices))
            report.raise_problems()
            self._is_day_first = answer == _DAY_FIRST

    def read(self, text: str, place: str) -> date | None:
        """None, with a problem in the report, for what is no date."""
        with suppress(ValueError):
            return self._parsed(_TIME.sub("", text))
        self._report.problem(place, f"{quoted(text)} is not a date", "Write it as 2024-01-31")
        return None

    def _parsed(self, text: str) -> date:
        if found := _YEAR_FIRST.fullmatch(text):
            return date(*map(int, found.groups()))
        if found := _YEAR_LAST.fullmatch(text):
            first, second, year = map(int, found.groups())
            day, month = (first, second) if self._is_day_first else (second, first)
            return date(year + _CENTURY * (len(found[3]) == 2), month, day)
        for form in _WITH_NAMES:
            with suppress(ValueError):
                return datetime.strptime(re.sub(r"[-,. ]+", " ", text), form).date()
        raise ValueError(text)


def first_round_from(day: date, rounds: Sequence[date]) -> int:
    """The first round on that day or later. After the last round, it is their number."""
    return bisect_left(rounds, day)


def rounds_between(first: date, last: date, rounds: Sequence[date]) -> range:
    return range(bisect_left(rounds, first), bisect_right(rounds, last))
