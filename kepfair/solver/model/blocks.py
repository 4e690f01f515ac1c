"""From blocks of like columns to a formulation's matrix."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from kepfair.errors import InputError
from kepfair.fairness.program import Array
from kepfair.solver.clock import Clock
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import NOBODY, Graph
from kepfair.solver.model.values import Values

# So many exchanges are valued between two looks at the clock.
_ADDITIVE_AT_ONCE, _WHOLE_AT_ONCE = 200_000, 2000


@dataclass(frozen=True, eq=False)
class Block:
    """Columns of one shape. An arc takes from the row `source` and adds to the row `sink`."""

    tails: Array
    heads: Array
    source: Array | None = None
    sink: Array | None = None
    position: int = 0
    reach: Array | None = None
    variant: Array | None = None


class TooManyChains(InputError):
    """A lower chain cap would do."""


def too_large(cap: str) -> InputError:
    return (TooManyChains if cap == "chain cap" else InputError)(
        f"Under these caps the pool has more exchanges than fit in memory. Lower the {cap}."
    )


def assemble(values: Values, blocks: list[Block], clock: Clock, max_rows: int) -> Formulation:
    graph, merged = values.graph, _merged([block for block in blocks if len(block.heads)])
    blocks = [_with_variants(values, part) for block in merged for part in _parts(values, block)]
    ends = [end for block in blocks for end in (block.source, block.sink) if end is not None]
    flows = np.unique(np.concatenate([np.zeros(0, dtype=int), *map(np.unique, ends)]))
    if len(flows) > max_rows:
        raise too_large("cycle cap" if (flows < 0).mean() > 0.5 else "chain cap")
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


def _merged(blocks: list[Block]) -> list[Block]:
    """One block for each shape, since a sparse matrix costs more to set up than to fill."""
    shapes: dict[tuple, list[Block]] = {}
    for b in blocks:
        shape = (b.heads.shape[1], b.source is None, b.sink is None, b.position)
        shapes.setdefault(shape, []).append(b)

    def joined(alike: list[Block], part: str) -> Any:
        parts = [getattr(block, part) for block in alike]
        return None if parts[0] is None else np.concatenate(parts)

    parts = ("tails", "heads", "source", "sink", "reach")
    return [
        replace(alike[0], **{part: joined(alike, part) for part in parts})
        for alike in shapes.values()
    ]


def _parts(values: Values, block: Block) -> Iterator[Block]:
    """A valuation takes far more memory and time than its columns, so it gets some at a time."""
    if values.valuation is None:
        yield block
        return
    step = _ADDITIVE_AT_ONCE if values.valuation.is_additive else _WHOLE_AT_ONCE
    for start in range(0, len(block.heads), step):
        yield _taken(block, slice(start, start + step))


def _with_variants(values: Values, block: Block) -> Block:
    if values.valuation is None:
        return block
    counts = values.valuation.variants(_exchanges(values.graph, block))
    rows = np.repeat(np.arange(len(counts)), counts)
    return replace(_taken(block, rows), variant=np.arange(len(rows)) - np.searchsorted(rows, rows))


def _taken(block: Block, rows: Array | slice) -> Block:
    arrays = {name: part for name, part in vars(block).items() if isinstance(part, np.ndarray)}
    return replace(block, **{name: part[rows] for name, part in arrays.items()})  # type: ignore[arg-type]


def _variant(block: Block) -> Array:
    return np.zeros(len(block.heads), np.int16) if block.variant is None else block.variant


def _exchanges(graph: Graph, block: Block) -> Exchanges:
    return Exchanges.of_arcs(graph, block.tails, block.heads, _variant(block), block.reach)


def _columns(values: Values, block: Block, flows: Array, clock: Clock) -> sparse.csc_array:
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
