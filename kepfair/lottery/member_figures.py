"""What a lottery gives each member, and what a rule for members costs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeVar

from kepfair.errors import InputError

# Shares take one solve for each set of members.
MOST_FOR_SHARES = 8

Key = TypeVar("Key")


@dataclass(frozen=True, kw_only=True)
class MemberFigures:
    """These are one member's planned transplants, on its own and in the shared pool.

    Kidneys for the patients of compatible pairs count only in `balance`.

    Attributes:
        alone: The most among its own people, within the caps and without what is ruled out.
        received: The expected number to its patients.
        given: The expected number from its donors and altruists.
        fewest: The fewest that it receives in any plan of the lottery.
        balance: The kidneys that it expects to give in this round, less those that it receives.
        baseline: What it receives in the baseline plan.
        current: What it receives in the current rule's plan, if the policy names such a rule.
        share: Its Shapley value, if that was asked for.
    """

    alone: int
    received: float
    given: float
    fewest: int
    balance: float
    baseline: int
    current: int | None = None
    share: float | None = None


@dataclass(frozen=True)
class RuleCost:
    """This is what changes when a policy is solved without one of its rules for members.

    Attributes:
        rule: The rule in words.
        transplants: The expected transplants without the rule, less those with it. It is below 0
            where the rule stops fairness from giving some up, and None if that is not known.
        shut_out: The patients who are matchable only without the rule.
        obstacle: Why the cost is not known, as a sentence.
    """

    rule: str
    transplants: float | None
    shut_out: tuple[str, ...] = ()
    obstacle: str = ""


def expected(counts: Iterable[Mapping[Key, int]], shares: Iterable[float]) -> dict[Key, float]:
    """The mean of each count, given each plan's counts and its probability."""
    parts: dict[Key, list[float]] = defaultdict(list)
    for by_key, share in zip(counts, shares, strict=True):
        for key, count in by_key.items():
            parts[key].append(share * count)
    return {key: math.fsum(terms) + 0.0 for key, terms in parts.items()}


def shapley_values(
    members: Sequence[str], worth: Callable[[frozenset[str]], int]
) -> dict[str, float]:
    """What each member adds to those before it, on average over every order of joining.

    Args:
        members: Their names.
        worth: Gives the most transplants among the people of some members.

    Raises:
        InputError: There are more than `MOST_FOR_SHARES` members.
    """
    require_few_enough(n := len(members))
    groups = [frozenset(group) for size in range(n + 1) for group in combinations(members, size)]
    most = {group: worth(group) if group else 0 for group in groups}
    return {
        member: math.fsum(
            (most[group | {member}] - most[group]) / (n * math.comb(n - 1, len(group)))
            for group in groups
            if member not in group
        )
        for member in members
    }


def require_few_enough(members: int) -> None:
    if members > MOST_FOR_SHARES:
        raise InputError(
            f"Fair shares can be worked out for at most {MOST_FOR_SHARES} centres or countries, "
            f"and this pool has {members}. Leave the shares out, or choose a column with fewer."
        )
