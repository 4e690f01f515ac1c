"""Designs in plain words: their names, and what each asks of a programme."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kepfair.fairness.member_settings import MEMBER_SETTINGS
from kepfair.fairness.policy import Policy
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_names import member_rule_labels, named_policies, short_name
from kepfair.simulation.design import MONTHS_A_YEAR, Design
from kepfair.simulation.measures import ACROSS_GROUPS, COMPATIBLE, EXCHANGED, Indicator
from kepfair.simulation.option import Option
from kepfair.simulation.outcomes import Outcomes

_INTERVALS = {1: "every month", 12: "once a year"}


def interval_words(months: int) -> str:
    return _INTERVALS.get(months, f"every {months} months")


def named_options(options: Sequence[tuple[str | None, Option]]) -> dict[str, Option]:
    """Each under its given name, or one that says how it differs from the first."""
    (given, first), *others = options
    wanted = [(name or _name(option, first), option.policy) for name, option in others]
    names = named_policies([(given, first.policy), *wanted])
    return dict(zip(names, (option for _, option in options), strict=True))


def _name(option: Option, first: Option) -> str:
    policy, rule = option.policy, first.policy
    if option.design is None or first.design is None:
        return short_name(policy)
    changes = list(_changes(option.design, first.design))
    if policy.better_by != rule.better_by:
        changes.append(f"for a kidney that is better by {policy.better_by:g}")
    if _is_rule_with_other_caps(policy, rule):
        changes = [*_cap_changes(policy, rule), *_member_changes(policy, rule), *changes]
    else:
        changes.insert(0, short_name(policy))
    text = ", ".join(changes) or "no change"
    return text[0].upper() + text[1:]


def asks_words(outcomes: Outcomes, name: str) -> str:
    """What an option asks of the programme beyond today's, or nothing if it asks nothing."""
    if not outcomes.designs:
        return ""
    policy, rule = outcomes.policies[name], outcomes.policies[outcomes.current]
    design, today = outcomes.designs[name], outcomes.designs[outcomes.current]
    asks = [*_cap_changes(policy, rule), *_arrivals(design, today)]
    if _member_changes(policy, rule):
        asks.append("an agreement between the centres or countries")
    if not _is_rule_with_other_caps(policy, rule):
        asks.insert(0, "another way to choose each round's plan")
    if design.interval != today.interval:
        ours, theirs = (f"{MONTHS_A_YEAR / one.interval:.3g}" for one in (design, today))
        asks.append(f"{ours} round{'s' * (ours != '1')} a year instead of {theirs}")
    if design.across_from_pra != today.across_from_pra:
        across = _a_year(outcomes, name, ACROSS_GROUPS)
        asks.append(f"about {across} transplants a year across blood groups, whatever the titres")
    if design.compatible_share != today.compatible_share:
        joining, exchanged = (_a_year(outcomes, name, one) for one in (COMPATIBLE, EXCHANGED))
        asks.append(
            f"{joining} compatible pair{'s' * (joining != '1')} a year, of whom about {exchanged} "
            "receive from an exchange"
        )
    return "; ".join(asks)


def _a_year(outcomes: Outcomes, name: str, measure: Indicator) -> str:
    found = outcomes.difference(name, measure.name)
    return number(found.mean / outcomes.years if found else 0, 1).removesuffix(".0")


def design_words(design: Design) -> str:
    """The whole design, as a sentence."""
    further = "".join(f", with {one}" for one in _arrivals(design, Design()))
    text = f"A matching round is held {interval_words(design.interval)}{further}."
    if design.across_from_pra is not None:
        text += (
            f" Any blood group is accepted {_whose(design)}, though nobody then receives from "
            "their own donor."
        )
    if design.compatible_share:
        text += (
            f" Compatible pairs join too, and are {percent(design.compatible_share)} of the pairs "
            "who arrive. Each waits three months for a better kidney than their own donor's."
        )
    return text


def _is_rule_with_other_caps(policy: Policy, rule: Policy) -> bool:
    """Whether it takes compatible pairs in goes with the design, and is told there."""
    names = ("max_cycle", "max_chain", "compatible_pairs", "better_by", *MEMBER_SETTINGS)
    return replace(policy, **{name: getattr(rule, name) for name in names}) == rule


def _member_changes(policy: Policy, rule: Policy) -> list[str]:
    ours, theirs = member_rule_labels(policy), member_rule_labels(rule)
    dropped = [f"without “{label}”" for label in theirs if label not in ours]
    return [label for label in ours if label not in theirs] or dropped


def _cap_changes(policy: Policy, rule: Policy) -> Iterator[str]:
    caps = (
        ("cycles", policy.max_cycle, rule.max_cycle),
        ("chains", policy.max_chain, rule.max_chain),
    )
    for noun, ours, theirs in caps:
        if ours != theirs:
            yield f"{noun} of up to {ours} patient{'s' * (ours > 1)}" if ours else f"no {noun}"


def _changes(design: Design, today: Design) -> Iterator[str]:
    if design.interval != today.interval:
        yield f"matching {interval_words(design.interval)}"
    yield from _arrivals(design, today)
    if design.across_from_pra != today.across_from_pra:
        yield f"any blood group {_whose(design)}"
    if design.compatible_share != today.compatible_share:
        yield f"compatible pairs as {percent(design.compatible_share)} of arrivals"


def _arrivals(design: Design, today: Design) -> Iterator[str]:
    for noun, more in (
        ("altruist", design.more_altruists - today.more_altruists),
        ("pair", design.more_pairs - today.more_pairs),
    ):
        if more:
            yield f"{more:.4g} more {noun}{'s' * (more != 1)} a year"


def _whose(design: Design) -> str:
    pra = design.across_from_pra
    return f"at a PRA of {pra:g}% or more" if pra else "for every patient"
