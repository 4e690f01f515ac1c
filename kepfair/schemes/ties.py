"""Choosing among the lotteries that a scheme finds equally good."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Program
from kepfair.schemes.setting import Setting
from kepfair.solver.graph import NOBODY
from kepfair.solver.plans import Mixture


def evenest(setting: Setting, fairness: Program, chosen: Mixture) -> Program:
    """The least sum of squared chances, among lotteries as useful and as fair as the chosen one.

    `fairness` is linear. The objective is strictly concave, so the best chances are unique.
    """
    utility = fairness.padded(setting.graph.utility)
    # Rows hold to an absolute tolerance, so each is brought to a scale on which that is small.
    useful = np.clip(setting.graph.utility @ chosen.outcome, 1e-9, 1)
    rows = np.array([utility / useful, fairness.cost / (np.abs(fairness.cost).max() or 1)])
    held = fairness.with_rows(rows, rows @ fairness.complete(chosen.outcome))
    return replace(held, cost=np.zeros(len(utility)), square=1.0)


def best_scoring(setting: Setting, chosen: Mixture) -> Program:
    """The best expected score, among lotteries that give each patient the chosen chance."""
    n = setting.graph.n
    held = setting.base.with_rows(sparse.eye_array(n), chosen.outcome[:n])
    return held.weighing(setting.graph.utility)


def shows_uneven_tie(setting: Setting, fairness: Program, mixture: Mixture) -> bool:
    """Whether, in some plan, a patient with less chance could stand in for one with more at no
    cost. That proves a tie; its absence proves nothing."""
    graph, context = setting.graph, setting.engine.context
    chances, level = mixture.outcome[: graph.n], fairness.objective(mixture.outcome)
    arcs = np.pad(graph.arcs, ((0, 0), (0, 1)), constant_values=True)
    for givers in setting.plans.givers(mixture.plans[np.argsort(-mixture.shares)[:10]]):
        covered, waiting = np.flatnonzero(givers != NOBODY), np.flatnonzero(givers == NOBODY)
        takers = graph.takers(givers)
        fits = arcs[givers[covered]][:, waiting] & arcs[waiting][:, takers[covered]].T
        fits &= chances[covered, None] > chances[waiting] + 1e-3
        for out, into in np.argwhere(fits)[:20]:
            swapped = np.where(givers == covered[out], waiting[into], givers)
            swapped[waiting[into]], swapped[covered[out]] = givers[covered[out]], NOBODY
            admitted = context.admit(swapped, graph.utility)
            if admitted is None or (admitted != swapped).any():
                continue
            change = graph.outcome(swapped) - graph.outcome(givers)
            value = fairness.value(mixture.outcome + 1e-4 * change)
            if change @ graph.utility >= 0 and value >= level - 1e-10:
                return True
    return False
