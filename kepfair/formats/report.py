"""The printable report of a draw: one HTML file with no scripts, that fetches nothing."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import groupby
from typing import Any

from jinja2 import Environment, StrictUndefined

from kepfair.formats.policy_words import counted, policy_title, policy_words, status_words
from kepfair.formats.repair_record import Record, Repair, draw_of
from kepfair.formats.repair_words import change_rows, change_words, repair_facts
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Solution
from kepfair.pool.plan import Plan


def report_bytes(
    record: Record, solution: Solution, facts: Mapping[str, str], rows: Sequence[Sequence[object]]
) -> bytes:
    """`rows` are the plan's transplants, each starting with its exchange's number."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = (files("kepfair.formats") / "report.html").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        drawn=draw_of(record),
        repair=_repair(record) if isinstance(record, Repair) else None,
        solution=solution,
        plan=Plan(record.exchanges),
        facts=facts,
        exchanges=[list(steps) for _, steps in groupby(rows, key=lambda row: row[0])],
        title=policy_title(solution.policy),
        sentences=policy_words(solution.policy),
        status=status_words(solution),
        fewest=measure(solution).fewest_transplants,
        chances=sorted(solution.chances.items(), key=lambda item: round(item[1], 9)),
        front=_front(solution),
        counted=counted,
    )
    return page.encode(errors="backslashreplace")


def _repair(repair: Repair) -> dict[str, Any]:
    return {
        "count": len(repair.steps),
        "summary": change_words(repair.draw.exchanges, repair),
        "changes": change_rows(repair.draw.exchanges, repair),
        "facts": repair_facts(repair),
    }


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float

    def share(self, value: float) -> float:
        """How far along the axis the value lies, with a margin at each end."""
        return 0.08 + 0.84 * (value - self.low) / (self.high - self.low)

    def ticks(self) -> list[tuple[float, str]]:
        span = self.high - self.low
        digits = max(0, 2 - math.floor(math.log10(span)))
        values = (self.low, self.low + span / 2, self.high)
        return [(self.share(value), f"{value:z.{digits}f}") for value in values]


def _front(solution: Solution) -> dict[str, Any] | None:
    """The trade-off, in shares of each axis; None where there is none to show."""
    ideal, reference, fairness = solution.ideal, solution.reference, solution.fairness
    if ideal is None or reference is None or fairness is None:
        return None
    marks = {"Reference": reference, "Ideal": ideal, "This lottery": (solution.utility, fairness)}
    known = [point for point in solution.front if math.isfinite(point[1])]
    spans = [best - worst for best, worst in zip(ideal, reference, strict=True)]
    if not all(1e-6 < span < math.inf for span in spans) or math.isinf(fairness):
        return None
    x, y = (_Axis(min(c), max(c)) for c in zip(*marks.values(), *known, strict=True))
    return {
        "x": x.ticks(),
        "y": y.ticks(),
        "known": [(x.share(f1), y.share(f2)) for f1, f2 in known],
        "marks": {label: (x.share(f1), y.share(f2)) for label, (f1, f2) in marks.items()},
    }
