"""One policy's solve, from the baseline to the last tie-break. It has a draft at every moment."""

from dataclasses import replace

import numpy as np

from kepfair.fairness import concepts
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Program
from kepfair.schemes.draft import Draft
from kepfair.schemes.frontier import Frontier
from kepfair.schemes.leximin import Leximin
from kepfair.schemes.setting import Setting
from kepfair.schemes.ties import best_scoring, evenest
from kepfair.schemes.tools import EXACT, FINE, SMOOTH
from kepfair.schemes.tradeoff import TradeOff
from kepfair.solver.engine import Search, relative_gap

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
        if self.frontier is not None and self.fairness.log and (start := setting.chance_for_all):
            self.frontier.front.points["start"] = self.frontier.point(start)
        setting.find_most_useful()
        if self._scheme is not None:
            self._scheme.solve()
        chosen = self.draft().mixture
        if policy.concept not in UNIQUE_CHANCES and policy.even_ties:
            phase, program, precision = (
                "evening out ties",
                evenest(setting, self.fairness, chosen),
                FINE,
            )
        elif policy.concept in UNIQUE_CHANCES and (policy.scheme, policy.utility) == (
            "single",
            "score",
        ):
            phase, program, precision = (
                "best score among ties",
                best_scoring(setting, chosen),
                EXACT,
            )
        else:
            return
        setting.tools.reporter.begin(phase)
        scale = max(1.0, abs(program.objective(chosen.outcome)))
        setting.tools.maximise(setting.engine, program, [chosen], precision, scale, self._keep)

    def draft(self) -> Draft:
        if self._scheme is None:
            search, unit = self.setting.most_useful, self.setting.graph.score_unit
            draft = Draft(search.best, relative_gap(unit * search.bound, unit * search.value))
        else:
            draft = self._scheme.draft()
        if (last := self._tie_break) is None:
            return draft
        return replace(
            draft, mixture=last.best, gap=max(draft.gap, relative_gap(last.bound, last.value))
        )

    def _keep(self, search: Search) -> None:
        self._tie_break = search


def new_frontier(setting: Setting, policy: Policy, priority: dict[str, float]) -> Frontier:
    """A frontier for the policy's concept, which is one of the paper's four."""
    kind = Frontier
    if setting.tools.method == "paper":
        from kepfair.schemes.paper import PaperFrontier  # It imports CVXPY.

        kind = PaperFrontier
    base, graph = setting.base, setting.graph
    if policy.concept == "nash":
        return kind(setting, concepts.nash(base), 1.0, FINE if policy.even_ties else SMOOTH)
    if policy.concept == "if":
        return kind(setting, concepts.individual(base), 1.0, EXACT)
    if policy.concept == "rawls":
        return kind(setting, concepts.rawls(base), 1 / graph.n, EXACT)
    weights = np.array([priority.get(name, 0.0) for name in graph.patients])
    return kind(setting, concepts.aristotle(base, weights), float(weights.max()) or 1.0, EXACT)
