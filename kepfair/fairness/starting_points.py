"""Where a programme should start, as docs/evidence.md found in simulations of five years."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from kepfair.fairness.concepts import DEFAULT
from kepfair.fairness.criteria import TRANSPLANTS, Criterion
from kepfair.fairness.policy import Policy, recommended
from kepfair.fairness.presets import OVER_TIME

_TOLERANCE_PERCENT = 2


@dataclass(frozen=True, kw_only=True)
class StartingPoint:
    """A policy that we advise in one situation.

    Attributes:
        situation: When to take it, as a heading.
        title: The name of its policy.
        reason: What it is, and what it did in the simulations.
        caveat: What speaks against it.
        policy: Makes it from the policy in use, whose facts stay. It gives None if that lacks the
            current rule that it needs.
    """

    situation: str
    title: str
    reason: str
    caveat: str
    policy: Callable[[Policy], Policy | None]


def _plain(policy: Policy) -> Policy:
    """The caps, facts and compatible pairs stay. All that the advice speaks of starts afresh."""
    names = ("weights", "max_loss", "maximal", "even_ties", "utility", "criteria", "points")
    defaults = {name: getattr(Policy, name) for name in names}
    return replace(policy, concept=DEFAULT.name, scheme="", **defaults)


def _over_time(policy: Policy) -> Policy:
    fields: dict[str, Any] = dict(OVER_TIME.fields, claims=None)
    if policy.can_fail:
        del fields["failure"]
    return replace(_plain(policy), **fields)


def _own_rule(policy: Policy) -> Policy | None:
    if (rule := policy.current) is None:
        return None
    *first, last = rule.criteria or [Criterion(TRANSPLANTS.name)]
    # A count often ties as it is, and easing it would give up transplants or exchanges.
    if not (last.measure.is_count or last.tolerance):
        last = Criterion(last.name, _TOLERANCE_PERCENT, percent=True)
    plain = replace(_plain(policy), max_cycle=rule.max_cycle, max_chain=rule.max_chain)
    return replace(recommended(plain), criteria=[*first, last], points=rule.points)


STARTING_POINTS = (
    StartingPoint(
        situation="If the long term matters most",
        title=OVER_TIME.title,
        reason="The over-time lottery gave about 5% more transplants than the UK rule with waiting "
        "points over the years. The gain comes from looking ahead, and not from the draw.",
        caveat="One round may look worse. Patients with a PRA of 20% to 94% received fewer "
        "transplants, and a small programme did not clearly gain. It ignores time waited, and "
        "replaces your caps and the recommended setting. Unless you have your own, it assumes "
        "published rates of failed crossmatches.",
        policy=_over_time,
    ),
    StartingPoint(
        situation="If you must keep your own criteria",
        title="Your current rule, as a lottery",
        reason="One of your rule's best plans is drawn. If your rule ends with a score, plans that "
        f"score within {_TOLERANCE_PERCENT}% of the best also enter the draw.",
        caveat="We have not simulated your rule, and a strict one may leave only one plan.",
        policy=_own_rule,
    ),
    StartingPoint(
        situation="If everybody should have a chance",
        title=DEFAULT.label,
        reason="This gave far more patients a real chance than the UK rule with waiting "
        "points, for perhaps 3% fewer transplants.",
        caveat="A patient who is only in plans that give up more than 2 transplants still gets no "
        "chance.",
        policy=lambda policy: recommended(_plain(policy)),
    ),
)
