"""Where a lottery's difference from the current rule comes from, in plain words."""

from kepfair.fairness.policy import CurrentRule, Policy
from kepfair.lottery.comparison import SAME
from kepfair.lottery.solution import Solution
from kepfair.reports.number_words import signed


def difference_words(solution: Solution) -> str:
    """The difference and its three causes. Without a current rule there is nothing to say."""
    if (rule := solution.policy.current) is None:
        return ""
    if (parts := solution.difference) is None:
        return "The causes of the difference from the current rule are not known."
    policy, total = solution.policy, parts.criteria + parts.caps + parts.lottery
    aim = "the most transplants that go ahead" if policy.can_fail else "the most transplants"
    same = (rule.max_cycle, rule.max_chain) == (policy.max_cycle, policy.max_chain)
    caps = "which are the same" if same else f"{caps_words(policy)}, against {caps_words(rule)}"
    return (
        f"The difference from the current rule is {_change(total)} transplants: "
        f"{_change(parts.criteria)} from the criteria (aiming only at {aim} instead), "
        f"{_change(parts.caps)} from the longest cycles and chains allowed ({caps}), and "
        f"{_change(parts.lottery)} from the lottery itself, with its safeguards and rules."
    )


def caps_words(rule: Policy | CurrentRule) -> str:
    """The caps in a few words, such as "cycles of 3 and chains of 2"."""
    cycles = f"cycles of {rule.max_cycle}" if rule.max_cycle > 1 else "no cycles"
    return f"{cycles} and " + (f"chains of {rule.max_chain}" if rule.max_chain else "no chains")


def _change(transplants: float) -> str:
    return signed(transplants) if abs(transplants) > SAME else "0"
