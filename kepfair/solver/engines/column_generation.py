"""Column generation, for a program whose relaxation promises more than any lottery has."""

from collections.abc import Callable

from kepfair.solver.engines.engine import Prices, Search
from kepfair.solver.engines.frank_wolfe import FrankWolfe
from kepfair.solver.master.augmented import AugmentedMaster
from kepfair.solver.master.lagrangian import augmented_lagrangian
from kepfair.solver.master.restricted import LibraryMaster, Restricted
from kepfair.solver.model.model import Model
from kepfair.solver.params import Params
from kepfair.solver.pricing.pricer import Pricer


class ColumnGeneration:
    """A library's master takes over where rounding defeats the augmented-Lagrangian one."""

    def __init__(
        self,
        model: Model,
        pricer: Pricer,
        master: AugmentedMaster,
        new_library_master: Callable[[Search], LibraryMaster],
        search: Search,
        params: Params,
    ) -> None:
        self._model, self._plans, self._pricer = model, model.plans, pricer
        self._master, self._search = master, search
        self._new_library_master = new_library_master
        self._params, self._steps = params.column_generation, params.frank_wolfe
        self._library: LibraryMaster | None = None
        self._needs_library = False
        self._noise = max(search.tolerance / 2, search.enough / 100)
        self._deep_gain = master.violation + abs(master.gain)

    def run(self) -> None:
        search, master, penalty = self._search, self._master, self._master.lagrangian.penalty
        for _ in range(self._params.gentle_rounds if len(search.program.row_low) else 0):
            penalty *= self._params.growth
            master.recentre(penalty)
            self._price_heuristically()
        while not search.is_done:
            restricted = self._solve_master()
            search.offer(restricted.mixture)
            if search.is_done:
                return
            outcome = restricted.mixture.outcome
            master.aim(augmented_lagrangian(search.program, outcome, restricted.duals, penalty))
            if self._price_heuristically():
                continue
            if search.is_settled:
                return
            if not self._price_exactly(restricted):
                if search.gap <= search.enough or self._needs_library:
                    return
                self._needs_library = True

    def _solve_master(self) -> Restricted:
        search = self._search
        if not self._needs_library:
            rough = max(search.enough / 4, self._params.master_share * min(search.gap, 1))
            if (restricted := self._master.optimise(search.tolerance / 4, rough)) is not None:
                return restricted
        self._library = self._library or self._new_library_master(search)
        self._library.add(search.best.plans)
        return self._library.solve(search.bound - search.tolerance)

    def _price_heuristically(self) -> bool:
        """Take Frank-Wolfe steps until one fails, and tell if a new plan has joined the lottery."""
        known, params, noise = len(self._plans), self._params, self._noise
        steps = FrankWolfe(self._model, self._pricer, self._master, self._steps, noise)
        for _ in range(params.steps_per_patient * self._model.graph.n + params.steps):
            wanted = max(noise, params.wanted_share * self._deep_gain)
            fair = max(noise, params.failure_share * self._master.violation)
            gain = steps.step(wanted, noise, fair, paced=False)
            if gain is not None and gain > noise:
                self._deep_gain = gain
            if steps.failures:
                break
        return bool((self._master.support >= known).any())

    def _price_exactly(self, restricted: Restricted) -> bool:
        """Bound the program by the master's duals, and tell if a better plan came of it."""
        search, plans, weights = self._search, self._plans, restricted.weights
        best = (plans.outcomes @ weights).argmax()
        aim = weights @ plans.outcomes[best] + self._noise
        plan, most = self._pricer.prove(
            plans.donors(best), restricted.mixture.plans, weights, aim, search.enough / 2
        )
        bound = search.program.slack_value(weights, restricted.duals) + most
        search.limit(bound, Prices(weights, restricted.duals))
        if self._model.values.weigh(plan, weights) <= aim:
            return False
        plans.add(plan)
        self._pricer.try_harder()
        return True
