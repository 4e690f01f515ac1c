"""Members' quotas as the solver's limits: least weights on a plan's covers and totals."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from kepfair.fairness.program import Array
from kepfair.fairness.quotas import MemberQuotas
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.schemes.instance.valuation import given_weights
from kepfair.solver.model.graph import Graph
from kepfair.solver.model.quotas import Quotas, members_of
from kepfair.solver.model.rules import Limit
from kepfair.solver.model.values import Values

_Weigh = Callable[[Values, int], Array]


def ceilings(quotas: MemberQuotas) -> dict[str, object]:
    """The `PlanRules` for the capacities and the balances. The empty plan keeps them all."""
    if not (quotas.most or quotas.moves):
        return {"limits": ()}
    names = quotas.people.names
    most = np.array([quotas.most.get(name, np.inf) for name in names], dtype=float)
    moves = np.array([quotas.moves.get(name, (-np.inf, np.inf)) for name in names], dtype=float)
    limits = [
        _limit(weigh, member, sign, bound)
        for weigh, sign, bounds in (
            (_received, -1, most),
            (_balance, 1, moves[:, 0]),
            (_balance, -1, moves[:, 1]),
        )
        for member, bound in enumerate(bounds.tolist())
        # No plan has more transplants than the pool has patients.
        if abs(bound) < len(quotas.people.patients)
    ]
    return {"limits": tuple(limits), "quotas": Quotas(most, moves[:, 0], moves[:, 1])}


def promises(quotas: MemberQuotas) -> list[Limit]:
    """A limit for each member that must receive what it could have alone."""
    names = quotas.people.names
    return [_limit(_gained, names.index(m), 1, fewest) for m, fewest in quotas.fewest.items()]


def joined(plans: Iterable[Plan], graph: Graph, pool: Pool) -> Array:
    """The solver's plan that is made of these, which have nobody in common."""
    vertex = {name: v for v, name in enumerate(graph.patients)}
    altruist = {donor.id: graph.n + k for k, donor in enumerate(pool.altruists)}
    donors = graph.no_plan()
    for t in (t for plan in plans for t in plan.transplants):
        own = pool.donor_by_id[t.donor].patient
        donors[vertex[t.patient]] = altruist[t.donor] if own is None else vertex[own]
    return donors


def _limit(weigh: _Weigh, member: int, sign: int, bound: float) -> Limit:
    """The limit that keeps a figure at or above the bound, or with a sign of -1 at or below it."""
    return Limit(cache(lambda values: sign * weigh(values, member)), sign * bound)


def _received(values: Values, member: int) -> Array:
    return values.on_covers(members_of(values.graph)[: values.graph.n] == member)


def _gained(values: Values, member: int) -> Array:
    return _received(values, member) * values.counting


def _balance(values: Values, member: int) -> Array:
    return given_weights(values, member) - _received(values, member)
