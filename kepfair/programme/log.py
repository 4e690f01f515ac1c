"""A programme's log: a line for each action. Each line holds the hash of the one before it."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from kepfair.errors import InputError
from kepfair.lottery.tickets import fingerprint_of
from kepfair.pool.changes import detail_changes, people, pool_changes
from kepfair.pool.model import Pool
from kepfair.pool.people_words import people_words, transplants_words
from kepfair.programme.repository import RESTORE
from kepfair.programme.settings import Change, changes_between
from kepfair.programme.state import State
from kepfair.stored_json import StoredFormat

_LINE = StoredFormat("line of the log", 1, "action", RESTORE)
_MOST_NAMED = 1_000
_SUBJECTS = {
    "concept": "Concept and scheme",
    "max_cycle": "Cycle cap",
    "max_chain": "Chain cap",
    "max_loss": "Loss limit",
    "maximal": "Maximal plans only",
    "utility": "Transplants count by",
    "failure": "Rate of failed crossmatches",
    "dropout": "Rate of withdrawal",
    "current": "Rule today",
    "must_match": "Patient {} must be matched",
    "ruled_out": "Donor {} to patient {}",
    "floors": "Floor for {} {}",
    "members": "The members' column",
    "max_imbalance": "Largest imbalance",
    "capacities": "Capacity of {}",
    "barred": "No transplants between {} and {}",
    "balances": "Agreed addition to the balance of {}",
}


@dataclass(frozen=True)
class Difference:
    subject: str
    before: str
    after: str


@dataclass(frozen=True)
class Line:
    """One action: who made it and when, in UTC, and what it changed."""

    number: int
    made_by: str
    made_at: str
    action: str
    differences: tuple[Difference, ...]
    previous_hash: str

    @property
    def text(self) -> str:
        return json.dumps({"format": _LINE.version, **asdict(self)})

    @property
    def hash(self) -> str:
        return fingerprint_of(self.text.encode())


def parse_line(text: str) -> Line:
    return _LINE.typed(_LINE.load(text.encode(), "The log"), Line, "The log")


def checked_log(texts: Sequence[str], state: State) -> list[Line]:
    """The lines up to this state's, if each has the hash that the next one holds."""
    lines = [parse_line(text) for text in texts[: state.version]]
    hashes = ["", *(fingerprint_of(text.encode()) for text in texts[: state.version])]
    held = [*(line.previous_hash for line in lines), state.log_hash]
    for number, (found, wanted) in enumerate(zip(hashes, held, strict=True)):
        if found != wanted:
            raise InputError(f"The log was changed after line {max(number - 1, 0)}. {RESTORE}")
    return lines


def state_differences(old: State, new: State) -> Iterator[Difference]:
    """How the name, the facts and the choices differ."""
    if old.name != new.name:
        yield Difference("Name", old.name, new.name)
    for change in changes_between(old.policy, new.policy):
        if change.setting != "ruled_out":
            yield difference_of(change)
    if old.plans_for_failures != new.plans_for_failures:
        yield Difference("Plan for failures", *(_plain(s.plans_for_failures) for s in (old, new)))
    if old.needs_second_person != new.needs_second_person:
        answers = (_plain(s.needs_second_person) for s in (old, new))
        yield Difference("A second person must approve", *answers)
    if old.request and new.request and new.request.is_void and not old.request.is_void:
        yield Difference(f"Request for a {new.request.kind}", "waiting", "void")
    carried = dict(old.carried_balances), dict(new.carried_balances)
    for member in carried[0] | carried[1]:
        before, after = (str(known.get(member, 0)) for known in carried)
        if before != after:
            yield Difference(f"Balance of {member} from earlier rounds", before, after)
    arcs = [
        {a: f"ruled out: {r}" if r else "ruled out" for a, r in s.ruled_out.items()}
        for s in (old, new)
    ]
    for arc in arcs[0] | arcs[1]:
        if arcs[0].get(arc) != arcs[1].get(arc):
            subject = _SUBJECTS["ruled_out"].format(*arc)
            yield Difference(subject, *(known.get(arc, "allowed") for known in arcs))
    absent = old.absent, new.absent
    for who in absent[0] | absent[1]:
        if absent[0].get(who) != absent[1].get(who):
            subject = f"{who.noun.title()} {who.id}"
            yield Difference(subject, *(str(known.get(who, "takes part")) for known in absent))


def difference_of(change: Change) -> Difference:
    subject = _SUBJECTS.get(change.setting, change.setting.replace("_", " ").capitalize())
    values = [change.before, change.after]
    if change.setting == "failure":  # the bands count only for failure by PRA
        values = [value if isinstance(value[0], str) else value[0] for value in values]
    return Difference(subject.format(*change.item), *map(_plain, values))


def pool_differences(old: Pool, new: Pool) -> Iterator[Difference]:
    changes, before, after = pool_changes(old, new), people(old), people(new)
    if changes.came:
        yield Difference("Came", "", people_words(changes.came, _MOST_NAMED))
    if changes.left:
        yield Difference("Left", people_words(changes.left, _MOST_NAMED), "")
    for who in changes.changed:
        for detail, *values in detail_changes(before[who], after[who]):
            yield Difference(f"{who.noun.title()} {who.id}: {detail}", *values)
    if changes.added:
        yield Difference("Now compatible", "", transplants_words(changes.added, _MOST_NAMED))
    if changes.dropped:
        yield Difference(
            "No longer compatible", transplants_words(changes.dropped, _MOST_NAMED), ""
        )
    shared = old.transplant_by_ids.keys() & new.transplant_by_ids.keys()
    if scored := sorted(a for a in shared if old.transplant_by_ids[a] != new.transplant_by_ids[a]):
        yield Difference("Have another score", "", transplants_words(scored, _MOST_NAMED))


def _plain(value: Any) -> str:
    """A setting's JSON in words. Fields that are not set are left out."""
    if value is None or isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return _joined(f"{k.replace('_', ' ')} {_plain(v)}" for k, v in value.items() if v)
    if isinstance(value, list):
        return _joined(f"({_plain(v)})" if isinstance(v, dict | list) else _plain(v) for v in value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def _joined(parts: Iterable[str]) -> str:
    return ", ".join(parts) or "none"
