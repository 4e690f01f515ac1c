"""Pricing in tiers: finding heavy plans, by the cheapest means that works.

The heuristics come first, then a dive or a tree search from the pricing LP, whose value is also
a bound, and last the integer program, shrunk by reduced costs.
"""

from dataclasses import replace

import numpy as np

from kepfair.fairness.program import Array, Program
from kepfair.solver import compiled
from kepfair.solver.context import Context
from kepfair.solver.formulation import Row
from kepfair.solver.heuristics import Heuristics
from kepfair.solver.pricing_lp import PricingLP
from kepfair.solver.relaxation import Relaxation
from kepfair.solver.relaxed import Relaxed

# Rounds of cuts without a better bound, before cutting stops.
PATIENCE, LONG_PATIENCE = 4, 10
# For each row of the formulation, the pricing LP and the tree have about so many columns.
_COLUMNS_A_ROW = 4
_DIVES = 3
_FEW_NODES, _MOST_NODES = 200, 20_000
_LONGER = 10
# The tree's tableau is dense: about 150 MB at this size. Cuts and rules may add as many rows.
_MOST_TREE_ROWS = 1500
_FEWEST_FOR_TREE = 50


class Pricer:
    """Every plan that it returns obeys the rules. Relaxations get cuts once it `is_loose`."""

    def __init__(self, context: Context) -> None:
        self._context, self._graph = context, context.graph
        self._random = np.random.default_rng(0)
        self.heuristics = Heuristics(context)
        self.is_loose = context.graph.is_sparse
        self._lp: PricingLP | None = None
        self._relaxation: Relaxation | None = None
        self._cuts: tuple[Row, ...] = ()
        self._columns = context.formulation.first_columns(self._random)
        rows = context.formulation.matrix.shape[0]
        self._width = _COLUMNS_A_ROW * min(rows, 3 * context.graph.n)
        self._fits_tree = rows <= _MOST_TREE_ROWS
        self._has_tree = self._fits_tree and compiled.pays_off(context.graph)
        self._nodes = _FEW_NODES

    def relax(self, program: Program, tolerance: float, patience: int) -> Relaxed:
        """Solve the program's relaxation, and work from now on around its optimum."""
        if self._relaxation is not None and self._relaxation.suits(program):
            self._relaxation.restate(program, tolerance, self._cuts)
        else:
            self._relaxation = Relaxation(
                self._context, program, self._columns, self._cuts, tolerance
            )
        relaxed = self._relaxation.solve(patience if self.is_loose else 0)
        self._focus(relaxed)
        self._lp, self._nodes = None, _FEW_NODES
        return relaxed

    def dive(self, givers: Array, mates: Array, weights: Array, aim: float) -> Array:
        """The heavier of this plan and one from the pricing LP."""
        lp = self._weighed_lp(weights)
        if self._has_tree:
            relaxed, weight = lp.solve(), self._graph.weigh(givers, weights)
            aim = max(aim, (weight + relaxed.bound) / 2)
            return self._branched(givers, weights, relaxed, aim, self._nodes)
        return self._dived(givers, mates, weights, lp.dive(aim, grow=False))

    def settle(
        self, givers: Array, mates: Array, weights: Array, aim: float, tolerance: float
    ) -> tuple[Array, float]:
        """A plan, and a bound on all plans. The plan beats `aim`, or is heaviest to `tolerance`."""
        # Under whole weights a small cut can lower the bound by a whole unit.
        for patience in (0, PATIENCE, LONG_PATIENCE)[: 2 + self._graph.weighs_whole(weights)]:
            relaxed = self._weighed_lp(weights).solve(patience)
            self.is_loose |= patience > 0
            self._focus(relaxed)
            bound = self._graph.rounded_down(relaxed.bound, weights)
            givers = self._reach_for(givers, mates, weights, relaxed, bound - tolerance, patience)
            weight = self._graph.weigh(givers, weights)
            if weight > aim or bound - weight <= tolerance:
                return givers, bound
        above = weight + (0.99 if self._graph.weighs_whole(weights) else tolerance / 2)
        columns = np.flatnonzero(relaxed.bound + relaxed.reduced >= above - 1e-9)
        program = self._context.integer_program(columns, relaxed.cuts)
        found, exact = self._context.heaviest(program, weights, above, aim)
        return self._context.heavier(givers, found, weights), min(bound, exact)

    def try_harder(self) -> None:
        """Use the tree, and with more nodes, since the cheaper tiers have overlooked a plan."""
        self._has_tree |= self._fits_tree and self._graph.n >= _FEWEST_FOR_TREE
        self._nodes = min(2 * self._nodes, _MOST_NODES // _LONGER)

    def _focus(self, relaxed: Relaxed) -> None:
        self._columns, self._cuts = relaxed.closest_columns(self._width, self._random), relaxed.cuts
        self.heuristics.focus(relaxed)

    def _weighed_lp(self, weights: Array) -> PricingLP:
        # The tree needs a basis in which no outcome rests on its lower box.
        program = replace(self._graph.blank, cost=weights, low=-np.ones(len(weights)))
        if self._lp is None:
            self._lp = PricingLP(self._context, program, self._columns, self._cuts, 0.0)
        self._lp.restate(program, 0.0)
        return self._lp

    def _reach_for(
        self, givers: Array, mates: Array, weights: Array, relaxed: Relaxed, aim: float, cut: int
    ) -> Array:
        """Try all that is short of the integer program, and at length once the LP has been cut."""
        givers = self.heuristics.wander(givers, weights, aim)
        if self._has_tree and self._graph.weigh(givers, weights) < aim:
            nodes = self._nodes * (_LONGER if cut else 1)
            givers = self._branched(givers, weights, relaxed, aim, nodes)
            # Only a dive brings in more columns, which matters where too many tie for the tree.
            if np.count_nonzero(relaxed.reduced > -1e-7) < 2 * self._width:
                return givers
        for _ in range(_DIVES):
            if self._graph.weigh(givers, weights) < aim:
                found = self._weighed_lp(weights).dive(aim, grow=True)
                givers = self._dived(givers, mates, weights, found)
        return givers

    def _dived(self, givers: Array, mates: Array, weights: Array, found: Array | None) -> Array:
        if found is None or (found := self._context.admit(found, weights)) is None:
            return givers
        found = self.heuristics.searched(self.heuristics.crossed(found, mates, weights), weights)
        return self._context.heavier(givers, found, weights)

    def _branched(
        self, givers: Array, weights: Array, relaxed: Relaxed, aim: float, nodes: int
    ) -> Array:
        """Search the tree below the pricing LP, just solved. Each plan met on the way is stored."""
        assert self._lp is not None
        context, weight = self._context, self._graph.weigh(givers, weights)
        floor = weight + (0.9 if self._graph.weighs_whole(weights) else 1e-6 * abs(aim - weight))
        vertex = self._lp.vertex(relaxed, floor, self._width * (1 + (nodes > _FEW_NODES)))
        self._lp.trim(relaxed.reduced, self._width)
        if vertex is None or len(vertex.sides) > 2 * _MOST_TREE_ROWS:
            return context.heavier(givers, self._lp.dive(aim, grow=True), weights)
        tree = compiled.load("tree", context.clock)
        for columns in tree.better_plans(vertex, floor, aim, nodes, context.clock):
            if not context.formulation.is_plan(columns):
                break  # Rounding errors have built up in the tableau.
            if (found := context.admit(context.formulation.givers(columns), weights)) is not None:
                context.plans.add(found)
                givers = context.heavier(givers, found, weights)
        return givers
