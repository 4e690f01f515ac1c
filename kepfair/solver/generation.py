"""Column generation, for a program whose relaxation promises more than any lottery has."""

from functools import cached_property

from kepfair.solver.context import Context
from kepfair.solver.engine import Search
from kepfair.solver.licence import Masters
from kepfair.solver.master import Master, Restricted
from kepfair.solver.mixer import Mixer
from kepfair.solver.pricing import Pricer
from kepfair.solver.pursuit import Refinement
from kepfair.solver.surrogate import surrogate

# The relaxation's duals are nearly right, so they are first moved gently, in so many rounds.
_GENTLE_ROUNDS = 3
_STIFFENING = 5


class Generation:
    """The mixer is the master, unless the user has chosen a solver or rounding defeats it."""

    def __init__(
        self, context: Context, pricer: Pricer, masters: Masters, search: Search, mixer: Mixer
    ) -> None:
        self._context, self._plans, self._pricer = context, context.plans, pricer
        self._masters, self._search, self._mixer = masters, search, mixer
        self._is_mixing = masters.solver(search.program.is_linear) is None
        self._noise = max(search.tolerance / 2, search.enough / 100)
        self._reach = mixer.strain + abs(mixer.gain)

    def run(self) -> None:
        search, mixer, stiffness = self._search, self._mixer, self._mixer.model.stiffness
        for _ in range(_GENTLE_ROUNDS if len(search.program.row_low) else 0):
            stiffness *= _STIFFENING
            mixer.recentre(stiffness)
            self._refine()
        while not search.is_done:
            restricted = self._best_stored()
            search.offer(restricted.mixture)
            if search.is_done:
                return
            mixer.aim(
                surrogate(search.program, restricted.mixture.outcome, restricted.duals, stiffness)
            )
            if self._refine():
                continue
            if search.gap <= search.enough or search.value > search.sufficient:
                return
            if not self._price_exactly(restricted):
                if search.gap <= search.enough or not self._is_mixing:
                    return
                self._is_mixing = False

    @cached_property
    def _master(self) -> Master:
        search, clock = self._search, self._context.clock
        return Master(search.program, self._plans, self._masters, clock, search.tolerance / 4)

    def _best_stored(self) -> Restricted:
        search = self._search
        if self._is_mixing:
            rough = max(search.enough / 4, 1e-3 * min(search.gap, 1))
            if (restricted := self._mixer.optimise(search.tolerance / 4, rough)) is not None:
                return restricted
        self._master.add(search.best.plans)
        restricted = self._master.solve(search.bound - search.tolerance)
        self._context.solvers.add(self._master.solver)
        return restricted

    def _refine(self) -> bool:
        """Let the heuristics serve the mixer, and tell if a new plan has joined the mixture."""
        known = len(self._plans)
        refinement = Refinement(self._context, self._pricer, self._mixer, self._noise)
        self._reach = refinement.refine(self._reach)
        return bool((self._mixer.mates >= known).any())

    def _price_exactly(self, restricted: Restricted) -> bool:
        """Bound the program by the master's duals, and tell if a better plan came of it."""
        search, plans, weights = self._search, self._plans, restricted.weights
        best = (plans.outcomes @ weights).argmax()
        aim = weights @ plans.outcomes[best] + self._noise
        givers, heaviest = self._pricer.settle(
            plans.givers(best), restricted.mixture.plans, weights, aim, search.enough / 2
        )
        bound = search.program.slack_value(weights, restricted.duals) + heaviest
        search.limit(bound, restricted.duals)
        if self._context.graph.weigh(givers, weights) <= aim:
            return False
        plans.add(givers)
        self._pricer.try_harder()
        return True
