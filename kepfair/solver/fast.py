"""The fast method: bound first, pursue the bound's optimum, and generate columns for the rest."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from kepfair.fairness.program import Program
from kepfair.solver.context import Context
from kepfair.solver.engine import Search
from kepfair.solver.generation import Generation
from kepfair.solver.licence import Masters
from kepfair.solver.mixer import Mixer
from kepfair.solver.pricing import LONG_PATIENCE, PATIENCE, Pricer
from kepfair.solver.pursuit import Pursuit
from kepfair.solver.relaxed import Relaxed
from kepfair.solver.surrogate import surrogate

# Against the typical slope. The less it is, the closer a pursuit keeps to optimal plans.
_STIFFNESS = 0.2
# HiGHS lets a reduced cost be a tenth of this off, and a bound counts that for each patient.
_ROUNDING = 1e-8


class FastEngine:
    def __init__(self, context: Context, masters: Masters) -> None:
        self.context, self._plans = context, context.plans
        self._masters = masters
        self._mixer: Mixer | None = None

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer(self.context)

    def relax(self, program: Program, tolerance: float) -> Relaxed:
        """A quick look at the relaxation, with no cuts but those that are known."""
        return self._pricer.relax(program, tolerance / 4, 0)

    def maximise(self, search: Search) -> None:
        program = search.program
        self.context.solvers.add("HiGHS")
        if program.is_linear and not len(program.row_low):
            self._find_heaviest(search)
            return
        if self._pursue_relaxation(search, PATIENCE) is None:
            return
        self._pricer.is_loose = True
        if (mixer := self._pursue_relaxation(search, LONG_PATIENCE)) is not None:
            Generation(self.context, self._pricer, self._masters, search, mixer).run()

    def _pursue_relaxation(self, search: Search, patience: int) -> Mixer | None:
        """Bound the search and pursue that bound. Return the mixer if there is more to do."""
        program = search.program
        relaxed = self._pricer.relax(program, search.tolerance / 4, patience)
        search.limit(relaxed.bound, relaxed.duals)
        if search.is_done:
            return None
        mixer = self._aimed(program, relaxed)
        pursuit = Pursuit(self.context, self._pricer, mixer, search.enough / 4)
        pursuit.run(search)
        # Once the relaxation's optimum is reached, what is left is the bound's rounding.
        rounding = _ROUNDING * program.patients * pursuit.has_arrived
        return None if search.gap <= max(search.enough, rounding) else self._aimed(program, relaxed)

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

    def _aimed(self, program: Program, relaxed: Relaxed) -> Mixer:
        """A mixer for the relaxation's optimum, which goes on from the last one if it can."""
        slopes = np.abs(relaxed.slope[np.abs(relaxed.slope) > 1e-7])
        stiffness = _STIFFNESS * (np.median(slopes) if len(slopes) else 1.0)
        model = replace(
            surrogate(program, relaxed.outcome, relaxed.duals, stiffness), slope=relaxed.slope
        )
        if self._mixer is not None and self._mixer.model.program.shares_rows(program):
            self._mixer.aim(model)
        else:
            self._mixer = Mixer(model, self._plans, self.context.clock)
        return self._mixer
