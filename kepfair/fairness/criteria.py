"""Criteria: the ranked measures by which a programme picks its plan.

A measure gives each exchange a value, and a plan the sum. To add one, put it in `MEASURES`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kepfair.errors import InputError
from kepfair.fairness.checks import is_number, require, require_choice

if TYPE_CHECKING:
    from kepfair.fairness.exchange_table import ExchangeTable
    from kepfair.fairness.program import Array

# Sums of scores are compared to so many decimals, so that their order of adding decides nothing.
SCORE_DECIMALS = 9
# The UK's points for donors of like age: so many within so many years, and a tie-break.
_AGE_POINTS, _LIKE_AGE = 3, 20
_OLDEST_GAP, _TIE_BREAK_SCALE, _TIE_BREAK_DECIMALS = 70, 100_000, 5


@dataclass(frozen=True, kw_only=True)
class Measure:
    """`value` is None for the expected f1, which depends on the rest of the policy."""

    name: str
    label: str
    meaning: str
    value: Callable[["ExchangeTable"], "Array"] | None
    # 1 if more is better, and -1 if less is.
    sign: int = 1
    is_count: bool = True
    needs_scores: bool = False
    needs_ages: bool = False
    # Whether it adds up transplant by transplant, so that long chains need not be listed whole.
    is_additive: bool = False


def _back_arcs(table: "ExchangeTable") -> "Array":
    people, donors, patients = table.people, table.donors, table.patients
    in_cycle = people.pair_gives[patients, people.owner[donors]].sum(axis=1)
    first, second = patients[:, 0], patients[:, 1]
    in_chain = 1 + people.gives[donors[:, 0], second] + people.pair_gives[second, first]
    return (table.width == 3) * (in_chain * table.is_chain + in_cycle * ~table.is_chain)


def _uk_score(table: "ExchangeTable") -> "Array":
    gaps = abs(table.people.ages[table.donors, None] - table.people.ages[table.onward_donors])
    tie_break = ((_OLDEST_GAP - gaps) ** 2 / _TIE_BREAK_SCALE).round(_TIE_BREAK_DECIMALS)
    bonus = (_AGE_POINTS * (gaps <= _LIKE_AGE) + tie_break) * (table.onward_donors >= 0)
    return (table.scores + bonus.max(axis=2) * table.counts).sum(axis=1)


TRANSPLANTS = Measure(
    name="transplants",
    label="Most transplants",
    meaning="The number of patients who are planned to get a kidney.",
    value=lambda table: table.transplants,
    is_additive=True,
)
SCORE = Measure(
    name="score",
    label="Highest score",
    meaning="The sum of the transplants' scores or points.",
    value=lambda table: table.scores.sum(axis=1),
    is_count=False,
    needs_scores=True,
    is_additive=True,
)
EXPECTED = Measure(
    name="expected",
    label="Most expected to go ahead",
    meaning="The transplants, or their score, that go ahead on average once some are called off.",
    value=None,
    is_count=False,
    is_additive=True,
)
_OTHERS = (
    Measure(
        name="two-ways",
        label="Most effective two-way exchanges",
        meaning="Exchanges of two, and those exchanges of three that have a fallback option.",
        value=lambda table: 1 * ((table.width == 2) | (_back_arcs(table) > 0)),
    ),
    Measure(
        name="three-ways",
        label="Fewest three-way exchanges",
        meaning="Cycles of three pairs, and chains of an altruist and two patients.",
        value=lambda table: 1 * (table.width == 3),
        sign=-1,
    ),
    Measure(
        name="back-arcs",
        label="Most fallback options (back-arcs)",
        meaning="Ways for part of a three-way exchange to go ahead if the rest is called off.",
        value=_back_arcs,
    ),
    Measure(
        name="uk-score",
        label="Highest UK score",
        meaning="The transplants' scores in the pool's file or points table, plus a bonus when "
        "donors are close in age.",
        value=_uk_score,
        is_count=False,
        needs_scores=True,
        needs_ages=True,
    ),
)
MEASURES = {measure.name: measure for measure in (TRANSPLANTS, *_OTHERS, SCORE, EXPECTED)}


@dataclass(frozen=True)
class Criterion:
    """A criterion allows only the plans that are within a tolerance of the best on a measure.

    A policy applies its criteria in order, each to the plans that the earlier ones have left. It
    also takes them as text, such as "score:2%".

    Attributes:
        name: The measure: "transplants", "two-ways", "three-ways", "back-arcs", "score", "uk-score"
            or "expected". The best is the fewest for "three-ways", and otherwise the most.
        tolerance: How far from the best a plan may be, 0 or more.
        percent: Whether the tolerance is a percentage of the best, or else in the measure's units.
    """

    name: str
    tolerance: float = 0.0
    percent: bool = False

    def __post_init__(self) -> None:
        require_choice(self.name, MEASURES, "criterion")
        require(
            is_number(self.tolerance) and self.tolerance >= 0,
            f"The tolerance of {self.name} is {self.tolerance}. Give 0 or more, or a share such "
            "as 2%.",
        )
        object.__setattr__(self, "tolerance", float(self.tolerance) + 0.0)
        object.__setattr__(self, "percent", bool(self.percent and self.tolerance))

    def __str__(self) -> str:
        return self.name + f":{self.tolerance:.12g}{'%' * self.percent}" * bool(self.tolerance)

    @classmethod
    def parse(cls, text: str) -> "Criterion":
        """Read a criterion from NAME, NAME:TOLERANCE or NAME:PERCENT%."""
        name, colon, tolerance = (part.strip() for part in text.partition(":"))
        try:
            amount = float(tolerance.removesuffix("%")) if colon else 0.0
        except ValueError:
            raise InputError(
                f"The tolerance of {name} is {tolerance!r}. Give a number, or a share such as 2%."
            ) from None
        return cls(name, amount, tolerance.endswith("%"))

    @property
    def measure(self) -> Measure:
        return MEASURES[self.name]

    def allowance(self, best: float) -> float:
        """Return the tolerance in the measure's own units, given the best value."""
        return self.tolerance * abs(best) / 100 if self.percent else self.tolerance


def as_criteria(items: Iterable[Criterion | str]) -> tuple[Criterion, ...]:
    require(
        isinstance(items, tuple | list) and all(isinstance(c, Criterion | str) for c in items),
        "The criteria must be a list, such as ['transplants', 'score:2%'].",
    )
    return tuple(Criterion.parse(item) if isinstance(item, str) else item for item in items)
