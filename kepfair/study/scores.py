"""Whom a study's fairness scores count."""

import math
from collections.abc import Callable, Sequence

from kepfair.fairness.concepts import CONCEPTS
from kepfair.study.row import Row

Score = Callable[[str, Row], float | None]
# All that tells of them in a table from release 1.0, which has no column for them.
_SHUT_OUT_NOTE = "The rules leave no plan for"
_THE_REST = ", without those who are shut out"


def scorings(rows: Sequence[Row]) -> dict[str, Score]:
    """Each way to score, by what it adds to a title.

    One patient who is shut out brings two concepts to 0 for every policy, so the scores among the
    rest follow.
    """
    if _lack_full_scores(rows):
        return {_THE_REST: _own_score}
    if any(row.shut_out for row in rows):
        return {"": _full_score, _THE_REST: _own_score}
    return {"": _own_score}


def scored_words(rows: Sequence[Row]) -> str:
    """A study's policies all have the same caps and rules, and so the same patients."""
    if _lack_full_scores(rows):
        return (
            "The study's rules shut some patients out, and its results are too old to count them. "
            "That flatters every score. To count them, run the study again as a new one."
        )
    pools = {row.pool: row for row in rows}.values()
    shut_out = sum(row.shut_out or 0 for row in pools)
    counted = shut_out + sum(row.matchable or 0 for row in pools)
    beyond = sum(row.patients or 0 for row in pools) - counted
    return (
        f"Every policy is scored over the same {counted:,} patients in these pools."
        + f" The study's rules shut out {shut_out:,} of them, who count as having no chance."
        * bool(shut_out)
        + f" Another {beyond:,} are not counted, as no cycle or chain of allowed length has them."
        * bool(beyond)
    )


def _lack_full_scores(rows: Sequence[Row]) -> bool:
    return any(row.shut_out is None and _SHUT_OUT_NOTE in row.message for row in rows)


def _own_score(concept: str, row: Row) -> float | None:
    return _shown(concept, getattr(row, f"score_{concept}"), row.matchable or 0)


def _full_score(concept: str, row: Row) -> float | None:
    if not row.shut_out:
        return _own_score(concept, row)
    patients = (row.matchable or 0) + row.shut_out
    return _shown(concept, getattr(row, f"full_score_{concept}"), patients)


def _shown(concept: str, score: float | None, patients: int) -> float | None:
    per_patient = CONCEPTS[concept].per_patient
    if per_patient is None or not patients:
        return score
    return per_patient[1](-math.inf if score is None else score, patients)
