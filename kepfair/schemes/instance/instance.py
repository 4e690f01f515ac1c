"""A pool under one set of caps and rules: what all concepts and schemes on it share."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from kepfair.fairness.concepts import BASELINE
from kepfair.fairness.concepts.rawls import maximin
from kepfair.fairness.policy import Policy, Priority, without_idle_members
from kepfair.fairness.program import Program
from kepfair.pool.plan import Plan
from kepfair.schemes.instance.eligibility import find_everybody
from kepfair.schemes.maximiser import Maximiser
from kepfair.solver import tolerances
from kepfair.solver.engines.engine import Search
from kepfair.solver.model.plans import Mixture

# An easy pool needs this many times the patients before a rough solve is worth its time.
_MORE_IF_EASY = 8
# Up to this cap all exchanges are listed whole, and are few.
_SHORT = 3


class Instance:
    """`base` holds the floors, which every mixture in `known` meets.

    `most_useful` is the latest search for the best f1. Its values are in `values.unit`.
    """

    def __init__(
        self,
        maximiser: Maximiser,
        base: Program,
        start: Mixture,
        smallest_chance: Callable[[], float],
    ) -> None:
        self.smallest_chance = smallest_chance
        self.maximiser, self.base, self.known = maximiser, base, [start]
        self.model, self.values = maximiser.model, maximiser.model.values
        self.graph, self.plans = self.model.graph, self.model.plans
        self.most_useful = Search(base.weighing(self.values.utility), self.known, 0, 0)
        self._is_proven = False
        # What the schemes have found here: each concept's front, and the plans that were checked.
        self.fronts: dict[Hashable, Any] = {}
        self.checked: dict[int, Plan] = {}

    @property
    def is_worth_a_rough_solve(self) -> bool:
        """Whether a proof may take so long that a good answer should come before it."""
        method, graph = self.maximiser.method, self.graph
        # Where only the patients count, a dense pool has so many ties that its proofs are quick.
        is_easy = graph.density >= method.params.pricing.sparse and self.values.counts_only_patients
        fewest = method.params.rough_from * (_MORE_IF_EASY if is_easy else 1)
        return method.name == "fast" and graph.n >= fewest

    @property
    def has_tight_relaxation(self) -> bool:
        """Whether the cut relaxation is likely to be quick, and a lottery to reach its optimum.

        Long exchanges, failures and rules that it keeps only on average each make that unlikely.
        """
        graph, rules = self.graph, self.model.rules
        has_rules = rules.limits or rules.fewest or rules.maximal
        is_short = max(graph.max_cycle, graph.max_chain) <= _SHORT
        return is_short and not (has_rules or self.values.can_fail)

    def utility(self, mixture: Mixture) -> float:
        return float(self.values.unit * self.values.utility @ mixture.outcome)

    def find_most_useful(self) -> None:
        """Prove the baseline plan and then, if there are floors, the best f1 under them."""
        if self._is_proven:
            return
        maximiser, utility = self.maximiser, self.values.utility
        maximiser.reporter.begin("best score" if self.values.by_score else "most transplants")
        scale = self.values.chance_scale / max(1.0, self.values.unit)
        if len(self.base.row_low):
            baseline = [self.plans.max_weight(utility)]
            maximiser.maximise(self.values.blank.weighing(utility), baseline, scale=scale)
        maximiser.maximise(self.base.weighing(utility), self.known, scale=scale, record=self._keep)
        self.known.append(self.most_useful.best)
        self._is_proven = True

    @cached_property
    def most_transplants(self) -> int:
        """The size of the largest allowed plan, once the best f1 is proven."""
        counting = self.values.counting
        if np.array_equal(counting, self.values.utility):
            return round(float((self.plans.outcomes @ counting).max()))
        self.maximiser.reporter.begin("most transplants")
        return self.maximiser.most(self.values.counts)

    @cached_property
    def chance_for_all(self) -> Mixture | None:
        """A lottery that gives everybody a chance, or None if the floors leave somebody none."""
        self.maximiser.reporter.begin("a chance for everybody")
        if len(self.base.row_low):
            worst = self.maximiser.maximise(
                maximin(self.base, np.ones(self.values.counted)), self.known
            )
            return worst.best if worst.value > tolerances.LEAST_CHANCE else None
        find_everybody(self.maximiser)
        return self.spread_out()

    def store_plan_for_each(self) -> None:
        """Store a plan with each patient, and know a lottery over those if the floors allow it.

        The quick tiers can overlook a patient who is hard to reach.
        """
        self.maximiser.reporter.begin("a chance for everybody")
        find_everybody(self.maximiser)
        if self.base.allows((mixture := self.spread_out()).outcome):
            self.known.append(mixture)

    def spread_out(self) -> Mixture:
        """Equal shares for each patient's best known plan."""
        firsts = np.unique(self.plans.outcomes[:, : self.graph.n].argmax(axis=0))
        return self.plans.mix(firsts, np.ones(len(firsts)))

    def store_empty_plan(self) -> Mixture | None:
        """The empty plan as the rules admit it, if they do."""
        plan = self.model.admit(self.graph.no_plan(), self.values.utility)
        if plan is None or not self.base.allows(self.values.outcome(plan)):
            return None
        return self.plans.mix([self.plans.add(plan)], [1.0])

    def _keep(self, search: Search) -> None:
        self.most_useful = search


def instance_key(policy: Policy) -> Policy:
    """Policies with the same key share an instance."""
    return replace(
        without_idle_members(policy),
        concept=BASELINE.name,
        weights=(1, 1),
        even_ties=False,
        priority=Priority(),
        claims=None,
        current=None,
    )
