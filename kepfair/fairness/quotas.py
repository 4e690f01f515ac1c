"""The bounds that a policy's rules for members put on every plan."""

from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass

from kepfair.fairness.member_settings import EVERY_PLAN
from kepfair.fairness.members import Membership
from kepfair.fairness.policy import Policy
from kepfair.pool.model import Transplant


@dataclass(frozen=True)
class MemberQuotas:
    """These are the bounds on each member's part in a plan. One that is not listed has none.

    Attributes:
        people: Who belongs to which member.
        fewest: The fewest transplants that it must receive, not counting compatible pairs.
        most: The most kidneys that it can receive.
        moves: The least and the most by which a plan may change its balance. 0 is always allowed.
    """

    people: Membership
    fewest: Mapping[str, int]
    most: Mapping[str, int]
    moves: Mapping[str, tuple[int, int]]

    @classmethod
    def of(cls, policy: Policy, people: Membership, alone: Mapping[str, int]) -> "MemberQuotas":
        """The policy's quotas, given the most that each member could have alone."""
        is_promised, moves = policy.no_member_loses == EVERY_PLAN, {}
        if (limit := policy.max_imbalance) is not None:
            balances = dict.fromkeys(people.names, 0) | people.by_member(policy.balances)
            moves = {m: (min(0, -limit - b), max(0, limit - b)) for m, b in balances.items()}
        fewest = {member: alone[member] for member in alone if is_promised and alone[member]}
        return cls(people, fewest, people.by_member(policy.capacities), moves)

    def broken_by(
        self, transplants: Collection[Transplant], compatible: Container[str] = ()
    ) -> Iterator[tuple[str, str]]:
        """Yield a code and a phrase for each bound that these transplants break.

        `compatible` has the patients of compatible pairs. Records of repairs hold the codes.
        """
        gained = self.people.received(t for t in transplants if t.patient not in compatible)
        for member, fewest in self.fewest.items():
            if (count := gained.get(member, 0)) < fewest:
                yield "no_member_loses", f"{member} receives {count}, and could have {fewest} alone"
        received = self.people.received(transplants)
        for member, most in self.most.items():
            if received[member] > most:
                yield (
                    "capacity",
                    f"{member} receives {received[member]}, above its capacity of {most}",
                )
        balances = self.people.balances(transplants)
        for member, (lowest, highest) in self.moves.items():
            if not lowest <= balances[member] <= highest:
                words = f"the balance of {member} changes by {balances[member]:+d}"
                yield "max_imbalance", f"{words}, and the limit allows {lowest} to {highest}"
