"""Ejection chains over a table of exchanges.

A chain of moves puts an exchange into the plan and ejects those that overlap it. It goes on with
an exchange for a vertex that was left out, and so forth. Its best beginning is kept.
"""

from typing import NamedTuple

import numpy as np
from numba import njit, typeof

from kepfair.fairness.program import Array
from kepfair.solver.compiled.jit import compiled

DEPTH = 30
# A chain that has left out more vertices than this seldom closes.
_MOST_OPEN = 5
_MOST_CANDIDATES = 15


class Board(NamedTuple):
    """Exchanges are rows of `members`. Row 0 is empty, and is the `owner` of all left out.

    Vertex v is in the exchanges `choices[starts[v] : starts[v + 1]]`, and `need[v]` is about what
    leaving it out costs. `noise` holds random numbers below 1, and its length is a power of 2.
    The rest is scratch: the chain that `placed` each exchange, the moves, and the open vertices.
    """

    members: Array
    sizes: Array
    worth: Array
    starts: Array
    choices: Array
    need: Array
    noise: Array
    owner: Array
    placed: Array
    log: Array
    opened: Array


@njit(inline="always")
def _own(board: Board, exchange: int, owner: int) -> None:
    for place in range(board.sizes[exchange]):
        board.owner[board.members[exchange, place]] = owner


@njit(inline="always")
def _place(board: Board, exchange: int, logged: int, count: int) -> tuple[float, int, int]:
    """Make one move. Return its gain, and the new lengths of the log and of `opened`."""
    gain = board.worth[exchange]
    for place in range(board.sizes[exchange]):
        other = board.owner[board.members[exchange, place]]
        if other:
            _own(board, other, 0)
            gain -= board.worth[other]
            board.log[logged] = -other
            logged += 1
            for member in range(board.sizes[other]):
                board.opened[count] = board.members[other, member]
                count += 1
    _own(board, exchange, exchange)
    board.log[logged] = exchange
    return gain, logged + 1, count


@njit(inline="always")
def _still_open(board: Board, count: int) -> tuple[int, float]:
    """Keep the vertices that need an exchange, the neediest last. Return their count and need."""
    kept, total = 0, 0.0
    for k in range(count):
        vertex = board.opened[k]
        if not board.owner[vertex] and board.need[vertex] > 0:
            place = kept
            while place and _urgency(board, board.opened[place - 1]) > _urgency(board, vertex):
                board.opened[place] = board.opened[place - 1]
                place -= 1
            board.opened[place] = vertex
            kept, total = kept + 1, total + board.need[vertex]
    return kept, total


@njit(inline="always")
def _urgency(board: Board, vertex: int) -> float:
    return board.need[vertex] / (1 + board.starts[vertex + 1] - board.starts[vertex])


@njit(inline="always")
def _best_for(board: Board, vertex: int, chain: int, heat: float, tick: int) -> int:
    """The vertex's best exchange under some noise, or 0 if all would undo a move of this chain."""
    first, count = board.starts[vertex], board.starts[vertex + 1] - board.starts[vertex]
    mask, best, top = len(board.noise) - 1, 0, -np.inf
    first += int(board.noise[tick & mask] * (max(count - _MOST_CANDIDATES, 0) + 1))
    for k in range(first, first + min(count, _MOST_CANDIDATES)):
        exchange = board.choices[k]
        gain = board.worth[exchange] + heat * board.noise[(tick + k) & mask]
        for place in range(board.sizes[exchange]):
            other = board.owner[board.members[exchange, place]]
            loss = np.inf if board.placed[other] == chain else board.worth[other]
            for earlier in range(place):
                if board.owner[board.members[exchange, earlier]] == other:
                    loss = 0.0
            gain -= loss
        if gain > top:
            best, top = exchange, gain
    return best


_WHOLES, _REALS, _ROWS = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0), np.int64)
_BOARD = Board(_ROWS, _WHOLES, _REALS, _WHOLES, _WHOLES, _REALS, _REALS, *[_WHOLES] * 4)


@compiled(tuple(map(typeof, (_BOARD, _WHOLES, _REALS, 0.0, 0))))
def eject(board: Board, firsts: Array, heats: Array, hope: float, tick: int) -> None:
    """Try a chain from each first exchange. One ends when it trails by more than `hope`."""
    for chain in range(len(firsts)):
        exchange, logged, kept, count, gain, top = firsts[chain], 0, 0, 0, 0.0, 0.0
        for _ in range(DEPTH * (board.owner[board.members[exchange, 0]] != exchange)):
            change, logged, count = _place(board, exchange, logged, count)
            board.placed[exchange] = chain
            gain += change
            if gain >= top:
                top, kept = gain, logged
            count, need = _still_open(board, count)
            exchange = 0
            while not exchange and 0 < count <= _MOST_OPEN and gain + need + hope >= top:
                count, tick = count - 1, tick + 101
                exchange = _best_for(board, board.opened[count], chain, heats[chain], tick)
                need -= board.need[board.opened[count]]
            if not exchange:
                break
        for entry in range(logged - 1, kept - 1, -1):
            _own(board, abs(board.log[entry]), max(-board.log[entry], 0))
