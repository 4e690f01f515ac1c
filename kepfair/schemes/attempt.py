"""One policy's solve, from the baseline to the last tie-break. It has a draft at every moment."""

from dataclasses import replace

import numpy as np

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.groups import require_usable_scale
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Program
from kepfair.schemes.draft import Draft
from kepfair.schemes.frontier import Frontier
from kepfair.schemes.leximin import Leximin
from kepfair.schemes.setting import Setting
from kepfair.schemes.ties import best_scoring, evenest
from kepfair.schemes.tools import EXACT, FINE, SMOOTH, Precision
from kepfair.schemes.tradeoff import TradeOff
from kepfair.solver.engine import Search, relative_gap
from kepfair.solver.plans import Mixture

# These concepts have one best set of chances, so they leave no ties to even out.
UNIQUE_CHANCES = ("nash", "leximin")


class Attempt:
    """`frontier` is None for the concepts that have no trade-off to explore."""

    def __init__(self, setting: Setting, policy: Policy, frontier: Frontier | None) -> None:
        self.setting, self.policy, self.frontier = setting, policy, frontier
        self._scheme: TradeOff | Leximin | None = None
        if frontier is not None:
            self._scheme = TradeOff(frontier, policy)
        elif policy.concept == "leximin":
            self._scheme = Leximin(setting)
        self._tie_break: Search | None = None

    @property
    def fairness(self) -> Program:
        return self.setting.base if self.frontier is None else self.frontier.fairness

    def solve(self) -> None:
        setting, policy = self.setting, self.policy
        if self.frontier is not None and (start := self._fair_start()):
            self.frontier.front.points["start"] = self.frontier.point(start)
        setting.find_most_useful()
        if self._scheme is not None:
            self._scheme.solve()
        draft = self.draft()
        if policy.concept not in UNIQUE_CHANCES:
            if policy.even_ties:
                program = evenest(setting, self.fairness, draft.mixture)
                self._break_ties("evening out ties", program, draft.mixture, FINE)
        elif policy.utility == "score" and (policy.scheme == "single" or draft.is_below_reference):
            program = best_scoring(setting, draft.mixture)
            self._break_ties("best score among ties", program, draft.mixture, EXACT)

    def draft(self) -> Draft:
        if self._scheme is None:
            search, unit = self.setting.most_useful, self.setting.graph.score_unit
            draft = Draft(search.best, relative_gap(unit * search.bound, unit * search.value))
        else:
            draft = self._scheme.draft()
        if (last := self._tie_break) is None:
            return draft
        # Whatever rounding let the tie-break give up of f1 or f2 counts towards the gap.
        utility, fairness = self.setting.utility, self.fairness.objective
        gaps = (
            relative_gap(last.bound, last.value),
            draft.gap + relative_gap(utility(draft.mixture), utility(last.best)),
            draft.gap + relative_gap(fairness(draft.mixture.outcome), fairness(last.best.outcome)),
        )
        return replace(draft, mixture=last.best, gap=max(gaps))

    def _fair_start(self) -> Mixture | None:
        if self.policy.concept == "nash":
            return self.setting.chance_for_all
        return self.setting.nobody if self.policy.concept == "if" else None

    def _break_ties(
        self, phase: str, program: Program, chosen: Mixture, precision: Precision
    ) -> None:
        tools, scale = self.setting.tools, max(1.0, abs(program.objective(chosen.outcome)))
        tools.reporter.begin(phase)
        tools.maximise(self.setting.engine, program, [chosen], precision, scale, self._keep)

    def _keep(self, search: Search) -> None:
        self._tie_break = search


def new_frontier(setting: Setting, policy: Policy, priority: dict[str, float]) -> Frontier:
    """A frontier for the policy's concept, which is one of the paper's four."""
    kind = Frontier
    if setting.tools.method == "paper":
        from kepfair.schemes.paper import PaperFrontier  # It imports CVXPY.

        kind = PaperFrontier
    concept, names = CONCEPTS[policy.concept], setting.graph.patients
    assert concept.program is not None
    weights = np.array(
        [priority.get(name, 0.0) if concept.uses_priority else 1.0 for name in names]
    )
    require_usable_scale(policy.priority.column or "priority", weights.tolist())
    precision = (FINE if policy.even_ties else SMOOTH) if concept.is_smooth else EXACT
    return kind(setting, concept.program(setting.base, weights), concept.unit(weights), precision)
