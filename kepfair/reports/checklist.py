"""What to check before a seal or a redraw: the settings, the exclusions and the warnings."""

from collections.abc import Iterator

from kepfair.fairness.policy import Policy, recommended
from kepfair.importing.reading.explanation import NOT_USED, left_out_groups, read_back
from kepfair.lottery.comparison import SAME, counted_patients, dropped_out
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
from kepfair.reports.note_words import left_out_words, note_words
from kepfair.reports.policy_words import CURRENT, RULED_OUT, setting_words, status_words

_MOST_NAMED = 200
_WEAKNESSES = ("not_maximal", "uneven_ties", "missing_priority_data", "blank_points")


def exclusion_rows(programme: OpenProgramme, solution: Solution) -> list[dict[str, str]]:
    return [{"Left out": who, "Why": why} for who, why in _exclusions(programme.seen, solution)]


def lottery_warnings(programme: OpenProgramme, pool: Pool, solution: Solution) -> list[str]:
    """For a lottery of this programme, and the pool that it was solved on."""
    return [warning for warning in _warnings(programme, pool, solution) if warning]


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


def setting_rows(programme: OpenProgramme, policy: Policy) -> list[dict[str, str]]:
    """A row for each setting. If any is unusual, a further column says in what way."""
    ours, unusual = setting_words(policy), _unusual(programme, policy)
    unusual.pop(RULED_OUT, None)  # Those are among the exclusions.
    return [
        {"Setting": subject, "In this lottery": ours.get(subject, "Not used.")}
        | ({"Note": unusual.get(subject, "")} if unusual else {})
        for subject in ours | unusual
        if subject != RULED_OUT
    ]


def _unusual(programme: OpenProgramme, policy: Policy) -> dict[str, str]:
    """The settings that differ from the last round's, or at first from a new programme's."""
    if earlier := programme.state.rounds[: programme.state.round - 1]:
        last = earlier[-1]
        usual = kept_lottery(programme, last.fingerprint).solution.policy
        return dict.fromkeys(_differing(policy, usual), f"Changed since round {last.number}")
    bare = Policy(policy.concept, policy.scheme)
    safeguards = _differing(recommended(bare), bare)
    return {
        subject: "Not the recommended setting" if subject in safeguards else "Set by your programme"
        for subject in _differing(policy, recommended(bare))
    }


def _differing(one: Policy, other: Policy) -> list[str]:
    ours, theirs = setting_words(one), setting_words(other)
    # The words only count the lines of a points table.
    untold = {"Points": one.points != other.points, CURRENT: one.current != other.current}
    return [s for s in ours | theirs if ours.get(s) != theirs.get(s) or untold.get(s)]


def _exclusions(snapshot: Snapshot, solution: Solution) -> Iterator[tuple[str, str]]:
    state, version = snapshot.state, snapshot.version
    listed = people(version.pool)
    absent = {who: str(it) for who, it in state.absent.items() if who in listed}
    unread = {
        Person(left.noun, left.id): f"when the file was read: {left.reason}"
        for left in version.reading.left_out
    }
    no_chance = dict.fromkeys(
        solution.unmatchable, "no allowed cycle or chain can include them"
    ) | {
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
        doubts = (note_words(note, solution) for note in solution.notes if note.code in DOUBTS)
        yield " ".join([status_words(solution), *doubts])
    yield empty_plan_warning(solution)
    if dropped_out(solution):
        yield " ".join(left_out_words(solution))
    passed_over = [name for name, chance in solution.chances.items() if chance <= SAME]
    if passed_over and solution.status == "optimal":  # A stopped one may overcount the matchable.
        who = people_words([Person("patient", name) for name in passed_over])
        yield f"This lottery gives no chance to {who}, although an allowed plan could match them."
    yield from (note_words(note, solution) for note in solution.notes if note.code in _WEAKNESSES)
    yield from losing_words(solution)
    if agreed := programme.state.policy.balances:
        amounts = ", ".join(f"{member} {amount:+d}" for member, amount in agreed)
        yield f"The balances include amounts that were set by hand: {amounts}."
    yield from stale_warnings(programme, pool, solution)
    for warning in programme.seen.version.warnings:
        yield f"When the pool was read: {warning}"


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
