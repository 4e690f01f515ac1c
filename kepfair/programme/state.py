"""All that a programme has recorded, apart from its pools, lotteries and records of draws."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Literal

from kepfair.fairness.policy import Policy
from kepfair.pool.changes import Person
from kepfair.programme.settings import Change
from kepfair.records.policy_json import policy_document
from kepfair.repairs.news import Arc, News
from kepfair.stored_json import StoredFormat

_STATE = StoredFormat("programme", 1, "policy", "Go back to a backup with `kepfair restore`.")
Why = Literal["on hold", "withdrew", "received a kidney", "gave a kidney"]


@dataclass(frozen=True)
class Absence:
    """Somebody who takes no part, whatever a file says, since this `round`."""

    noun: str
    id: str
    why: Why
    round: int
    reason: str = ""

    @property
    def who(self) -> Person:
        return Person(self.noun, self.id)

    @property
    def is_by_transplant(self) -> bool:
        return self.why in ("received a kidney", "gave a kidney")

    @property
    def can_return(self) -> bool:
        return self.why != "gave a kidney"

    def __str__(self) -> str:
        words = self.why if self.why == "on hold" else f"{self.why} in round {self.round}"
        return f"{words}: {self.reason}" if self.reason else words


@dataclass(frozen=True)
class Additions:
    """How many more of each come, and which patients accept a donor of any blood group."""

    altruists: int = 0
    pairs: int = 0
    compatible_pairs: int = 0
    across_groups: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self != Additions()


@dataclass(frozen=True)
class WhatIf:
    """Named changes to the programme as it is now. The `patients` and `donors` are taken out of
    the pool, and so are the `transplants`, which only the what-ifs of release 1.0 have.
    The `additions` are drawn at random, so a what-if that has any is tried on several pools."""

    name: str
    changes: tuple[Change, ...] = ()
    patients: tuple[str, ...] = ()
    donors: tuple[str, ...] = ()
    transplants: tuple[Arc, ...] = ()
    additions: Additions = field(default_factory=Additions)

    @property
    def changes_pool(self) -> bool:
        return self != WhatIf(self.name, self.changes)


@dataclass(frozen=True)
class Seal:
    """A lottery file that is fixed, with where its seed will come from.

    `pool_version` is the number of the pool's version on which it was solved. If it was sealed by
    a second person's approval, `asked_by` is the first.
    """

    fingerprint: str
    pool_fingerprint: str
    seed_source: str
    sealed_by: str
    sealed_at: str
    round: int = 1
    pool_version: int = 1
    asked_by: str = ""


@dataclass(frozen=True, kw_only=True)
class Request:
    """A seal or a redraw that waits for a second person.

    Attributes:
        fingerprint: The lottery's.
        doubts: For a seal, what the lottery is not, which the one who asks has accepted.
        seed: For a redraw, its seed. It comes `after` so many other draws, for this `reason`.
        is_void: Whether something that it rests on has changed since it was made.
    """

    kind: Literal["seal", "redraw"]
    fingerprint: str
    seed_source: str
    asked_by: str
    asked_at: str
    doubts: tuple[str, ...] = ()
    seed: str = ""
    after: int = 0
    reason: str = ""
    is_void: bool = False


@dataclass(frozen=True)
class OfficialDraw:
    """`fingerprint` is the lottery's. `digest` is the SHA-256 of the draw's latest record."""

    round: int
    fingerprint: str
    seed: str
    digest: str


@dataclass(frozen=True, kw_only=True)
class Round:
    """What came of the official draw with this lottery `fingerprint` and `seed`.

    `news` includes that of its repairs. `new_facts` is the part that only this record has told,
    and `ended_holds` are the holds of those whom it names as withdrawn. The transplants
    `from_own_donors` are those of compatible pairs who were in no exchange.
    """

    number: int
    pool_fingerprint: str
    fingerprint: str
    seed: str
    took_place: tuple[Arc, ...]
    news: News
    made_by: str
    made_at: str
    new_facts: News = field(default_factory=News)
    ended_holds: tuple[Absence, ...] = ()
    from_own_donors: tuple[Arc, ...] = ()


@dataclass(frozen=True, kw_only=True)
class State:
    """A programme after some number of actions.

    Attributes:
        version: The number of lines in the log, and `log_hash` the hash of the last.
        is_experiment: Whether it began as a sample, a generated pool or a what-if.
        pool_version: The number of the pool's version that is in use.
        round: The round under way. It is in `rounds` too once it has been recorded.
        policy: The facts and the choices, also those that name people who are not there now.
        reasons: For each transplant that was ruled out with a reason, its donor, patient and why.
        needs_second_person: Whether a seal or a redraw takes a `request` and its approval.
        is_reading_confirmed: False while the pool rests on a reading that nobody has checked.
        carried_balances: What the earlier rounds add to each member's balance, by the ledger. The
            `policy` has only what was agreed besides, such as a balance from before the record.
    """

    name: str
    version: int = 0
    log_hash: str = ""
    is_experiment: bool = False
    pool_version: int = 1
    round: int = 1
    policy: Policy = field(default_factory=Policy)
    plans_for_failures: bool = True
    reasons: tuple[tuple[str, str, str], ...] = ()
    absences: tuple[Absence, ...] = ()
    what_ifs: tuple[WhatIf, ...] = ()
    seals: tuple[Seal, ...] = ()
    draws: tuple[OfficialDraw, ...] = ()
    rounds: tuple[Round, ...] = ()
    needs_second_person: bool = False
    request: Request | None = None
    is_reading_confirmed: bool = True
    carried_balances: tuple[tuple[str, int], ...] = ()

    @property
    def absent(self) -> dict[Person, Absence]:
        return {absence.who: absence for absence in self.absences}

    @property
    def gone(self) -> dict[Person, Absence]:
        """The absences that are no mere hold."""
        return {who: absence for who, absence in self.absent.items() if absence.why != "on hold"}

    @property
    def ruled_out(self) -> dict[Arc, str]:
        """Each transplant that is ruled out, and the reason if one was given."""
        reasons = {(donor, patient): reason for donor, patient, reason in self.reasons}
        return {arc: reasons.get(arc, "") for arc in self.policy.ruled_out}

    @property
    def outcome(self) -> Round | None:
        """What took place in the round under way, if that has been recorded."""
        return self.rounds[-1] if len(self.rounds) == self.round else None

    @property
    def round_draws(self) -> list[OfficialDraw]:
        return [entry for entry in self.draws if entry.round == self.round]

    @property
    def round_seals(self) -> list[Seal]:
        return [seal for seal in self.seals if seal.round == self.round]

    def has_basis_of(self, other: "State") -> bool:
        """Whether they agree in all that an approval rests on, which any new field is part of."""
        apart = ("name", "version", "log_hash", "what_ifs", "request")
        return replace(self, **{name: getattr(other, name) for name in apart}) == other

    def with_ruled_out(self, ruled_out: dict[Arc, str]) -> "State":
        return replace(
            self,
            policy=replace(self.policy, ruled_out=list(ruled_out)),
            reasons=tuple((*arc, reason) for arc, reason in sorted(ruled_out.items()) if reason),
        )

    def with_absent(self, absent: dict[Person, Absence]) -> "State":
        return replace(self, absences=tuple(absent.values()))

    def with_news(self, news: News) -> "State":
        """News about a person or a transplant is a fact, which outlives the draw and the round."""
        failed = dict.fromkeys(news.failed, f"It failed in round {self.round}")
        told = {"patient": news.withdrawn, "donor": news.withdrawn_donors}
        left = [Absence(noun, name, "withdrew", self.round) for noun in told for name in told[noun]]
        known = {arc: reason for arc, reason in self.ruled_out.items() if reason}
        state = self.with_ruled_out(self.ruled_out | failed | known)
        return state.with_absent(
            self.absent | {absence.who: absence for absence in left} | self.gone
        )


def state_text(state: State) -> str:
    document = asdict(state) | {"policy": policy_document(state.policy)}
    return json.dumps({"format": _STATE.version, **document})


def parse_state(text: str) -> State:
    return _STATE.typed(_STATE.load(text.encode(), "The programme"), State, "The programme")
