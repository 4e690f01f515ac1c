"""Patients grouped by any further column of the pool, such as a centre or the months waited."""

import re
from collections.abc import Collection, Iterable
from fractions import Fraction

from kepfair.errors import InputError
from kepfair.pool.bands import UNKNOWN, Groups, groupings
from kepfair.pool.history import is_count_of_rounds
from kepfair.pool.model import Donor, Patient, Pool, id_order
from kepfair.pool.values import NUMBER

# A column of numbers with more values than this is cut into bands.
_MOST_NUMBERS = 8
_BANDS = 4
# Numbers under such a heading are codes.
_PLACE = re.compile("cent(re|er)|country|hospital|member|region|site", re.IGNORECASE)


def grouping_columns(patients: Collection[Patient]) -> list[str]:
    """The further columns that put patients into groups. One of names or typings does not."""
    columns = sorted({name for patient in patients for name in patient.attributes})
    return [c for c in columns if _makes_groups([cell_of(patient, c) for patient in patients])]


def named_columns(patients: Collection[Patient]) -> list[str]:
    """Those of the `grouping_columns` that hold names or a few codes, and no measurement."""
    columns = [column for column in grouping_columns(patients) if not is_count_of_rounds(column)]
    values = {c: {NUMBER.read(cell_of(p, c)) for p in patients} - {None} for c in columns}
    return [c for c in columns if len(values[c]) <= _MOST_NUMBERS or _PLACE.search(c)]


def groupings_by(pool: Pool, column: str | None) -> dict[str, Groups]:
    """The groups of a column under its title, or with None those by blood group and by PRA."""
    if column is None:
        return groupings(pool)
    return {column_title(column): column_groups(pool.patients, column)}


def column_groups(patients: Collection[Patient], column: str) -> Groups:
    """The ids of the patients with each value, in order, and last those without one.

    Values that differ only in case or spacing are one group, as they are for a floor. Many numbers
    are cut at their quartiles.

    Raises:
        InputError: No patient has a value in that column.
    """
    cells = {patient.id: cell for patient in patients if (cell := cell_of(patient, column))}
    if not cells:
        others = ", ".join(grouping_columns(patients)) or "none"
        raise InputError(f"No patient has a value for {column}. Name one of these: {others}.")
    numbers = {name: n for name, cell in cells.items() if (n := NUMBER.read(cell)) is not None}
    groups = _by_value(cells, cells.keys() - numbers.keys())
    if len(set(numbers.values())) > _MOST_NUMBERS and not _PLACE.search(column):
        groups = _by_band(cells, numbers) | groups
    else:
        groups = _by_value(cells, cells)
    if blank := [patient.id for patient in patients if patient.id not in cells]:
        groups.setdefault(UNKNOWN, []).extend(blank)
    return groups


def column_title(column: str) -> str:
    words = column.replace("_", " ")
    return words[:1].upper() + words[1:]


def cell_of(person: Patient | Donor, column: str) -> str:
    cells = (cell for name, cell in person.attributes.items() if plain(name) == plain(column))
    return next(cells, "").strip()


def plain(text: str) -> str:
    """A name as it is compared: without its case, its underscores or any spare spaces."""
    return " ".join(str(text).replace("_", " ").casefold().split())


def _makes_groups(cells: Iterable[str]) -> bool:
    given = [cell for cell in cells if cell]
    words = [plain(cell) for cell in given if NUMBER.read(cell) is None]
    return bool(given) and 4 * len(set(words)) <= 3 * len(given)


def _by_value(cells: dict[str, str], names: Collection[str]) -> Groups:
    spelling: dict[str, str] = {}
    groups: Groups = {}
    for name, cell in cells.items():
        if name in names:
            groups.setdefault(spelling.setdefault(plain(cell), cell), []).append(name)
    return {label: groups[label] for label in sorted(groups, key=id_order)}


def _by_band(cells: dict[str, str], numbers: dict[str, Fraction]) -> Groups:
    ranked = sorted(numbers, key=numbers.__getitem__)
    cuts = [numbers[ranked[k * len(ranked) // _BANDS]] for k in range(1, _BANDS)]
    bands: dict[int, list[str]] = {}
    for name in ranked:
        bands.setdefault(sum(numbers[name] >= cut for cut in cuts), []).append(name)
    return {
        " to ".join(dict.fromkeys((cells[names[0]], cells[names[-1]]))): names
        for names in bands.values()
    }
