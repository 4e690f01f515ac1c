"""A lottery over plans, with what is proven about it. Every figure follows from its plans."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from kepfair.fairness.concepts import fairness_score
from kepfair.fairness.members import Membership
from kepfair.fairness.policy import Policy
from kepfair.lottery.member_figures import MemberFigures, expected
from kepfair.pool.model import Transplant
from kepfair.pool.plan import Exchange, Plan

# "unproven" is a solve that is still running, or one whose solvers could not close the gap.
Status = Literal["optimal", "time_limit", "cancelled", "unproven"]
Point = tuple[float, float]


@dataclass(frozen=True)
class Note:
    """Something that a reader of the result should know, in plain words."""

    code: str
    text: str


# The code of the note on a lottery whose matchable patients are only those not yet ruled out.
MATCHABLE_UNSETTLED = "matchable_unsettled"
# That of the note on one whose last criterion has only the best value that was found.
BEST_UNPROVEN = "best_unproven"
# That of the note on one whose plans keep the criteria and the loss limit only as measured from the
# best plans that were found.
RULES_UNPROVEN = "rules_unproven"
# That of the note on a lottery that was solved under a lower chain cap than its policy has.
SHORTER_CHAINS = "shorter_chains"
# That of the note on a finished lottery whose solve stopped before it had found its `difference`.
DIFFERENCE_STOPPED = "difference_stopped"
# Those who draw from an unproven lottery must see these notes too.
DOUBTS = (MATCHABLE_UNSETTLED, BEST_UNPROVEN, RULES_UNPROVEN, SHORTER_CHAINS)


@dataclass(frozen=True)
class Level:
    """A criterion's best value, and how far from it a plan may be, in the same units."""

    name: str
    best: float
    tolerance: float


@dataclass(frozen=True)
class Forecast:
    """For a planned exchange, each patient's chance of a transplant that goes ahead, in giving
    order. `score` is its expected score, if that counts."""

    chances: tuple[float, ...]
    score: float | None = None


@dataclass(frozen=True)
class Accuracy:
    """The most that more work could still bring, from proven bounds. None is not known yet.

    Attributes:
        transplants: The most by which an allowed lottery that is at least as fair could beat this
            one. It is in units of the score if the policy counts by score.
        fairness: The most by which an allowed lottery with no fewer transplants could be fairer,
            in the units of the concept's f2. The baseline has no f2, so for it this is None.
    """

    transplants: float | None = None
    fairness: float | None = None


@dataclass(frozen=True)
class Difference:
    """The causes of a lottery's difference from the current rule, in expected transplants.

    They add up to the lottery's transplants less the current rule's, under the same failures.

    Attributes:
        criteria: From the current rule's plan to the most transplants at its caps.
        caps: From there to the most transplants at the policy's caps.
        lottery: From there to the lottery, with its safeguards and rules.
    """

    criteria: float
    caps: float
    lottery: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution:
    """A solution is the lottery that a policy gives on a pool, with what is proven about it.

    Its main figures are `chances`, `transplants`, `fairness` and `price_of_fairness`. Where
    transplants can fail, these count only those that go ahead. A point is (utility, fairness).

    Attributes:
        policy: The policy that was solved.
        pool_fingerprint: The fingerprint of the pool that it was solved on.
        status: "optimal", or why it is not proven so: "time_limit", "cancelled" or "unproven".
        gap: The largest relative distance between a value and its proven bound, or None if unknown.
        plans: The plans that can be drawn.
        probabilities: The probability of each.
        baseline: The utilitarian plan under the same caps and rules for plans.
        matchable: The ids of the patients who are in some allowed plan.
        unmatchable: For each other patient, the reason.
        priority: The weight of each patient with priority, or None if the pool lacks the data.
        ideal: The best utility and the best fairness, each on its own, where that applies.
        reference: The point from which a scheme measures its gains, where that applies.
        front: The known points of the Pareto front, from the fairest to the most useful.
        method: "fast" or "paper".
        solvers: The names of the solvers that ran.
        notes: What a reader of the result should know.
        confirmed: Whether a second opinion confirmed it, or None if none was asked for.
        criteria: Each criterion's best value and tolerance.
        forecasts: Where transplants can fail, what is expected of each exchange.
        claims: The patients' claims, scaled to a mean of 1, if the policy has any.
        current: The current rule's plan, if the policy names such a rule.
        accuracy: The most that more work could still bring.
        compatible_pairs: If the policy takes them in, each one's patient with the transplant from
            their best own donor. They are neither matchable nor unmatchable, and are in no figure
            but `exchange_chances`.
        difference: Where the difference from the current rule comes from. It is None without such
            a rule, where a stop has left it unknown, and in a lottery from an earlier release.
        membership: Each person's centre or country, if the policy has `members`. The property
            `members` has their figures.
        alone: The most transplants that each member could have among its own people.
        shares: Each member's fair share, once `with_shares` has worked them out.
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
    criteria: tuple[Level, ...] = ()
    forecasts: Mapping[Exchange, Forecast] | None = None
    claims: Mapping[str, float] | None = None
    current: Plan | None = None
    accuracy: Accuracy = Accuracy()
    compatible_pairs: Mapping[str, Transplant] = field(default_factory=dict)
    difference: Difference | None = None
    membership: Membership | None = None
    alone: Mapping[str, int] = field(default_factory=dict)
    shares: Mapping[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        return (
            f"<Solution {self.policy.name}: {self.status}, {len(self.plans)} plans, "
            f"{self.transplants:.4g} expected transplants>"
        )

    @cached_property
    def chances(self) -> dict[str, float]:
        """Each matchable patient's probability of a transplant."""
        return self._mean(self.chances_under, self.matchable)

    @cached_property
    def planned_chances(self) -> dict[str, float]:
        """Each matchable patient's probability of being in the plan that is drawn."""
        return self._mean(lambda plan: dict.fromkeys(plan.patients, 1.0), self.matchable)

    @cached_property
    def exchange_chances(self) -> dict[str, float]:
        """Each compatible pair's probability of a kidney from an exchange, and not their own."""
        return self._mean(self.going_ahead, self.compatible_pairs)

    @cached_property
    def members(self) -> dict[str, MemberFigures]:
        """Each member's figures. There are none unless the policy has `members`."""
        if (people := self.membership) is None:
            return {}
        plans, odds = list(map(self.counted_in, self.plans)), self.probabilities
        by_plan = list(map(people.received, plans))
        received, given = expected(by_plan, odds), expected(map(people.given, plans), odds)
        balances = expected((people.balances(plan.transplants) for plan in self.plans), odds)
        baseline = people.received(self.counted_in(self.baseline))
        current = people.received(self.counted_in(self.current)) if self.current else {}
        return {
            name: MemberFigures(
                alone=self.alone[name],
                received=received[name],
                given=given[name],
                fewest=min(counts[name] for counts in by_plan),
                balance=balances[name],
                baseline=baseline[name],
                current=current.get(name),
                share=self.shares.get(name),
            )
            for name in people.names
        }

    @cached_property
    def flows(self) -> dict[tuple[str, str], float]:
        """The expected planned transplants from each member to each, where there are any."""
        if self.membership is None:
            return {}
        by_plan = map(self.membership.flows, map(self.counted_in, self.plans))
        return dict(sorted(expected(by_plan, self.probabilities).items()))

    @property
    def planned_transplants(self) -> float:
        return math.fsum(self.planned_chances.values())

    @property
    def transplants(self) -> float:
        """The expected number of transplants."""
        return math.fsum(self.chances.values())

    @cached_property
    def utility(self) -> float:
        """f1: the expected transplants or, if the policy says so, the expected total score."""
        pairs = zip(self.plans, self.probabilities, strict=True)
        return math.fsum(self.utility_under(plan) * probability for plan, probability in pairs)

    @property
    def fairness(self) -> float | None:
        """f2: the score on the policy's own concept."""
        return fairness_score(self.policy.concept, self.chances, self.priority, self.claims)

    @property
    def price_of_fairness(self) -> float | None:
        """The share of the baseline's utility that this lottery gives up."""
        best = self.utility_under(self.baseline)
        return max(0.0, round(1 - self.utility / best, 14)) if best > 0 else None

    @property
    def every_plan(self) -> tuple[Plan, ...]:
        """The lottery's plans, the baseline and the current rule's plan."""
        return (*self.plans, self.baseline, *([self.current] if self.current else ()))

    @property
    def comparator(self) -> Plan:
        """What costs and gains are told against: the current rule's plan, or else the baseline."""
        return self.current or self.baseline

    @property
    def yardstick(self) -> Plan:
        """The name of `comparator` in release 1.1, which programs may still use."""
        return self.comparator

    def chances_under(self, plan: Plan) -> dict[str, float]:
        """The chances of a plan's patients once it is drawn. It is one of `every_plan`."""
        chances = self.going_ahead(plan).items()
        return {name: chance for name, chance in chances if name not in self.compatible_pairs}

    def size_of(self, plan: Plan) -> int:
        """A plan's number of planned transplants, without those of compatible pairs."""
        return plan.size(self.compatible_pairs)

    def counted_in(self, plan: Plan) -> list[Transplant]:
        """A plan's transplants, without those to the patients of compatible pairs."""
        return [t for t in plan.transplants if t.patient not in self.compatible_pairs]

    def going_ahead(self, plan: Plan) -> dict[str, float]:
        """The same as `chances_under`, but with the patients of compatible pairs too."""
        if self.forecasts is None:
            return dict.fromkeys(plan.patients, 1.0)
        return {
            transplant.patient: chance
            for exchange in plan.exchanges
            for transplant, chance in zip(
                exchange.transplants, self.forecasts[exchange].chances, strict=True
            )
        }

    def transplants_under(self, plan: Plan) -> float:
        return math.fsum(self.chances_under(plan).values())

    def utility_under(self, plan: Plan) -> float:
        if self.policy.utility != "score":
            return self.transplants_under(plan)
        if self.forecasts is None:
            return sum(
                t.score or 0.0 for t in plan.transplants if t.patient not in self.compatible_pairs
            )
        return math.fsum(self.forecasts[exchange].score or 0.0 for exchange in plan.exchanges)

    def _mean(
        self, chances: Callable[[Plan], dict[str, float]], patients: Iterable[str]
    ) -> dict[str, float]:
        shares: dict[str, list[float]] = {name: [] for name in patients}
        for plan, probability in zip(self.plans, self.probabilities, strict=True):
            for name, chance in chances(plan).items():
                if name in shares:
                    shares[name].append(probability * chance)
        return {name: min(1.0, math.fsum(share)) for name, share in shares.items()}
