"""The most transplants that some members could have among their own people."""

from collections.abc import Collection
from dataclasses import dataclass, field

from kepfair.fairness.members import Membership, own_people
from kepfair.fairness.policy import Policy, alone_rules
from kepfair.pool.model import Pool
from kepfair.pool.plan import Plan
from kepfair.schemes.instance.building import build_instance
from kepfair.schemes.reporter import Reporter
from kepfair.solver.clock import Clock
from kepfair.solver.engines.method import Method


@dataclass(frozen=True)
class AlonePlans:
    """This class finds each member's own largest plan, and keeps it for later solves.

    It works apart from the lottery, so naming members without a rule changes no lottery.
    """

    pool: Pool
    clock: Clock
    _known: dict[Policy, dict[str, Plan]] = field(default_factory=dict)

    def of(self, people: Membership, policy: Policy, method: Method) -> dict[str, Plan]:
        """The plan of each of the policy's members. A stop raises `Stopped`."""
        if (key := alone_rules(policy)) not in self._known:
            self._known[key] = {m: self.largest(people, [m], policy, method) for m in people.names}
        return self._known[key]

    def largest(
        self, people: Membership, members: Collection[str], policy: Policy, method: Method
    ) -> Plan:
        """A plan with the most transplants among the people of these members."""
        pool, rules = own_people(self.pool, people, members, policy)
        self.clock.check()
        built = build_instance(pool, rules, {}, method, self.clock, Reporter(), lambda *_: None)
        if (instance := built.instance) is None:
            return Plan()
        instance.maximiser.most(instance.values.counts)
        best = instance.plans.max_weight(instance.values.counting).plans[0]
        return instance.values.named(instance.plans.donors(best))
