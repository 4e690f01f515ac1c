"""Plans as the 0/1 solutions of a sparse linear system.

A column is a whole cycle or chain, which gives the tightest relaxation. Where chains are too many
to list, it is a segment at one position of a chain, at the least one arc (PICEF). Where cycles
are too many, and in the paper's method, they are position-indexed arcs as well (HPIEF). Both are
from Dickerson, Manlove, Plaut, Sandholm and Trimble (2016).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kepfair.solver import tolerances
from kepfair.solver.clock import Clock
from kepfair.solver.model.blocks import Block, assemble, too_large
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import Graph
from kepfair.solver.model.listing import (
    cycles_from,
    estimate_cycles,
    estimate_segments,
    paths_from,
    steps_home,
)
from kepfair.solver.model.values import Values
from kepfair.solver.params import FormulationParams


def formulate(
    values: Values, clock: Clock, params: FormulationParams, hpief: bool = False
) -> Formulation:
    graph, by_arc = values.graph, values.valuation is None
    list_cycles, length = _shape(graph, params, hpief) if by_arc else _valued_shape(values, params)
    blocks = list(_chain_segments(values, length, params.max_columns))
    for start in range(graph.n):
        clock.check()
        blocks += listed_cycles(graph, start, by_arc) if list_cycles else _cycle_arcs(graph, start)
    return assemble(values, blocks, clock, params.max_rows)


def _shape(graph: Graph, params: FormulationParams, hpief: bool) -> tuple[bool, int]:
    """Whether cycles are listed, and the length of a chain's segments."""
    most = params.max_columns
    list_cycles = not hpief and can_list_cycles(graph, params)
    if not list_cycles and _hpief_size(graph) > most:
        raise too_large("cycle cap")
    if estimate_segments(graph, 1, most) > most:
        raise too_large("chain cap")
    return list_cycles, 1 if hpief else _segment_length(graph, params)


def _valued_shape(values: Values, params: FormulationParams) -> tuple[bool, int]:
    """A valuation needs whole cycles, and whole chains unless it is additive."""
    graph, most = values.graph, params.max_columns
    is_additive = values.valuation is not None and values.valuation.is_additive
    length = _segment_length(graph, params) if is_additive else max(graph.max_chain, 1)
    if estimate_cycles(graph, most) > most:
        raise too_large("cycle cap")
    if estimate_segments(graph, length, most) > most:
        raise too_large("chain cap")
    return True, length


def can_list_cycles(graph: Graph, params: FormulationParams) -> bool:
    few = max(params.few_to_list, params.cycles_per_hpief_column * _hpief_size(graph))
    most = params.max_columns * (params.more_short_cycles if graph.max_cycle <= 3 else 1)
    return estimate_cycles(graph, most) <= min(most, few)


def _hpief_size(graph: Graph) -> float:
    """An upper estimate: an arc is in the copy of each vertex below both its ends."""
    tails, heads = np.nonzero(graph.arcs[: graph.n])
    return 2.0 * len(tails) + float(np.minimum(tails, heads).sum()) * max(graph.max_cycle - 2, 0)


def listed_cycles(graph: Graph, start: int, by_arc: bool) -> Iterator[Block]:
    for cycles in cycles_from(graph, start, by_arc):
        yield Block(cycles[:, :-1], cycles[:, 1:])


def _segment_length(graph: Graph, params: FormulationParams) -> int:
    """The length that cuts chains into the fewest pieces, while those stay few enough to list."""
    few = min(params.few_to_list, params.segments_per_arc * graph.arcs.sum())
    lengths = {-(-graph.max_chain // pieces) for pieces in range(1, graph.max_chain + 1)}
    return max((k for k in lengths if estimate_segments(graph, k, few) <= few), default=1)


def _chain_segments(values: Values, length: int, most: int) -> Iterator[Block]:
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
                raise too_large("chain cap")
            state = np.repeat(first_state[paths[:, 0]] + counts - counts.cumsum(), counts)
            paths, state = np.repeat(paths, counts, axis=0), state + np.arange(len(state))
            block = Block(paths[:, :-1], paths[:, 1:], rows[state], None, done + 1)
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


def _cycle_arcs(graph: Graph, start: int) -> Iterator[Block]:
    """The copy of the graph whose cycles begin at `start`. Its rows are numbered below 0."""
    arcs, n, cap = graph.arcs[: graph.n], graph.n, graph.max_cycle
    home = steps_home(arcs, start, cap - 1)
    donors = np.array([start])
    for position in range(1, cap):
        donor, heads = np.nonzero(arcs[donors] & (home <= cap - position))
        tails = donors[donor]
        rows = -1 - (start * cap + position) * n - np.arange(n)
        source = rows[tails] + n if position > 1 else None
        yield Block(tails[:, None], heads[:, None], source, rows[heads])
        donors = np.unique(heads)
        last = donors[arcs[donors, start]]
        yield Block(last[:, None], np.full((len(last), 1), start), rows[last])
