"""Short names for policies, so that several can stand in one table."""

from collections.abc import Iterable
from dataclasses import replace

from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.fairness.criteria import TRANSPLANTS
from kepfair.fairness.policy import Policy, recommended, without_members
from kepfair.fairness.presets import PRESETS, preset
from kepfair.reports.member_words import member_labels
from kepfair.reports.policy_words import policy_title


def short_name(policy: Policy) -> str:
    """A preset's title where the policy is that, or is built on it, and any rules for members."""
    return ", ".join([_title(without_members(policy)), *member_rule_labels(policy)])


def member_rule_labels(policy: Policy) -> list[str]:
    """All of `member_labels` but the first, in the words that stored simulations are named by."""
    return member_labels(policy, "member")[1:]


def _title(policy: Policy) -> str:
    # A current rule ends on the most transplants, which its plan would have in any case.
    is_spare = policy.criteria[1:] and policy.criteria[-1].measure is TRANSPLANTS
    plain = replace(policy, criteria=policy.criteria[:-1]) if is_spare else policy
    title = "Most transplants" if policy.concept == BASELINE.name else policy_title(policy)
    title += ", recommended setting" * (recommended(policy) == policy)
    for name, known in PRESETS.items():
        own = preset(name) if "concept" in known.fields else preset(name, concept=BASELINE.name)
        if plain == own:
            return known.title
        if (plain.criteria, plain.points) == (own.criteria, own.points):
            is_plan = CONCEPTS[policy.concept].is_baseline
            return f"{known.title}, {'as one plan' if is_plan else 'with ' + title}"
    return title


def named_policies(policies: Iterable[tuple[str | None, Policy]]) -> dict[str, Policy]:
    """Each under its given name or its short one. A name that comes again gets a number."""
    named: dict[str, Policy] = {}
    for given, policy in policies:
        name = first = " ".join((given or "").split()) or short_name(policy)
        copy = 1
        while name in named:
            name = f"{first} ({(copy := copy + 1)})"
        named[name] = policy
    return named
