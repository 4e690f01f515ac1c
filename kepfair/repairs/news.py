"""What became known after a draw, and what it leaves of a pool and a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from kepfair.fairness.checks import ids, require
from kepfair.pool.model import Pool, Transplant, id_order
from kepfair.pool.plan import Exchange

Arc = tuple[str, str]


@dataclass(frozen=True)
class News:
    """The (donor, patient) transplants that failed, and the people who withdrew."""

    failed: Sequence[Arc] = ()
    withdrawn: Sequence[str] = ()
    withdrawn_donors: Sequence[str] = ()

    def __post_init__(self) -> None:
        require(
            all(
                isinstance(t, tuple | list) and list(map(type, t)) == [str] * 2 for t in self.failed
            ),
            "Failed transplants must be a list of (donor, patient) ids, each as text.",
        )
        failed = sorted({(d, p) for d, p in self.failed}, key=lambda t: tuple(map(id_order, t)))
        object.__setattr__(self, "failed", tuple(failed))
        object.__setattr__(self, "withdrawn", ids(self.withdrawn, "Withdrawn patients"))
        object.__setattr__(self, "withdrawn_donors", ids(self.withdrawn_donors, "Withdrawn donors"))

    def __bool__(self) -> bool:
        return bool(self.failed or self.withdrawn or self.withdrawn_donors)

    def __add__(self, other: "News") -> "News":
        return News(**{name: (*known, *vars(other)[name]) for name, known in vars(self).items()})

    def __sub__(self, other: "News") -> "News":
        return News(**{name: list({*it} - {*vars(other)[name]}) for name, it in vars(self).items()})

    def __str__(self) -> str:
        return " ".join(
            [
                *(
                    f"The planned transplant from donor {d} to patient {p} could not go ahead."
                    for d, p in self.failed
                ),
                *(f"Patient {name} withdrew." for name in self.withdrawn),
                *(f"Donor {name} withdrew." for name in self.withdrawn_donors),
            ]
        )

    def remaining(self, pool: Pool) -> Pool:
        """A patient whose last donor withdrew leaves too, as in any pool."""
        return pool.without(self.withdrawn, self.withdrawn_donors, self.failed)


def intact_part(exchange: Exchange, remaining: Pool) -> tuple[Transplant, ...]:
    """A cycle goes ahead only whole, and a chain up to its first break."""
    possible = remaining.transplant_by_ids
    part = tuple(takewhile(lambda t: (t.donor, t.patient) in possible, exchange.transplants))
    return part if exchange.kind == "chain" or part == exchange.transplants else ()
