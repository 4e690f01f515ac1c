"""PlanStore as the 0/1 solutions of a sparse linear system.

A column is a whole cycle or chain, which gives the tightest relaxation. Where chains are too many
to list, it is a segment at one position of a chain, at the least one arc (PICEF). Where cycles
are too many, and in the paper's method, they are position-indexed arcs as well (HPIEF). Both are
from Dickerson, Manlove, Plaut, Sandholm and Trimble (2016).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from kepfair.errors import InputError
from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.clock import Clock
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.graph import NOBODY, Graph, with_variants
from kepfair.solver.model.listing import (
    cycles_from,
    estimate_cycles,
    estimate_segments,
    paths_from,
    steps_home,
)
from kepfair.solver.model.values import Values
from kepfair.solver.params import FormulationParams

# So many exchanges are valued between two looks at the clock.
_ADDITIVE_AT_ONCE, _WHOLE_AT_ONCE = 200_000, 2000


@dataclass(frozen=True, eq=False)
class Formulation:
    """`matrix` has a row per outcome, and then rows that must lie from `row_low` to `row_high`.

    Column j stands for the arcs from `tails[j]` to `heads[j]`, padded with NOBODY.
    `position[j]` is its first arc's place in a chain, from 1, and 0 for the columns of cycles.
    The rows with a `row_high` of 1 are those of the `altruists`, in order.
    """

    values: Values
    matrix: sparse.csc_array
    row_low: Array
    row_high: Array
    tails: Array
    heads: Array
    position: Array
    variant: Array
    altruists: Array

    @property
    def graph(self) -> Graph:
        return self.values.graph

    def exchanges(self, columns: Array) -> Exchanges:
        """Those of the columns that can stand alone: listed cycles, and the starts of chains."""
        columns = columns[np.isin(columns, self.listed_cycles) | (self.position[columns] == 1)]
        return Exchanges.of_arcs(
            self.graph, self.tails[columns], self.heads[columns], self.variant[columns]
        )

    def donors(self, columns: Array) -> Array:
        donors = self.graph.no_plan()
        tails = with_variants(self.tails[columns], self.variant[columns, None]).ravel()
        heads = self.heads[columns].ravel()
        donors[heads[heads != NOBODY]] = tails[heads != NOBODY]
        return donors

    def is_plan(self, columns: Array) -> bool:
        sums = self.matrix[:, columns].sum(axis=1)
        own = sums[self.values.size :]
        is_packed = (sums[self.values.covers] <= 1).all()
        return bool(is_packed and (self.row_low <= own).all() and (own <= self.row_high).all())

    def prices(self, weights: Array, duals: Array) -> Array:
        """What each vertex adds to a column's reduced cost, given the duals of the own rows."""
        prices = np.zeros(len(self.graph.arcs))
        prices[: self.graph.n] = self.values.by_patient(weights)
        prices[self.altruists] = -duals[self.row_high == 1]
        return prices

    def first_columns(self, sample: int, random: np.random.Generator) -> Array:
        """A small working set to start from."""
        count = len(self.heads)
        return self.spread(random.choice(count, min(count, sample), replace=False))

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
class _Block:
    """Columns of one shape. An arc takes from the row `source` and adds to the row `sink`."""

    tails: Array
    heads: Array
    source: Array | None = None
    sink: Array | None = None
    position: int = 0
    reach: Array | None = None
    variant: Array | None = None


def formulate(
    values: Values, clock: Clock, params: FormulationParams, hpief: bool = False
) -> Formulation:
    graph, by_arc = values.graph, values.valuation is None
    list_cycles, length = _shape(graph, params, hpief) if by_arc else _valued_shape(values, params)
    blocks = list(_chain_segments(values, length, params.max_columns))
    for start in range(graph.n):
        clock.check()
        blocks += _listed_cycles(graph, start, by_arc) if list_cycles else _cycle_arcs(graph, start)
    return _assemble(values, blocks, clock, params.max_rows)


def _shape(graph: Graph, params: FormulationParams, hpief: bool) -> tuple[bool, int]:
    """Whether cycles are listed, and the length of a chain's segments."""
    most = params.max_columns
    list_cycles = not hpief and _can_list_cycles(graph, params)
    if not list_cycles and _hpief_size(graph) > most:
        raise _too_large("cycle cap")
    if estimate_segments(graph, 1, most) > most:
        raise _too_large("chain cap")
    return list_cycles, 1 if hpief else _segment_length(graph, params)


def _valued_shape(values: Values, params: FormulationParams) -> tuple[bool, int]:
    """A valuation needs whole cycles, and whole chains unless it is additive."""
    graph, most = values.graph, params.max_columns
    is_additive = values.valuation is not None and values.valuation.is_additive
    length = _segment_length(graph, params) if is_additive else max(graph.max_chain, 1)
    if estimate_cycles(graph, most) > most:
        raise _too_large("cycle cap")
    if estimate_segments(graph, length, most) > most:
        raise _too_large("chain cap")
    return True, length


def _can_list_cycles(graph: Graph, params: FormulationParams) -> bool:
    few = max(params.few_to_list, params.cycles_per_hpief_column * _hpief_size(graph))
    return estimate_cycles(graph, params.max_columns) <= min(params.max_columns, few)


def _hpief_size(graph: Graph) -> float:
    """An upper estimate: an arc is in the copy of each vertex below both its ends."""
    tails, heads = np.nonzero(graph.arcs[: graph.n])
    return 2.0 * len(tails) + float(np.minimum(tails, heads).sum()) * max(graph.max_cycle - 2, 0)


def _too_large(cap: str) -> InputError:
    return InputError(
        f"Under these caps the pool has more exchanges than fit in memory. Lower the {cap}."
    )


def _listed_cycles(graph: Graph, start: int, by_arc: bool) -> Iterator[_Block]:
    for cycles in cycles_from(graph, start, by_arc):
        yield _Block(cycles[:, :-1], cycles[:, 1:])


def _segment_length(graph: Graph, params: FormulationParams) -> int:
    """The length that cuts chains into the fewest pieces, while those stay few enough to list."""
    few = min(params.few_to_list, params.segments_per_arc * graph.arcs.sum())
    lengths = {-(-graph.max_chain // pieces) for pieces in range(1, graph.max_chain + 1)}
    return max((k for k in lengths if estimate_segments(graph, k, few) <= few), default=1)


def _chain_segments(values: Values, length: int, most: int) -> Iterator[_Block]:
    """A segment starts at an altruist, or where a full segment ended just before its position.

    Such an end is a state with a row of its own. Where transplants can fail, a vertex is a state
    once for each chance that a chain gets that far.
    """
    graph, valuation, size = values.graph, values.valuation, len(values.graph.arcs)
    survival = np.ones(size) if valuation is None else valuation.survival(graph)
    starts = np.arange(graph.n, size)
    reach, rows, next_row = survival[starts], starts, size
    for done in range(0, graph.max_chain, length):
        is_last, steps = done + length >= graph.max_chain, min(length, graph.max_chain - done)
        first_state, states = (
            np.searchsorted(starts, np.arange(size)),
            np.bincount(starts, None, size),
        )
        for paths in paths_from(graph, np.unique(starts), steps, is_last and valuation is None):
            counts = states[paths[:, 0]]
            if (most := most - counts.sum()) < 0:
                raise _too_large("chain cap")
            state = np.repeat(first_state[paths[:, 0]] + counts - counts.cumsum(), counts)
            paths, state = np.repeat(paths, counts, axis=0), state + np.arange(len(state))
            block = _Block(paths[:, :-1], paths[:, 1:], rows[state], None, done + 1)
            block = replace(block, reach=reach[state]) if done and valuation else block
            if is_last or paths.shape[1] <= length:
                yield block
                continue
            onward = reach[state] * survival[paths[:, 1:]].prod(axis=1)
            # The same factors in another order must give the same state.
            levels = np.unique(
                np.log(onward).round(tolerances.REACH_DECIMALS), return_inverse=True
            )[1]
            keys = paths[:, -1].astype(int) * (levels.max(initial=0) + 1) + levels
            _, firsts, sink = np.unique(keys, return_index=True, return_inverse=True)
            yield replace(block, sink=next_row + sink)
            starts, reach = paths[firsts, -1].astype(int), onward[firsts]
            rows, next_row = next_row + np.arange(len(firsts)), next_row + len(firsts)


def _cycle_arcs(graph: Graph, start: int) -> Iterator[_Block]:
    """The copy of the graph whose cycles begin at `start`. Its rows are numbered below 0."""
    arcs, n, cap = graph.arcs[: graph.n], graph.n, graph.max_cycle
    home = steps_home(arcs, start, cap - 1)
    donors = np.array([start])
    for position in range(1, cap):
        donor, heads = np.nonzero(arcs[donors] & (home <= cap - position))
        tails = donors[donor]
        rows = -1 - (start * cap + position) * n - np.arange(n)
        source = rows[tails] + n if position > 1 else None
        yield _Block(tails[:, None], heads[:, None], source, rows[heads])
        donors = np.unique(heads)
        last = donors[arcs[donors, start]]
        yield _Block(last[:, None], np.full((len(last), 1), start), rows[last])


def _assemble(values: Values, blocks: list[_Block], clock: Clock, max_rows: int) -> Formulation:
    graph, merged = values.graph, _merged([block for block in blocks if len(block.heads)])
    blocks = [_with_variants(values, part) for block in merged for part in _parts(values, block)]
    ends = [end for block in blocks for end in (block.source, block.sink) if end is not None]
    flows = np.unique(np.concatenate([np.zeros(0, dtype=int), *map(np.unique, ends)]))
    if len(flows) > max_rows:
        raise _too_large("cycle cap" if (flows < 0).mean() > 0.5 else "chain cap")
    is_altruist = (flows >= graph.n) & (flows < len(graph.arcs))
    width = max(block.heads.shape[1] for block in blocks)
    return Formulation(
        values,
        sparse.hstack([_columns(values, block, flows, clock) for block in blocks], format="csc"),
        np.where(flows < 0, 0.0, -np.inf),
        is_altruist.astype(float),
        np.concatenate([_widened(block.tails, width) for block in blocks]),
        np.concatenate([_widened(block.heads, width) for block in blocks]),
        np.concatenate([np.full(len(b.heads), b.position, dtype=np.int16) for b in blocks]),
        np.concatenate([_variant(block) for block in blocks]),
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

    parts = ("tails", "heads", "source", "sink", "reach")
    return [
        replace(alike[0], **{part: joined(alike, part) for part in parts})
        for alike in shapes.values()
    ]


def _parts(values: Values, block: _Block) -> Iterator[_Block]:
    """A valuation takes far more memory and time than its columns, so it gets some at a time."""
    if values.valuation is None:
        yield block
        return
    step = _ADDITIVE_AT_ONCE if values.valuation.is_additive else _WHOLE_AT_ONCE
    for start in range(0, len(block.heads), step):
        yield _taken(block, slice(start, start + step))


def _with_variants(values: Values, block: _Block) -> _Block:
    if values.valuation is None:
        return block
    counts = values.valuation.variants(_exchanges(values.graph, block))
    rows = np.repeat(np.arange(len(counts)), counts)
    return replace(_taken(block, rows), variant=np.arange(len(rows)) - np.searchsorted(rows, rows))


def _taken(block: _Block, rows: Array | slice) -> _Block:
    arrays = {name: part for name, part in vars(block).items() if isinstance(part, np.ndarray)}
    return replace(block, **{name: part[rows] for name, part in arrays.items()})  # type: ignore[arg-type]


def _variant(block: _Block) -> Array:
    return np.zeros(len(block.heads), np.int16) if block.variant is None else block.variant


def _exchanges(graph: Graph, block: _Block) -> Exchanges:
    return Exchanges.of_arcs(graph, block.tails, block.heads, _variant(block), block.reach)


def _columns(values: Values, block: _Block, flows: Array, clock: Clock) -> sparse.csc_array:
    clock.check()
    graph, count = values.graph, len(block.heads)
    entries: list[tuple[Array, Array]] = [
        (np.searchsorted(flows, end), np.full(count, sign))
        for end, sign in ((block.source, 1.0), (block.sink, -1.0))
        if end is not None
    ]
    if values.valuation is not None:
        outcomes = values.matrix(_exchanges(graph, block))
        own = _even_columns(entries, len(flows)) if entries else (len(flows), count)
        return sparse.vstack([outcomes, sparse.csc_array(own)], format="csc")
    arcs: list[tuple[Array, Array]] = [(block.heads, np.ones(block.heads.shape))]
    if graph.scores is not None:
        arcs.append((np.full(count, graph.n), graph.scores[block.tails, block.heads].sum(axis=1)))
    entries = [*arcs, *((values.size + rows, signs) for rows, signs in entries)]
    return _even_columns(entries, values.size + len(flows))


def _even_columns(entries: list[tuple[Array, Array]], height: int) -> sparse.csc_array:
    """Columns with equally many entries, which are given as their rows and their values."""
    index = np.column_stack([rows for rows, _ in entries]).astype(np.int32)
    data = np.column_stack([values for _, values in entries])
    starts = np.arange(len(index) + 1, dtype=np.int32) * index.shape[1]
    return sparse.csc_array((data.ravel(), index.ravel(), starts), shape=(height, len(index)))


def _widened(vertices: Array, width: int) -> Array:
    wide = np.full((len(vertices), width), NOBODY, dtype=np.int16)
    wide[:, : vertices.shape[1]] = vertices
    return wide
