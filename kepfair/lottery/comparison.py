"""Lotteries side by side, as people meet them: all counted over the same patients.

A policy's own fairness score is over its matchable patients, so a rule that shuts some out can
raise it. Here they stay in every figure, with a chance of 0. Who is counted depends only on the
pool and the comparator, so adding a lottery changes no figure of another.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean

from kepfair.errors import InputError
from kepfair.fairness.claims import claim_weights
from kepfair.fairness.concepts import BASELINE, fairness_score
from kepfair.fairness.policy import Policy
from kepfair.lottery.averaged import Averaged, averaged
from kepfair.lottery.difference import difference_through, waypoints
from kepfair.lottery.solution import Accuracy, Difference, Solution
from kepfair.pool.model import Pool, Transplant, id_order
from kepfair.pool.plan import Plan
from kepfair.pool.reach import NO_PLAN

Chances = Mapping[str, float]
# A difference in chance below this is the solver's rounding.
SAME = 1e-6


@dataclass(frozen=True)
class Outcome:
    """What one lottery gives each patient of the pool.

    Most pools have patients who can be in no exchange, so the lowest chance of all would be 0
    under every policy. It is taken among the `matchable`.
    """

    lottery: Solution
    chances: Chances
    matchable: Sequence[str]

    @cached_property
    def samples(self) -> list["Outcome"]:
        """One for each generated pool that the lottery is averaged over, if it is."""
        lotteries = self.lottery.samples if isinstance(self.lottery, Averaged) else ()
        return [Outcome(s, with_zeros(s.chances, self.chances), self.matchable) for s in lotteries]

    def averaging(self, figure: Callable[["Outcome"], float | None]) -> float | None:
        """The figure, or its mean over the samples. A count of the mean chances would mislead."""
        values = [figure(outcome) for outcome in self.samples or [self]]
        known = [value for value in values if value is not None]
        return fmean(known) if len(known) == len(values) else None

    @cached_property
    def sizes(self) -> list[float]:
        """The transplants that each plan expects."""
        return plan_sizes(self.lottery)

    @property
    def worst(self) -> float:
        return min(self.sizes)

    @property
    def shut_out(self) -> list[str]:
        return [name for name, chance in self.chances.items() if chance <= SAME]

    @property
    def matchable_shut_out(self) -> list[str]:
        return [name for name in self.matchable if self.chances[name] <= SAME]

    @property
    def lowest(self) -> float | None:
        if self.matchable_shut_out:
            return 0.0
        return min((self.chances[name] for name in self.matchable), default=None)

    def mean(self, patients: Iterable[str]) -> float:
        return fmean(self.chances[name] for name in patients)

    def risk_of(self, transplants: float) -> float:
        """The probability of drawing a plan that expects no more than this."""
        pairs = zip(self.sizes, self.lottery.probabilities, strict=True)
        return sum(probability for size, probability in pairs if size <= transplants + SAME)

    def risk_below(self, transplants: float) -> float:
        return self.risk_of(transplants - 2 * SAME)


@dataclass(frozen=True)
class Shift:
    """How many patients gain and lose. The `rescued` had no chance, and the `dropped` have none."""

    gain: int
    rescued: int
    lose: int
    dropped: int


@dataclass(frozen=True)
class Comparison:
    """Named lotteries on a pool, or on parts of it. The first is the comparator.

    Attributes:
        twins: For each what-if, the name of the same policy without its changes.
    """

    pool: Pool
    lotteries: Mapping[str, Solution]
    twins: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def everybody(self) -> tuple[str, ...]:
        """All but the compatible pairs, who have a transplant whatever is drawn."""
        apart = next(iter(self.lotteries.values())).compatible_pairs
        return tuple(name for name in self.pool.patient_by_id if name not in apart)

    @cached_property
    def patients(self) -> tuple[str, ...]:
        """The matchable patients, over whom the lowest chance and the scores are taken."""
        return counted_patients([next(iter(self.lotteries.values()))])

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return {
            label: Outcome(lottery, with_zeros(lottery.chances, self.everybody), self.patients)
            for label, lottery in self.lotteries.items()
        }

    @property
    def comparator(self) -> Outcome:
        return next(iter(self.outcomes.values()))

    def against(self, label: str) -> Outcome | None:
        """What a lottery is set against. None for a what-if whose twin has no lottery."""
        return self.outcomes.get(self.twins[label]) if label in self.twins else self.comparator

    def causes(self, label: str) -> Difference | None:
        """Where a policy's difference from the current rule comes from, if that is known.

        One that is counted under other failures than its own has no parts of its own. The most
        transplants at each set of caps may still be known from other policies.
        """
        lottery = self.lotteries[label]
        if label in self.twins or lottery is self.comparator.lottery or lottery.current is None:
            return None
        if lottery.difference is not None:
            return lottery.difference
        most: dict[Policy, float] = {}
        for name, other in self.lotteries.items():
            if name not in self.twins and (parts := other.difference):
                its_caps, own_caps = waypoints(other.policy)
                most[own_caps] = other.transplants - parts.lottery
                most[its_caps] = most[own_caps] - parts.caps
        first, second = map(most.get, waypoints(lottery.policy))
        if first is None or second is None:
            return None
        return difference_through(lottery, first, second)

    def renamed(self, names: Mapping[str, str]) -> "Comparison":
        lotteries = {names[label]: lottery for label, lottery in self.lotteries.items()}
        twins = {names[label]: names[twin] for label, twin in self.twins.items()}
        return Comparison(self.pool, lotteries, twins)

    @property
    def can_fail(self) -> bool:
        return any(lottery.policy.can_fail for lottery in self.lotteries.values())

    def score(self, label: str, concept: str) -> float | None:
        """A lottery's score on any concept, with its own priority and its own column of claims."""
        lottery, claims = self.lotteries[label], None
        if isinstance(lottery, Averaged):
            return None  # Each of its pools has other people.
        if lottery.policy.claims is not None:
            try:
                claims = claim_weights(self.pool, lottery.policy.claims, self.patients)
            except InputError:
                return None  # Only its own matchable patients needed a claim.
        chances = with_zeros(lottery.chances, self.patients)
        return fairness_score(concept, chances, lottery.priority, claims)

    def among(self, groups: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
        """The counted patients of each group that has any."""
        counted = self.comparator.chances
        found = {label: [n for n in names if n in counted] for label, names in groups.items()}
        return {label: names for label, names in found.items() if names}


def counted_patients(lotteries: Iterable[Solution]) -> tuple[str, ...]:
    """Everybody whom the caps of one of these lotteries allow a plan, or its current rule has."""
    names: set[str] = set()
    for lottery in lotteries:
        names.update(lottery.matchable, dropped_out(lottery))
        names.update(lottery.comparator.patients.difference(lottery.compatible_pairs))
    return tuple(sorted(names, key=id_order))


def dropped_out(solution: Solution) -> list[str]:
    """The patients whom the caps would allow a plan, and the policy's rules do not."""
    return [name for name, reason in solution.unmatchable.items() if reason == NO_PLAN]


def setting_apart(lottery: Solution, pairs: Mapping[str, Transplant]) -> Solution:
    """The same plans with these compatible pairs in no figure. It is only for show."""
    if pairs.keys() <= lottery.compatible_pairs.keys():
        return lottery
    if isinstance(lottery, Averaged):
        return averaged([setting_apart(sample, pairs) for sample in lottery.samples])
    return replace(
        lottery,
        compatible_pairs={**pairs, **lottery.compatible_pairs},
        matchable=tuple(name for name in lottery.matchable if name not in pairs),
        unmatchable={name: why for name, why in lottery.unmatchable.items() if name not in pairs},
        accuracy=Accuracy(),
        difference=None,
    )


def with_zeros(chances: Chances, patients: Iterable[str]) -> dict[str, float]:
    return {name: chances.get(name, 0.0) for name in patients}


def chance_changes(before: Chances, after: Chances) -> dict[str, float]:
    """The change in chance of everybody whose chance differs. Somebody who is absent has none."""
    names = sorted({*before, *after}, key=id_order)
    moves = {name: after.get(name, 0.0) - before.get(name, 0.0) for name in names}
    return {name: move for name, move in moves.items() if abs(move) > SAME}


def shift(before: Chances, after: Chances) -> Shift:
    moves = chance_changes(before, after)
    gainers = [name for name, move in moves.items() if move > 0]
    losers = [name for name, move in moves.items() if move < 0]
    return Shift(
        gain=len(gainers),
        rescued=sum(before.get(name, 0.0) <= SAME for name in gainers),
        lose=len(losers),
        dropped=sum(after.get(name, 0.0) <= SAME for name in losers),
    )


def plan_sizes(lottery: Solution) -> list[float]:
    """The transplants that each plan expects."""
    parts = lottery.samples if isinstance(lottery, Averaged) else [lottery]
    return [part.transplants_under(plan) for part in parts for plan in part.plans]


def is_one_plan(policy: Policy) -> bool:
    """The baseline's concept draws by lot too, if it must even out ties or keep a floor."""
    return policy.concept == BASELINE.name and not (policy.even_ties or policy.binds_average)


def with_best_baseline(lotteries: Mapping[str, Solution]) -> dict[str, Solution]:
    """Lotteries under the same rules, with the best baseline that any of them knows.

    A solve that was stopped may have found only a poor one.
    """
    if not lotteries:
        return {}
    best = best_informed(lotteries.values())

    def informed(solution: Solution) -> Solution:
        if _baseline_utility(solution) >= _baseline_utility(best) - SAME:
            return solution
        forecasts = solution.forecasts
        if forecasts is not None:
            forecasts = {**forecasts, **(best.forecasts or {})}
        return replace(solution, baseline=best.baseline, forecasts=forecasts)

    return {label: informed(solution) for label, solution in lotteries.items()}


def best_informed(lotteries: Iterable[Solution]) -> Solution:
    """Of lotteries under the same rules, the first proven one, or that with the best baseline."""
    listed = list(lotteries)
    proven = (solution for solution in listed if solution.status == "optimal")
    return next(proven, None) or max(listed, key=_baseline_utility)


def _baseline_utility(solution: Solution) -> float:
    return solution.utility_under(solution.baseline)


def as_lottery(solution: Solution, plan: Plan) -> Solution:
    """The solution's baseline or current rule's plan, as a lottery that is only for show."""
    patients = counted_patients([solution])
    return replace(
        solution,
        policy=replace(solution.policy, concept=BASELINE.name, scheme=""),
        # The current rule's plan is always proven, and the baseline once its solve has ended.
        status="optimal" if plan is solution.current else solution.status,
        gap=None,
        accuracy=Accuracy(),
        plans=(plan,),
        probabilities=(1.0,),
        matchable=patients,
        unmatchable={n: why for n, why in solution.unmatchable.items() if n not in patients},
        claims=None,
        ideal=None,
        reference=None,
        difference=None,
    )
