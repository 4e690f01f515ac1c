"""Which centre or country each generated person belongs to."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from kepfair.fairness.checks import is_number, require
from kepfair.fairness.members import membership
from kepfair.pool.columns import plain
from kepfair.pool.model import Donor, Patient, Pool
from kepfair.pool.values import is_blank

USUAL_COLUMN = "country"
Sizes = tuple[tuple[str, float], ...]
Person = TypeVar("Person", Patient, Donor)


@dataclass(frozen=True)
class Members:
    """The `column` that names each person's member, and each member's share of those who arrive.

    The `sizes` are relative. Without any, people arrive as they are spread in the given pool.
    """

    column: str
    sizes: Sizes = ()

    def __post_init__(self) -> None:
        require(
            isinstance(self.column, str) and bool(self.column.strip()),
            "Members must be the name of a column, such as centre or country.",
        )
        for name, size in self.sizes:
            require(isinstance(name, str) and not is_blank(name), "Give each member a name.")
            require(
                is_number(size) and size > 0,
                f"The size of {name} is {size}. Give a number above 0.",
            )
        names = Counter(plain(name) for name, _ in self.sizes)
        for name, _ in self.sizes:
            require(names[plain(name)] == 1, f"Two members are named {name}. Rename one.")
        object.__setattr__(self, "sizes", tuple((n.strip(), float(s)) for n, s in self.sizes))

    def sized_like(self, pool: Pool) -> "Members":
        """With this pool's numbers of patients as the sizes, unless some were given."""
        require(
            bool(self.sizes or pool.patients),
            f"Generated people have no {self.column}. Give each member's size, as in "
            "--member-size North 3, or start from a pool that has that column.",
        )
        counts = Counter(membership(pool, self.column).patients.values())
        return self if self.sizes else replace(self, sizes=tuple(sorted(counts.items())))


class Joining:
    """Gives people to the members in turn, so that each has its share as nearly as can be.

    This is Sainte-Laguë's method. It uses no random numbers, so a seed gives the same people with
    members as without.
    """

    def __init__(self, members: Members | None) -> None:
        self._column = members.column if members else None
        self._turns = _turns(members.sizes if members else ())

    def __call__(self, person: Person) -> Person:
        if self._column is None:
            return person
        return replace(person, attributes={**person.attributes, self._column: next(self._turns)})


def _turns(sizes: Sequence[tuple[str, float]]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    while True:
        name, _ = max(sizes, key=lambda one: one[1] / (2 * counts[one[0]] + 1))
        counts[name] += 1
        yield name
