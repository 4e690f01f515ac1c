"""The members' ledger: the kidneys that really went from one member to another, round by round."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from kepfair.errors import InputError
from kepfair.fairness.members import membership
from kepfair.programme.draws import read_lottery
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.repository import Rows
from kepfair.programme.settings import added_balances
from kepfair.programme.state import State


@dataclass(frozen=True)
class RoundFlows:
    """The exchange transplants that took place in one round.

    Attributes:
        members: Those who had somebody in the round's pool.
        kidneys: By the giving and the receiving member, who may be the same.
        fault: Why the round cannot be counted, if its pool does not give everybody's member.
    """

    number: int
    members: tuple[str, ...]
    kidneys: Mapping[tuple[str, str], int]
    fault: str = ""

    def given(self, member: str) -> int:
        """The kidneys that it gave to other members."""
        return sum(n for (giver, taker), n in self.kidneys.items() if member == giver != taker)

    def received(self, member: str) -> int:
        """The kidneys that it received from other members."""
        return sum(n for (giver, taker), n in self.kidneys.items() if member == taker != giver)

    @property
    def changes(self) -> list[tuple[str, int]]:
        return [(member, self.given(member) - self.received(member)) for member in self.members]


def ledger_of(programme: OpenProgramme) -> list[RoundFlows]:
    """Each recorded round, by the members' column as it is now. Without one there are none."""
    with programme.repository.open() as rows:
        return list(_recorded(rows, programme.state))


def with_carried_balances(rows: Rows, state: State) -> State:
    """The state with the balances that the rounds before its own have left."""
    earlier = (flows for flows in _recorded(rows, state) if flows.number < state.round)
    return replace(state, carried_balances=_balances(earlier))


def _balances(rounds: Iterable[RoundFlows]) -> tuple[tuple[str, int], ...]:
    totals = added_balances(*(flows.changes for flows in rounds))
    return tuple((member, balance) for member, balance in totals.items() if balance)


def _recorded(rows: Rows, state: State) -> Iterator[RoundFlows]:
    if (column := state.policy.members) is None:
        return
    for round in state.rounds:
        pool = read_lottery(rows, round.fingerprint).pool
        try:
            members = membership(pool, column)
        except InputError:
            fault = f"its pool did not give the {column} of every patient and altruist"
            yield RoundFlows(round.number, (), {}, fault)
        else:
            ends = ((members.donors[d], members.patients[p]) for d, p in round.took_place)
            yield RoundFlows(round.number, members.names, Counter(ends))
