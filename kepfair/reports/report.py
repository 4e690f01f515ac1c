"""The printable report of a draw: one HTML file with no scripts, that fetches nothing."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Solution
from kepfair.pool.centres import Centres
from kepfair.pool.listing import counted
from kepfair.pool.plan import Plan
from kepfair.records.repair_record import Record, Repair, draw_of
from kepfair.reports.centre_words import OPERATIONS, operations_words
from kepfair.reports.compatible_words import COMPATIBLE_HEADING
from kepfair.reports.difference_words import difference_words
from kepfair.reports.glossary import TERMS
from kepfair.reports.note_words import note_words
from kepfair.reports.policy_words import policy_name, setting_words, status_words
from kepfair.reports.repair_words import change_rows, change_words, repair_facts
from kepfair.reports.report_front import printed_front
from kepfair.reports.templates import rendered

_TERMS = (
    *("lottery", "cycle", "chain", "altruist", "matchable", "transplants on average"),
    *("price of fairness", "fingerprint", "seed", "ticket"),
)


def report_bytes(
    record: Record,
    solution: Solution,
    facts: Mapping[str, str],
    rows: Sequence[Sequence[object]],
    crossings: Mapping[str, str],
    compatible: Mapping[str, str],
    centres: Centres | None,
    is_proven: bool,
) -> bytes:
    """`rows` are the plan's transplants, each starting with its exchange's number.

    `crossings` marks, by patient, those that are across blood groups. `compatible` says what
    each compatible pair gets. `is_proven` is whether the lottery's optimality was checked.
    """
    return rendered(
        "report.html",
        drawn=draw_of(record),
        repair=_repair(record, centres) if isinstance(record, Repair) else None,
        solution=solution,
        plan=Plan(record.exchanges),
        facts=facts,
        crossings=crossings,
        centres=centres,
        operations=[operations_words(e, centres) for e in record.exchanges] if centres else [],
        operations_note=OPERATIONS,
        compatible=compatible,
        compatible_heading=COMPATIBLE_HEADING,
        exchanges=[list(steps) for _, steps in groupby(rows, key=lambda row: row[0])],
        title=policy_name(solution.policy),
        settings=setting_words(solution.policy),
        status=status_words(solution, is_proven),
        is_proven=is_proven,
        difference=difference_words(solution),
        fewest=measure(solution).fewest_transplants,
        chances=sorted(solution.chances.items(), key=lambda item: round(item[1], 9)),
        front=printed_front(solution),
        counted=counted,
        terms={TERMS[key].label: TERMS[key].meaning for key in _TERMS},
        note_words=note_words,
    )


def _repair(repair: Repair, centres: Centres | None) -> dict[str, Any]:
    return {
        "count": len(repair.steps),
        "summary": change_words(repair.draw.exchanges, repair),
        "changes": change_rows(repair.draw.exchanges, repair, centres),
        "facts": repair_facts(repair),
    }
