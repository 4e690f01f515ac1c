"""Taking a policy's criteria in turn: the best on each, and the plans within its tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from kepfair.errors import SolverError
from kepfair.fairness.criteria import SCORE_DECIMALS, TRANSPLANTS, Criterion
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Array
from kepfair.lottery.solution import Level
from kepfair.schemes.instance.valuation import measure_weights
from kepfair.schemes.maximiser import Maximiser, Record
from kepfair.solver import tolerances
from kepfair.solver.engines.engine import Search
from kepfair.solver.model.rules import Limit
from kepfair.solver.tolerances import Precision


@dataclass(frozen=True)
class Interim:
    """A way to some allowed plans, while who is matchable is still open.

    Unless it `is_proven`, the last level is only the best found.
    """

    maximiser: Callable[[], Maximiser]
    levels: tuple[Level, ...]
    is_proven: bool = True


def under_criteria(
    maximiser: Maximiser, policy: Policy, on_rules: Callable[[Interim], None]
) -> tuple[Maximiser, tuple[Level, ...]]:
    levels: tuple[Level, ...] = ()
    for number, criterion in enumerate(policy.criteria, 1):
        # A later rule could still shut out any plan.
        is_last = number == len(policy.criteria) and policy.max_loss is None
        offer = on_rules if is_last else lambda _: None
        record = partial(_offer_sure_plans, offer, maximiser, criterion, levels)
        best = _prove_best(maximiser, criterion, record)
        maximiser, levels = _within(maximiser, criterion, best), (*levels, _level(criterion, best))
    return maximiser, levels


def _prove_best(maximiser: Maximiser, criterion: Criterion, record: Record) -> float:
    """As in all of this module, the value has the sign under which more is better."""
    measure, model = criterion.measure, maximiser.model
    maximiser.reporter.begin(f"criterion: {measure.label[0].lower()}{measure.label[1:]}")
    weights = measure_weights(model.values, measure)
    program, known = model.values.blank.weighing(weights), [model.plans.max_weight(weights)]
    margin = _margin(weights)
    search = maximiser.maximise(program, known, Precision(margin / 10, margin), record=record)
    if search.gap > 2 * margin:
        raise SolverError(
            f"The solvers could not prove the best on {criterion.name}. Please report it."
        )
    return search.value


def _offer_sure_plans(
    on_rules: Callable[[Interim], None],
    maximiser: Maximiser,
    criterion: Criterion,
    earlier: tuple[Level, ...],
    search: Search,
) -> None:
    """A plan within the tolerance of every value up to the bound is allowed, whichever is best."""
    strictest = max(search.value, search.bound, key=partial(_least, criterion))
    if math.isfinite(search.bound) and search.value >= _least(criterion, strictest):
        levels = (*earlier, _level(criterion, search.value))
        on_rules(Interim(partial(_within, maximiser, criterion, strictest), levels, False))


def _within(maximiser: Maximiser, criterion: Criterion, best: float) -> Maximiser:
    rules, measure = maximiser.model.rules, criterion.measure
    weigh = cache(partial(measure_weights, measure=measure))
    margin = _margin(weigh(maximiser.model.values))
    least = _least(criterion, best) - margin
    if measure is TRANSPLANTS:
        # The heuristics keep to this rule as they go, and to a limit only by steering.
        return maximiser.with_rules(fewest=max(math.ceil(least), rules.fewest))
    limit = Limit(weigh, math.ceil(least)) if measure.is_count else Limit(weigh, least, margin)
    return maximiser.with_rules(limits=(*rules.limits, limit))


def _least(criterion: Criterion, best: float) -> float:
    return best - _level(criterion, best).tolerance


def _level(criterion: Criterion, best: float) -> Level:
    stated = round(criterion.measure.sign * best, SCORE_DECIMALS) + 0.0
    return Level(criterion.name, stated, criterion.allowance(stated))


def _margin(weights: Array) -> float:
    return tolerances.criterion_margin(float(np.abs(weights).max()))
