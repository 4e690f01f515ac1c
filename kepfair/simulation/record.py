"""What one policy did in one history. Simulations store these fields."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

Fate = Literal["transplanted", "left", "waiting"]
# From this chance of being in a round's plan, a patient has a real one.
REAL_CHANCE = 0.05


@dataclass(frozen=True, kw_only=True)
class RoundRecord:
    """`transplants` went ahead, each as (donor, patient). `planned` and `exchanges` count the
    drawn plan, and `with_real_chance` the patients who might well have been in it.

    In a round with `rules_dropped`, the floors, the patients who must be matched or the rule that
    no member loses could not hold. `balances` has each member who gave more or fewer kidneys than
    it received in this round, with the difference.
    """

    transplants: tuple[tuple[str, str], ...] = ()
    patients: int = 0
    altruists: int = 0
    matchable: int = 0
    with_real_chance: int = 0
    planned: int = 0
    exchanges: int = 0
    failed_exchanges: int = 0
    proven: bool = True
    rules_dropped: bool = False
    balances: tuple[tuple[str, int], ...] = ()


def side_by_side(rounds: Sequence[RoundRecord]) -> RoundRecord:
    """The rounds that separate pools held at one time, as one. No kidney passed between them."""
    counts = (field.name for field in fields(RoundRecord) if field.type is int)
    totals: dict[str, Any] = {name: sum(getattr(one, name) for one in rounds) for name in counts}
    return RoundRecord(
        transplants=tuple(transplant for one in rounds for transplant in one.transplants),
        proven=all(one.proven for one in rounds),
        rules_dropped=any(one.rules_dropped for one in rounds),
        **totals,
    )


@dataclass(frozen=True)
class PatientRecord:
    """`end` is the round of their transplant, or the first without them.

    `best_chance` is their highest chance of being in a round's plan, or None if they were never
    in any cycle or chain within the caps. In a run by date, they `came` and `went` so many months
    after its start, and their transplant may have been `across_groups` of blood.
    `details` has each further column of the pool that makes groups, with their value in it.
    """

    id: str
    blood_group: str | None
    pra: float | None
    arrival: int
    end: int
    fate: Fate
    best_chance: float | None
    came: float | None = None
    went: float | None = None
    across_groups: bool | None = None
    details: tuple[tuple[str, str], ...] = ()
    member: str | None = None

    @property
    def wait(self) -> float:
        """The rounds that went by without a transplant for them, or by date the months."""
        if self.came is None or self.went is None:
            return self.end - self.arrival
        return round(self.went - self.came, 3)


@dataclass(frozen=True, kw_only=True)
class Run:
    """`policy` is the key of the policy and any design. An unfinished run has only a message.

    A run by date has an `interval` in months. Its `patients` are those whom every design meets,
    and the `added` are those whom only its own design brought. The patients of `compatible`
    pairs are in neither, since they have a transplant in any case.
    """

    policy: str
    status: Literal["optimal", "unproven", "not_applicable", "failed"]
    rounds: tuple[RoundRecord, ...] = ()
    patients: tuple[PatientRecord, ...] = ()
    message: str = ""
    warnings: tuple[str, ...] = ()
    interval: int | None = None
    added: tuple[PatientRecord, ...] = ()
    compatible: tuple[PatientRecord, ...] = ()

    def with_compatible(self, names: Container[str]) -> "Run":
        """The run with these patients set apart."""
        return replace(
            self,
            patients=tuple(one for one in self.patients if one.id not in names),
            added=tuple(one for one in self.added if one.id not in names),
            compatible=tuple(one for one in self.everybody if one.id in names),
        )

    def described(
        self, details: Mapping[str, tuple[tuple[str, str], ...]], members: Mapping[str, str]
    ) -> "Run":
        """The run with each patient's details and member, which are given by id."""
        patients, added = (
            tuple(replace(p, details=details[p.id], member=members.get(p.id)) for p in records)
            for records in (self.patients, self.added)
        )
        return replace(self, patients=patients, added=added)

    @property
    def everybody(self) -> tuple[PatientRecord, ...]:
        return self.patients + self.added

    @property
    def months(self) -> int:
        """The length of a run by date, and 0 for any other."""
        return len(self.rounds) * (self.interval or 0)

    @property
    def is_finished(self) -> bool:
        return self.status in ("optimal", "unproven")
