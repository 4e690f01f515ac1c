"""From a pool and a policy to an instance."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from kepfair.errors import InputError, SolverError
from kepfair.fairness.groups import floor_members, require_patients, require_usable_scale
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import FEASIBLE, Array
from kepfair.pool.model import Pool
from kepfair.pool.reach import NO_PLAN, unmatchable
from kepfair.schemes.instance.eligibility import Infeasible, under_rules
from kepfair.schemes.instance.instance import Instance
from kepfair.schemes.maximiser import Maximiser
from kepfair.schemes.reporter import Reporter
from kepfair.solver import tolerances
from kepfair.solver.clock import Clock
from kepfair.solver.engines.method import Method
from kepfair.solver.model.graph import build_graph
from kepfair.solver.model.model import Model
from kepfair.solver.model.values import Values


def build_instance(
    pool: Pool, policy: Policy, method: Method, clock: Clock, reporter: Reporter
) -> tuple[Instance | None, dict[str, str]]:
    """The instance, or None if nobody is matchable, and each unmatchable patient's reason."""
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

    def model_on(patients: Sequence[str]) -> Model:
        return method.model(_values(pool, patients, policy), clock)

    instance = None
    if patients:
        maximiser = Maximiser(model_on(patients), method, clock, reporter)
        maximiser = under_rules(maximiser, policy, model_on)
        require_usable_scale("score", [maximiser.model.graph.score_unit])
        patients = list(maximiser.model.graph.patients)
        members = np.array([np.isin(patients, group) for group in groups], dtype=float)
        instance = _with_floors(maximiser, members, floors)
    matchable = set(patients)
    return instance, {
        p.id: reasons.get(p.id, NO_PLAN) for p in pool.patients if p.id not in matchable
    }


def _values(pool: Pool, patients: Sequence[str], policy: Policy) -> Values:
    scored = policy.utility == "score"
    return Values(build_graph(pool, patients, policy.max_cycle, policy.max_chain, scored))


def _with_floors(maximiser: Maximiser, members: Array, floors: Array) -> Instance:
    blank, start = maximiser.model.values.blank, maximiser.model.plans
    known = [start.max_weight(maximiser.model.values.utility)]
    if not len(floors):
        return Instance(maximiser, blank, known[0])
    maximiser.reporter.begin("meeting the floors")
    if (floors > members.sum(axis=1)).any():
        raise Infeasible
    rows = sparse.csr_array(np.array([blank.padded(row) for row in members]))
    shortfalls = blank.with_variables(
        -np.ones(len(floors)), floors.max() + 1, lambda x: np.maximum(floors - rows @ x, 0)
    ).with_rows(sparse.hstack([rows, sparse.eye_array(len(floors))]), floors)
    search = maximiser.maximise(shortfalls, known, tolerances.FLOORS)
    if search.value > -FEASIBLE:
        return Instance(maximiser, blank.with_rows(rows, floors), search.best)
    if search.bound < 0:
        raise Infeasible
    raise SolverError(
        "The solvers could not tell whether the floors can be met. Ease them a little."
    )


def _require_scores(pool: Pool) -> None:
    unusable = [t for t in pool.compatibilities if t.score is None or t.score < 0]
    if unusable:
        first = unusable[0]
        raise InputError(
            "The utility score needs a score of 0 or more on every transplant. Transplants without "
            f"one: {len(unusable)}, such as donor {first.donor} to patient {first.patient}. Add "
            "the scores, or use the utility transplants."
        )
