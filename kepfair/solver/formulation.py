"""Plans as the 0/1 solutions of a sparse linear system.

A column is a whole cycle or chain, which gives the tightest relaxation. Where chains are too many
to list, it is a segment at one position of a chain, at the least one arc (PICEF). Where cycles
are too many, and in the paper's method, they are position-indexed arcs as well (HPIEF).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from kepfair.errors import InputError
from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.graph import NOBODY, Graph
from kepfair.solver.listing import (
    cycles_from,
    estimate_cycles,
    estimate_segments,
    paths_from,
    steps_home,
)

# Measured at under 250 bytes a column, which keeps the largest formulation within 4 GB.
MAX_COLUMNS = 15_000_000
MAX_ROWS = 200_000
FEW_TO_LIST = 2_000_000
# Pieces of chains are listed while they number at most this many for each arc of the graph.
SEGMENTS_PER_ARC = 100


@dataclass(frozen=True, eq=False)
class Formulation:
    """`matrix` has a row per outcome, and then rows that must lie from `row_low` to `row_high`.

    Column j stands for the arcs from `tails[j]` to `heads[j]`, padded with NOBODY.
    `position[j]` is its first arc's place in a chain, from 1, and 0 for the columns of cycles.
    The rows with a `row_high` of 1 are those of the `altruists`, in order.
    """

    graph: Graph
    matrix: sparse.csc_array
    row_low: Array
    row_high: Array
    tails: Array
    heads: Array
    position: Array
    altruists: Array

    def givers(self, columns: Array) -> Array:
        givers = self.graph.no_plan()
        tails, heads = self.tails[columns].ravel(), self.heads[columns].ravel()
        givers[heads[heads != NOBODY]] = tails[heads != NOBODY]
        return givers

    def is_plan(self, columns: Array) -> bool:
        sums = self.matrix[:, columns].sum(axis=1)
        own = sums[self.graph.blank.outcomes :]
        is_packed = (sums[: self.graph.n] <= 1).all()
        return bool(is_packed and (self.row_low <= own).all() and (own <= self.row_high).all())

    def prices(self, weights: Array, duals: Array) -> Array:
        """What each vertex adds to a column's reduced cost, given the duals of the own rows."""
        prices = np.zeros(len(self.graph.arcs))
        prices[: self.graph.n] = weights[: self.graph.n]
        prices[self.altruists] = -duals[self.row_high == 1]
        return prices

    def first_columns(self, random: np.random.Generator) -> Array:
        """A small working set to start from."""
        count = len(self.heads)
        return self.spread(random.choice(count, min(count, 50_000), replace=False))

    def spread(self, columns: Array) -> Array:
        """Of these columns, the first to hold each patient at each place of a column."""
        places = self.position[columns].astype(int) * (self.graph.n + 1)
        firsts = [
            np.unique(heads + places, return_index=True)[1] for heads in self.heads[columns].T
        ]
        return columns[np.unique(np.concatenate(firsts))]

    def ends_short(self, vertex: int, columns: Array | slice) -> Array:
        """Per column: the vertex receives in a chain that has room, less that it gives in one."""
        heads, position = self.heads[columns], self.position[columns]
        places = position[:, None] + np.arange(heads.shape[1], dtype=np.int16)
        receives = ((heads == vertex) & (places < self.graph.max_chain)).any(axis=1)
        gives = (self.tails[columns] == vertex).any(axis=1)
        return (receives.astype(np.int8) - gives) * (position > 0)

    @cached_property
    def listed_cycles(self) -> Array:
        return np.flatnonzero((self.position == 0) & (self.heads[:, 1:] != NOBODY).any(axis=1))


@dataclass(frozen=True, eq=False)
class Row:
    """A further row, with whole coefficients: on_chances . z + on_columns . x <= high."""

    high: float
    on_chances: Array | None = None
    on_columns: Array | None = None


def on_chances(rows: Sequence[Row], n: int) -> Array:
    dense = [np.zeros(n) if row.on_chances is None else row.on_chances for row in rows]
    return np.array(dense, dtype=float).reshape(len(rows), n)


def on_columns(rows: Sequence[Row], columns: Array) -> Array:
    dense = np.zeros((len(rows), len(columns)))
    for k, row in enumerate(rows):
        if row.on_columns is not None:
            dense[k] = row.on_columns[columns]
    return dense


def coefficients(rows: Sequence[Row], columns: Array, covers: Array | sparse.sparray) -> Array:
    """The rows on these columns alone. `covers` is the columns' matrix, a row for each patient."""
    return on_chances(rows, covers.shape[0]) @ covers + on_columns(rows, columns)


@dataclass(frozen=True, eq=False)
class _Block:
    """Columns of one shape. An arc takes from the row `source` and adds to the row `sink`."""

    tails: Array
    heads: Array
    source: Array | None = None
    sink: Array | None = None
    position: int = 0


def formulate(graph: Graph, clock: Clock, hpief: bool = False) -> Formulation:
    list_cycles = not hpief and _can_list_cycles(graph)
    if not list_cycles and _hpief_size(graph) > MAX_COLUMNS:
        raise _too_large("cycle cap")
    if estimate_segments(graph, 1, MAX_COLUMNS) > MAX_COLUMNS:
        raise _too_large("chain cap")
    blocks = list(_chain_segments(graph, 1 if hpief else _segment_length(graph)))
    for start in range(graph.n):
        clock.check()
        blocks += _listed_cycles(graph, start) if list_cycles else _cycle_arcs(graph, start)
    return _assemble(graph, blocks)


def _can_list_cycles(graph: Graph) -> bool:
    cycles = estimate_cycles(graph, MAX_COLUMNS)
    return cycles <= min(MAX_COLUMNS, max(FEW_TO_LIST, 4 * _hpief_size(graph)))


def _hpief_size(graph: Graph) -> float:
    """An upper estimate: an arc is in the copy of each vertex below both its ends."""
    tails, heads = np.nonzero(graph.arcs[: graph.n])
    return 2.0 * len(tails) + float(np.minimum(tails, heads).sum()) * max(graph.max_cycle - 2, 0)


def _too_large(cap: str) -> InputError:
    return InputError(
        f"Under these caps the pool has more exchanges than fit in memory. Lower the {cap}."
    )


def _listed_cycles(graph: Graph, start: int) -> Iterator[_Block]:
    for cycles in cycles_from(graph, start):
        yield _Block(cycles[:, :-1], cycles[:, 1:])


def _segment_length(graph: Graph) -> int:
    """The length that cuts chains into the fewest pieces, while those stay few enough to list."""
    few = min(FEW_TO_LIST, SEGMENTS_PER_ARC * graph.arcs.sum())
    lengths = {-(-graph.max_chain // pieces) for pieces in range(1, graph.max_chain + 1)}
    return max((k for k in lengths if estimate_segments(graph, k, few) <= few), default=1)


def _chain_segments(graph: Graph, length: int) -> Iterator[_Block]:
    """A segment starts at an altruist, or where a full segment ended just before its position."""
    size = len(graph.arcs)
    givers = np.arange(graph.n, size)
    for done in range(0, graph.max_chain, length):
        is_last = done + length >= graph.max_chain
        for paths in paths_from(graph, givers, min(length, graph.max_chain - done), is_last):
            first, last = paths[:, 0].astype(int), paths[:, -1].astype(int)
            goes_on = not is_last and paths.shape[1] > length
            sink = (done + length) * size + last if goes_on else None
            yield _Block(paths[:, :-1], paths[:, 1:], done * size + first, sink, done + 1)
        givers = np.unique(last)


def _cycle_arcs(graph: Graph, start: int) -> Iterator[_Block]:
    """The copy of the graph whose cycles begin at `start`. Its rows are numbered below 0."""
    arcs, n, cap = graph.arcs[: graph.n], graph.n, graph.max_cycle
    home = steps_home(arcs, start, cap - 1)
    givers = np.array([start])
    for position in range(1, cap):
        giver, heads = np.nonzero(arcs[givers] & (home <= cap - position))
        tails = givers[giver]
        rows = -1 - (start * cap + position) * n - np.arange(n)
        source = rows[tails] + n if position > 1 else None
        yield _Block(tails[:, None], heads[:, None], source, rows[heads])
        givers = np.unique(heads)
        last = givers[arcs[givers, start]]
        yield _Block(last[:, None], np.full((len(last), 1), start), rows[last])


def _assemble(graph: Graph, blocks: list[_Block]) -> Formulation:
    blocks = _merged([block for block in blocks if len(block.heads)])
    ends = [end for block in blocks for end in (block.source, block.sink) if end is not None]
    flows = np.unique(np.concatenate([np.zeros(0, dtype=int), *map(np.unique, ends)]))
    if len(flows) > MAX_ROWS:
        raise _too_large("cycle cap" if (flows < 0).mean() > 0.5 else "chain cap")
    is_altruist = (flows >= graph.n) & (flows < len(graph.arcs))
    width = max(block.heads.shape[1] for block in blocks)
    return Formulation(
        graph,
        sparse.hstack([_columns(graph, block, flows) for block in blocks], format="csc"),
        np.where(flows < 0, 0.0, -np.inf),
        is_altruist.astype(float),
        np.concatenate([_widened(block.tails, width) for block in blocks]),
        np.concatenate([_widened(block.heads, width) for block in blocks]),
        np.concatenate([np.full(len(b.heads), b.position, dtype=np.int16) for b in blocks]),
        flows[is_altruist],
    )


def _merged(blocks: list[_Block]) -> list[_Block]:
    """One block for each shape, since a sparse matrix costs more to set up than to fill."""
    shapes: dict[tuple, list[_Block]] = {}
    for b in blocks:
        shape = (b.heads.shape[1], b.source is None, b.sink is None, b.position)
        shapes.setdefault(shape, []).append(b)

    def joined(alike: list[_Block], part: str) -> Any:
        parts = [getattr(block, part) for block in alike]
        return None if parts[0] is None else np.concatenate(parts)

    parts = ("tails", "heads", "source", "sink")
    return [
        replace(alike[0], **{part: joined(alike, part) for part in parts})
        for alike in shapes.values()
    ]


def _columns(graph: Graph, block: _Block, flows: Array) -> sparse.csc_array:
    count, outcomes = len(block.heads), graph.blank.outcomes
    rows: list[Array] = [block.heads]
    values: list[Array] = [np.ones(block.heads.shape)]
    if graph.scores is not None:
        rows.append(np.full(count, graph.n))
        values.append(graph.scores[block.tails, block.heads].sum(axis=1))
    for end, sign in ((block.source, 1.0), (block.sink, -1.0)):
        if end is not None:
            rows.append(outcomes + np.searchsorted(flows, end))
            values.append(np.full(count, sign))
    index = np.column_stack(rows).astype(np.int32)
    starts = np.arange(count + 1, dtype=np.int32) * index.shape[1]
    return sparse.csc_array(
        (np.column_stack(values).ravel(), index.ravel(), starts),
        shape=(outcomes + len(flows), count),
    )


def _widened(vertices: Array, width: int) -> Array:
    wide = np.full((len(vertices), width), NOBODY, dtype=np.int16)
    wide[:, : vertices.shape[1]] = vertices
    return wide
