"""A programme's log and its rounds, as rows for a page, a terminal or a spreadsheet."""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from kepfair.errors import InputError
from kepfair.fairness.concepts import CONCEPTS, TRADE_OFFS
from kepfair.fairness.criteria import MEASURES
from kepfair.fairness.policy import SCHEMES, Policy
from kepfair.fairness.presets import RULES
from kepfair.importing.spreadsheet import csv_bytes, workbook_bytes
from kepfair.lottery.occasion import moment
from kepfair.pool.listing import counted
from kepfair.programme.draws import official_records
from kepfair.programme.log import Difference, Line, difference_of
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.settings import changes_between
from kepfair.programme.state import Round
from kepfair.records.repair_record import Record, draw_of
from kepfair.reports.drawn_plan import exchange_numbers
from kepfair.reports.glossary import TERMS
from kepfair.reports.policy_words import policy_name

LOG_FORMATS = ("xlsx", "csv")
_LONGEST = 200
_MOST_CHANGES = 8
_LONGEST_CELL = 30_000  # Excel's limit is a little higher
# The log's lines are hashed, so they keep their words. These are shown in their place.
_SHOWN_AS = {
    "Concept and scheme": "What fair means, and how it is weighed (concept and scheme)",
    "Cycle cap": "Longest cycle",
    "Chain cap": "Longest chain",
    "Maximal plans only": TERMS["maximal"].name,
    "Even ties": TERMS["even ties"].name,
    "Claims": TERMS["claims"].name,
    "Recourse": "Failed exchanges fall back",
    "Rule today": TERMS["current rule"].name,
    "The members' column": "Column of the centre or country",
    "No member loses": "No centre or country loses",
    "Came": "Arrived",
}
_MAY_BE_UNSET = ("Loss limit", "Rule today", "Claims", "The members' column")
_HOLD_NAMES = ("Rule today", "Criteria", "Concept and scheme")
_CRITERION = re.compile(r"\(name ([\w-]+)(?:, tolerance ([^,)]+))?(, percent yes)?\)")


def subject_words(subject: str) -> str:
    return _SHOWN_AS.get(subject) or re.sub("^Floor for ", "Minimum for ", subject)


def difference_words(difference: Difference) -> str:
    values = (difference.before, difference.after)
    before, after = (_cut(_value_words(difference.subject, text), _LONGEST) for text in values)
    change = f"from “{before}” to “{after}”" if before and after else before or after
    return f"{subject_words(difference.subject)}: {change}"


def _value_words(subject: str, text: str) -> str:
    """A setting's stored value, with everyday names in place of those that the code uses."""
    if subject in _MAY_BE_UNSET and text == "no":
        return "none"
    if subject not in _HOLD_NAMES:
        return text
    if known := _known_values().get(text):
        return known
    text = _CRITERION.sub(_criterion_words, text)
    return text.replace("max cycle", "longest cycle").replace("max chain", "longest chain")


def _criterion_words(found: re.Match[str]) -> str:
    name, tolerance, percent = found.groups()
    if name not in MEASURES:
        return found[0]
    within = f" (to within {tolerance}{'%' if percent else ''})" if tolerance else ""
    return MEASURES[name].label.lower().replace("uk", "UK") + within


@cache
def _known_values() -> dict[str, str]:
    """The name of each ready-made rule and each concept with its scheme, by its text in a log."""
    policies = {Policy(current=rule.rule): rule.title for rule in RULES.values()}
    for concept in CONCEPTS:
        for scheme in SCHEMES if concept in TRADE_OFFS else ("",):
            policy = Policy(concept, scheme)
            policies[policy] = policy_name(policy)
    found = (
        (difference_of(change), name)
        for policy, name in policies.items()
        for change in changes_between(Policy(), policy)
    )
    default = {f"{Policy().concept}, {Policy().scheme}": policy_name(Policy())}
    return default | {difference.after: name for difference, name in found}


def line_words(line: Line) -> str:
    changes = [f"{difference_words(d)}." for d in line.differences[:_MOST_CHANGES]]
    if more := len(line.differences[_MOST_CHANGES:]):
        changes.append(f"The exported log has {counted(more, 'more change')}.")
    return " ".join([line.action, *changes])


def news_words(lines: Sequence[Line], reader: str) -> str:
    """Each line, with its author unless that is the reader."""
    return " ".join(
        f"By {line.made_by}: " * (line.made_by not in ("", reader)) + line_words(line)
        for line in lines
    )


def when_words(by: str, at: str) -> str:
    return moment(at) + (f", by {by}" if by else "")


def log_rows(lines: Sequence[Line]) -> list[dict[str, object]]:
    """The latest first."""
    return [
        {"Line": n.number, "When": when_words(n.made_by, n.made_at), "What": line_words(n)}
        for n in reversed(lines)
    ]


def difference_rows(differences: Sequence[Difference]) -> list[dict[str, str]]:
    return [
        {"What": subject_words(d.subject), "Before": d.before, "After": d.after}
        for d in differences
    ]


def outcome_rows(round: Round, record: Record) -> list[dict[str, object]]:
    """Each transplant of the round's last plan and what came of it, then those from own donors."""
    own = [
        {"Round": round.number, "Exchange": "Own donor", "Donor": d, "Patient": p}
        | {"Outcome": "Took place"}
        for d, p in round.from_own_donors
    ]
    return [
        {
            "Round": round.number,
            "Exchange": f"{exchange.kind.title()} {number}",
            "Donor": t.donor,
            "Patient": t.patient,
            "Outcome": _outcome(round, (t.donor, t.patient)),
        }
        for number, exchange in zip(exchange_numbers(record), record.exchanges, strict=True)
        for t in exchange.transplants
    ] + own


def all_outcome_rows(programme: OpenProgramme) -> list[dict[str, object]]:
    records = {(draw_of(r).fingerprint, draw_of(r).seed): r for r in official_records(programme)}
    rounds = programme.state.rounds
    return [row for r in rounds for row in outcome_rows(r, records[r.fingerprint, r.seed])]


def log_bytes(programme: OpenProgramme, format: str) -> bytes:
    """The log with a row for each change. A workbook also has what took place in each round."""
    if format not in LOG_FORMATS:
        raise InputError(f"The log cannot be written as {format}. Use {' or '.join(LOG_FORMATS)}.")
    rows: list[Sequence[object]] = [
        (
            "line",
            "made_at",
            "made_by",
            "action",
            "subject",
            "before",
            "after",
            "previous_hash",
            "hash",
        )
    ]
    for line in programme.log():
        for change in line.differences or [Difference("", "", "")]:
            texts = (_cut(text, _LONGEST_CELL) for text in (line.action, *vars(change).values()))
            rows.append(
                (line.number, line.made_at, line.made_by, *texts, line.previous_hash, line.hash)
            )
    if format == "csv":
        return csv_bytes(rows)
    outcomes = sheet_of(all_outcome_rows(programme)) or [["No round has been recorded."]]
    return workbook_bytes({"Log": rows, "Transplants": outcomes})


def _outcome(round: Round, arc: tuple[str, str]) -> str:
    if arc in round.took_place:
        return "Took place"
    return "Failed" if arc in round.news.failed else "Did not take place"


def sheet_of(rows: Sequence[Mapping[str, object]]) -> list[Sequence[object]]:
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
