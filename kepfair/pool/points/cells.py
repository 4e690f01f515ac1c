"""The cells of a pool that a table looks at, found and checked once."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from kepfair.errors import InputError
from kepfair.pool.history import ROUNDS_IN_POOL
from kepfair.pool.listing import first_few
from kepfair.pool.model import Donor, Patient, Pool
from kepfair.pool.points.derived import DERIVED
from kepfair.pool.points.mismatches import TYPING
from kepfair.pool.points.rule import (
    EQUALITIES,
    MISMATCHES,
    OWNERS,
    Column,
    Condition,
    PointsRule,
    PointsTable,
)
from kepfair.pool.values import NUMBER, Kind, is_blank, kind_of, name_key

# A heading may repeat whose it is, as in "Recipient age".
_OWNER_WORDS = {"patient": "(?:patient|recipient|candidate)s?", "donor": "donors?"}
SHOWN = 5
_WAITING = Column("patient", ROUNDS_IN_POOL)
_ADD_WAITING = (
    f"Add a column headed {ROUNDS_IN_POOL} to the pool, with 1 for a patient in their first round, "
    "2 in their second, and so on. kepfair adds 1 whenever you start the next round. "
    "If a column has the months waited, `kepfair convert IN OUT --wait-column COLUMN` adds it "
    "for you."
)


class Cells:
    """Raises InputError unless the pool has every column, and every cell can be read."""

    def __init__(self, pool: Pool, table: PointsTable) -> None:
        self.people: dict[str, Sequence[Patient | Donor]] = {
            "patient": pool.patients,
            "donor": pool.donors,
        }
        columns = {column.key: column for rule in table for column in rule.columns}
        self._texts = {k: self._find(c) or _derived(pool, c) for k, c in columns.items()}
        self._require_columns(table, columns.values())
        needs = dict.fromkeys((column.key, kind) for r in table for column, kind in _needs(r))
        self._values = {(key, kind): _read(self._texts[key], kind) for key, kind in needs}
        self._require_readable(table)

    def texts(self, column: Column) -> dict[str, str]:
        """The cells that are not blank, by id."""
        return self._texts[column.key]

    def values(self, column: Column, kind: Kind) -> dict[str, Any]:
        """What the cells that are not blank mean, by id."""
        return self._values[column.key, kind]

    def blank(self, column: Column) -> list[str]:
        return [p.id for p in self.people[column.owner] if p.id not in self.texts(column)]

    def _find(self, column: Column) -> dict[str, str]:
        rows = {person.id: _row(person) for person in self.people[column.owner]}
        headings = {heading for row in rows.values() for heading in row}
        owner, name = _OWNER_WORDS[column.owner], re.escape(name_key(column.name))
        pattern = re.compile(f"(?:{owner})?{name}|{name}(?:of)?{owner}")
        fitting = sorted(h for h in headings if pattern.fullmatch(name_key(h)))
        cells = {}
        for person, row in rows.items():
            found = {heading: row[heading] for heading in fitting if heading in row}
            if len(set(found.values())) > 1:
                raise InputError(
                    f"The points table's {column} could be {' or '.join(map(repr, found))}, which "
                    f"differ for {column.owner} {person}. Rename one of them in the pool."
                )
            if found:
                cells[person] = next(iter(found.values()))
        return cells

    def _require_columns(self, table: PointsTable, columns: Iterable[Column]) -> None:
        missing = [c for c in columns if self.people[c.owner] and not self.texts(c)]
        if not missing:
            return
        if [column.key for column in missing] == [_WAITING.key]:
            raise InputError(
                f"The points table needs each patient's wait, for {lines_using(table, _WAITING)}. "
                f"{_ADD_WAITING}"
            )
        lines = [
            "The points table needs columns that the pool lacks, or has left wholly blank:",
            *(f"  {column}, for {lines_using(table, column)}" for column in missing),
            *(f"The pool's {owner}s have: {self._headings(owner)}." for owner in OWNERS),
            "Add each column to the pool, or delete its lines from the table. To edit a preset, "
            "save it with `kepfair points --preset NAME --out FILE`.",
        ]
        lines += [_ADD_WAITING] * any(column.key == _WAITING.key for column in missing)
        if any(
            c.owner == "patient" and "donor" in c.key[1] and c.key[1] not in DERIVED
            for c in missing
        ):
            lines.append(
                "A heading that mentions a donor is read as the donors'. To make it the "
                "patients', write it as `patient attribute: NAME`."
            )
        raise InputError("\n".join(lines))

    def _headings(self, owner: str) -> str:
        return ", ".join(dict.fromkeys(h for person in self.people[owner] for h in _row(person)))

    def _require_readable(self, table: PointsTable) -> None:
        problems = []
        for rule in table:
            for column, kind in dict.fromkeys(_needs(rule)):
                texts, values = self.texts(column), self.values(column, kind)
                if bad := [f"{who} has {texts[who]!r}" for who in texts if values[who] is None]:
                    problems.append(
                        f"The points table's line {rule.label!r} needs {column} to be "
                        f"{kind.wanted}, but {first_few(bad, SHOWN)}. Correct the pool, or "
                        "change the line."
                    )
        if problems:
            raise InputError("\n".join(problems))


def _derived(pool: Pool, column: Column) -> dict[str, str]:
    owner, name = column.key
    return DERIVED[name](pool) if owner == "patient" and name in DERIVED else {}


def kind_for(condition: Condition) -> Kind:
    if condition.test == MISMATCHES:
        return TYPING
    return kind_of(condition.values) if condition.test in EQUALITIES else NUMBER


def lines_using(table: PointsTable, column: Column) -> str:
    labels = [repr(r.label) for r in table if column.key in {c.key for c in r.columns}]
    return f"the line{'s' * (len(labels) > 1)} {', '.join(labels)}"


def _needs(rule: PointsRule) -> Iterator[tuple[Column, Kind]]:
    for condition in rule.conditions:
        yield from ((column, kind_for(condition)) for column in condition.columns)
    if rule.per_person:
        yield rule.per_person, NUMBER


def _row(person: Patient | Donor) -> dict[str, str]:
    """A person's cells that are not blank, by heading. An id such as NA is never blank."""
    cells = {"blood group": person.blood_group or ""}
    if isinstance(person, Patient) and person.pra is not None:
        cells["pra"] = f"{person.pra:.12g}"  # the digits that the pool's fingerprint holds
    cells |= {name: cell for name, cell in person.attributes.items() if not cells.get(name)}
    return {name: cell for name, cell in cells.items() if not is_blank(cell)} | {"id": person.id}


def _read(texts: dict[str, str], kind: Kind) -> dict[str, Any]:
    meanings = {text: kind.read(text) for text in set(texts.values())}
    return {person: meanings[text] for person, text in texts.items()}
