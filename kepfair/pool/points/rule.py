"""One line of a points table. Lottery files hold these fields, so their meaning is fixed."""

import math
from dataclasses import dataclass

from kepfair.errors import InputError
from kepfair.pool.model import BLOOD_GROUPS
from kepfair.pool.points.derived import OWN_GROUP
from kepfair.pool.values import is_blank, name_key

OWNERS = ("patient", "donor")
EQUALITIES = ("is", "is not")
ORDERINGS = ("at least", "at most", "above", "below")
WITHIN, MISMATCHES = "within", "mismatches at most"

# What each test may be against. The last two allow `number` between the two columns.
_OPERANDS = {
    **dict.fromkeys(EQUALITIES, (("values",), ("other",))),
    **dict.fromkeys(ORDERINGS, (("number",), ("other",))),
    **dict.fromkeys((WITHIN, MISMATCHES), (("number", "other"),)),
}
GROUP_COLUMNS = "bloodgroup", name_key(OWN_GROUP)
_OWN_SCORE = "transplant", "score"
_LARGEST = 1e9  # no sum of lines can overflow


@dataclass(frozen=True)
class Column:
    """A column of the transplant's patient or donor: `pra`, `blood group`, `id` or an attribute.

    The transplant itself has one, its `score` in the pool, and that is only for a `per_column`.
    """

    owner: str
    name: str

    def __post_init__(self) -> None:
        if self.owner not in OWNERS and (self.owner, self.name) != _OWN_SCORE:
            raise InputError(f"A column is the patient's or the donor's, not {self.owner!r}.")
        object.__setattr__(self, "name", _text(self.name, f"The {self.owner}'s column"))
        if not name_key(self.name):
            raise InputError(f"{self.name!r} cannot name a column. Give the column's heading.")

    def __str__(self) -> str:
        return f"{self.owner} {self.name}"

    @property
    def key(self) -> tuple[str, str]:
        """The same for every spelling of the column's name."""
        return self.owner, name_key(self.name)


def _text(text: object, noun: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{noun} must be text that is not empty.")
    return " ".join(text.split())


SCORE = Column(*_OWN_SCORE)


@dataclass(frozen=True)
class Condition:
    """A test of a column against any of some `values`, a `number`, or the `other` column."""

    column: Column
    test: str
    values: tuple[str, ...] = ()
    number: float | None = None
    other: Column | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.column, Column) or not isinstance(self.other, Column | None):
            raise InputError("A condition's column, and its other column, must be a Column.")
        if not isinstance(self.values, tuple | list):
            raise InputError(f"Give the values for {self.column} as a tuple of texts.")
        values = tuple(_text(value, f"A value for {self.column}") for value in self.values)
        object.__setattr__(self, "values", values)
        if self.number is not None:
            object.__setattr__(self, "number", _number(self.number, f"The limit on {self.column}"))
        self._check_operands()
        self._check_sense()
        self._check_values()

    @property
    def columns(self) -> tuple[Column, ...]:
        return (self.column, self.other) if self.other else (self.column,)

    def _check_operands(self) -> None:
        if self.test not in _OPERANDS:
            raise InputError(f"{self.test!r} is no test. Give one of: {', '.join(_OPERANDS)}.")
        given = tuple(
            f for f in ("values", "number", "other") if getattr(self, f) not in (None, ())
        )
        if given not in _OPERANDS[self.test]:
            forms = ", or ".join(" and ".join(form) for form in _OPERANDS[self.test])
            raise InputError(f"The test {self.test!r} of {self.column} takes only {forms}.")

    def _check_sense(self) -> None:
        if SCORE in self.columns:
            raise InputError("A condition cannot test the transplant score. Use it in `for each`.")
        if self.other and self.other.key == self.column.key:
            raise InputError(f"{self.column} is compared with itself. Name another column.")
        if self.test in (WITHIN, MISMATCHES) and (self.number or 0) < 0:
            raise InputError(f"{self.column} cannot differ by less than 0. Give 0 or more.")
        if self.test == MISMATCHES and tuple(c.owner for c in self.columns) != ("donor", "patient"):
            raise InputError(
                "Mismatches are the donor's antigens that the patient lacks. Name the donor's "
                "typing first, and then the patient's."
            )

    def _check_values(self) -> None:
        name = name_key(self.column.name)
        for value in self.values:
            if name in GROUP_COLUMNS and value.upper() not in BLOOD_GROUPS:
                raise InputError(f"{value!r} is not a blood group. Give O, A, B or AB.")
            if name != "id" and is_blank(value):
                raise InputError(
                    f"A cell that says {value!r} is blank, and a blank meets no condition. "
                    "Use another word, in the pool too."
                )


@dataclass(frozen=True)
class PointsRule:
    """A transplant that meets all of `conditions` earns `points`.

    With a `per_column`, it earns them for each `per` of that number, in proportion.
    """

    label: str
    points: float
    conditions: tuple[Condition, ...] = ()
    per_column: Column | None = None
    per: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", _text(self.label, "A line's label"))
        line = f"the line {self.label!r}"
        object.__setattr__(self, "points", _number(self.points, f"The points of {line}"))
        object.__setattr__(self, "per", _number(self.per, f"The divisor of {line}"))
        listed = isinstance(self.conditions, tuple | list)
        if not listed or not all(isinstance(c, Condition) for c in self.conditions):
            raise InputError(f"The conditions of {line} must be a tuple of Condition.")
        object.__setattr__(self, "conditions", tuple(self.conditions))
        if not isinstance(self.per_column, Column | None):
            raise InputError(f"The per_column of {line} must be a Column.")
        if self.per < 1 / _LARGEST:
            raise InputError(f"Points cannot be for each {self.per:g}. Give more than 0 in {line}.")
        if self.per != 1 and not self.per_column:
            raise InputError(f"Name the column that {line} divides by {self.per:g}.")

    @property
    def per_person(self) -> Column | None:
        return None if self.per_column == SCORE else self.per_column

    @property
    def columns(self) -> tuple[Column, ...]:
        """Each of the people's columns that the line looks at, once."""
        named = [column for condition in self.conditions for column in condition.columns]
        named += [self.per_person] if self.per_person else []
        return tuple({column.key: column for column in named}.values())


PointsTable = tuple[PointsRule, ...]


def _number(number: object, noun: str) -> float:
    """A float, so that 5 and 5.0 are stored alike, in the 15 digits that a spreadsheet keeps."""
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise InputError(f"{noun} must be a number, not {number!r}.")
    if abs(number) > _LARGEST or math.isnan(number):
        raise InputError(f"{noun} must be from -{_LARGEST:,.0f} to {_LARGEST:,.0f}.")
    return float(f"{number:.15g}") + 0.0
