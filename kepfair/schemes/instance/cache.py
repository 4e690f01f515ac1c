"""The instances of one pool, kept so that later policies with the same rules reuse them."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from kepfair.errors import StoppedEarly
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.members import membership_under
from kepfair.fairness.policy import Policy
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.schemes.instance.alone import AlonePlans
from kepfair.schemes.instance.building import Built, OnRules, build_instance
from kepfair.schemes.instance.conflict import conflict
from kepfair.schemes.instance.eligibility import Infeasible
from kepfair.schemes.instance.instance import instance_key
from kepfair.schemes.reporter import Reporter
from kepfair.solver.clock import Clock, Stopped
from kepfair.solver.engines.method import Method

# An instance holds a formulation, which can take gigabytes.
_KEPT = 3


def _ignore(*_: object) -> None:
    pass


@dataclass(frozen=True)
class Instances:
    pool: Pool
    clock: Clock
    reporter: Reporter
    _built: dict[Hashable, Built] = field(default_factory=dict)

    def feasible(self, policy: Policy, method: Method, on_rules: OnRules = _ignore) -> Built:
        """Raises a conflict that names the rules at fault, if they cannot all hold."""
        try:
            if (built := self._find(policy, method, on_rules)) is None:
                raise conflict(policy, lambda eased: self._find(eased, method) is not None)
        except Stopped:
            raise StoppedEarly(
                "The search stopped before it had found a way to match those who must be matched "
                "and to meet each group's minimum, so there is no lottery yet. Give it more time."
            ) from None
        return built

    def alone(self, policy: Policy, method: Method) -> dict[str, Plan]:
        """Each member's largest plan among its own people. There are none without members."""
        if (people := membership_under(self.pool, policy)) is None:
            return {}
        try:
            return self._alone.of(people, policy, method)
        except Stopped:
            raise StoppedEarly(
                "The search stopped before it had found what each centre or country could have "
                "alone, so there is no lottery yet. Give it more time."
            ) from None

    @cached_property
    def _alone(self) -> AlonePlans:
        return AlonePlans(self.pool, self.clock)

    def _find(self, policy: Policy, method: Method, on_rules: OnRules = _ignore) -> Built | None:
        key = instance_key(policy)
        try:
            built = self._built.pop(key, None)
            alone = self.alone(policy, method) if policy.no_member_loses else {}
            built = built or build_instance(
                self.pool, key, alone, method, self.clock, self.reporter, on_rules
            )
        except Infeasible:
            return None
        self._built[key] = built
        if len(self._built) > _KEPT:
            del self._built[next(iter(self._built))]
        if (
            CONCEPTS[policy.concept].needs_chance_for_all
            and policy.binds_average
            and built.instance
        ):
            return built if built.instance.chance_for_all else None
        return built
