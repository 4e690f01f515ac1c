"""Members, their rules and what those cost, in plain words. They hold users' names and ids."""

import re
from collections.abc import Iterator

from kepfair.fairness.checks import some
from kepfair.fairness.member_rules import member_rules
from kepfair.fairness.member_settings import AVERAGE, EVERY_PLAN
from kepfair.fairness.policy import Policy
from kepfair.lottery.member_figures import RuleCost
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted

# A smaller difference in expected transplants would be shown as 0.00.
_SHOWN = 0.005
_MEMBER = "centre or country"


def member_rule_words(policy: Policy) -> Iterator[str]:
    """A sentence for the members, for each of their rules, and for their balances."""
    if policy.members is None:
        return
    yield f"The column “{policy.members}” says which centre or country each person belongs to."
    for rule in member_rules(policy):
        yield f"{_capitalised(_in_everyday_words(rule.words))}."
    if policy.balances:
        listed = ", ".join(f"{member} {balance:+d}" for member, balance in policy.balances)
        yield f"Balances from earlier rounds (kidneys given minus received): {listed}."
        if policy.max_imbalance is not None:
            yield "A balance that is already beyond the limit may stay, but may not grow."


def member_labels(policy: Policy, noun: str = _MEMBER) -> list[str]:
    """A few words for each setting for members that is in use."""
    labels = {
        f"results by {policy.members}": policy.members,
        f"no {noun} loses on average": policy.no_member_loses == AVERAGE,
        f"no {noun} loses in any plan": policy.no_member_loses == EVERY_PLAN,
        f"imbalance at most {policy.max_imbalance}": policy.max_imbalance is not None,
        **{f"{member} receives at most {most}": True for member, most in policy.capacities},
        **{f"{first} and {second} barred": True for first, second in policy.barred},
    }
    return [label for label, in_use in labels.items() if in_use]


def rule_cost_words(cost: RuleCost) -> str:
    rule = f"The rule that {_in_everyday_words(cost.rule)}"
    if cost.transplants is None:
        return f"{rule} has a cost that is not known. {cost.obstacle}"
    amount = f"{abs(cost.transplants):.2f} transplants on average"
    price = f"costs {amount}" if cost.transplants > 0 else f"adds {amount}"
    if abs(cost.transplants) < _SHOWN:
        price = "costs no transplants on average"
    names = cost.shut_out
    whom = some(names, "patient", len(names)) if names else "nobody"
    return f"{rule} {price}, and takes away the chance of {whom}."


def losing_words(solution: Solution) -> Iterator[str]:
    """A sentence for each member that could do better alone, on average or in some draw."""
    for name, member in solution.members.items():
        alone = f"the {counted(member.alone, 'transplant')} that it could have alone"
        if member.received < member.alone - _SHOWN:
            yield f"{name} gets {member.received:.2f} on average, which is fewer than {alone}."
        elif member.fewest < member.alone:
            yield f"A draw can leave {name} with {member.fewest}, which is fewer than {alone}."


def _in_everyday_words(rule: str) -> str:
    """A rule's own words are stored with lotteries. Those that name somebody are left alone."""
    return re.sub(r"^(no|no plan takes a) member(?= receives fewer|'s )", rf"\1 {_MEMBER}", rule)


def _capitalised(words: str) -> str:
    return words[0].upper() + words[1:]
