"""The oldest or youngest donor whom a patient accepts. A list may not have allowed for it."""

import re
from collections.abc import Sequence

from kepfair.formats.reading import words
from kepfair.formats.reading.builder import PoolBuilder
from kepfair.formats.reading.questions import IGNORE, Question, slug
from kepfair.formats.reading.report import quoted
from kepfair.formats.reading.values import is_missing, parse_number
from kepfair.formats.table.people_table import PeopleTable

_UPPER = r"\b(?:max|maximum|oldest|upper|limit)\b"
_LOWER = r"\b(?:min|minimum|youngest|lower)\b"
_OF_AGE = r"\b(?:age|oldest|youngest)\b"
_AGE = re.compile(r"(?:donors? )?age(?: (?:of )?donor)?(?: (?:in )?(?:years|yrs|y))?")
_YEARS = re.compile(r"(?i)\s*(?:years?|yrs?|y)$")


def is_age_limit(heading: str) -> bool:
    """A limit on the gap between two ages is another thing."""
    is_limit = words.mentions(f"{_UPPER}|{_LOWER}", heading)
    return is_limit and words.mentions(_OF_AGE, heading) and not words.mentions("gap|diff", heading)


def apply_age_limits(tables: Sequence[PeopleTable], builder: PoolBuilder) -> None:
    """Ask about each limit that some donor falls outside, or that cannot be compared."""
    limits = [(t, k) for t in tables for k in t.open_columns() if is_age_limit(t.layout.heading(k))]
    ages = _donors_ages(tables) if limits else {}
    for table, column in limits:
        if column in table.dismissed or not ages:
            continue
        cells = {p.patient: cell for p in table.rows if p.patient and (cell := p.row.cell(column))}
        given = {patient: cell for patient, cell in cells.items() if not is_missing(cell)}
        barred = _barred(given, ages, table.layout.heading(column), builder)
        unclear = [cell for cell in given.values() if _years(cell) is None]
        if not barred and not unclear:
            if ages.keys() >= builder.donors.keys():  # everybody is known to be within it
                table.dismissed.add(column)
        elif _ask(table, column, barred, unclear, builder):
            table.used.add(column)
            for donor, patient in barred:
                builder.rule_out(
                    donor, patient, f"{table.layout.column_place(column)} rules it out"
                )
        else:
            table.dismissed.add(column)


def _years(cell: str) -> float | None:
    return parse_number(_YEARS.sub("", cell))


def _donors_ages(tables: Sequence[PeopleTable]) -> dict[str, float]:
    ages = {}
    for table in tables:
        for column in table.open_columns():
            heading = table.layout.heading(column)
            if words.is_a(_AGE, heading) and (words.person_in(heading) or table.whose) == "donor":
                years = ((p.donor, _years(p.row.cell(column))) for p in table.rows)
                ages.update({donor: age for donor, age in years if donor and age is not None})
    return ages


def _barred(
    limits: dict[str, str], ages: dict[str, float], heading: str, builder: PoolBuilder
) -> list[tuple[str, str]]:
    sign = -1 if words.mentions(_LOWER, heading) else 1
    own = {donor.id: donor.patient for donor in builder.donors.values()}
    return [
        (donor, patient)
        for patient, cell in limits.items()
        if (limit := _years(cell)) is not None
        for donor, age in ages.items()
        if sign * (age - limit) > 0 and own.get(donor, patient) != patient
    ]


def _ask(
    table: PeopleTable,
    column: int,
    barred: list[tuple[str, str]],
    unclear: list[str],
    builder: PoolBuilder,
) -> bool:
    layout, choices = table.layout, {IGNORE: "the column decides nothing"}
    if unclear:
        doubt = f"this may limit a donor's age, but {quoted(unclear[0])} is not a number of years"
    else:
        doubt = "this may limit a donor's age, and rule out {} to {}".format(*barred[0])
        choices = {"rule-out": "donors known to be outside the limit are ruled out", **choices}
    preview = layout.preview([row for row in layout.rows if row.cell(column)], column)
    key, place = slug(layout.heading(column)), layout.column_place(column)
    return builder.report.ask(Question(key, place, doubt, choices, preview)) == "rule-out"
