"""A programme's facts, each in one sentence. They hold users' names, so show them as text."""

import math

from kepfair.fairness.exchange_table import donor_age
from kepfair.fairness.members import membership
from kepfair.fairness.policy import BY_PRA, CurrentRule, Policy
from kepfair.fairness.presets import RULES
from kepfair.pool.listing import first_few
from kepfair.pool.model import Pool
from kepfair.reports.member_words import member_labels
from kepfair.reports.policy_words import rule_name


def compared_words(rule: CurrentRule | None) -> str:
    if rule is None:
        return "Lotteries are compared with the plan with the most transplants."
    is_preset = any(preset.rule == rule for preset in RULES.values())
    return f"Lotteries are compared with your current rule{f', the {rule_name(rule)}' * is_preset}."


def lacking_words(pool: Pool, rule: CurrentRule) -> str:
    """What the rule's criteria need and the pool plainly lacks. A solve names any further gaps."""
    measures = [criterion.measure for criterion in rule.criteria]
    is_unscored = not rule.points and any(t.score is None for t in pool.compatibilities)
    is_ageless = all(math.isnan(donor_age(donor)) for donor in pool.donors)
    needs = {
        "a score for every transplant": is_unscored and any(m.needs_scores for m in measures),
        "a column donor_age": is_ageless and any(m.needs_ages for m in measures),
    }
    if not (lacking := [need for need, is_lacking in needs.items() if is_lacking]):
        return ""
    return (
        f"This rule needs {' and '.join(lacking)}, which the pool lacks. No lottery can be found "
        "until you add that to the pool's file, or change the rule."
    )


def failures_summary(policy: Policy, is_planned: bool) -> str:
    """`policy` has the rates on record, whether or not the lottery allows for them."""
    if not policy.can_fail:
        return "Every planned transplant is assumed to go ahead."
    parts = []
    if policy.failure:
        by_pra = [rate for _, rate in policy.failure_bands]
        rates = by_pra if policy.failure == BY_PRA else [float(policy.failure)]
        span = " to ".join(dict.fromkeys(map(_percent, (min(rates), max(rates)))))
        parts.append(f"{span} of crossmatches fail")
    if policy.dropout:
        parts.append(f"{_percent(policy.dropout)} of pairs and altruists withdraw")
    allows = "allows" if is_planned else "does not allow"
    return f"{', and '.join(parts)}. The lottery {allows} for this."


def members_summary(pool: Pool, policy: Policy) -> str:
    if policy.members is None:
        return "The pool is treated as one, with no guarantee for any centre or country."
    names = first_few(membership(pool, policy.members).names)
    rules = "; ".join(member_labels(policy)[1:])
    agreed = f"Agreed: {rules}." if rules else "They have no guarantees."
    return f"These share the pool: {names}. {agreed}"


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
