"""The core: the exchanges that a relaxation's optimum could use, and ejection chains among them."""

from collections.abc import Sequence

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.model.constraints import Constraint, on_outcome
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import NOBODY
from kepfair.solver.model.joining import joined_chains
from kepfair.solver.params import EjectionParams
from kepfair.solver.pricing.compiled.ejection import DEPTH, State, eject
from kepfair.solver.relaxation.relaxed import Relaxed

# So many random numbers are drawn once, and reused. It must be a power of 2.
_RANDOM_NUMBERS = 1 << 14
# Where few columns tie with the optimum, the core is filled up to so many for each patient.
_MIN_COLUMNS_PER_PATIENT = 1.5
# An exchange stays in the core if it is among the first so many of one of its vertices.
_EXCHANGES_PER_VERTEX = 100
# A wide core also has so many of each patient's cheapest columns.
_WIDE_COLUMNS_PER_PATIENT = 8
# Of the chains with each number of segments, it has at most so many for each patient.
_JOINED_PER_PATIENT = 10
# One call of `improve` tries so many ejection chains for each patient.
_CHAINS_PER_PATIENT = 1.5


class Core:
    """The core is a small table of promising exchanges, in which ejection chains improve plans.

    It has the cycles and the starts of chains whose reduced cost ties with a relaxation's optimum,
    or the cheapest if few tie. This class prepares the arrays, and `ejection.eject` searches them.

    Args:
        formulation: The columns to choose from.
        focus: The relaxation's optimum. Its reduced costs choose the exchanges, and its prices
            steer the search.
        params: The limit on the core's size.
        is_wide: Whether the weights may favour patients whom that optimum leaves out. Each
            patient's cheapest columns then join too, and half the chains start at somebody who is
            left out.
    """

    def __init__(
        self, formulation: Formulation, focus: Relaxed, params: EjectionParams, is_wide: bool
    ) -> None:
        self._values = formulation.values
        graph = self._graph = formulation.graph
        self.focus, self._random = focus, np.random.default_rng(len(focus.support))
        ties = (focus.reduced > -tolerances.NEAR_TIE).sum()
        count = np.clip(ties, int(_MIN_COLUMNS_PER_PATIENT * graph.n), params.most_columns)
        columns = focus.closest_columns(count, self._random)
        self._is_wide = is_wide
        if is_wide:
            columns = np.union1d(columns, _cheapest_of_each(formulation, focus, params))
        columns = self._random.permutation(columns)
        listed = formulation.exchanges(columns)
        if formulation.position[columns].max(initial=0) > 1:
            most = _JOINED_PER_PATIENT * graph.n
            for segments in (focus.support, columns):
                listed = listed.followed_by(
                    joined_chains(formulation, segments, most, self._random)
                )
        # A vertex with few exchanges keeps them all.
        vertices, exchanges = _by_vertex(listed.members)
        ranks = np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
        kept = np.unique(exchanges[ranks < _EXCHANGES_PER_VERTEX])
        self._exchanges = listed.take(kept)
        self._outcomes = self._values.matrix(self._exchanges).T
        vertices, exchanges = _by_vertex(self._exchanges.members)
        self._starts = np.searchsorted(vertices, np.arange(len(graph.arcs) + 1))
        self._choices, self._present = 1 + exchanges, np.unique(vertices)
        self._noise = self._random.random(_RANDOM_NUMBERS)

    def improve(self, donors: Array, weights: Array, rows: Sequence[Constraint]) -> Array:
        """Try one batch of ejection chains on a plan.

        Args:
            donors: The plan to start from.
            weights: The weights on the outcome.
            rows: Rows on the outcome that every change must leave met.

        Returns:
            A plan that weighs no less.
        """
        if not len(self._present):
            return donors
        own = Exchanges.of_plan(self._graph, donors)
        state, random = self._state(own, weights, rows), self._random
        # Each chain starts by placing a random exchange of one of these vertices.
        vertices = random.choice(self._present, int(_CHAINS_PER_PATIENT * self._graph.n))
        unmet_need = (state.need * (state.owner[:-1] == 0))[self._present]
        if self._is_wide and unmet_need.any():
            odds = unmet_need / unmet_need.sum()
            vertices[::2] = random.choice(self._present, len(vertices[::2]), p=odds)
        firsts = self._choices[random.integers(self._starts[vertices], self._starts[vertices + 1])]
        typical_need = state.need.sum() / max(1, np.count_nonzero(state.need))
        noises = typical_need * random.random(len(firsts))
        leeway = float(np.std(weights - self.focus.slope))
        eject(state, firsts, noises, leeway, int(random.integers(_RANDOM_NUMBERS)))
        variants = np.concatenate([[0], self._exchanges.variants, own.variants])
        in_plan = np.unique(state.owner[:-1])
        return Exchanges(self._graph, state.members, variants).take(in_plan).donors

    def _state(self, own: Exchanges, weights: Array, rows: Sequence[Constraint]) -> State:
        """Lay out the search's table: an empty row, the core's exchanges, and the plan's `own`."""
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
            # No rule can need an exchange of negative weight, so it leaves the plan at once.
            owner[totals[owner, 0] < 0] = 0
        gains = np.append(self._values.by_patient(steered), np.zeros(len(graph.arcs) - graph.n))
        return State(
            members=members,
            sizes=np.concatenate([[0], core.sizes, own.sizes]),
            worth=worth,
            totals=totals,
            slack=np.array([0, *(row.high for row in rows)]) + owned[:, 1:].sum(axis=0),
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
    """Return the columns that have the best reduced costs among those of some patient."""
    order = np.argsort(-focus.reduced, kind="stable")[: params.most_columns]
    patients, columns = _by_vertex(formulation.heads[order])
    ranks = np.arange(len(patients)) - np.searchsorted(patients, patients)
    return order[columns[ranks < _WIDE_COLUMNS_PER_PATIENT]]


def _by_vertex(members: Array) -> tuple[Array, Array]:
    """Return every pair of a vertex and an exchange that holds it, sorted by vertex."""
    exchanges, places = np.nonzero(members != NOBODY)
    order = np.argsort(members[exchanges, places], kind="stable")
    return members[exchanges, places][order], exchanges[order]
