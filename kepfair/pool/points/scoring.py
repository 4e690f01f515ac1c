"""Each transplant's points, in all and line by line."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter

from kepfair.errors import InputError
from kepfair.pool.model import Pool, Transplant
from kepfair.pool.points.cells import Cells
from kepfair.pool.points.conditions import Transplants, exact, meeting
from kepfair.pool.points.rule import SCORE, PointsRule, PointsTable
from kepfair.pool.values import NUMBER


@dataclass(frozen=True)
class PointsLine:
    """What one line gives one transplant. `values` has each column's cell, or None if blank."""

    label: str
    values: tuple[tuple[str, str | None], ...]
    met: bool
    points: float

    @property
    def looked_at(self) -> str:
        return "; ".join(f"{column}: {cell or 'blank'}" for column, cell in self.values)


def with_points(pool: Pool, table: PointsTable) -> Pool:
    """The pool with the table's points in place of any scores that it had."""
    cells = _checked_cells(pool, table)
    transplants = pool.compatibilities
    position = {id(transplant): k for k, transplant in enumerate(transplants)}
    by_line = [[0.0] * len(transplants) for _ in table]
    for rule, earned in zip(table, by_line, strict=True):
        for transplant, points in _earnings(rule, cells, transplants):
            earned[position[id(transplant)]] = points
    # fsum rounds once, so neither the machine nor the order of the lines changes a score.
    scores = map(math.fsum, zip(*by_line, strict=True))
    scored = (Transplant(t.donor, t.patient, s) for t, s in zip(transplants, scores, strict=True))
    return Pool(pool.patients, pool.donors, scored)


def points_lines(pool: Pool, table: PointsTable, donor: str, patient: str) -> list[PointsLine]:
    """One transplant's points from every line, met or not. Their `math.fsum` is its score."""
    transplant = _transplant(pool, donor, patient)
    cells = _checked_cells(pool, table)
    return [_line(rule, cells, transplant) for rule in table]


def points_by_line(pool: Pool, table: PointsTable) -> list[list[float]]:
    """For each line, the points that it gives to each of the transplants that meet it."""
    cells = _checked_cells(pool, table)
    return [[points for _, points in _earnings(r, cells, pool.compatibilities)] for r in table]


def _earnings(
    rule: PointsRule, cells: Cells, transplants: Transplants
) -> Iterator[tuple[Transplant, float]]:
    """Each of the transplants that meets the line, with its points."""
    met = meeting(rule, cells, transplants)
    if not rule.per_column:
        return ((transplant, rule.points) for transplant in met)
    if rule.per_column == SCORE:
        return ((t, rule.points * (t.score or 0.0) / rule.per) for t in met)
    rate, whose = exact(rule.points) / exact(rule.per), attrgetter(rule.per_column.owner)
    points = {who: float(rate * n) for who, n in cells.values(rule.per_column, NUMBER).items()}
    return ((transplant, points[whose(transplant)]) for transplant in met)


def _checked_cells(pool: Pool, table: PointsTable) -> Cells:
    if not table:
        raise InputError("The points table has no lines. Add one, or use no table.")
    unscored = next((t for t in pool.compatibilities if t.score is None), None)
    if unscored and (labels := [rule.label for rule in table if rule.per_column == SCORE]):
        raise InputError(
            f"The points table's line {labels[0]!r} needs each transplant's score, and donor "
            f"{unscored.donor} to patient {unscored.patient} has none. Add the scores to the pool, "
            "or delete the line."
        )
    return Cells(pool, table)


def _line(rule: PointsRule, cells: Cells, transplant: Transplant) -> PointsLine:
    values = tuple((str(c), cells.texts(c).get(getattr(transplant, c.owner))) for c in rule.columns)
    if rule.per_column == SCORE:
        values += ((str(SCORE), f"{transplant.score:.12g}"),)
    earned = [points for _, points in _earnings(rule, cells, [transplant])]
    return PointsLine(rule.label, values, bool(earned), math.fsum(earned))


def _transplant(pool: Pool, donor: str, patient: str) -> Transplant:
    if donor not in pool.donor_by_id:
        raise InputError(f"The pool has no donor {donor}. Give the donor's id, then the patient's.")
    if patient not in pool.patient_by_id:
        raise InputError(f"The pool has no patient {patient}. Check the id.")
    if (donor, patient) not in pool.transplant_by_ids:
        raise InputError(
            f"Donor {donor} cannot give to patient {patient} in this pool, so there are no "
            "points to show. Check both ids."
        )
    return pool.transplant_by_ids[donor, patient]
