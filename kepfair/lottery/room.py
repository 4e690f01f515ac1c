"""Where a rule leaves room for a lottery."""

from dataclasses import dataclass

from kepfair.fairness.criteria import Criterion


@dataclass(frozen=True, kw_only=True)
class Stage:
    """The patients who are in every plan that these criteria allow, in some, and in none.

    `best` is the last criterion's best value.
    """

    criteria: tuple[Criterion, ...]
    best: float | None
    certain: tuple[str, ...]
    possible: tuple[str, ...]
    excluded: tuple[str, ...]


@dataclass(frozen=True)
class Room:
    """A stage before any criterion, and one after each. `eased` has the latter again, each with
    a wider tolerance on its last criterion."""

    stages: tuple[Stage, ...]
    eased: tuple[Stage, ...]
