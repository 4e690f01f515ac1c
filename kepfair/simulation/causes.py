"""Where an option's difference from the current rule comes from, over time.

Up to four steps lead from the one to the other, and each is run on the same people:

    the current rule
    -> one plan a round by the policy's criteria, points and failures   `criteria`
    -> the same at the policy's caps                                    `caps`
    -> the policy's lottery, with its safeguards and rules              `lottery`
    -> the same under the option's design                               `design`

In one round the first step is to the most transplants. Over time a policy's own points may beat
those, so the step is to its points, and the lottery gets no credit for them.
"""

from dataclasses import replace

from kepfair.fairness.policy import CurrentRule, Policy, current_policy
from kepfair.lottery.comparison import is_one_plan
from kepfair.lottery.recount import FAILURE_SETTINGS
from kepfair.simulation.option import Option

_CRITERIA = ("criteria", "points", "utility", *FAILURE_SETTINGS)
_CAPS = ("max_cycle", "max_chain")
_COMPATIBLE = ("compatible_pairs", "better_by")


def steps(option: Option, first: Option) -> dict[str, Option]:
    """By cause, the option that each step arrives at. A step that changes nothing is left out.

    There are none if the current rule is a lottery itself, or if only one of the two sets the
    pool's compatible pairs apart, since they then count other patients.
    """
    rule, policy, today = first.policy, option.policy, first.design
    is_alike = option.design != today or policy.compatible_pairs == rule.compatible_pairs
    if not (is_one_plan(rule) and is_alike):
        return {}
    has_same_criteria = not is_one_plan(policy) and _ranks_alike(policy, rule)
    one_plan = rule if has_same_criteria else _taking(rule, policy, _CRITERIA)
    lottery = policy if option.design == today else _taking(policy, rule, _COMPATIBLE)
    found, last = {}, first
    for cause, step in (
        ("criteria", Option(one_plan, today)),
        ("caps", Option(_taking(one_plan, policy, _CAPS), today)),
        ("lottery", Option(lottery, today)),
        ("design", option),
    ):
        if step != last:
            found[cause] = last = step
    return found


def _ranks_alike(policy: Policy, rule: Policy) -> bool:
    """Whether the rule is only the policy's criteria with the most transplants added at the end."""
    own = _taking(rule, policy, _CRITERIA)
    is_plain = own.utility == "transplants" and not own.can_fail
    return is_plain and current_policy(replace(own, current=CurrentRule.of(own))) == rule


def _taking(policy: Policy, source: Policy, names: tuple[str, ...]) -> Policy:
    return replace(policy, **{name: getattr(source, name) for name in names})
