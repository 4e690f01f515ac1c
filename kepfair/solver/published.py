"""The paper's Algorithm 1: a conic master, and one HPIEF solve in CBC for each new plan."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from kepfair.fairness.program import Array, Program
from kepfair.solver.conic import Conic, Goal
from kepfair.solver.context import Context
from kepfair.solver.engine import Search
from kepfair.solver.exact import IntegerProgram
from kepfair.solver.licence import Masters
from kepfair.solver.plans import Mixture

# Takes a round's lottery, and the line a f1 + b f2 <= bound as (a, b), the bound and its duals.
OnRound = Callable[[Mixture, Array, float, Array], None]

# The paper's tolerance, here relative to the weight of the master's lottery.
_TOLERANCE = 1e-8
# An interior-point solver leaves a share like this on plans that it does not use.
_DUST = 1e-10


class PublishedEngine:
    def __init__(self, context: Context, masters: Masters) -> None:
        self.context, self._masters = context, masters

    def maximise(self, search: Search) -> None:
        def record(mixture: Mixture, _prices: Array, bound: float, duals: Array) -> None:
            search.offer(mixture)
            search.limit(bound, duals)

        program = search.program
        if program.is_linear and not len(program.row_low):
            number, bound = self._price(program.cost)
            record(self.context.plans.mix([number], [1.0]), np.zeros(2), bound, np.zeros(0))
        else:
            self.generate(program, np.zeros(program.outcomes), lambda f: (f[1], []), record)

    def generate(
        self, program: Program, utility: Array, goal: Goal, on_round: OnRound, conic: bool = False
    ) -> None:
        """Maximise a goal in f1 = utility . outcome and f2 = the program's objective."""
        plans = self.context.plans
        name = self._masters.solver(program.is_linear and not conic)
        master, held = Conic(program, self.context.clock, name), 0
        while held < len(plans):
            new = plans.outcomes[held:]
            master.add(sparse.csc_array(np.column_stack([new, np.ones(len(new))]).T))
            held = len(plans)
            optimum, prices = master.solve_goal(utility, goal)
            self.context.solvers.add(master.name)
            mixture = plans.mix(np.arange(held), optimum.amounts * (optimum.amounts > _DUST))
            level = float((plans.outcomes @ optimum.weights).max())
            heaviest = self._price(optimum.weights, level + _TOLERANCE * abs(level) / 10)[1]
            weighted = program.scaled(prices[1]).weighing(prices[0] * utility)
            bound = weighted.slack_value(optimum.weights, optimum.duals) + heaviest
            on_round(mixture, prices, bound, optimum.duals)

    def _price(self, weights: Array, worthwhile: float = -np.inf) -> tuple[int, float]:
        """The heaviest plan's number, stored if it is worthwhile, and a bound on its weight."""
        context = self.context
        givers, bound = context.heaviest(self._hpief, weights, -np.inf, np.inf)
        if givers is not None and context.graph.weigh(givers, weights) > worthwhile:
            context.plans.add(givers)
        return int((context.plans.outcomes @ weights).argmax()), bound

    @cached_property
    def _hpief(self) -> IntegerProgram:
        return self.context.integer_program(np.arange(len(self.context.formulation.heads)), ())
