"""Averages over a study's pools."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from kepfair.study.row import Row

Measure = Callable[[Row], float | None]


@dataclass(frozen=True)
class Average:
    """A mean over `count` pools, with the sample standard deviation if there are two or more."""

    mean: float
    deviation: float | None
    count: int

    def __str__(self) -> str:
        spread = "" if self.deviation is None else f" ± {self.deviation:.3f}"
        return f"{self.mean:z.3f}{spread} ({self.count})"


@dataclass(frozen=True)
class Grid:
    """Averages by line and column. `units` says what each column measures."""

    title: str
    heading: str
    units: Mapping[str, str]
    lines: Mapping[str, Mapping[str, Average]]

    def as_text(self) -> list[dict[str, str]]:
        return [
            {self.heading: line} | {column: str(cells.get(column, "–")) for column in self.units}
            for line, cells in self.lines.items()
        ]


def average(rows: Iterable[Row], measure: Measure) -> Average | None:
    values = [value for row in rows if (value := measure(row)) is not None]
    if not values:
        return None
    deviation = statistics.stdev(values) if len(values) > 1 else None
    return Average(math.fsum(values) / len(values), deviation, len(values))


def grid(
    title: str,
    heading: str,
    units: Mapping[str, str],
    cells: Mapping[tuple[str, str], Average | None],
) -> Grid:
    """A grid of the cells by (line, column), without any line or column that is empty."""
    lines: dict[str, dict[str, Average]] = defaultdict(dict)
    for (line, column), cell in cells.items():
        if cell:
            lines[line][column] = cell
    used = {column for line in lines.values() for column in line}
    return Grid(title, heading, {c: unit for c, unit in units.items() if c in used}, dict(lines))


def on_pools_where(rows: Sequence[Row], statuses: tuple[str, ...]) -> list[Row]:
    """The optimal rows of the pools that have a row for every policy, each with such a status."""
    policies = {(row.concept, row.scheme) for row in rows}
    settled: dict[str, int] = defaultdict(int)
    for row in rows:
        settled[row.pool] += row.status in statuses
    return [row for row in rows if settled[row.pool] == len(policies) and row.status == "optimal"]


def comparable(rows: Sequence[Row]) -> list[Row]:
    """As in the paper, a pool counts only if every policy that applies to it was solved."""
    return on_pools_where(rows, ("optimal", "not_applicable"))
