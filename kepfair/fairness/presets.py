"""Presets: the settings that model a national programme's rule."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kepfair.fairness.checks import require_choice
from kepfair.fairness.policy import CurrentRule, Policy
from kepfair.pool.points.presets import CANADA_2014, UK_WAITING


@dataclass(frozen=True)
class Preset:
    title: str
    source: str
    fields: Mapping[str, Any]

    @property
    def words(self) -> str:
        return f"It is modelled on {self.source}. It is not that programme's own software."

    @property
    def rule(self) -> CurrentRule:
        return CurrentRule.of(Policy(**self.fields))


PRESETS = {
    "uk": Preset(
        "UK rule",
        "the five criteria of the UK Living Kidney Sharing Scheme, as kep_solver models them",
        {
            "max_cycle": 3,
            "max_chain": 2,
            "criteria": ("two-ways", "transplants", "three-ways", "back-arcs", "uk-score"),
        },
    ),
    "uk-waiting": Preset(
        "UK rule with waiting points",
        "the first four criteria of the UK Living Kidney Sharing Scheme, and then its points for "
        "rounds waited, PRA and the match",
        {
            "max_cycle": 3,
            "max_chain": 2,
            "criteria": ("two-ways", "transplants", "three-ways", "back-arcs", "score"),
            "points": UK_WAITING,
        },
    ),
    "canada-2014": Preset(
        "Canadian points of 2014",
        "the points of Canada's Kidney Paired Donation programme (Malik and Cole, 2014)",
        {"points": CANADA_2014, "utility": "score", "criteria": ("score",)},
    ),
}


def preset(name: str, **changes: Any) -> Policy:
    """A policy with the settings of the preset `uk` or `canada-2014`, and then these fields."""
    require_choice(name, PRESETS, "preset")
    return Policy(**{**PRESETS[name].fields, **changes})
