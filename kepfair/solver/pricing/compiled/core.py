"""The core: the exchanges that a relaxation's optimum could use, and ejection chains among them."""

from collections.abc import Sequence

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.model.constraints import Constraint, on_outcome
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import NOBODY
from kepfair.solver.params import EjectionParams
from kepfair.solver.pricing.compiled.ejection import DEPTH, State, eject
from kepfair.solver.relaxation.relaxed import Relaxed

# So many random numbers are drawn once, and reused. It must be a power of 2.
_NOISE = 1 << 14


class Core:
    """One that `is_wide` also serves patients whom the optimum leaves out."""

    def __init__(
        self, formulation: Formulation, focus: Relaxed, params: EjectionParams, is_wide: bool
    ) -> None:
        self._values, self._params = formulation.values, params
        graph = self._graph = formulation.graph
        self.focus, self._random = focus, np.random.default_rng(len(focus.support))
        ties = (focus.reduced > -tolerances.NEAR_TIE).sum()
        count = np.clip(ties, int(params.least_per_patient * graph.n), params.most_columns)
        columns = focus.closest_columns(count, self._random)
        self._is_wide = is_wide
        if is_wide:
            columns = np.union1d(columns, _cheapest_of_each(formulation, focus, params))
        columns = self._random.permutation(columns)
        listed = formulation.exchanges(columns)
        # A vertex with few exchanges keeps them all.
        vertices, exchanges = _by_vertex(listed.members)
        ranks = np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
        kept = np.unique(exchanges[ranks < params.most_per_vertex])
        self._exchanges = listed.take(kept)
        self._outcomes = self._values.matrix(self._exchanges).T
        vertices, exchanges = _by_vertex(self._exchanges.members)
        self._starts = np.searchsorted(vertices, np.arange(len(graph.arcs) + 1))
        self._choices, self._present = 1 + exchanges, np.unique(vertices)
        self._noise = self._random.random(_NOISE)

    def improve(self, donors: Array, weights: Array, rows: Sequence[Constraint]) -> Array:
        """A plan that weighs no less than this one, and still meets these rows on its outcome."""
        if not len(self._present):
            return donors
        own = Exchanges.of_plan(self._graph, donors)
        state, random = self._state(own, weights, rows), self._random
        vertices = random.choice(
            self._present, int(self._params.chains_per_patient * self._graph.n)
        )
        wanted = (state.need * (state.owner[:-1] == 0))[self._present]
        if self._is_wide and wanted.any():
            odds = wanted / wanted.sum()
            vertices[::2] = random.choice(self._present, len(vertices[::2]), p=odds)
        firsts = self._choices[random.integers(self._starts[vertices], self._starts[vertices + 1])]
        typical_need = state.need.sum() / max(1, np.count_nonzero(state.need))
        noises = typical_need * random.random(len(firsts))
        leeway = float(np.std(weights - self.focus.slope))
        eject(state, firsts, noises, leeway, int(random.integers(_NOISE)))
        variants = np.r_[0, self._exchanges.variants, own.variants]
        return (
            Exchanges(self._graph, state.members, variants).take(np.unique(state.owner[:-1])).donors
        )

    def _state(self, own: Exchanges, weights: Array, rows: Sequence[Constraint]) -> State:
        """The core's exchanges, followed by those of the plan that are worth keeping."""
        graph, core = self._graph, self._exchanges
        members = np.vstack([np.full((1, graph.widest), NOBODY), core.members, own.members])
        steered = weights + self.focus.charges
        weighings = np.vstack([steered, weights, -on_outcome(rows, len(weights))]).T
        owned = self._values.weigh_exchanges(own, weighings)
        table = np.vstack([np.zeros(weighings.shape[1]), self._outcomes @ weighings, owned])
        worth, totals = table[:, 0].copy(), table[:, 1:].copy()
        owner = np.zeros(len(graph.arcs) + 1, dtype=np.int64)
        owner[own.members] = np.arange(1 + len(core.members), len(members))[:, None]
        if not rows:
            owner[totals[owner, 0] < 0] = 0
        gains = np.append(self._values.by_patient(steered), np.zeros(len(graph.arcs) - graph.n))
        return State(
            members=members,
            sizes=np.concatenate([[0], core.sizes, own.sizes]),
            worth=worth,
            totals=totals,
            slack=np.r_[0, [row.high for row in rows]] + owned[:, 1:].sum(axis=0),
            starts=self._starts,
            choices=self._choices,
            need=np.maximum(gains - self.focus.prices, 0),
            noise=self._noise,
            owner=owner,
            placed=np.full(len(members), -1),
            log=np.empty(DEPTH * (graph.widest + 1), dtype=np.int64),
            opened=np.empty(len(graph.arcs) + graph.widest**2, dtype=np.int64),
        )


def _cheapest_of_each(formulation: Formulation, focus: Relaxed, params: EjectionParams) -> Array:
    order = np.argsort(-focus.reduced, kind="stable")[: params.most_columns]
    patients, columns = _by_vertex(formulation.heads[order])
    ranks = np.arange(len(patients)) - np.searchsorted(patients, patients)
    return order[columns[ranks < params.own_columns]]


def _by_vertex(members: Array) -> tuple[Array, Array]:
    """Every pair of a vertex and an exchange that holds it, sorted by vertex."""
    exchanges, places = np.nonzero(members != NOBODY)
    order = np.argsort(members[exchanges, places], kind="stable")
    return members[exchanges, places][order], exchanges[order]
