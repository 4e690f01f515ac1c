"""Published points tables, as ordinary lines. None is its programme's own software."""

from kepfair.pool.history import ROUNDS_IN_POOL
from kepfair.pool.points.derived import OWN_GROUP, SUITED_BY, SUITS
from kepfair.pool.points.rule import (
    MISMATCHES,
    SCORE,
    WITHIN,
    Column,
    Condition,
    PointsRule,
    PointsTable,
)


def _is(owner: str, name: str, *values: str) -> Condition:
    return Condition(Column(owner, name), "is", values)


def _compared(name: str, test: str, number: float | None = None) -> Condition:
    return Condition(Column("donor", name), test, number=number, other=Column("patient", name))


def _patient(name: str, test: str, number: float) -> Condition:
    return Condition(Column("patient", name), test, number=number)


# Malik and Cole 2014, doi 10.1186/2054-3581-1-6, table 2. That table gives no age for a child:
# under 19 is from the Canadian Transplant Registry's policy CTR.50.001 of 2024.
CANADA_2014: PointsTable = (
    PointsRule("Any transplant", 100),
    PointsRule("Highly sensitised", 125, (_patient("pra", "at least", 80),)),
    PointsRule(
        "Blood group O to O",
        75,
        (_is("donor", "blood group", "O"), _is("patient", "blood group", "O")),
    ),
    PointsRule("Child", 75, (_patient("age", "below", 19),)),
    # A heading with "donor" in it would be read as the donors'.
    PointsRule("Prior living donor", 75, (_is("patient", "prior donation", "yes"),)),
    PointsRule("No HLA mismatch of six", 75, (_compared("hla", MISMATCHES, 0),)),
    PointsRule("Time on dialysis", 1, per_column=Column("patient", "dialysis days"), per=30),
    PointsRule("Same city", 25, (_compared("city", "is"),)),
    PointsRule("Close in age", 5, (_compared("age", WITHIN, 30),)),
    PointsRule(
        "A to A, B to B or AB to AB",
        5,
        (_is("patient", "blood group", "A", "B", "AB"), _compared("blood group", "is")),
    ),
    PointsRule(
        "EBV negative to negative",
        5,
        (_is("donor", "ebv", "negative"), _is("patient", "ebv", "negative")),
    ),
)

# The UK gives up to 15 points for the tissue match. A pool's score, of up to 90, stands in for it.
UK_WAITING: PointsTable = (
    PointsRule("Each round in the pool", 50, per_column=Column("patient", ROUNDS_IN_POOL)),
    PointsRule("The first round is no wait", -50),
    PointsRule("Half the PRA", 1, per_column=Column("patient", "pra"), per=2),
    PointsRule("The match", 15, per_column=SCORE, per=90),
)

# A transplant is worth more the less likely it is to be made later, and the less the pair's donor
# could do for others by waiting. The figures were fitted by simulation: see docs/evidence.md.
_GROUP_O, _NO_O_DONOR = (
    _is("patient", "blood group", "O"),
    _is("patient", OWN_GROUP, "A", "B", "AB"),
)
OVER_TIME: PointsTable = (
    PointsRule("Any transplant", 10),
    PointsRule("PRA of 75% or more", 60, (_patient("pra", "at least", 75),)),
    PointsRule("PRA of 95% or more", 150, (_patient("pra", "at least", 95),)),
    PointsRule("PRA of 98% or more", 100, (_patient("pra", "at least", 98),)),
    PointsRule("Blood group O", 55, (_GROUP_O,)),
    PointsRule("No own donor of group O", 40, (_NO_O_DONOR,)),
    PointsRule("Group O, with no such donor", 45, (_GROUP_O, _NO_O_DONOR)),
    PointsRule("Few donors suit them", 50, (_patient(SUITED_BY, "at most", 12),)),
    PointsRule("Very few donors suit them", 35, (_patient(SUITED_BY, "at most", 3),)),
    PointsRule("Their donors suit few", 40, (_patient(SUITS, "at most", 5),)),
)

PRESETS: dict[str, PointsTable] = {
    "canada-2014": CANADA_2014,
    "uk-waiting": UK_WAITING,
    "over-time": OVER_TIME,
}
