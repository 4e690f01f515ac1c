"""Alternating paths over single arcs, for plans whose chains are too long to list.

A path starts by cutting one arc, or with a patient who has no donor. What comes after the cut is
*loose*. Each move finds a donor for the head of a loose part, and so cuts off whatever that donor
gave to, or splices the part into that donor's exchange. A chain that grows past its cap sheds its
end. The path is kept if nothing is left loose and the plan weighs no less.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, typeof

from kepfair.fairness.program import Array
from kepfair.solver.pricing.compiled.jit import compiled

_NOBODY = -1
# What a vertex is in.
_OUT, _CHAIN, _CYCLE, _LOOSE = 0, 1, 2, 3
# The rows of a layout. A part's `FIRST` is its altruist or its head, and only that has its `SIZE`.
_DONOR, _NEXT, _KIND, _FIRST, _PLACE, _SIZE = range(6)
# A path with more loose parts than this seldom closes.
_MOST_LOOSE = 4
# A loose part that is spliced into an exchange takes the place of at most so many.
_MOST_SKIPPED = 3
_NO_SPLICE = -1
# These allocate nothing, and counting references to their arrays would take most of the time.
_OPTIONS: dict[str, Any] = {"forceinline": True, "_nrt": False}
_step = njit(**_OPTIONS)

# The caps on cycles and chains, the fewest patients in a plan, and the most moves in a path.
Limits = tuple[int, int, int, int]


class Arcs(NamedTuple):
    """Patient v's donors are `donors[starts[v] : starts[v + 1]]`, at `costs[v, donor]`."""

    starts: Array
    donors: Array
    costs: Array


class Weights(NamedTuple):
    """A plan weighs its patients' `gains` and its arcs' `scores`, if there are any.

    The rest only steer: what covering a patient is worth beyond their price, what it costs to
    find them a donor, what a loose vertex costs, the noise on a choice, and the loss that ends
    a path.
    """

    gains: Array
    scores: Array
    needs: Array
    efforts: Array
    per_loose: float
    noise: float
    leeway: float


@_step
def _label(layout: Array, first: int, kind: int) -> None:
    vertex, place = first, 0
    while vertex != _NOBODY and (place == 0 or vertex != first):
        layout[_KIND, vertex], layout[_FIRST, vertex], layout[_PLACE, vertex] = kind, first, place
        vertex, place = layout[_NEXT, vertex], place + 1
    layout[_SIZE, first] = place


@_step
def _cut(layout: Array, donor: int) -> int:
    """Cut the donor's arc, and return its patient."""
    patient = layout[_NEXT, donor]
    if patient != _NOBODY:
        layout[_NEXT, donor] = layout[_DONOR, patient] = _NOBODY
    return patient


@_step
def _after(layout: Array, vertex: int, steps: int) -> int:
    for _ in range(steps):
        vertex = layout[_NEXT, vertex]
    return vertex


@_step
def _cost(layout: Array, weights: Weights, head: int, donor: int, caps: Limits) -> float:
    """About what is left to mend once this donor gives to the head."""
    kind, first, place = layout[_KIND, donor], layout[_FIRST, donor], layout[_PLACE, donor]
    size, onward = layout[_SIZE, head], layout[_NEXT, donor]
    if kind == _OUT:
        return weights.efforts[donor] - weights.needs[donor] + weights.per_loose * (size + 1)
    cost = 0.0 if onward == _NOBODY else weights.efforts[onward]
    if kind == _CYCLE:
        return cost + weights.per_loose * (size + layout[_SIZE, first])
    rest = layout[_SIZE, first] - 1 - place
    if kind == _LOOSE and first == head:
        return cost + weights.per_loose * rest if place < caps[0] else np.inf
    if kind == _LOOSE:
        return cost + weights.per_loose * size
    room = caps[1] - place
    if room <= 0:
        return np.inf
    if size > room:
        cost += weights.efforts[_after(layout, head, room)]
    return cost + weights.per_loose * (rest + max(size - room, 0))


@_step
def _give(layout: Array, head: int, donor: int, max_chain: int, loose: Array, count: int) -> int:
    """Make the donor give to the head. New heads join the `loose` ones: return their count."""
    kind, first = layout[_KIND, donor], layout[_FIRST, donor]
    cut = _cut(layout, donor)
    layout[_NEXT, donor], layout[_DONOR, head] = head, donor
    shed = _NOBODY
    if kind == _OUT:
        cut = donor
    elif kind == _LOOSE:
        _label(layout, first, _CYCLE if first == head else _LOOSE)
    elif kind == _CHAIN:
        room = max_chain - layout[_PLACE, donor]
        if layout[_SIZE, head] > room:
            shed = _cut(layout, _after(layout, donor, room))
        _label(layout, first, _CHAIN)
    for vertex in (shed, cut):
        if vertex != _NOBODY:
            _label(layout, vertex, _LOOSE)
            loose[count], count = vertex, count + 1
    return count


@_step
def _splice_cost(
    layout: Array, arcs: Arcs, weights: Weights, tail: int, donor: int, caps: Limits
) -> tuple[float, int]:
    """The cheapest way for a loose part's tail to give to a later patient of the donor's exchange,
    and how many it then cuts out."""
    size, length = layout[_SIZE, layout[_FIRST, tail]], layout[_SIZE, layout[_FIRST, donor]]
    is_cycle = layout[_KIND, donor] == _CYCLE
    room = caps[0] - length if is_cycle else caps[1] + 1 - length
    patient, least, best = layout[_NEXT, donor], np.inf, 0
    effort = 0.0 if patient == _NOBODY else weights.efforts[patient]
    for skipped in range(min(_MOST_SKIPPED + 1, length)):
        if patient == _NOBODY:
            break
        if size - skipped <= room:
            cost = arcs.costs[patient, tail] + (
                effort + weights.per_loose * skipped if skipped else 0.0
            )
            if cost < least:
                least, best = cost, skipped
        patient = layout[_NEXT, patient]
    return least, best


@_step
def _splice(layout: Array, head: int, donor: int, skipped: int) -> int:
    """Put a loose part after the donor, in the place of so many. Return the first of those."""
    kind, first = layout[_KIND, donor], layout[_FIRST, donor]
    tail, last = _after(layout, head, layout[_SIZE, head] - 1), _after(layout, donor, skipped)
    patient = _cut(layout, last)
    cut = _cut(layout, donor)
    layout[_NEXT, donor], layout[_DONOR, head] = head, donor
    layout[_NEXT, tail], layout[_DONOR, patient] = patient, tail
    _label(layout, donor if kind == _CYCLE else first, kind)
    if cut != _NOBODY:
        _label(layout, cut, _LOOSE)
    return cut


@_step
def _worth(layout: Array, weights: Weights, fewest: int) -> float:
    total, covered = 0.0, 0
    for patient in range(len(weights.gains)):
        donor = layout[_DONOR, patient]
        if donor != _NOBODY:
            score = weights.scores[donor, patient] if len(weights.scores) else 0.0
            total, covered = total + weights.gains[patient] + score, covered + 1
    return total if covered >= fewest else -np.inf


@njit
def _layout(plan: Array, size: int) -> Array:
    layout = np.full((6, size), _NOBODY, dtype=np.int16)
    layout[_KIND] = _OUT
    for patient in np.flatnonzero(plan != _NOBODY):
        layout[_DONOR, patient], layout[_NEXT, plan[patient]] = plan[patient], patient
    for vertex in range(size - 1, -1, -1):
        if vertex >= len(plan):
            _label(layout, vertex, _CHAIN)
        elif plan[vertex] != _NOBODY and layout[_KIND, vertex] == _OUT:
            _label(layout, vertex, _CYCLE)
    return layout


@_step
def _start(layout: Array, head: int) -> int:
    """Make the head loose, and return the donor whom it had."""
    donor = layout[_DONOR, head]
    if donor != _NOBODY:
        _cut(layout, donor)
        if layout[_KIND, head] == _CHAIN:
            _label(layout, layout[_FIRST, head], _CHAIN)
    _label(layout, head, _LOOSE)
    return donor


@_step
def _copy(source: Array, target: Array) -> None:
    for row in range(len(source)):
        for vertex in range(source.shape[1]):
            target[row, vertex] = source[row, vertex]


@_step
def _choose(
    layout: Array,
    arcs: Arcs,
    weights: Weights,
    head: int,
    caps: Limits,
    is_barred: Array,
    noise: float,
    least: float,
) -> tuple[int, int]:
    """The head's best donor under some noise, if any costs less than `least`, and its splice."""
    tail = _after(layout, head, layout[_SIZE, head] - 1)
    choice, skipped = _NOBODY, _NO_SPLICE
    for k in range(arcs.starts[head], arcs.starts[head + 1]):
        donor = arcs.donors[k]
        if is_barred[donor]:
            continue
        cost, skips = _cost(layout, weights, head, donor, caps), _NO_SPLICE
        if layout[_KIND, donor] == _CYCLE or layout[_KIND, donor] == _CHAIN:
            other, count = _splice_cost(layout, arcs, weights, tail, donor, caps)
            if other <= cost:
                cost, skips = other, count
        cost += arcs.costs[head, donor]
        if cost < least:
            cost += noise * np.random.random()
        if cost < least:
            least, choice, skipped = cost, donor, skips
    return choice, skipped


@_step
def _drop_cost(layout: Array, weights: Weights, head: int) -> float:
    onward = layout[_NEXT, head]
    cost = weights.needs[head] + weights.per_loose * (layout[_SIZE, head] - 1)
    return cost if onward == _NOBODY else cost + weights.efforts[onward]


@_step
def _drop(layout: Array, head: int) -> int:
    """Leave the head out, and return the next one."""
    layout[_KIND, head] = _OUT
    onward = _cut(layout, head)
    if onward != _NOBODY:
        _label(layout, onward, _LOOSE)
    return onward


@_step
def _closes(
    layout: Array,
    arcs: Arcs,
    weights: Weights,
    first: int,
    caps: Limits,
    loose: Array,
    has_given: Array,
) -> bool:
    """Follow one path from this patient, and tell if it leaves nothing loose."""
    lost = -weights.needs[first] if layout[_KIND, first] == _OUT else 0.0
    former, noise = _start(layout, first), weights.noise * np.random.random()
    loose[0], count = first, 1
    for move in range(caps[3]):
        count -= 1
        head, onward = loose[count], _NOBODY
        least = _drop_cost(layout, weights, head) + noise * np.random.random()
        # The first move must not undo the cut, or leave out the patient who was to come in.
        if former != _NOBODY and move < 2:
            has_given[former] = move == 0
        if former == _NOBODY and move == 0:
            least = np.inf
        donor, skipped = _choose(layout, arcs, weights, head, caps, has_given, noise, least)
        if donor == _NOBODY:
            lost, onward = lost + weights.needs[head], _drop(layout, head)
        else:
            has_given[donor] = True
            lost += arcs.costs[head, donor]
            lost -= weights.needs[donor] if layout[_KIND, donor] == _OUT else 0.0
            if skipped == _NO_SPLICE:
                count = _give(layout, head, donor, caps[1], loose, count)
            else:
                onward = _splice(layout, head, donor, skipped)
        if onward != _NOBODY:
            loose[count], count = onward, count + 1
        if not 0 < count <= _MOST_LOOSE or lost > weights.leeway:
            break
    return count == 0


_WHOLES, _REALS, _TABLE = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))
_TYPES = Arcs(_WHOLES, _WHOLES, _TABLE), Weights(_REALS, _TABLE, _REALS, _REALS, 0.0, 0.0, 0.0)


@compiled(tuple(map(typeof, (*_TYPES, _WHOLES, _WHOLES, (0, 0, 0, 0), 0))))
def alternate(
    arcs: Arcs, weights: Weights, plan: Array, firsts: Array, caps: Limits, seed: int
) -> Array:
    """The plan after a path from each of the first patients."""
    np.random.seed(seed)
    kept = _layout(plan, arcs.costs.shape[1])
    layout, best = kept.copy(), _worth(kept, weights, 0)
    loose, has_given = np.empty(_MOST_LOOSE + 2, np.int64), np.zeros(kept.shape[1], np.bool_)
    for first in firsts:
        has_given.fill(False)
        is_closed = _closes(layout, arcs, weights, first, caps, loose, has_given)
        worth = _worth(layout, weights, caps[2]) if is_closed else -np.inf
        if worth >= best:
            best = worth
            _copy(layout, kept)
        else:
            _copy(kept, layout)
    return kept[_DONOR, : len(plan)].astype(np.int64)
