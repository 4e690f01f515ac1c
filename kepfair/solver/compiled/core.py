"""The core: the exchanges that a relaxation's optimum could use, and ejection chains among them."""

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.compiled.ejection import DEPTH, Board, eject
from kepfair.solver.exchanges import Exchanges
from kepfair.solver.formulation import Formulation
from kepfair.solver.graph import NOBODY
from kepfair.solver.relaxed import Relaxed

_CHAINS_A_PATIENT = 1.5
_LEAST_A_PATIENT = 1.5
_MOST_A_VERTEX = 100
_MOST_COLUMNS = 300_000
_NOISE = 1 << 14


class Core:
    def __init__(self, formulation: Formulation, focus: Relaxed) -> None:
        graph = self._graph = formulation.graph
        self._focus, self._random = focus, np.random.default_rng(len(focus.support))
        count = np.clip(
            (focus.reduced > -1e-5).sum(), int(_LEAST_A_PATIENT * graph.n), _MOST_COLUMNS
        )
        columns = self._random.permutation(focus.closest_columns(count, self._random))
        members = Exchanges.of_columns(formulation, columns).members
        # A vertex with few exchanges keeps them all.
        vertices, exchanges = _by_vertex(members)
        ranks = np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
        self._exchanges = Exchanges(graph, members[np.unique(exchanges[ranks < _MOST_A_VERTEX])])
        vertices, exchanges = _by_vertex(self._exchanges.members)
        self._starts = np.searchsorted(vertices, np.arange(len(graph.arcs) + 1))
        self._choices, self._present = 1 + exchanges, np.unique(vertices)
        self._noise = self._random.random(_NOISE)

    def improve(self, givers: Array, weights: Array) -> Array:
        """A plan that weighs no less than this one."""
        if not len(self._present):
            return givers
        board, random = self._board(givers, weights), self._random
        vertices = random.choice(self._present, int(_CHAINS_A_PATIENT * self._graph.n))
        firsts = self._choices[random.integers(self._starts[vertices], self._starts[vertices + 1])]
        typical_need = board.need.sum() / max(1, np.count_nonzero(board.need))
        heats = typical_need * random.random(len(firsts))
        hope = float(np.std(weights - self._focus.slope))
        eject(board, firsts, heats, hope, int(random.integers(_NOISE)))
        return Exchanges(self._graph, board.members[np.unique(board.owner[:-1])]).givers

    def _board(self, givers: Array, weights: Array) -> Board:
        """The core's exchanges, followed by those of the plan that are worth keeping."""
        graph, core, own = self._graph, self._exchanges, Exchanges.of_plan(self._graph, givers)
        members = np.vstack([np.full((1, graph.widest), NOBODY), core.members, own.members])
        worth = np.concatenate([[0], core.worth(weights), own.worth(weights)])
        owner = np.zeros(len(graph.arcs) + 1, dtype=np.int64)
        owner[own.members] = np.arange(1 + len(core.members), len(members))[:, None]
        owner[worth[owner] < 0] = 0
        gains = np.append(weights[: graph.n], np.zeros(len(graph.arcs) - graph.n))
        return Board(
            members=members,
            sizes=np.concatenate([[0], core.sizes, own.sizes]),
            worth=worth,
            starts=self._starts,
            choices=self._choices,
            need=np.maximum(gains - self._focus.prices, 0),
            noise=self._noise,
            owner=owner,
            placed=np.full(len(members), -1),
            log=np.empty(DEPTH * (graph.widest + 1), dtype=np.int64),
            opened=np.empty(len(graph.arcs) + graph.widest**2, dtype=np.int64),
        )


def _by_vertex(members: Array) -> tuple[Array, Array]:
    """Every pair of a vertex and an exchange that holds it, sorted by vertex."""
    exchanges, places = np.nonzero(members != NOBODY)
    order = np.argsort(members[exchanges, places], kind="stable")
    return members[exchanges, places][order], exchanges[order]
