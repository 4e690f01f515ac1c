"""The current rule's plan, as one more lottery to set beside the others."""

from collections.abc import Mapping
from dataclasses import replace

from kepfair.charts.yardstick import CURRENT_RULE, contrast
from kepfair.fairness.concepts import BASELINE
from kepfair.lottery.solution import Solution


def with_current(lotteries: Mapping[str, Solution], source: Solution | None) -> dict[str, Solution]:
    """The lotteries, after the current rule's plan if `source` has one. It is only for show."""
    if source is None or source.current is None:
        return dict(lotteries)
    patients = tuple(contrast(source).yardstick)
    today = replace(
        source,
        policy=replace(source.policy, concept=BASELINE.name, scheme=""),
        status="optimal",
        gap=None,
        plans=(source.current,),
        probabilities=(1.0,),
        matchable=patients,
        unmatchable={
            name: "not in its plan" for name in source.unmatchable if name not in patients
        },
        ideal=None,
        reference=None,
    )
    return {CURRENT_RULE: today, **lotteries}
