"""Recombination: improve a plan with the components in which other plans are better.

Laid over one another, two plans fall into connected components. Within each, either plan's
exchanges can be used, whatever is chosen in the others. This is partition crossover (Whitley,
Hains and Howe, 2009).
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from kepfair.fairness.program import Array
from kepfair.solver import tolerances
from kepfair.solver.model.graph import NOBODY, vertices_of
from kepfair.solver.model.model import Model
from kepfair.solver.pricing import compiled
from kepfair.solver.pricing.tier import Effort, PricingRequest, Tier

# It tries so many plans of the lottery, and so many of their best components.
_PARENTS, _COMPONENTS = 20, 12


class Recombination(Tier):
    """A tier that recombines a plan with the lottery's."""

    name = "recombination"
    efforts = frozenset({Effort.QUICK, Effort.POLISH})

    def improve(self, plan: Array, request: PricingRequest) -> Array:
        model = self._model
        others = model.plans.donors(self._random.choice(request.support, _PARENTS))
        weights, label = self._steered(request.weights, request.focus), components
        if compiled.pays_off(model.values, self._params):
            # Numba is loaded anyway, and SciPy's set-up would take a tenth of the whole solve.
            label = compiled.load("overlay", self._clock).components
        child = recombine(model, plan, others, weights, label)
        return model.heavier(plan, child, request.weights)

    def is_enough(self, plan: Array, request: PricingRequest) -> bool:
        """It brings in no new exchange, so the next tier always has its turn."""
        return False


def components(donors: Array, others: Array, size: int) -> tuple[int, Array]:
    """Do with SciPy what `compiled.overlay.components` does, on a copy of the vertices each."""
    copies, n = others.shape
    links = np.empty((copies, size, 2), dtype=np.int32)
    links[:] = np.arange(size)[:, None]
    np.copyto(links[:, :n, 0], donors, where=donors != NOBODY)
    np.copyto(links[:, :n, 1], others, where=others != NOBODY)
    links += size * np.arange(copies, dtype=np.int32)[:, None, None]
    starts = np.arange(0, links.size + 1, 2, dtype=np.int32)
    overlay = sparse.csr_array((np.ones(links.size), links.ravel(), starts), (copies * size,) * 2)
    count, labels = connected_components(overlay, directed=False)
    return count, labels.reshape(copies, size)


def recombine(
    model: Model,
    plan: Array,
    others: Array,
    weights: Array,
    label: Callable[[Array, Array, int], tuple[int, Array]] = components,
) -> Array:
    """A plan that weighs no less, with some components of the `others`, which has a plan a row."""
    graph, weigh = model.graph, model.values.weigh_patients
    count, labels = label(vertices_of(plan), vertices_of(others), len(graph.arcs))
    gains = weigh(others, weights) - weigh(plan[None], weights)
    totals = np.bincount(labels[:, : graph.n].ravel(), gains.ravel(), minlength=count)
    source = np.zeros(count, dtype=int)
    source[labels] = np.arange(len(others))[:, None]
    better = np.flatnonzero(totals > tolerances.ROUNDING)
    child, changed = plan, np.zeros(len(graph.arcs), dtype=bool)
    for component in better[np.argsort(-totals[better])[:_COMPONENTS]]:
        members = labels[source[component]] == component
        if not changed[members].any():
            mixed = np.where(members[: graph.n], others[source[component]], child)
            if np.count_nonzero(mixed != NOBODY) >= model.rules.fewest:
                child, changed = mixed, changed | members
    return child
