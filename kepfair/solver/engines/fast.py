"""The fast method: bound first, aim at the bound's optimum, and generate columns for the rest."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from kepfair.fairness.program import Array, Program
from kepfair.solver import tolerances
from kepfair.solver.backends.choice import Masters
from kepfair.solver.clock import Clock
from kepfair.solver.engines.column_generation import ColumnGeneration
from kepfair.solver.engines.engine import Depth, Prices, Search
from kepfair.solver.engines.frank_wolfe import FrankWolfe
from kepfair.solver.master.augmented import AugmentedMaster
from kepfair.solver.master.lagrangian import augmented_lagrangian
from kepfair.solver.master.restricted import LibraryMaster
from kepfair.solver.model.model import Model
from kepfair.solver.model.plans import Mixture
from kepfair.solver.params import Params
from kepfair.solver.pricing.pricer import Pricer
from kepfair.solver.pricing.tier import Tier
from kepfair.solver.relaxation.relaxed import Relaxed, common_optimum
from kepfair.solver.statistics import Statistics

# More cuts are worth a new try at the relaxation's optimum if they leave less than this share of
# the gap.
_NOTABLY_LESS = 0.9
# A rough search ends once some steps close no more than this share of what is missing.
_SLOW_PROGRESS = 0.05
# On a linear program it has two stages, each with its factor on the penalty and its least progress.
_ROUGH_STAGES = [(4, 0.3), (32, _SLOW_PROGRESS)]
# The augmented Lagrangian's penalty, against the typical slope. The less it is, the closer
# the search keeps to optimal plans.
_PENALTY = 0.2
# So many of the latest cut relaxations are kept. Each holds a number for every column.
_REMEMBERED = 8


@dataclass(frozen=True, eq=False)
class _Solved:
    """The cut relaxation of a linear program, solved when its model had so many `rows`."""

    model: Model
    rows: int
    program: Program
    relaxed: Relaxed

    def serves(self, model: Model, program: Program) -> bool:
        is_same = self.program.shares_rows(program) and (self.program.cost == program.cost).all()
        return model is self.model and len(model.rows) == self.rows and bool(is_same)


class FastEngine:
    """The fast method's engine, which closes one search's gap.

    1. Bound the program by its linear relaxation, with cuts if that is loose.
    2. Aim at the relaxation's optimum by Frank-Wolfe. A lottery that reaches it is optimal.
    3. If none does, generate columns, with exact pricing for the bound.

    With long chains, steps 1 and 2 first run on the model as a flow, until the caps are seen to
    bind. A search of less than `Depth.EXACT` leaves out step 3.

    Args:
        model: The allowed plans, with the store of those found.
        masters: The library solvers that may solve a master.
        clock: A stop raises `Stopped`.
        statistics: Gets the time of each part.
        params: The tuning.
        tiers: The pricing tiers, from the cheapest.

    Attributes:
        has_stalled: Whether some relaxation's optimum has been out of reach, however it was cut.
    """

    def __init__(
        self,
        model: Model,
        masters: Masters,
        clock: Clock,
        statistics: Statistics,
        params: Params,
        tiers: Sequence[type[Tier]],
    ) -> None:
        self.model, self._masters, self._clock = model, masters, clock
        self._statistics, self._params, self._tiers = statistics, params, tiers
        self._master: AugmentedMaster | None = None
        self._pricers: dict[Model, Pricer] = {}
        self._foreseen: deque[_Solved] = deque(maxlen=_REMEMBERED)
        self._caps_bind = self.has_stalled = False

    def relax(self, program: Program, tolerance: float, is_cut: bool = False) -> Relaxed:
        """Solve a program's relaxation. Unless it `is_cut`, it has only the cuts found before."""
        patience = self._params.relaxation.patience if is_cut else 0
        self.model.state_most(self.model.values.counting, self.model.most_transplants)
        model = self._flow or self.model
        relaxed = self._pricer(model).relax(program, tolerance / 4, patience)
        if is_cut and program.is_linear:
            # The ends of a front are relaxed to place the scheme's point, and are proven later.
            self._foreseen.append(_Solved(model, len(model.rows), program, relaxed))
        return relaxed

    def reach_all(self, rows: Program, optima: Sequence[Relaxed], gap: float) -> Mixture | None:
        """A lottery that meets these rows and reaches each relaxed optimum, if one is found.

        The last optimum's outcome must do all that.
        """
        model, relaxed = self._flow or self.model, common_optimum(optima)
        relaxed = replace(relaxed, duals=np.zeros(len(rows.row_low)))
        self._pricer(model).work_around(relaxed)
        with self._statistics.timed("least squares"):
            master = self._aimed(rows.weighing(relaxed.slope), relaxed)
            steps = self._steps(model, master, gap)
            steps.run()
        mixture = master.mixture
        return mixture if steps.has_arrived and rows.allows(mixture.outcome) else None

    def maximise(self, search: Search) -> None:
        self._statistics.solvers.add("HiGHS")
        if search.cutoff == -np.inf:
            self.model.state_most(self.model.values.counting, self.model.most_transplants)
        if search.program.is_linear and not len(search.program.row_low):
            self._find_max_weight(search)
            return
        with self._statistics.timed("least squares"):
            if search.depth in (Depth.QUICK, Depth.THOROUGH):
                self._find_roughly(search)
            else:
                self._find_lottery(search)
        if self._masters.is_required:
            # The user has named a solver, so it has the last word on the probabilities.
            library = self._library_master(search, self._masters)
            library.add(search.best.plans)
            search.offer(library.solve().mixture)

    @property
    def _flow(self) -> Model | None:
        return None if self._caps_bind else self.model.as_flow

    def _pricer(self, model: Model) -> Pricer:
        if model not in self._pricers:
            parts = self._clock, self._statistics, self._params, self._tiers
            self._pricers[model] = Pricer(model, *parts)
        return self._pricers[model]

    def _find_lottery(self, search: Search) -> None:
        params, flow = self._params.relaxation, self._flow
        if search.gap <= search.enough:
            return
        if search.depth is Depth.RELAXATION:
            self._reach(flow or self.model, search, params.patience)
            return
        if flow and self._reach(flow, search, params.patience):
            return
        self._caps_bind = True
        # Once even many cuts have left a relaxation loose, a few are not worth a try.
        if not self.has_stalled and self._reach(self.model, search, params.patience):
            return
        (pricer := self._pricer(self.model)).is_loose = True
        gap, relaxed = search.gap, self._bound(self.model, search, params.long_patience)
        is_new = self.has_stalled or search.gap < _NOTABLY_LESS * gap
        if search.is_done or (is_new and self._arrives(self.model, search, relaxed)):
            return
        master, self.has_stalled = self._aimed(search.program, relaxed), True
        library = partial(self._library_master, search, self._masters)
        tuning = self._params.frank_wolfe
        ColumnGeneration(self.model, pricer, master, library, search, tuning).run()

    def _bound(self, model: Model, search: Search, patience: int) -> Relaxed:
        solved = next((one for one in self._foreseen if one.serves(model, search.program)), None)
        if solved and patience <= self._params.relaxation.patience:
            self._pricer(model).work_around(relaxed := solved.relaxed)
        else:
            relaxed = self._pricer(model).relax(search.program, search.tolerance / 4, patience)
        search.limit(relaxed.bound, Prices.of(relaxed))
        return relaxed

    def _reach(self, model: Model, search: Search, patience: int) -> bool:
        """Bound the search, and tell if a lottery was found that reaches that bound."""
        relaxed = self._bound(model, search, patience)
        return search.is_done or self._arrives(model, search, relaxed)

    def _arrives(self, model: Model, search: Search, relaxed: Relaxed) -> bool:
        """Aim at a relaxation's optimum, and tell if that has closed the gap."""
        steps = self._steps(model, self._aimed(search.program, relaxed), search.enough)
        steps.run(search)
        # Once the relaxation's optimum is reached, what is left is the bound's rounding.
        rounding = tolerances.BOUND_ROUNDING * search.program.patients * steps.has_arrived
        return search.gap <= max(search.enough, rounding)

    def _find_roughly(self, search: Search) -> None:
        """It keeps to the flow if there is one, since positions cost as much as a whole proof."""
        patience = 0 if search.depth is Depth.QUICK else self._params.relaxation.patience
        self._approach(self._flow or self.model, search, patience)

    def _approach(self, model: Model, search: Search, patience: int) -> None:
        """Bound the search, and come as near to that bound as the tiers can.

        A low penalty finds plans that the proof can use, if the bound can be reached. A high one
        keeps the lottery nearer to the program's rows if it cannot.
        """
        program, relaxed = search.program, self._bound(model, search, patience)
        library = cache(partial(self._library_master, search, Masters()))

        def best_mixture() -> Mixture:
            # On a curve the least squares are near enough, unless they leave a logarithm at 0.
            if not program.is_linear and program.value(master.mixture.outcome) > -np.inf:
                return master.mixture
            library().add(master.support)
            return library().solve().mixture

        for factor, progress in _ROUGH_STAGES if program.is_linear else [(1, _SLOW_PROGRESS)]:
            if search.gap > search.enough:
                master = self._aimed(program, relaxed, factor)
                steps = self._steps(model, master, search.enough)
                steps.run_while_gaining(search, best_mixture, progress)

    def _steps(self, model: Model, master: AugmentedMaster, gap: float) -> FrankWolfe:
        return FrankWolfe(model, self._pricer(model), master, self._params.frank_wolfe, gap / 4)

    def _find_max_weight(self, search: Search) -> None:
        """With no rows and no curve, one plan is the best lottery."""
        weights = search.program.cost
        is_size = np.array_equal(weights, self.model.values.counting)
        if is_size and search.value >= self.model.most_transplants:
            search.limit(self.model.most_transplants, Prices(weights, np.zeros(0)))
            return
        if flow := self._flow:
            self._prove_max_weight(flow, search)
        if not flow or not search.is_settled:
            before = search.bound
            self._prove_max_weight(self.model, search)
            self._caps_bind |= is_size and search.bound < before
        if is_size:
            self.model.most_transplants = search.bound
        elif search.cutoff == -np.inf and self.model.values.is_count(weights):
            self.model.state_most(weights, search.bound)

    def _prove_max_weight(self, model: Model, search: Search) -> None:
        weights, plans = search.program.cost, model.plans
        best = plans.donors((plans.outcomes @ weights).argmax())

        def report(plan: Array, bound: float) -> None:
            search.offer(plans.mix([plans.add(plan)], [1.0]))
            search.limit(bound, Prices(weights, np.zeros(0)))

        ends = search.sufficient, search.enough, search.cutoff, report
        report(*self._pricer(model).prove(best, np.arange(len(plans)), weights, *ends))

    def _aimed(self, program: Program, relaxed: Relaxed, factor: float = 1.0) -> AugmentedMaster:
        """A master for the relaxation's optimum, which goes on from the last one if it can."""
        slopes = np.abs(relaxed.slope[np.abs(relaxed.slope) > tolerances.NEGLIGIBLE])
        penalty = factor * _PENALTY * (np.median(slopes) if len(slopes) else 1.0)
        lagrangian = augmented_lagrangian(program, relaxed.outcome, relaxed.duals, penalty)
        lagrangian = replace(lagrangian, slope=relaxed.slope)
        if self._master is not None and self._master.lagrangian.program.shares_rows(program):
            self._master.aim(lagrangian)
        else:
            self._master = AugmentedMaster(lagrangian, self.model.plans, self._clock)
        return self._master

    def _library_master(self, search: Search, masters: Masters) -> LibraryMaster:
        library = LibraryMaster(
            search.program,
            self.model.plans,
            masters,
            self._clock,
            self._statistics,
            search.tolerance / 4,
        )
        library.add(search.start.plans)
        return library
