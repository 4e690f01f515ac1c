"""Leximin: raise the worst chance, then the next worst, and so on.

Finding plans for a level costs far more than its relaxation. So the fast method solves the
relaxations of many levels ahead, and looks for one lottery that is optimal in them all.
"""

from functools import partial

import numpy as np

from kepfair.fairness.program import Array, Program
from kepfair.lottery.solution import Accuracy
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.objectives.incumbent import Incumbent, Utility, room_up_to
from kepfair.schemes.objectives.levels import Levels
from kepfair.schemes.reporter import FIRST_LOTTERY
from kepfair.solver.engines.confirm import Certificate
from kepfair.solver.engines.engine import Depth, PlanBound, Prices, Search
from kepfair.solver.engines.fast import FastEngine
from kepfair.solver.model.plans import Mixture
from kepfair.solver.relaxation.relaxed import Relaxed
from kepfair.solver.tolerances import LEXIMIN, ROUGH

Predictions = list[tuple[Levels, Relaxed]]

# In the rough solve, a transplant weighs this share of raising every chance by as much in all.
_TILT = 0.01
# A lowest chance that most pools reach.
_LOW_LEVEL = 0.05


class Leximin:
    """The leximin objective.

    Each level is Rawls' program over the patients who are not fixed yet:

        max t  subject to  z >= w t for those patients,  z >= its level for every other.

    Args:
        instance: The pool under its rules.
        claims: Each matchable patient's claim w.
    """

    def __init__(self, instance: Instance, claims: Array) -> None:
        self._instance, self._scale = instance, instance.values.chance_scale
        self._levels = Levels(instance.base, claims, np.full(len(claims), np.nan))
        self._proven: list[tuple[Program, float, Prices]] = []
        self._best: Mixture | None = None
        self._first_bound = np.inf

    def solve(self) -> None:
        engine = self._instance.maximiser.engine
        if self._instance.is_worth_a_rough_solve:
            self._raise_roughly()
        self._instance.find_most_useful()
        # The first level gives a stop a fair lottery, and shows if the relaxation can be trusted.
        first = self._maximise(self._instance.known)
        is_tight = isinstance(engine, FastEngine) and not engine.has_stalled
        start = self._levels
        self._raise(first)
        if isinstance(engine, FastEngine) and is_tight:
            self._follow(_predict(start, engine), engine)
        while len(self._levels.free):
            self._raise(self._maximise([self._mixture]))

    def incumbent(self) -> Incumbent:
        """Until the last level is reached, all that is known is that no chance exceeds 1."""
        mixture, levels = self._mixture, self._levels
        room = (1 - mixture.outcome[levels.free]) / np.minimum(levels.claims[levels.free], 1)
        gap = max(levels.gap, room.max(initial=0.0)) / self._scale
        proven = len(levels.values), len(levels.chances) - len(levels.free)
        return Incumbent(mixture, gap, proven_levels=proven if len(levels.free) else None)

    def accuracy(self, mixture: Mixture) -> Accuracy:
        """A lottery is at least as fair if its sorted chances are, and f2 is the lowest chance."""
        instance, levels = self._instance, self._levels
        transplants = Utility(instance).accuracy(mixture).transplants
        if transplants and not len(levels.free) and not instance.values.by_score:
            # Only these chances are as fair, to within the gap.
            transplants = min(transplants, levels.gap * float(np.maximum(levels.claims, 1).sum()))
        lowest = (mixture.outcome[: len(levels.claims)] / levels.claims).min()
        return Accuracy(transplants, room_up_to(self._first_bound, lowest))

    def certificates(self, mixture: Mixture) -> list[Certificate]:
        return [
            Certificate(program, mixture, bound, prices) for program, bound, prices in self._proven
        ]

    @property
    def _mixture(self) -> Mixture:
        return self._best or self._instance.most_useful.best

    def _raise_roughly(self) -> None:
        """Come near the first level, with a little weight on f1 so that a stop wastes no kidney."""
        instance, n = self._instance, self._instance.graph.n
        program = self._levels.program.scaled(n).weighing(_TILT * instance.values.utility)
        instance.store_plan_for_each()
        instance.maximiser.reporter.begin(FIRST_LOTTERY)
        maximise = partial(instance.maximiser.maximise, program, record=self._keep_lottery)
        # The best first level is seldom below this, so the gaps are at most these shares of it.
        scale = _LOW_LEVEL * n * self._scale
        for depth in (Depth.QUICK, Depth.THOROUGH):
            search = maximise(instance.known, ROUGH, scale, depth=depth)
            instance.known.append(search.best)
            if search.gap <= ROUGH.enough * max(scale, search.value):
                return

    def _maximise(self, known: list[Mixture], bound: PlanBound | None = None) -> Search:
        maximiser, levels = self._instance.maximiser, self._levels
        maximiser.reporter.begin(f"raising the worst of {len(levels.free)} chances")
        return maximiser.maximise(levels.program, known, LEXIMIN, record=self._keep, bound=bound)

    def _raise(self, search: Search) -> None:
        levels, proof = self._levels, (search.bound, search.prices)
        self._levels = levels.raised(search.best.outcome, *proof)
        if not levels.is_repeated:
            self._proven.append((search.program, *proof))
        elif len(self._levels.free) < len(levels.free):
            rows, bound, prices = levels.bound_on_rises(*proof)
            self._proven.append((rows.eased_for(search.best.outcome), bound, prices))

    def _follow(self, predicted: Predictions, engine: FastEngine) -> None:
        """A predicted level is still proven; the prediction only supplies its starting lottery."""
        mixture, count = _most_reached(predicted, engine)
        if mixture is None:
            return
        for levels, relaxed in predicted[:count]:
            bound = PlanBound.of(levels.program, relaxed.bound, Prices.of(relaxed))
            while self._levels.steps_left >= levels.steps_left:
                fits = len(bound.prices.duals) == len(self._levels.program.row_low)
                self._raise(search := self._maximise([mixture], bound if fits else None))
                mixture = search.best

    def _keep_lottery(self, search: Search) -> None:
        self._best = search.best

    def _keep(self, search: Search) -> None:
        self._best = search.best
        if not self._levels.values:
            self._first_bound = search.bound


def _predict(levels: Levels, engine: FastEngine) -> Predictions:
    """Solve the levels on the relaxation. It takes no real lottery's chances, since each level
    would magnify their rounding."""
    predicted = Predictions()
    while len(levels.free):
        relaxed = engine.relax(levels.program, LEXIMIN.aim, is_cut=True)
        if not levels.program.allows(relaxed.outcome):
            break  # New cuts, or rounding, have put an earlier level out of reach.
        predicted.append((levels, relaxed))
        levels = levels.raised(relaxed.outcome, relaxed.bound, Prices.of(relaxed))
    return predicted


def _most_reached(predicted: Predictions, engine: FastEngine) -> tuple[Mixture | None, int]:
    """A lottery that reaches so many first levels: all, or as many as bisection finds."""
    best, reached, missed, count = None, 1, len(predicted) + 1, len(predicted)
    while reached < count:
        levels, last = predicted[count - 1]
        optima = [relaxed for _, relaxed in predicted[:count]]
        if mixture := engine.reach_all(levels.rows_at(last.outcome), optima, LEXIMIN.enough):
            best, reached = mixture, count
        else:
            missed = count
        count = (reached + missed) // 2
    return best, reached
