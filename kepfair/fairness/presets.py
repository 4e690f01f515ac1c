"""Presets: the settings that model a national programme's rule, and the lottery that we advise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kepfair.fairness.checks import require_choice
from kepfair.fairness.policy import CurrentRule, Policy
from kepfair.pool.points import presets


@dataclass(frozen=True)
class Preset:
    title: str
    words: str
    fields: Mapping[str, Any]

    @property
    def rule(self) -> CurrentRule:
        return CurrentRule.of(Policy(**self.fields))


def _modelled_on(source: str) -> str:
    return f"It is modelled on {source}. It is not that programme's own software."


# Rules that pick one plan, and so can be a programme's current one.
RULES = {
    "uk": Preset(
        "UK rule",
        _modelled_on("the five criteria of the UK Living Kidney Sharing Scheme"),
        {
            "max_cycle": 3,
            "max_chain": 2,
            "criteria": ("two-ways", "transplants", "three-ways", "back-arcs", "uk-score"),
        },
    ),
    "uk-waiting": Preset(
        "UK rule with waiting points",
        _modelled_on(
            "the first four criteria of the UK Living Kidney Sharing Scheme, and then its points "
            "for rounds waited, PRA and the match"
        ),
        {
            "max_cycle": 3,
            "max_chain": 2,
            "criteria": ("two-ways", "transplants", "three-ways", "back-arcs", "score"),
            "points": presets.UK_WAITING,
        },
    ),
    "canada-2014": Preset(
        "Canadian points of 2014",
        _modelled_on(
            "the points of Canada's Kidney Paired Donation programme (Malik and Cole, 2014)"
        ),
        {"points": presets.CANADA_2014, "utility": "score", "criteria": ("score",)},
    ),
}
OVER_TIME = Preset(
    "Over-time lottery",
    "It is meant for the long term. It allows for failed crossmatches, gives most points to the "
    "patients who are least likely to be matched later, and draws among the plans within 0.5% of "
    "the best. It was tuned on simulated programmes like the UK's.",
    {
        "concept": "nash",
        "scheme": "single",
        "max_cycle": 3,
        "max_chain": 2,
        "points": presets.OVER_TIME,
        "utility": "score",
        "criteria": ("expected:0.5%",),
        "failure": "pra",
        "recourse": "internal",
    },
)
PRESETS = {**RULES, "over-time": OVER_TIME}


def preset(name: str, **changes: Any) -> Policy:
    """Make a policy from the settings of a national rule, or of the lottery that we advise.

    Args:
        name: "uk", "uk-waiting", "canada-2014" or "over-time".
        **changes: Fields of `Policy`, which take the place of the preset's.

    Returns:
        The policy. The national rules set no concept, so theirs is the default unless it is given.

    Raises:
        InputError: There is no such preset, or a field's value cannot be used.
    """
    require_choice(name, PRESETS, "preset")
    return Policy(**{**PRESETS[name].fields, **changes})
