"""Finding a sheet's header, and which column is which."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from kepfair.formats.reading.report import PoolFileError, Problem, Report, quoted
from kepfair.formats.reading.sheet import Row, Sheet, column_letter
from kepfair.formats.table import headings
from kepfair.formats.table.headings import EITHER_BLOOD_GROUP, ROLES

HEADER_DEPTH = 50  # rows of titles that may come before a header
SECOND_SHEET = "a list headed donor, patient, score, or a matrix of donors by patients"
WIDEST_HEADER = 500  # columns looked at in search of one; only a matrix has more


@dataclass(frozen=True)
class Columns:
    """A table's columns, for a person to choose from: their first cells, and the roles told."""

    examples: Mapping[str, list[str]]
    roles: Mapping[str, str]


@dataclass(frozen=True)
class Layout:
    """`columns` gives each role's column. `doubts` lists the roles that several could fill."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: Mapping[str, int]
    doubts: Mapping[str, list[int]]
    assumptions: tuple[str, ...]

    def cell(self, row: Row, role: str) -> str:
        return row.cell(self.columns.get(role))

    def place(self, row: Row, column: str | int) -> str:
        index = self.columns.get(column) if isinstance(column, str) else column
        return self.sheet.place(row, index, self.header.cell(index))

    def column_name(self, column: int) -> str:
        return _column_name(self.header, column)

    def described(self) -> Columns:
        width = range(min(len(self.header.cells), WIDEST_HEADER))
        examples = {self.column_name(k): [row.cell(k)[:60] for row in self.rows[:3]] for k in width}
        return Columns(examples, {role: self.column_name(k) for role, k in self.columns.items()})

    def further_columns(self, roles: Collection[str]) -> list[int]:
        """The columns that have a heading, and none of these roles."""
        taken = {column for role, column in self.columns.items() if role in roles}
        return [k for k, heading in enumerate(self.header.cells) if heading and k not in taken]


class UnclearColumns(PoolFileError):
    """The user must say which column is which. `columns` holds what could be told."""

    def __init__(self, problems: list[Problem], columns: Columns) -> None:
        super().__init__(problems)
        self.columns = columns
        self.args = (problems, columns)  # so that it can be sent between processes


def find_layout(sheet: Sheet, chosen: Mapping[str, str]) -> Layout:
    """`chosen` maps roles to a heading, to a column's letter, or to "" for no column."""
    wanted = {headings.squeezed(name) for name in chosen.values()} - {""}

    def fitness(header: Row) -> tuple[int, int]:
        known = {
            headings.meaning(c) or headings.named_person(c) for c in header.cells[:WIDEST_HEADER]
        }
        named = (
            wanted.intersection(map(headings.squeezed, header.cells[:WIDEST_HEADER]))
            if wanted
            else ()
        )
        # Lone letters are column letters, and would match blood groups in the data.
        count = len(known - {None}) + sum(len(name) > 2 for name in named)
        return (count if count > 1 else 0), min(sum(map(bool, header.cells)), usual_width)

    widths = sorted(sum(map(bool, row.cells)) for row in sheet.rows[: 2 * HEADER_DEPTH])
    usual_width = max(2, widths[len(widths) // 2])
    header = max(_possible_headers(sheet), key=fitness)
    rows = [r for r in sheet.rows if r.number > header.number and r.cells != header.cells]
    return Layout(sheet, header, rows, *_assign(header, chosen))


def require_clear(layout: Layout, needed: tuple[str, ...], chosen: Mapping[str, str]) -> None:
    place = layout.sheet.place(layout.header)
    found = ", ".join(quoted(cell) for cell in layout.header.cells[:12] if cell)
    problems = []
    for role in ROLES:
        choose = f"or choose its column (--column {role}=HEADING)"
        if role in layout.doubts:
            names = " or ".join(map(layout.column_name, layout.doubts[role][:12]))
            problems.append(Problem(place, f"{role} could be {names}", f"Rename them, {choose}"))
        elif role not in layout.columns and chosen.get(role):
            fault = f"there is no free column {quoted(chosen[role])} for {role}"
            problems.append(Problem(place, fault, f"Choose a different one for each, from {found}"))
        elif role not in layout.columns and role in needed:
            remedy = f"Head a column {role}, {choose}"
            if role == "compatible_with":
                remedy += f". Or give a second sheet or file: {SECOND_SHEET}"
            problems.append(Problem(place, f"none of {found} is the column {role}", remedy))
    if problems:
        raise UnclearColumns(problems, layout.described())


def require_roles(chosen: Mapping[str, str], name: str, report: Report) -> None:
    for role in chosen.keys() - ROLES.keys():
        report.stop(name, f"{quoted(role)} is not a column of ours", f"Use {', '.join(ROLES)}")


def _possible_headers(sheet: Sheet) -> Iterator[Row]:
    """Each of the first rows; then each under a row of groups, as "Donor" over "ID" and "ABO"."""
    rows = sheet.rows[:HEADER_DEPTH]
    yield from rows
    for above, row in pairwise(rows):
        owners = [headings.meaning(cell) for cell in above.cells[:WIDEST_HEADER]]
        if (
            "donor" in owners
            and "patient" in owners
            and headings.is_subheading(row.cells[:WIDEST_HEADER])
        ):
            group, joined = "", []
            for upper, lower in zip_longest(above.cells, row.cells, fillvalue=""):
                group = upper or group
                joined.append(_joined(group, upper, lower))
            yield Row(row.number, joined)


def _joined(group: str, above: str, below: str) -> str:
    if not below or below == above:
        return above
    if headings.meaning(group) in ("donor", "patient") and headings.meaning(below) not in ROLES:
        return f"{group} {below}"
    return below


def _assign(
    header: Row, chosen: Mapping[str, str]
) -> tuple[dict[str, int], dict[str, list[int]], tuple[str, ...]]:
    columns: dict[str, int] = {}
    doubts: dict[str, list[int]] = {}
    for role, name in chosen.items():
        _settle(
            role, [k for k in _named(header, name) if k not in columns.values()], columns, doubts
        )
    free = [(k, cell) for k, cell in enumerate(header.cells) if k not in columns.values()]
    claims: dict[str | None, list[int]] = {}
    for k, cell in free:
        claims.setdefault(headings.meaning(cell), []).append(k)
    for role in (*ROLES, headings.SCORE):
        if role not in chosen:
            claimed = claims.get(role) or [k for k, c in free if headings.named_person(c) == role]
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


def _named(header: Row, name: str) -> list[int]:
    """The columns that a heading, a letter, or both as in "C (ABO)" can mean."""
    width = range(len(header.cells) if name else 0)
    return (
        [k for k in width if _column_name(header, k) == name or header.cells[k] == name]
        or [k for k in width if headings.squeezed(header.cells[k]) == headings.squeezed(name)]
        or [k for k in width if column_letter(k) == name.upper()]
    )


def _column_name(header: Row, column: int) -> str:
    heading = re.sub(r"\s+", " ", header.cell(column))
    return column_letter(column) + (f" ({heading[:40]})" if heading else "")


def _share_blood_groups(
    header: Row,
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
