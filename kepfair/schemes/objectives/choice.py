"""From a policy's concept to the objective that serves it."""

from collections.abc import Hashable, Mapping

import numpy as np

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.groups import require_usable_scale
from kepfair.fairness.policy import Policy
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.objectives.incumbent import Utility
from kepfair.schemes.objectives.leximin import Leximin
from kepfair.schemes.objectives.run import Run
from kepfair.schemes.objectives.tradeoff import TradeOff
from kepfair.schemes.pareto.tangents import TangentSearch
from kepfair.schemes.pareto.weighted_sums import WeightedSums
from kepfair.solver.tolerances import EVEN, LINEAR, SMOOTH


def new_run(
    instance: Instance,
    policy: Policy,
    priority: Mapping[str, float],
    fronts: dict[Hashable, WeightedSums],
) -> Run:
    """`fronts` are the instance's. All schemes and weights of a concept share one."""
    concept = CONCEPTS[policy.concept]
    if concept.program is None:
        objective = Leximin(instance) if concept.is_lexicographic else Utility(instance)
        return Run(instance, policy, objective, instance.base)
    weights = np.ones(instance.graph.n)
    if concept.uses_priority:
        weights = np.array([priority.get(name, 0.0) for name in instance.graph.patients])
        require_usable_scale(policy.priority.column or "priority", weights.tolist())
    precision = (EVEN if policy.even_ties else SMOOTH) if concept.is_smooth else LINEAR
    if (key := (concept.name, weights.tobytes(), precision)) not in fronts:
        fairness = concept.program(instance.base, weights)
        fronts[key] = _front_search(instance)(instance, fairness, concept.unit(weights), precision)
    trade_off = TradeOff(
        fronts[key], policy, concept.reference(weights) if concept.reference else None
    )
    return Run(instance, policy, trade_off, fronts[key].fairness)


def _front_search(instance: Instance) -> type[TangentSearch]:
    if instance.maximiser.method.name == "fast":
        return TangentSearch
    from kepfair.schemes.pareto.conic import ConicSearch  # It imports CVXPY.

    return ConicSearch
