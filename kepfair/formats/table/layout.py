"""Finding a sheet's header, and which column is which."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, zip_longest

from kepfair.formats.reading.column import Column
from kepfair.formats.reading.questions import Preview
from kepfair.formats.reading.report import Columns, PoolFileError, Problem, quoted
from kepfair.formats.reading.sheet import Sheet, SheetRow, column_letter
from kepfair.formats.reading.values import parse_id
from kepfair.formats.table import headings
from kepfair.formats.table.headings import (
    EITHER_BLOOD_GROUP,
    FIRST_VOCABULARY,
    IDS,
    LISTED,
    MAIN_ROLES,
    PAIR,
    ROLES,
    ROLES_OF_SEVERAL,
    SCORE,
    Vocabulary,
)

HEADER_DEPTH = 50  # rows of titles that may come before a header
SECOND_SHEET = "a list headed donor, patient, score, or a matrix of donors by patients"
WIDEST_HEADER = 500  # columns looked at in search of one; only a matrix has more


@dataclass(frozen=True)
class Layout:
    """`columns` gives each role's column. `doubts` lists the roles that several could fill.

    `several` has the columns that were chosen by hand for a role that can have more than one.
    """

    sheet: Sheet
    header: SheetRow
    rows: list[SheetRow]
    columns: Mapping[str, int]
    doubts: Mapping[str, list[int]]
    assumptions: tuple[str, ...]
    several: Mapping[str, list[int]]
    chosen: Mapping[str, str]

    def cell(self, row: SheetRow, role: str) -> str:
        return row.cell(self.columns.get(role))

    def id(self, row: SheetRow, role: str) -> str:
        cell = self.cell(row, role)
        return parse_id(cell.replace(",", ".") if re.fullmatch("[0-9]+,0+", cell) else cell)

    def heading(self, column: str | int) -> str:
        return self.header.cell(self.columns.get(column) if isinstance(column, str) else column)

    def place(self, row: SheetRow, column: str | int) -> str:
        index = self.columns.get(column) if isinstance(column, str) else column
        return self.sheet.place(row, index, self.header.cell(index))

    def column_name(self, column: int) -> str:
        return _column_name(self.header, column)

    def column_place(self, column: int) -> str:
        return f"{self.sheet.name}, column {self.column_name(column)}"

    @cached_property
    def titles(self) -> list[SheetRow]:
        return [row for row in self.sheet.rows[:HEADER_DEPTH] if row.number < self.header.number]

    def preview(self, rows: Collection[SheetRow], *columns: int) -> Preview:
        """These rows under the header: their ids and these columns, or else every column."""
        ids = [self.columns[role] for role in (*IDS, PAIR) if role in self.columns]
        return self.sheet.preview([self.header, *rows], [*ids, *columns] if columns else None)

    def column(self, column: int, rows: Collection[SheetRow]) -> Column:
        def preview(values: Collection[str]) -> Preview:
            wanted = set(values)
            return self.preview([row for row in rows if row.cell(column) in wanted], column)

        values = list(dict.fromkeys(row.cell(column) for row in rows))
        return Column(self.heading(column), self.column_place(column), values, preview)

    def described(self) -> Columns:
        width = range(min(len(self.header.cells), WIDEST_HEADER))
        examples = {self.column_name(k): [row.cell(k)[:60] for row in self.rows[:3]] for k in width}
        told = {**{role: [k] for role, k in self.columns.items()}, **self.several}
        roles = {role: tuple(map(self.column_name, found)) for role, found in told.items()}
        return Columns(examples, roles, tuple(self.doubts))

    def further_columns(self, roles: Collection[str]) -> list[int]:
        """The columns that have a heading, and none of these roles."""
        taken = {column for role, column in self.columns.items() if role in roles}
        return [k for k, heading in enumerate(self.header.cells) if heading and k not in taken]

    def open_columns(self) -> list[int]:
        """The further columns that have no role yet, and are not marked as mere attributes."""
        taken = {k for found in self.several.values() for k in found}
        further = self.further_columns(ROLES.keys() - {SCORE})
        return [k for k in further if k not in taken and not headings.is_explicit(self.heading(k))]

    def with_role(self, role: str, column: int) -> "Layout":
        doubts = {other: found for other, found in self.doubts.items() if other != role}
        return replace(self, columns={**self.columns, role: column}, doubts=doubts)

    def with_blood_group_of(self, owner: str) -> "Layout":
        """The layout in which a lone column headed just ABO is this person's."""
        bare = [
            k for k, h in enumerate(self.header.cells) if headings.meaning(h) == EITHER_BLOOD_GROUP
        ]
        role, roles = f"{owner}_blood_group", {f"{who}_blood_group" for who in IDS}
        if (
            len(bare) != 1
            or roles & self.chosen.keys()
            or self.columns.get(role, bare[0]) != bare[0]
        ):
            return self
        columns = {other: k for other, k in self.columns.items() if k != bare[0]}
        doubts = {other: found for other, found in self.doubts.items() if found != bare}
        return replace(self, columns={**columns, role: bare[0]}, doubts=doubts, assumptions=())


class UnclearColumns(PoolFileError):
    """The user must say which column is which. `columns` holds what could be told."""


def find_layout(
    sheet: Sheet, chosen: Mapping[str, str], words: Vocabulary = headings.VOCABULARY
) -> Layout:
    """`chosen` maps roles to a heading, to a column's letter, or to "" for no column."""
    wanted = {headings.squeezed(name) for name in chosen.values()} - {""}

    def fitness(header: SheetRow) -> tuple[int, int]:
        cells = header.cells[:WIDEST_HEADER]
        known = {words.meaning(cell) or words.stand_in(cell) for cell in cells}
        named = wanted.intersection(map(headings.squeezed, cells)) if wanted else ()
        # Lone letters are column letters, and would match blood groups in the data.
        count = len(known - {None}) + sum(len(name) > 2 for name in named)
        return (count if count > 1 else 0), min(sum(map(bool, header.cells)), usual_width)

    widths = sorted(sum(map(bool, row.cells)) for row in sheet.rows[: 2 * HEADER_DEPTH])
    usual_width = max(2, widths[len(widths) // 2])
    header = max(_possible_headers(sheet, words), key=fitness)
    rows = [r for r in sheet.rows if r.number > header.number and r.cells != header.cells]
    several = {r: _all_named(header, name) for r, name in chosen.items() if r in ROLES_OF_SEVERAL}
    single = {role: name for role, name in chosen.items() if role not in several}
    taken = {k for found in several.values() for k in found}
    return Layout(sheet, header, rows, *_assign(header, single, taken, words), several, chosen)


def require_clear(layout: Layout, needed: Collection[str], columns: Columns | None) -> None:
    place = layout.sheet.place(layout.header)
    found = ", ".join(quoted(cell) for cell in layout.header.cells[:12] if cell)
    problems = []
    for role in ROLES:
        choose = f"or choose its column (--column {role}=HEADING)"
        # Which of several PRAs counts is asked later, with their values.
        matters = role in needed or role in layout.chosen or role in MAIN_ROLES.keys() - {"pra"}
        if role in layout.doubts and matters:
            names = " or ".join(map(layout.column_name, layout.doubts[role][:12]))
            problems.append(Problem(place, f"{role} could be {names}", f"Rename them, {choose}"))
        elif role in layout.columns or layout.several.get(role):
            continue
        elif layout.chosen.get(role):
            fault = f"there is no free column {quoted(layout.chosen[role])} for {role}"
            problems.append(Problem(place, fault, f"Choose a different one for each, from {found}"))
        elif role in needed:
            remedy = f"Head a column {role}, {choose}"
            if role == LISTED:
                remedy += (
                    f". Or give a second sheet or file: {SECOND_SHEET}. Or give both "
                    f"{headings.HLA} and {headings.UNACCEPTABLE}, in the same way"
                )
            problems.append(Problem(place, f"none of {found} is the column {role}", remedy))
    if problems:
        error = UnclearColumns(problems)
        error.columns = columns
        raise error


def _possible_headers(sheet: Sheet, words: Vocabulary) -> Iterator[SheetRow]:
    """Each of the first rows; then each under a row of groups, as "Donor" over "ID" and "ABO"."""
    rows = sheet.rows[:HEADER_DEPTH]
    yield from rows
    for above, row in pairwise(rows):
        owners = [words.meaning(cell) for cell in above.cells[:WIDEST_HEADER]]
        if (
            "donor" in owners
            and "patient" in owners
            and words.is_subheading(row.cells[:WIDEST_HEADER])
        ):
            group, joined = "", []
            for upper, lower in zip_longest(above.cells, row.cells, fillvalue=""):
                group = upper or group
                joined.append(_joined(group, upper, lower, words))
            yield SheetRow(row.number, joined)


def _joined(group: str, above: str, below: str, words: Vocabulary) -> str:
    if not below or below == above:
        return above
    if words.meaning(group) in IDS and FIRST_VOCABULARY.meaning(below) not in MAIN_ROLES:
        return f"{group} {below}"
    return below


def _assign(
    header: SheetRow, chosen: Mapping[str, str], taken: set[int], words: Vocabulary
) -> tuple[dict[str, int], dict[str, list[int]], tuple[str, ...]]:
    columns: dict[str, int] = {}
    doubts: dict[str, list[int]] = {}
    for role, name in chosen.items():
        _settle(
            role, [k for k in _named(header, name) if k not in columns.values()], columns, doubts
        )
    free = [
        (k, cell) for k, cell in enumerate(header.cells) if k not in {*columns.values(), *taken}
    ]
    claims: dict[str | None, list[int]] = {}
    for k, cell in free:
        claims.setdefault(words.meaning(cell), []).append(k)
    for role in ROLES:
        if role not in chosen:
            claimed = claims.get(role) or [k for k, c in free if words.stand_in(c) == role]
            # Our longer names outrank a synonym. PRA beside cPRA is still a question.
            ours = [k for k in claimed if "_" in role and header.cells[k].casefold() == role]
            _settle(role, ours or claimed, columns, doubts)
    either = claims.get(EITHER_BLOOD_GROUP, [])
    return columns, doubts, _share_blood_groups(header, either, chosen, columns, doubts)


def _settle(
    role: str, candidates: list[int], columns: dict[str, int], doubts: dict[str, list[int]]
) -> None:
    if len(candidates) == 1:
        columns[role] = candidates[0]
    elif candidates:
        doubts[role] = candidates


def _named(header: SheetRow, name: str) -> list[int]:
    """The columns that a heading, a letter, or both as in "C (ABO)" can mean."""
    width = range(len(header.cells) if name else 0)
    return (
        [k for k in width if _column_name(header, k) == name or header.cells[k] == name]
        or [k for k in width if headings.squeezed(header.cells[k]) == headings.squeezed(name)]
        or [k for k in width if column_letter(k) == name.upper()]
    )


def _all_named(header: SheetRow, names: str) -> list[int]:
    """The columns of one name, of several joined by +, or of a range of letters such as C:H."""
    if whole := _named(header, names):
        return whole
    columns: list[int] = []
    for part in names.split("+") if names else ():
        ends = [_named(header, end.strip()) for end in part.split(":")]
        if not all(ends):
            return []
        columns += ends[0] if len(ends) == 1 else range(ends[0][0], ends[-1][-1] + 1)
    return sorted(set(columns))


def _column_name(header: SheetRow, column: int) -> str:
    heading = re.sub(r"\s+", " ", header.cell(column))
    return column_letter(column) + (f" ({heading[:40]})" if heading else "")


def _share_blood_groups(
    header: SheetRow,
    unowned: list[int],
    chosen: Mapping[str, str],
    columns: dict[str, int],
    doubts: dict[str, list[int]],
) -> tuple[str, ...]:
    """Give a column headed just "ABO" to whoever still lacks one, or whose id it follows."""
    settled = {*columns, *doubts, *chosen}
    lacking = [who for who in ("donor", "patient") if f"{who}_blood_group" not in settled]
    if not unowned or not lacking:
        return ()
    owners = lacking
    if len(lacking) == 2:
        ids = sorted((columns[who], who) for who in lacking if who in columns)
        owners = [next((who for at, who in reversed(ids) if at < k), "") for k in unowned]
    if len(owners) != len(unowned) or len(set(owners) - {""}) != len(owners):
        doubts.update({f"{who}_blood_group": unowned for who in lacking})
        return ()
    columns.update({f"{who}_blood_group": k for who, k in zip(owners, unowned, strict=True)})
    return tuple(
        f"column {_column_name(header, k)} was read as the {who}'s blood group"
        for who, k in zip(owners, unowned, strict=True)
    )
