"""Where a lottery's difference from the current rule comes from.

Three steps lead from the one to the other, and all are counted under the policy's failures:

    the current rule's plan
    -> the most transplants at its caps            `criteria`
    -> the most transplants at the policy's caps   `caps`
    -> the lottery                                 `lottery`
"""

from dataclasses import replace

from kepfair.fairness.policy import Policy, plan_rules, without_guarantees
from kepfair.lottery.recount import with_failures
from kepfair.lottery.solution import Difference, Solution

# Sums of chances differ beyond so many decimals by the order of adding alone.
_DECIMALS = 11


def waypoints(policy: Policy) -> tuple[Policy, Policy]:
    """The policies for the most transplants at the current rule's caps, and at the policy's own.

    They keep the facts that bind the current rule too: who must be matched, what is ruled out,
    the terms of compatible pairs, and members' capacities and bars. No part is charged with those.
    """
    assert policy.current is not None
    facts = replace(without_guarantees(policy), criteria=(), max_loss=None)
    own = with_failures(plan_rules(facts), policy)
    return replace(own, max_cycle=policy.current.max_cycle, max_chain=policy.current.max_chain), own


def difference_through(solution: Solution, at_its_caps: float, at_own_caps: float) -> Difference:
    """The parts, given the expected transplants of the two `waypoints`."""
    today = solution.transplants_under(solution.comparator)
    parts = at_its_caps - today, at_own_caps - at_its_caps, solution.transplants - at_own_caps
    return Difference(*(round(part, _DECIMALS) + 0.0 for part in parts))
