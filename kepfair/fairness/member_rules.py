"""A policy's rules for members, one by one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from kepfair.fairness.member_settings import AVERAGE
from kepfair.fairness.policy import Policy


@dataclass(frozen=True)
class Rule:
    """One rule of a policy has its `words` for the user, and a way to `drop` it."""

    words: str
    drop: Callable[[Policy], Policy]


def listed_rule(field: str, item: object, words: str) -> Rule:
    """Return the rule that is one item of a policy's list, such as one of its floors."""

    def drop(policy: Policy) -> Policy:
        rest: dict = {field: [other for other in getattr(policy, field) if other != item]}
        return replace(policy, **rest)

    return Rule(words, drop)


def member_rules(policy: Policy) -> Iterator[Rule]:
    """Yield each of the policy's rules for members."""
    if policy.no_member_loses:
        when = "on average" if policy.no_member_loses == AVERAGE else "in any plan"
        words = f"no member receives fewer transplants {when} than it could have alone"
        yield Rule(words, lambda p: replace(p, no_member_loses=None))
    if policy.max_imbalance is not None:
        words = f"no plan takes a member's balance further than {policy.max_imbalance} from 0"
        yield Rule(words, lambda p: replace(p, max_imbalance=None))
    for member, most in policy.capacities:
        words = f"{member} receives at most {most} in any plan"
        yield listed_rule("capacities", (member, most), words)
    for pair in policy.barred:
        yield listed_rule("barred", pair, f"no kidney passes between {pair[0]} and {pair[1]}")
