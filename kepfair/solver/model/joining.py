"""Whole chains, joined from the segments that are a formulation's columns."""

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.formulation import Formulation
from kepfair.solver.model.graph import NOBODY


def joined_chains(
    formulation: Formulation, columns: Array, most: int, random: np.random.Generator
) -> Exchanges:
    """Return chains of two or more of these columns, each going on where the one before it ends.

    Args:
        formulation: Its rows of flow say which segment can follow which.
        columns: The columns to use.
        most: Of the chains with each number of segments, a random sample of so many is kept.
        random: The seeded generator.
    """
    graph = formulation.graph
    columns = columns[(formulation.position[columns] > 0) & formulation.is_exact]
    sources, sinks = _flow_rows(formulation, columns)
    order = np.argsort(sources, kind="stable")
    columns, sources, sinks = columns[order], sources[order], sinks[order]
    firsts = (formulation.position[columns] == 1) & (sinks >= 0)
    chains = np.hstack([formulation.tails[columns[firsts], :1], formulation.heads[columns[firsts]]])
    chains, ends = _trimmed(chains), sinks[firsts]
    tables = [np.zeros((0, graph.widest), dtype=int)]
    while len(chains):
        low, high = (np.searchsorted(sources, ends, side) for side in ("left", "right"))
        totals = np.cumsum(high - low)
        picks = random.choice(totals[-1], min(most, totals[-1]), replace=False)
        before = np.searchsorted(totals, picks, "right")
        after = high[before] - (totals[before] - picks)
        chains = np.hstack([chains[before], formulation.heads[columns[after]]])[:, : graph.widest]
        is_path = ~_repeats_a_vertex(chains)
        chains, ends = chains[is_path], sinks[after[is_path]]
        room = graph.widest - chains.shape[1]
        tables.append(np.pad(chains, ((0, 0), (0, room)), constant_values=NOBODY))
        chains, ends = _trimmed(chains[ends >= 0]), ends[ends >= 0]
    members = np.vstack(tables)
    return Exchanges(graph, members, np.zeros(len(members), dtype=formulation.variant.dtype))


def _flow_rows(formulation: Formulation, columns: Array) -> tuple[Array, Array]:
    """Return the row of flow that each column leaves and the one that it enters, or -1."""
    flows = formulation.matrix[:, columns][formulation.values.size :].tocoo()
    rows = np.full((2, len(columns)), -1)
    rows[(flows.data < 0).astype(int), flows.col] = flows.row
    return rows[0], rows[1]


def _trimmed(chains: Array) -> Array:
    """Cut off the padding. Only full segments go on, so these chains are equally long."""
    return chains[:, (chains != NOBODY).any(axis=0)]


def _repeats_a_vertex(chains: Array) -> Array:
    ordered = np.sort(chains, axis=1)
    return ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != NOBODY)).any(axis=1)
