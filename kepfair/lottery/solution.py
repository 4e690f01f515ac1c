"""A lottery over plans, with what is proven about it. Every figure follows from its plans."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from kepfair.fairness.concepts import fairness_score
from kepfair.fairness.policy import Policy
from kepfair.pool.plan import Plan

# "unproven" is a solve that is still running, or one whose solvers could not close the gap.
Status = Literal["optimal", "time_limit", "cancelled", "unproven"]
Point = tuple[float, float]


@dataclass(frozen=True)
class Note:
    """Something that a reader of the result should know, in plain words."""

    code: str
    text: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution:
    """The lottery that a policy gives on a pool.

    Points are (utility, fairness). `front` lists the known points of the Pareto front, from
    the fairest to the most useful. `baseline` is the utilitarian plan under the same caps and
    rules for plans. `priority` is None where the pool lacks the data for it. `confirmed` is None
    unless a second opinion was asked for.
    """

    policy: Policy
    pool_fingerprint: str
    status: Status
    gap: float | None
    plans: tuple[Plan, ...]
    probabilities: tuple[float, ...]
    baseline: Plan
    matchable: tuple[str, ...]
    unmatchable: Mapping[str, str]
    priority: Mapping[str, float] | None
    ideal: Point | None
    reference: Point | None
    front: tuple[Point, ...]
    method: str
    solvers: tuple[str, ...]
    notes: tuple[Note, ...]
    confirmed: bool | None = None

    def __repr__(self) -> str:
        return (
            f"<Solution {self.policy.name}: {self.status}, {len(self.plans)} plans, "
            f"{self.transplants:.4g} expected transplants>"
        )

    @cached_property
    def chances(self) -> dict[str, float]:
        """Each matchable patient's probability of a transplant."""
        shares: dict[str, list[float]] = {name: [] for name in self.matchable}
        for plan, probability in zip(self.plans, self.probabilities, strict=True):
            for name in plan.patients:
                shares[name].append(probability)
        return {name: min(1.0, math.fsum(share)) for name, share in shares.items()}

    @property
    def transplants(self) -> float:
        """The expected number of transplants."""
        return math.fsum(self.chances.values())

    @cached_property
    def utility(self) -> float:
        """f1: the expected transplants or, if the policy says so, the expected total score."""
        pairs = zip(self.plans, self.probabilities, strict=True)
        return math.fsum(self._utility_of(plan) * probability for plan, probability in pairs)

    @property
    def fairness(self) -> float | None:
        """f2: the score on the policy's own concept."""
        return fairness_score(self.policy.concept, self.chances, self.priority)

    @property
    def price_of_fairness(self) -> float | None:
        """The share of the baseline's utility that this lottery gives up."""
        best = self._utility_of(self.baseline)
        return max(0.0, round(1 - self.utility / best, 14)) if best > 0 else None

    def _utility_of(self, plan: Plan) -> float:
        return plan.score if self.policy.utility == "score" else len(plan.transplants)
