"""A pool under one set of caps and rules: what all concepts and schemes on it share."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from kepfair.errors import InputError, SolverError
from kepfair.fairness.concepts.rawls import maximin
from kepfair.fairness.groups import floor_members, require_patients, require_usable_scale
from kepfair.fairness.policy import Policy, Priority
from kepfair.fairness.program import FEASIBLE, Array, Program
from kepfair.pool.model import Pool
from kepfair.pool.reach import NO_PLAN, unmatchable
from kepfair.schemes.eligibility import Infeasible, eligible_engine, find_everybody
from kepfair.schemes.tools import EXACT, Precision, Tools
from kepfair.solver.engine import Engine, Search
from kepfair.solver.graph import Graph
from kepfair.solver.plans import Mixture, Plans

_FEASIBILITY = Precision(FEASIBLE / 100, FEASIBLE / 2)


@dataclass(eq=False)
class Setting:
    """`base` holds the floors, which every mixture in `known` meets.

    `most_useful` is the latest search for the best f1. Its values are in units of the graph.
    """

    engine: Engine
    tools: Tools
    base: Program
    known: list[Mixture]
    most_useful: Search = field(init=False)
    _is_proven: bool = False

    def __post_init__(self) -> None:
        program = self.base.weighing(self.graph.utility)
        self.most_useful = Search(program, self.known, 0, 0, lambda _: None)

    @property
    def graph(self) -> Graph:
        return self.engine.context.graph

    @property
    def plans(self) -> Plans:
        return self.engine.context.plans

    def utility(self, mixture: Mixture) -> float:
        return float(self.graph.score_unit * self.graph.utility @ mixture.outcome)

    def find_most_useful(self) -> None:
        """Prove the baseline plan and then, if there are floors, the best f1 under them."""
        if self._is_proven:
            return
        self.tools.reporter.begin("most transplants" if self.graph.scores is None else "best score")
        scale, utility = 1 / max(1.0, self.graph.score_unit), self.graph.utility
        if len(self.base.row_low):
            baseline = [self.plans.heaviest(utility)]
            self.tools.maximise(
                self.engine, self.graph.blank.weighing(utility), baseline, EXACT, scale
            )
        program = self.base.weighing(utility)
        self.tools.maximise(self.engine, program, self.known, EXACT, scale, self._keep)
        self.known.append(self.most_useful.best)
        self._is_proven = True

    @cached_property
    def chance_for_all(self) -> Mixture | None:
        """A lottery with a finite Nash score, or None if the floors leave somebody no chance."""
        self.tools.reporter.begin("a chance for everybody")
        if len(self.base.row_low):
            worst = self.tools.maximise(
                self.engine, maximin(self.base, np.ones(self.graph.n)), self.known, EXACT
            )
            return worst.best if worst.value > 1e-7 else None
        find_everybody(self.engine, self.tools)
        firsts = np.unique(self.plans.outcomes[:, : self.graph.n].argmax(axis=0))
        return self.plans.mix(firsts, np.ones(len(firsts)))

    @property
    def nobody(self) -> Mixture | None:
        """The empty plan, whose chances are all equal, as the rules admit it, if they do."""
        plan = self.engine.context.admit(self.graph.no_plan(), self.graph.utility)
        if plan is None or not self.base.allows(self.graph.outcome(plan)):
            return None
        return self.plans.mix([self.plans.add(plan)], [1.0])

    def _keep(self, search: Search) -> None:
        self.most_useful = search


def setting_key(policy: Policy) -> Policy:
    """Policies with the same key share a setting."""
    return replace(
        policy, concept="utilitarian", weights=(1, 1), even_ties=False, priority=Priority()
    )


def build_setting(
    pool: Pool, policy: Policy, tools: Tools
) -> tuple[Setting | None, dict[str, str]]:
    """The setting, or None if nobody is matchable, and each unmatchable patient's reason."""
    require_patients(pool, tuple(policy.must_match), "the list of those who must be matched")
    groups = [floor_members(pool, floor) for floor in policy.floors]
    floors = np.array([floor.transplants for floor in policy.floors])
    if policy.utility == "score":
        _require_scores(pool)
    reasons = left_out = unmatchable(pool, policy.max_cycle, policy.max_chain)
    if policy.ruled_out:
        pool = pool.without(transplants=policy.ruled_out)
        left_out = unmatchable(pool, policy.max_cycle, policy.max_chain)
    patients = [patient.id for patient in pool.patients if patient.id not in left_out]
    if not set(policy.must_match) <= set(patients) or (not patients and floors.any()):
        raise Infeasible
    setting = None
    if patients:
        engine = eligible_engine(pool, patients, policy, tools)
        patients = list(engine.context.graph.patients)
        members = np.array([np.isin(patients, group) for group in groups], dtype=float)
        setting = _with_floors(engine, members, floors, tools)
    matchable = set(patients)
    return setting, {
        p.id: reasons.get(p.id, NO_PLAN) for p in pool.patients if p.id not in matchable
    }


def _with_floors(engine: Engine, members: Array, floors: Array, tools: Tools) -> Setting:
    graph = engine.context.graph
    start = engine.context.plans.heaviest(graph.utility)
    if not len(floors):
        return Setting(engine, tools, graph.blank, [start])
    tools.reporter.begin("meeting the floors")
    if (floors > members.sum(axis=1)).any():
        raise Infeasible
    rows = sparse.csr_array(np.array([graph.blank.padded(row) for row in members]))
    shortfalls = graph.blank.with_variables(
        -np.ones(len(floors)), floors.max() + 1, lambda x: np.maximum(floors - rows @ x, 0)
    ).with_rows(sparse.hstack([rows, sparse.eye_array(len(floors))]), floors)
    search = tools.maximise(engine, shortfalls, [start], _FEASIBILITY)
    if search.value > -FEASIBLE:
        return Setting(engine, tools, graph.blank.with_rows(rows, floors), [search.best])
    if search.bound < 0:
        raise Infeasible
    raise SolverError(
        "The solvers could not tell whether the floors can be met. Ease them a little."
    )


def _require_scores(pool: Pool) -> None:
    require_usable_scale("score", [t.score or 0.0 for t in pool.compatibilities])
    unusable = [t for t in pool.compatibilities if t.score is None or t.score < 0]
    if unusable:
        first = unusable[0]
        raise InputError(
            "The utility score needs a score of 0 or more on every transplant. Transplants without "
            f"one: {len(unusable)}, such as donor {first.donor} to patient {first.patient}. Add "
            "the scores, or use the utility transplants."
        )
