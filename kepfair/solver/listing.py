"""Listing a graph's cycles and chains."""

from collections.abc import Iterator

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.graph import Graph


def estimate_cycles(graph: Graph, enough: float) -> float:
    """A quick upper estimate from closed walks. Past `enough` it is infinite."""
    arcs = graph.arcs[: graph.n].astype(np.float32)
    walks, total = arcs, 0.0
    for length in range(2, graph.max_cycle + 1):
        if length > 2:
            walks = walks @ arcs
        total += float((walks * arcs.T).sum(dtype=float)) / length
        if total > enough or walks.max() > 1e30:
            return np.inf
    return total


def estimate_chains(graph: Graph, enough: float) -> float:
    """A quick upper estimate from walks. Past `enough` it is infinite."""
    walks, total = graph.arcs[graph.n :].sum(axis=0, dtype=float), 0.0
    for _ in range(graph.max_chain):
        total += walks.sum()
        if total > enough:
            return np.inf
        walks = walks @ graph.arcs[: graph.n]
    return total


def steps_home(arcs: Array, home: int, most: int) -> Array:
    """How many arcs lead from each vertex above `home` to it, through such vertices alone."""
    steps = np.full(len(arcs), most + 1)
    unseen = np.arange(len(arcs)) > home
    frontier = np.array([home])
    for step in range(1, most + 1):
        frontier = np.flatnonzero(unseen & arcs[:, frontier].any(axis=1))
        steps[frontier], unseen[frontier] = step, False
    return steps


def cycles_from(graph: Graph, start: int) -> Iterator[Array]:
    """Yield, length by length, the cycles whose lowest vertex is `start`, which also ends them."""
    arcs = graph.arcs[: graph.n]
    home = steps_home(arcs, start, graph.max_cycle - 1)
    paths = np.array([[start]], dtype=np.int16)
    for steps_left in range(graph.max_cycle - 1, 0, -1):
        paths = _extended(graph, paths, np.flatnonzero(home <= steps_left))
        closing = paths[arcs[paths[:, -1], start]]
        yield _best_of_each_set(graph, np.column_stack([closing, closing[:, 0]]))


def chains_from(graph: Graph, altruist: int) -> Iterator[Array]:
    """Yield, length by length, the altruist's chains."""
    paths = np.array([[altruist]], dtype=np.int16)
    for length in range(1, graph.max_chain + 1):
        paths = _extended(graph, paths, np.arange(graph.n))
        # Where a chain could go on, it matters who comes last.
        yield paths if length < graph.max_chain else _best_of_each_set(graph, paths)


def _extended(graph: Graph, paths: Array, onto: Array) -> Array:
    path, step = np.nonzero(graph.arcs[:, onto][paths[:, -1]])
    paths = np.column_stack([paths[path], onto[step].astype(np.int16)])
    return paths[(paths[:, 1:-1] != paths[:, -1:]).all(axis=1)]


def _best_of_each_set(graph: Graph, paths: Array) -> Array:
    if len(paths) < 2:
        return paths
    if graph.scores is not None:
        totals = graph.scores[paths[:, :-1], paths[:, 1:]].sum(axis=1)
        paths = paths[np.argsort(-totals, kind="stable")]
    members = np.sort(paths[:, 1:], axis=1)
    order = np.lexsort(members.T)
    members = members[order]
    first = np.append(True, (members[1:] != members[:-1]).any(axis=1))
    return paths[order[first]]
