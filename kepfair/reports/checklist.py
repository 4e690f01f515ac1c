"""What to check before a seal or a redraw: the settings, the exclusions and the warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

from kepfair.fairness.policy import Policy
from kepfair.importing.reading.explanation import NOT_USED, left_out_groups, read_back
from kepfair.lottery.comparison import SAME, counted_patients
from kepfair.lottery.solution import DOUBTS, Solution
from kepfair.pool.changes import Person, people
from kepfair.pool.model import Pool
from kepfair.pool.people_words import by_reason, people_words, transplants_words
from kepfair.programme.draws import kept_lottery
from kepfair.programme.opened import OpenProgramme, Snapshot
from kepfair.programme.staleness import stale_warnings
from kepfair.programme.versions import PoolVersion
from kepfair.reports.drawn_plan import empty_plan_warning
from kepfair.reports.member_words import losing_words
from kepfair.reports.policy_words import RULED_OUT, setting_words, status_words

_MOST_NAMED = 200


@dataclass(frozen=True)
class Checklist:
    """`settings` and `exclusions` are the rows of two tables."""

    settings: list[dict[str, str]]
    exclusions: list[dict[str, str]]
    warnings: list[str]


def checklist(programme: OpenProgramme, pool: Pool, solution: Solution) -> Checklist:
    """For a lottery of this programme, and the pool that it was solved on."""
    exclusions = _exclusions(programme.seen, solution)
    return Checklist(
        _settings(programme, solution.policy),
        [{"Left out": who, "Why": why} for who, why in exclusions],
        [warning for warning in _warnings(programme, pool, solution) if warning],
    )


def reading_words(version: PoolVersion) -> list[str]:
    """How a pool was read, in sentences that can be checked against its file."""
    record = version.reading
    return [
        " ".join(read_back(version.pool, record)),
        *record.settled,
        *(f"Left out: {who} ({why})." for why, who in left_out_groups(record).items()),
        *([f"{NOT_USED} {'; '.join(record.unused)}."] if record.unused else []),
        *version.warnings,
    ]


def _settings(programme: OpenProgramme, policy: Policy) -> list[dict[str, str]]:
    """Unusual is what differs from the last round, or in the first round from the defaults."""
    usual, mark = Policy(policy.concept, policy.scheme), "Not the default"
    if earlier := programme.state.rounds[: programme.state.round - 1]:
        last = earlier[-1]
        usual = kept_lottery(programme, last.fingerprint).solution.policy
        mark = f"Changed since round {last.number}"
    ours, theirs = setting_words(policy), setting_words(usual)
    changed = {subject for subject in ours | theirs if ours.get(subject) != theirs.get(subject)}
    # The words only count the lines of a points table.
    changed |= {"Points"} if policy.points != usual.points else set()
    changed |= {"Rule today"} if policy.current != usual.current else set()
    return [
        {
            "Setting": subject,
            "In this lottery": ours.get(subject, "Not used."),
            "Unusual": mark if subject in changed else "",
        }
        for subject in ours | theirs
        if subject != RULED_OUT  # Those are among the exclusions.
    ]


def _exclusions(snapshot: Snapshot, solution: Solution) -> Iterator[tuple[str, str]]:
    state, version = snapshot.state, snapshot.version
    listed = people(version.pool)
    absent = {who: str(it) for who, it in state.absent.items() if who in listed}
    unread = {
        Person(left.noun, left.id): f"when the file was read: {left.reason}"
        for left in version.reading.left_out
    }
    no_chance = dict.fromkeys(solution.unmatchable, "in no allowed cycle or chain") | {
        name: "could be matched, but has no chance under this policy"
        for name in counted_patients([solution])
        if solution.chances.get(name, 0) <= SAME
    }
    unmatched = {Person("patient", name): why for name, why in no_chance.items()}
    for why, who in by_reason(unread | absent | unmatched).items():
        yield _capital(people_words(who, _MOST_NAMED)), _capital(why)
    reasons = state.ruled_out
    for arc in solution.policy.ruled_out:
        why = f"Ruled out: {reasons[arc]}" if reasons.get(arc) else "Ruled out"
        yield _capital(transplants_words([arc])), why


def _warnings(programme: OpenProgramme, pool: Pool, solution: Solution) -> Iterator[str | None]:
    if solution.status != "optimal":
        doubts = (note.text for note in solution.notes if note.code in DOUBTS)
        yield " ".join([status_words(solution), *doubts])
    yield empty_plan_warning(solution)
    yield from losing_words(solution)
    if agreed := programme.state.policy.balances:
        amounts = ", ".join(f"{member} {amount:+d}" for member, amount in agreed)
        yield f"The balances include amounts that were set by hand: {amounts}."
    yield from stale_warnings(programme, pool, solution)
    for warning in programme.seen.version.warnings:
        yield f"When the pool was read: {warning}"


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
