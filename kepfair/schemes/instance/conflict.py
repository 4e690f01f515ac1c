"""Naming the rules that cannot hold together."""

from collections.abc import Callable
from dataclasses import replace

from kepfair.errors import RulesConflict
from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.fairness.member_rules import Rule, listed_rule, member_rules
from kepfair.fairness.member_settings import AVERAGE, EVERY_PLAN
from kepfair.fairness.policy import Policy


def conflict(policy: Policy, holds: Callable[[Policy], bool]) -> RulesConflict:
    """Find a set of the policy's rules that conflict, none of which can be spared.

    Each rule is dropped in turn. If the rest still conflict it stays dropped, and otherwise it is
    part of the answer.

    Args:
        policy: A policy whose rules cannot all hold.
        holds: Tells whether a policy's rules can all hold.

    Returns:
        The error that names those rules, for the caller to raise.
    """
    advice, needed = _advice(policy, holds), []
    for rule in _rules(policy):
        if holds(eased := rule.drop(policy)):
            needed.append(rule.words)
        else:
            policy = eased
    return RulesConflict(tuple(needed), advice)


def _advice(policy: Policy, holds: Callable[[Policy], bool]) -> str:
    """The stricter promise can hold where the weaker cannot, as it leaves fewer matchable."""
    if policy.no_member_loses != AVERAGE or not holds(replace(policy, no_member_loses=EVERY_PLAN)):
        return ""
    return (
        "Or require that no centre or country loses in any plan, and not only on average. A "
        "lottery then exists, without the patients who can only be matched if one of them loses."
    )


def _rules(policy: Policy) -> list[Rule]:
    rules = []
    if CONCEPTS[policy.concept].needs_chance_for_all:
        words = f"{policy.concept} needs a chance for every matchable patient"
        rules.append(Rule(words, lambda p: replace(p, concept=BASELINE.name)))
    if policy.max_loss is not None:
        words = f"no plan loses more than {policy.max_loss} transplants"
        rules.append(Rule(words, lambda p: replace(p, max_loss=None)))
    rules += [listed_rule("criteria", c, f"the criterion {c}") for c in policy.criteria]
    arcs = [
        listed_rule("ruled_out", (d, p), f"donor {d} must not give to patient {p}")
        for d, p in policy.ruled_out
    ]
    demands = [listed_rule("floors", floor, str(floor)) for floor in policy.floors]
    demands += member_rules(policy)
    demands += [
        listed_rule("must_match", p, f"patient {p} must be matched") for p in policy.must_match
    ]
    # Allowing a transplant again can raise what a member has alone, and so make a new conflict.
    return rules + (demands + arcs if policy.no_member_loses else arcs + demands)
