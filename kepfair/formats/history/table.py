"""A history as a table: a pool's table with columns for arrival, departure, absence and failure.

Their cells are first turned into rounds, and pass through the pool's reader as attributes.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeVar

from kepfair.formats.history.dates import Dates, first_round_from, rounds_between
from kepfair.formats.reading.record import ReadingOptions
from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.sheet import Sheet, SheetRow, column_letter
from kepfair.formats.reading.values import is_missing, parse_id
from kepfair.formats.table import headings
from kepfair.formats.table.layout import HEADER_DEPTH
from kepfair.formats.table.reader import read_table
from kepfair.pool.bands import HIGH_PRA
from kepfair.pool.history import MAX_ROUNDS, History, Stay
from kepfair.pool.model import Donor, Patient, Pool
from kepfair.pool.points.values import name_key

ARRIVAL, DEPARTURE, AWAY, FAILS = "arrival", "departure", "away", "fails_with"
_DATED = "(?:date|day|round)?(?:of)?(?:{})(?:date|day|round|on)?"
_HEADINGS = {
    ARRIVAL: _DATED.format("arriv(?:al|ed)|join(?:ed|ing)|regist(?:ered|ration)|entry|entered"),
    DEPARTURE: _DATED.format("depart(?:ure|ed)|left|leaving|exit(?:ed)?|remov(?:al|ed)"),
    AWAY: "away|absent|absences?|temporarydepartures?",
    FAILS: "fail(?:s|ed|ing)(?:with|transplants|crossmatch(?:es)?(?:with)?)",
}
_OF_ROUNDS = re.compile("(?:match(?:ing)?)?(?:rounds?|runs?)(?:dates?)?|datesof(?:the)?rounds")
_RANGE = re.compile(r" to |\.\.|–| - ")
_MARK = "history "
Person = TypeVar("Person", Patient, Donor)


@dataclass(frozen=True)
class _Columns:
    """Where a sheet has the history's columns."""

    sheet: Sheet
    header: SheetRow
    roles: Mapping[int, str]

    def cells(self) -> Iterator[tuple[SheetRow, int, str]]:
        for row in (row for row in self.sheet.rows if row.number > self.header.number):
            yield from ((row, k, row.cell(k)) for k in self.roles if not is_missing(row.cell(k)))


def read_table_history(
    sheets: Sequence[Sheet], options: ReadingOptions, round_dates: Sequence[str], report: Report
) -> History:
    chosen = {role: name for role, name in options.columns.items() if role in _HEADINGS}
    listed = [(text, "The dates of the rounds") for text in round_dates]
    of_rounds = [sheet for sheet in sheets if _is_of_rounds(sheet)]
    listed = listed or [cell for sheet in of_rounds for cell in _dates_in(sheet)]
    sheets = [sheet for sheet in sheets if sheet not in of_rounds]
    found = {sheet: own for sheet in sheets if (own := _find(sheet, chosen, report))}
    name = ", ".join(dict.fromkeys(sheet.file for sheet in (*sheets, *of_rounds)))
    _require_columns(list(found.values()), chosen, name, report)
    calendar = _Calendar(list(found.values()), listed, name, report)
    sheets = [calendar.in_rounds(found[sheet]) if sheet in found else sheet for sheet in sheets]
    report.raise_problems()
    # A status is somebody's last, and would take them out of the rounds before it too.
    columns = {headings.STATUS: ""} | {r: n for r, n in options.columns.items() if r not in chosen}
    ours = [_heading(owner, role) for owner in headings.IDS for role in _HEADINGS]
    pool, _ = read_table(sheets, replace(options, columns=columns), HIGH_PRA, report, in_use=ours)
    return _history(pool, calendar.count, name, report)


def _heading(owner: str, role: str) -> str:
    return f"{owner} attribute: {_MARK}{role}"


def _is_of_rounds(sheet: Sheet) -> bool:
    first = [cell for row in sheet.rows[:1] for cell in row.cells if cell]
    is_named = any(_OF_ROUNDS.fullmatch(name_key(text)) for text in (sheet.label, *first))
    return is_named and len(first) <= 2 and not any(map(headings.meaning, first))


def _dates_in(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Each date with its place. A heading has no digit, and a round's own number is no date."""
    for row in sheet.rows:
        cells = [(k, cell) for k, cell in enumerate(row.cells) if re.search("[0-9]", cell)]
        for column, cell in [one for one in cells if not one[1].isdigit()][-1:] or cells[-1:]:
            yield cell, sheet.place(row, column)


def _find(sheet: Sheet, chosen: Mapping[str, str], report: Report) -> _Columns | None:
    headers = (row for row in sheet.rows[:HEADER_DEPTH] if any(map(headings.meaning, row.cells)))
    if (header := next(headers, None)) is None:
        return None
    roles: dict[int, str] = {}
    for role, pattern in _HEADINGS.items():
        fitting = [
            k
            for k, cell in enumerate(header.cells)
            if cell
            and (
                chosen[role].casefold() in (cell.casefold(), column_letter(k).casefold())
                if role in chosen
                else re.fullmatch(f"(?:pair|patient|recipient|donor)?(?:{pattern})", name_key(cell))
            )
        ]
        if len(fitting) > 1:
            names = " or ".join(quoted(header.cells[k]) for k in fitting)
            remedy = f"Rename all but one, or give --column {role}=HEADING"
            report.stop(sheet.place(header), f"{role} could be {names}", remedy)
        roles |= dict.fromkeys(fitting, role)
    return _Columns(sheet, header, roles) if roles else None


def _require_columns(
    found: list[_Columns], chosen: Mapping[str, str], name: str, report: Report
) -> None:
    roles = {role for columns in found for role in columns.roles.values()}
    for role in chosen.keys() - roles:
        report.stop(name, f"there is no column {quoted(chosen[role])}", f"Check that for {role}")
    if ARRIVAL not in roles:
        report.stop(
            name,
            "there is no column of arrivals, so this is one pool and no history",
            "Head a column arrival, or give --column arrival=HEADING. To go on from this pool "
            "with generated arrivals, choose it as the pool to start from",
        )
    if DEPARTURE not in roles:
        report.warn(f"{name} has no column departure, so nobody leaves without a transplant")


class _Calendar:
    """Turns cells into rounds. With no dates of rounds, the cells are rounds already."""

    def __init__(
        self, found: list[_Columns], listed: list[tuple[str, str]], name: str, report: Report
    ) -> None:
        cells = (text for c in found for _, k, text in c.cells() if c.roles[k] != FAILS)
        texts = [end for text in cells for part in _parts(text) for end in _RANGE.split(part)]
        self._report = report
        self._dates = Dates([*(t.strip() for t in texts), *(t for t, _ in listed)], name, report)
        self._rounds = sorted({day for one in listed if (day := self._dates.read(*one))})
        self.count = len(self._rounds) or None
        report.raise_problems()
        if not listed and (dated := next((t for t in texts if _is_dated(t)), None)):
            report.stop(
                name,
                f"it has dates, such as {quoted(dated)}, but not the dates of its rounds",
                "List them in a sheet named Rounds, or give --round-dates",
            )

    def in_rounds(self, columns: _Columns) -> Sheet:
        sheet, header = columns.sheet, columns.header
        rows = {row.number: list(row.cells) for row in sheet.rows}
        has_donors = {"donor", headings.PAIR} & set(map(headings.meaning, header.cells))
        for column, role in columns.roles.items():
            owner = "donor" if has_donors else "patient"
            rows[header.number][column] = _heading(owner, role)
        days: dict[int, dict[str, date | int | None]] = defaultdict(dict)
        for row, column, text in columns.cells():
            role, place = columns.roles[column], sheet.place(row, column, header.cell(column))
            if role == AWAY:
                missed = (r for part in _parts(text) for r in self._missed(part, place))
                rows[row.number][column] = "".join(f"r{number}" for number in missed)
            elif role != FAILS:
                days[row.number][role] = day = self._day(text, place)
                number = first_round_from(day, self._rounds) if isinstance(day, date) else day
                rows[row.number][column] = f"r{number}"
                self._require_order(days[row.number], place)
            else:
                rows[row.number][column] = f"with {text}"  # so that ids stay text
        return replace(sheet, rows=[SheetRow(number, cells) for number, cells in rows.items()])

    def _day(self, text: str, place: str) -> date | int | None:
        if self._rounds:
            return self._dates.read(text, place)
        if re.fullmatch("[0-9]{1,5}", parse_id(text)) and int(parse_id(text)) <= MAX_ROUNDS:
            return int(parse_id(text))
        remedy = "Count rounds from 0, or give dates, in cells formatted as dates"
        self._report.problem(place, f"{quoted(text)} is not a round", remedy)
        return None

    def _missed(self, text: str, place: str) -> range:
        first, last = (self._day(_RANGE.split(text)[k].strip(), place) for k in (0, -1))
        self._require_order({ARRIVAL: first, DEPARTURE: last}, place)
        if isinstance(first, date) and isinstance(last, date):
            if first == last and first not in self._rounds:
                remedy = "Give a round's date, or a span such as 2024-01-01 to 2024-06-30"
                self._report.problem(place, f"there is no round on {quoted(text)}", remedy)
            return rounds_between(first, last, self._rounds)
        return (
            range(first, last + 1) if isinstance(first, int) and isinstance(last, int) else range(0)
        )

    def _require_order(self, days: Mapping[str, date | int | None], place: str) -> None:
        first, last = days.get(ARRIVAL), days.get(DEPARTURE)
        if first is not None and last is not None and last < first:  # type: ignore[operator]
            self._report.problem(place, f"the end, {last}, is before {first}", "Correct one")


def _parts(text: str) -> list[str]:
    separator = "[;|\n]" if re.search("[A-Za-z]{3}", text) else "[;|,\n]"
    is_numbers = re.fullmatch("[0-9 ]+", text)
    return (
        text.split() if is_numbers else [p.strip() for p in re.split(separator, text) if p.strip()]
    )


def _is_dated(text: str) -> bool:
    return len(re.findall("[0-9]+|[A-Za-z]{3,}", text)) >= 3


def _history(pool: Pool, rounds: int | None, name: str, report: Report) -> History:
    own = {donor.id: stay for donor in pool.donors if (stay := _stay(donor, name, report))}
    of_donors = defaultdict(list)
    for donor in (donor for donor in pool.donors if donor.id in own):
        of_donors[donor.patient].append(own[donor.id])
    stays = {p.id: _stay(p, name, report) or _together(of_donors[p.id]) for p in pool.patients}
    failing = {arc for donor in pool.donors for arc in _failing(donor, pool, name, report)}
    report.raise_problems()
    plain = Pool(map(_plain, pool.patients), map(_plain, pool.donors), pool.compatibilities)
    present = {patient: stay for patient, stay in stays.items() if stay}
    return History(plain, present, own, frozenset(failing), rounds)


def _stay(person: Patient | Donor, name: str, report: Report) -> Stay | None:
    arrival, departure, away = (
        [int(number) for number in re.findall("r([0-9]+)", person.attributes.get(_MARK + role, ""))]
        for role in (ARRIVAL, DEPARTURE, AWAY)
    )
    if not arrival and (departure or away):
        fault = f"{quoted(person.id)} has a departure or an absence, but no arrival"
        report.problem(name, fault, "Give the arrival in the same row")
    return Stay(arrival[0], min(departure, default=None), frozenset(away)) if arrival else None


def _together(stays: list[Stay]) -> Stay | None:
    """A patient is there from their first donor's arrival until their last donor's departure."""
    if not stays:
        return None
    ends = [stay.departure for stay in stays if stay.departure is not None]
    end = max(ends) if len(ends) == len(stays) else None
    return Stay(min(stay.arrival for stay in stays), end)


def _failing(donor: Donor, pool: Pool, name: str, report: Report) -> Iterator[tuple[str, str]]:
    cell = donor.attributes.get(_MARK + FAILS, "").removeprefix("with ")
    for part in filter(None, map(str.strip, re.split("[;,|\n]", cell))):
        for patient in [part] if part in pool.patient_by_id else map(parse_id, part.split()):
            if (donor.id, patient) in pool.transplant_by_ids:
                yield donor.id, patient
            elif patient in pool.patient_by_id:
                message = "Failures of transplants that are not listed as compatible change nothing"
                report.warn(message, f"donor {donor.id} to patient {patient}")
            else:
                fault = f"donor {quoted(donor.id)} fails with {quoted(patient)}, who is no patient"
                report.problem(name, fault, "Correct the id")


def _plain(person: Person) -> Person:
    ours = {_MARK + role for role in _HEADINGS}
    return replace(person, attributes={k: v for k, v in person.attributes.items() if k not in ours})
