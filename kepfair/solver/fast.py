"""The fast method: bound first, pursue the bound's optimum, and generate columns for the rest."""

from functools import cached_property

import numpy as np

from kepfair.fairness.program import Array
from kepfair.solver.context import Context
from kepfair.solver.engine import Search
from kepfair.solver.licence import Masters
from kepfair.solver.master import Master, Restricted
from kepfair.solver.pricing import PATIENCE, Pricer
from kepfair.solver.pursuit import Pursuit
from kepfair.solver.relaxation import Relaxed

# Cutting goes on for longer once a pursuit has stalled.
_LONG_PATIENCE = 10
_PURSUITS = 4
_PLANS_A_ROUND = 20


class FastEngine:
    def __init__(self, context: Context, masters: Masters) -> None:
        self.context, self._plans = context, context.plans
        self._masters = masters
        self._random = np.random.default_rng(0)

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer(self.context)

    def maximise(self, search: Search) -> None:
        program = search.program
        self.context.solvers.add("HiGHS")
        if program.is_linear and not len(program.row_low):
            self._find_heaviest(search)
            return
        master = Master(
            program, self._plans, self._masters, self.context.clock, search.tolerance / 4
        )
        master.add(search.start.plans)
        relaxation = self._pricer.relax(program, search.tolerance / 4)
        patience, last = PATIENCE if self._pricer.is_loose else 0, None
        for _ in range(_PURSUITS):
            relaxed = relaxation.solve(patience)
            search.limit(relaxed.bound, relaxed.duals)
            self._pricer.focus(relaxed)
            if last is not None and np.allclose(last.outcome, relaxed.outcome, atol=1e-6):
                break
            self._pursue(search, relaxed, master)
            if search.gap <= search.enough:
                return
            self._pricer.is_loose, patience, last = True, _LONG_PATIENCE, relaxed
        self._generate(search, master, program.gradient(relaxed.outcome, relaxed.duals))

    def _find_heaviest(self, search: Search) -> None:
        """With no rows and no curve, one plan is the best lottery."""
        weights, plans = search.program.cost, self._plans
        best = (plans.outcomes @ weights).argmax()
        givers, mates = plans.givers(best), np.arange(len(plans))
        givers, bound = self._pricer.settle(
            givers, mates, weights, search.sufficient, search.enough
        )
        if np.array_equal(weights, self.context.graph.counting):
            self.context.limit_transplants(bound)
        search.offer(plans.mix([plans.add(givers)], [1.0]))
        search.limit(bound, np.zeros(0))

    def _pursue(self, search: Search, relaxed: Relaxed, master: Master) -> None:
        """Step towards the relaxation's optimum for as long as it comes nearer."""
        if search.is_done:
            return
        pursuit = Pursuit(self.context, self._pricer, search.program, relaxed)
        has_stalled = False
        while not has_stalled:
            room = pursuit.room
            for step in range(1, 2 * self.context.graph.n + 40):
                pursuit.step()
                if step % 8 == 0 or pursuit.is_stuck:
                    search.offer(pursuit.mixture)
                    if search.is_done:
                        return
                    if pursuit.is_stuck:
                        break
            has_stalled = pursuit.is_stuck or pursuit.room > room / 2
        if search.gap > search.enough:
            # The target may be out of reach while another point is just as good.
            master.add(pursuit.mixture.plans)
            self._solve_master(search, master)

    def _solve_master(self, search: Search, master: Master) -> Restricted:
        master.add(search.best.plans)
        restricted = master.solve(search.bound - search.tolerance)
        self.context.solvers.add(master.solver)
        search.offer(restricted.mixture)
        return restricted

    def _generate(self, search: Search, master: Master, anchor: Array) -> None:
        """Column generation, steadied by the relaxation's weights while that finds plans."""
        while not search.is_done:
            restricted = self._solve_master(search, master)
            if search.is_done or master.add(self._cheap_plans(search, restricted, anchor)):
                continue
            if search.gap <= search.enough or not self._price_exactly(search, restricted, master):
                return

    def _cheap_plans(self, search: Search, restricted: Restricted, anchor: Array) -> Array:
        pricer, plans, weights = self._pricer, self._plans, restricted.weights
        mates = restricted.mixture.plans
        aim = weights @ restricted.mixture.outcome + max(
            search.tolerance, 1e-3 * min(search.gap, 1)
        )
        found = []
        for start in self._random.choice(mates, _PLANS_A_ROUND):
            self.context.clock.check()
            steadied = weights + self._random.choice([0, 1, 10]) * anchor
            level = steadied @ restricted.mixture.outcome + search.tolerance
            found.append(pricer.improve(plans.givers(start), mates, steadied, level))
        for steadiness in (10, 1, 0):
            if any(pricer.weigh(givers, weights) > aim for givers in found):
                break
            steadied = weights + steadiness * anchor
            level = steadied @ restricted.mixture.outcome + search.tolerance
            found.append(pricer.dive(plans.givers(mates[0]), mates, steadied, level))
        return np.array([plans.add(g) for g in found if pricer.weigh(g, weights) > aim], dtype=int)

    def _price_exactly(self, search: Search, restricted: Restricted, master: Master) -> bool:
        """Bound the program by the master's duals, and tell if a new plan came of it."""
        plans, weights = self._plans, restricted.weights
        best = (plans.outcomes @ weights).argmax()
        aim = weights @ plans.outcomes[best] + search.tolerance / 2
        givers, heaviest = self._pricer.settle(
            plans.givers(best), restricted.mixture.plans, weights, aim, search.enough / 2
        )
        bound = search.program.slack_value(weights, restricted.duals) + heaviest
        search.limit(bound, restricted.duals)
        return master.add(np.array([plans.add(givers)]))
