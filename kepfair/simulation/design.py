"""A design: how a programme is run, apart from the policy that picks each round's plan."""

from dataclasses import dataclass, fields

from kepfair.fairness.checks import is_number, require

MONTHS_A_YEAR = 12
# The months between the rounds of a generated history. Its rates by round are for so long.
QUARTER = 3
ROUNDS_A_YEAR = MONTHS_A_YEAR // QUARTER
USUAL_YEARS = 5
USUAL_COMPATIBLE_SHARE = 0.2
MOST_COMPATIBLE_SHARE = 0.8
_MOST_A_YEAR = 1000


@dataclass(frozen=True, kw_only=True)
class Design:
    """A design says how often a programme matches, and whom it brings in beyond today's people.

    `simulate` sets designs side by side on the same people. Give each field by keyword.

    Attributes:
        interval: The months between rounds.
        more_altruists: The further altruists who arrive in a year.
        more_pairs: The further incompatible pairs who arrive in a year.
        across_from_pra: Patients with at least this PRA accept a donor of any blood group.
        compatible_share: The share of all arriving pairs who are compatible. They come on top of
            the others, for a policy that takes compatible pairs in.

    Raises:
        InputError: A value is out of range.
    """

    interval: int = QUARTER
    more_altruists: float = 0.0
    more_pairs: float = 0.0
    across_from_pra: float | None = None
    compatible_share: float = 0.0

    def __post_init__(self) -> None:
        require(
            is_number(self.interval) and self.interval >= 1 and not self.interval % 1,
            f"The interval is {self.interval}. Give a whole number of months, 1 or more.",
        )
        object.__setattr__(self, "interval", int(self.interval))
        for noun, number in (("altruists", self.more_altruists), ("pairs", self.more_pairs)):
            require(
                is_number(number) and 0 <= number <= _MOST_A_YEAR,
                f"The number of further {noun} a year is {number}. Give 0 to {_MOST_A_YEAR:,}.",
            )
        pra = self.across_from_pra
        require(
            pra is None or (is_number(pra) and 0 <= pra <= 100),
            f"Matching across blood groups starts at a PRA of {pra}. Give 0 to 100.",
        )
        share = self.compatible_share
        require(
            is_number(share) and 0 <= share <= MOST_COMPATIBLE_SHARE,
            f"The share of compatible pairs is {share}. Give 0 to {MOST_COMPATIBLE_SHARE}.",
        )

    def compatible_beside(self, incompatible: int) -> int:
        """How many compatible pairs arrive with so many incompatible ones."""
        return round(incompatible * self.compatible_share / (1 - self.compatible_share))

    @property
    def key(self) -> str:
        """It leaves out what is usual, so that a new field changes no stored run's key."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return " ".join(f"{f.name}={float(value)}" for f, value in values if value != f.default)

    def require_fit(self, months: int) -> None:
        """All designs end on a round at one date, or only some would meet the last arrivals."""
        fitting = [str(k) for k in range(1, MONTHS_A_YEAR + 1) if not months % k]
        require(
            not months % self.interval,
            f"Rounds every {self.interval} months do not end with the {months} months that are "
            f"simulated. Change the years, or give an interval of {', '.join(fitting)}.",
        )
        for noun, number in (("altruists", self.more_altruists), ("pairs", self.more_pairs)):
            require(
                not number or in_all(number, months) > 0,
                f"{number:g} more {noun} a year bring nobody in {months} months. Give more of "
                "them, or more years.",
            )


def in_all(a_year: float, months: int) -> int:
    """How many arrive in so many months."""
    return int(a_year * months / MONTHS_A_YEAR + 0.5)


def quarters_in(years: float) -> int:
    require(
        is_number(years) and 0 < years <= 100 and not years * ROUNDS_A_YEAR % 1,
        f"The number of years is {years}. Give 0.25 to 100, in whole quarters of a year.",
    )
    return int(years * ROUNDS_A_YEAR)


def compounded(chance: float, times: float) -> float:
    """The chance of leaving over a span that is so many times as long."""
    return chance if times == 1 else 1 - (1 - chance) ** times
