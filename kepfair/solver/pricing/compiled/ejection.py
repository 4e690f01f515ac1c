"""Ejection chains over a table of exchanges.

A chain of moves puts an exchange into the plan and ejects those that overlap it. It goes on with
an exchange for a vertex that was left out, and so forth. Its best beginning is kept.
"""

from typing import NamedTuple

import numpy as np
from numba import njit, typeof

from kepfair.fairness.program import Array
from kepfair.solver.pricing.compiled.jit import compiled

# The most moves in a chain.
DEPTH = 30
# A chain that has left out more vertices than this seldom closes.
_MOST_OPEN = 5
# A move tries a run of so many of a vertex's exchanges.
_MOST_CANDIDATES = 15
# A prime step through the random numbers, so that moves do not see the same ones.
_STRIDE = 101


class State(NamedTuple):
    """Exchanges are rows of `members`. Row 0 is empty, and is the `owner` of all left out.

    Vertex v is in the exchanges `choices[starts[v] : starts[v + 1]]`, and `need[v]` is about what
    leaving it out costs. `noise` holds random numbers below 1, and its length is a power of 2.
    `worth` steers, and counts what the rules charge. What decides is a row of `totals`: the
    exchange's weight, and then what it adds to each rule's `slack`, which must not fall below 0.
    The rest is scratch: the chain that `placed` each exchange, the moves, and the open vertices.
    """

    members: Array
    sizes: Array
    worth: Array
    totals: Array
    slack: Array
    starts: Array
    choices: Array
    need: Array
    noise: Array
    owner: Array
    placed: Array
    log: Array
    opened: Array


@njit(inline="always")
def _own(state: State, exchange: int, owner: int) -> None:
    for place in range(state.sizes[exchange]):
        state.owner[state.members[exchange, place]] = owner


@njit(inline="always")
def _place(state: State, exchange: int, logged: int, count: int) -> tuple[float, int, int]:
    """Make one move. Return its gain, and the new lengths of the log and of `opened`."""
    gain = state.worth[exchange]
    for place in range(state.sizes[exchange]):
        other = state.owner[state.members[exchange, place]]
        if other:
            _own(state, other, 0)
            gain -= state.worth[other]
            state.log[logged] = -other
            logged += 1
            for member in range(state.sizes[other]):
                state.opened[count] = state.members[other, member]
                count += 1
    _own(state, exchange, exchange)
    state.log[logged] = exchange
    return gain, logged + 1, count


@njit(inline="always")
def _add_up(state: State, first: int, last: int, sums: Array) -> None:
    """Add the totals of this part of the log."""
    for entry in range(first, last):
        exchange = state.log[entry]
        for k in range(len(sums)):
            sums[k] += state.totals[exchange, k] if exchange > 0 else -state.totals[-exchange, k]


@njit(inline="always")
def _keeps_rules(state: State, sums: Array) -> bool:
    broken = 0
    for k in range(1, len(sums)):
        broken += state.slack[k] + sums[k] < 0
    return not broken


@njit(inline="always")
def _still_open(state: State, count: int) -> tuple[int, float]:
    """Keep the vertices that need an exchange, the neediest last. Return their count and need."""
    kept, total = 0, 0.0
    for k in range(count):
        vertex = state.opened[k]
        if not state.owner[vertex] and state.need[vertex] > 0:
            place = kept
            while place and _urgency(state, state.opened[place - 1]) > _urgency(state, vertex):
                state.opened[place] = state.opened[place - 1]
                place -= 1
            state.opened[place] = vertex
            kept, total = kept + 1, total + state.need[vertex]
    return kept, total


@njit(inline="always")
def _urgency(state: State, vertex: int) -> float:
    return state.need[vertex] / (1 + state.starts[vertex + 1] - state.starts[vertex])


@njit(inline="always")
def _best_for(state: State, vertex: int, chain: int, noise: float, tick: int) -> int:
    """The vertex's best exchange under some noise, or 0 if all would undo a move of this chain."""
    first, count = state.starts[vertex], state.starts[vertex + 1] - state.starts[vertex]
    mask, best, top = len(state.noise) - 1, 0, -np.inf
    first += int(state.noise[tick & mask] * (max(count - _MOST_CANDIDATES, 0) + 1))
    for k in range(first, first + min(count, _MOST_CANDIDATES)):
        exchange = state.choices[k]
        gain = state.worth[exchange] + noise * state.noise[(tick + k) & mask]
        for place in range(state.sizes[exchange]):
            other = state.owner[state.members[exchange, place]]
            loss = np.inf if state.placed[other] == chain else state.worth[other]
            for earlier in range(place):
                if state.owner[state.members[exchange, earlier]] == other:
                    loss = 0.0
            gain -= loss
        if gain > top:
            best, top = exchange, gain
    return best


_WHOLES, _REALS, _ROWS = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0), np.int64)
_TABLE = np.zeros((0, 0))
_STATE = State(
    _ROWS, _WHOLES, _REALS, _TABLE, _REALS, _WHOLES, _WHOLES, _REALS, _REALS, *[_WHOLES] * 4
)


@compiled(tuple(map(typeof, (_STATE, _WHOLES, _REALS, 0.0, 0))))
def eject(state: State, firsts: Array, noises: Array, leeway: float, tick: int) -> None:
    """Try a chain from each first exchange. One ends when it trails by more than `leeway`."""
    sums = np.zeros(len(state.slack))
    for chain in range(len(firsts)):
        exchange, logged, kept, count, gain, top = firsts[chain], 0, 0, 0, 0.0, 0.0
        sums[:], best = 0.0, 0.0
        for _ in range(DEPTH * (state.owner[state.members[exchange, 0]] != exchange)):
            before = logged
            change, logged, count = _place(state, exchange, logged, count)
            _add_up(state, before, logged, sums)
            state.placed[exchange] = chain
            gain += change
            if sums[0] >= best and _keeps_rules(state, sums):
                top, kept, best = gain, logged, sums[0]
            count, need = _still_open(state, count)
            exchange = 0
            while not exchange and 0 < count <= _MOST_OPEN and gain + need + leeway >= top:
                count, tick = count - 1, tick + _STRIDE
                exchange = _best_for(state, state.opened[count], chain, noises[chain], tick)
                need -= state.need[state.opened[count]]
            if not exchange:
                break
        for entry in range(logged - 1, kept - 1, -1):
            _own(state, abs(state.log[entry]), max(-state.log[entry], 0))
        _add_up(state, 0, kept, state.slack)
