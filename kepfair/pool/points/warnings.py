"""Where a table gives no points because of the data, and not because of the rule."""

from collections.abc import Iterator

from kepfair.pool.listing import first_few
from kepfair.pool.model import Pool
from kepfair.pool.points.cells import SHOWN, Cells, kind_for, lines_using
from kepfair.pool.points.mismatches import TYPING, few_enough
from kepfair.pool.points.rule import (
    GROUP_COLUMNS,
    MISMATCHES,
    Column,
    Condition,
    PointsRule,
    PointsTable,
)
from kepfair.pool.values import WORD, name_key


def points_warnings(pool: Pool, table: PointsTable) -> list[str]:
    """Sentences on blank cells, likely misspellings, and typings that leave a line undecided."""
    cells = Cells(pool, table)
    columns = {column.key: column for rule in table for column in rule.columns}
    warnings = [_blank_cells(c, cells, table) for c in columns.values() if cells.blank(c)]
    for rule in table:
        for condition in rule.conditions:
            warnings += _unseen_values(rule, condition, cells)
            warnings += _undecided(rule, condition, cells, pool)
    return warnings


def _blank_cells(column: Column, cells: Cells, table: PointsTable) -> str:
    people = cells.blank(column)
    return (
        f"The column {column} is blank for {len(people):,} of {len(cells.people[column.owner]):,} "
        f"{column.owner}s ({first_few(people, SHOWN)}). Their transplants neither gain nor lose "
        f"points by {lines_using(table, column)}. Fill in the cells if they should."
    )


def _unseen_values(rule: PointsRule, condition: Condition, cells: Cells) -> Iterator[str]:
    column = condition.column
    # A blood group is checked with its line, so it cannot be misspelt.
    if kind_for(condition) is not WORD or name_key(column.name) in GROUP_COLUMNS:
        return
    seen = set(cells.values(column, WORD).values())
    for value in condition.values:
        if seen and WORD.read(value) not in seen:
            yield (
                f"No {column.owner} has {column.name} {value!r}, which the line {rule.label!r} "
                "names. The pool has "
                f"{first_few(sorted(set(cells.texts(column).values())), SHOWN)}. Check the "
                "spelling."
            )


def _undecided(rule: PointsRule, condition: Condition, cells: Cells, pool: Pool) -> Iterator[str]:
    if condition.test != MISMATCHES:
        return
    donors, patients = (cells.values(column, TYPING) for column in condition.columns)
    undecided = [
        f"{t.donor} to {t.patient}"
        for t in pool.compatibilities
        if t.donor in donors
        and t.patient in patients
        and few_enough(donors[t.donor], patients[t.patient], condition.number or 0) is None
    ]
    if undecided:
        yield (
            f"The HLA typings cannot tell whether the line {rule.label!r} is met by "
            f"{len(undecided):,} of the transplants ({first_few(undecided, SHOWN)}), so it gives "
            "them nothing. Type both people at A, B and DR, down to split antigens."
        )
