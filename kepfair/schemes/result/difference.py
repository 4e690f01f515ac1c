"""Adding to a finished lottery where its difference from the current rule comes from."""

import math
from dataclasses import dataclass, field, replace

from kepfair.errors import InputError, SolverError, StoppedEarly
from kepfair.fairness.member_settings import EVERY_PLAN
from kepfair.fairness.policy import Policy
from kepfair.lottery.difference import difference_through, waypoints
from kepfair.lottery.solution import DIFFERENCE_STOPPED, Note, Solution
from kepfair.pool.model import Pool
from kepfair.schemes.instance.cache import Instances
from kepfair.schemes.reporter import Reporter
from kepfair.schemes.result.current import proven_best
from kepfair.solver.clock import Clock, Stopped
from kepfair.solver.engines.method import Method


@dataclass(frozen=True)
class Differences:
    """This class finds the most transplants at each set of caps, and keeps them for later solves.

    It works apart from the lottery and after it, so it neither changes nor delays it.
    """

    pool: Pool
    method: Method
    clock: Clock
    reporter: Reporter
    _most: dict[Policy, float] = field(default_factory=dict)

    def added_to(self, solution: Solution) -> Solution:
        """The solution with its `difference`, or with a note that says why it has none."""
        if solution.current is None or solution.status in ("time_limit", "cancelled"):
            return solution
        known = _at_hand(solution)
        try:
            most = [
                known[rules] if rules in known else self._solved(rules, solution)
                for rules in waypoints(solution.policy)
            ]
        except (Stopped, StoppedEarly):
            code, why = DIFFERENCE_STOPPED, "The solve stopped before then. Give it more time."
        except (InputError, SolverError) as error:
            code = "difference_unknown"
            why = f"The most transplants without criteria could not be found. {error}"
        else:
            return replace(solution, difference=difference_through(solution, *most))
        words = f"It is not known where the difference from the current rule comes from. {why}"
        return replace(solution, notes=(*solution.notes, Note(code, words)))

    def _solved(self, rules: Policy, solution: Solution) -> float:
        if rules not in self._most:
            self.reporter.best = lambda: solution
            self.reporter.begin("where the difference comes from")
            self.reporter.step(math.nan, math.nan, len(solution.plans))
            self.reporter.best = lambda: None
            self.clock.check()
            # Its own steps go unreported, since their values say nothing about the lottery.
            instances = Instances(self.pool, self.clock, Reporter())
            self._most[rules] = proven_best(instances, rules, self.method).transplants
        return self._most[rules]


def _at_hand(solution: Solution) -> dict[Policy, float]:
    """The most transplants at each waypoint whose plan the solve has proven already."""
    policy, known = solution.policy, {}
    its_caps, own_caps = waypoints(policy)
    if policy.current and not (policy.current.criteria or policy.can_fail):
        known[its_caps] = solution.transplants_under(solution.comparator)
    # Where nothing fails, a largest plan is maximal and within every loss limit.
    is_narrowed = policy.can_fail and (policy.maximal or policy.max_loss is not None)
    is_narrowed |= policy.no_member_loses == EVERY_PLAN or policy.max_imbalance is not None
    is_by_size = not (policy.criteria or policy.utility == "score" or is_narrowed)
    if is_by_size and solution.status == "optimal":
        known[own_caps] = solution.transplants_under(solution.baseline)
    return known
