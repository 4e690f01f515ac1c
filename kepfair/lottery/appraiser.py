"""What a policy's criteria and failures make of given plans."""

from collections.abc import Iterable, Iterator, Sequence

from kepfair.fairness.compatible_pairs import compatible_pairs
from kepfair.fairness.criteria import Measure
from kepfair.fairness.exchange_table import ExchangeTable, People
from kepfair.fairness.failures import Failures
from kepfair.fairness.members import unusable_transplants
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Forecast, Level
from kepfair.pool.model import Pool
from kepfair.pool.plan import Exchange, Plan

# A plan may miss a criterion by this much, for each unit of the largest score or of 100: above
# the solver's margins, and below the fifth decimal of a UK score.
_CRITERION_MARGIN = 3e-8


class Appraiser:
    """The pool is `as_offered` under the policy. Plans hold only the `patients`."""

    def __init__(self, pool: Pool, policy: Policy, patients: Sequence[str]) -> None:
        usable, self._policy = pool.without(transplants=unusable_transplants(pool, policy)), policy
        self._people = People(usable, patients, compatible_pairs(pool, policy))
        self._failures = Failures(self._people, policy)
        self.margin = _CRITERION_MARGIN * max(100.0, float(self._people.scores.max()))

    def forecasts(self, plans: Iterable[Plan]) -> dict[Exchange, Forecast]:
        exchanges = list(dict.fromkeys(exchange for plan in plans for exchange in plan.exchanges))
        chances, scores = self._failures.forecast(ExchangeTable.of(self._people, exchanges))
        by_score = self._policy.utility == "score"
        return {
            exchange: Forecast(tuple(row[: len(exchange.transplants)]), score if by_score else None)
            for exchange, row, score in zip(
                exchanges, chances.tolist(), scores.tolist(), strict=True
            )
        }

    def total(self, plan: Plan, measure: Measure) -> float:
        table = ExchangeTable.of(self._people, plan.exchanges)
        if measure.value is not None:
            return float(measure.value(table).sum())
        chances, scores = self._failures.forecast(table)
        return float((scores if self._policy.utility == "score" else chances * table.counts).sum())

    def missed(self, plan: Plan, levels: Sequence[Level]) -> Iterator[str]:
        """A phrase for each of the policy's criteria that this plan is not within."""
        for measure, total, level in self.shortfalls(plan, levels):
            yield f"{measure.name} is {total:.10g}, too far from the best, {level.best:.10g}"

    def shortfalls(
        self, plan: Plan, levels: Sequence[Level]
    ) -> Iterator[tuple[Measure, float, Level]]:
        for criterion, level in zip(self._policy.criteria, levels, strict=True):
            total = self.total(plan, criterion.measure)
            if criterion.measure.sign * (level.best - total) > level.tolerance + self.margin:
                yield criterion.measure, total, level
