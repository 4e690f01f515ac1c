"""An option: what one run of a simulation tries."""

from dataclasses import dataclass, replace

from kepfair.fairness.policy import Policy, without_guarantees, without_idle_members
from kepfair.records.policy_json import policy_key
from kepfair.simulation.design import Design


@dataclass(frozen=True)
class Option:
    """An option is a policy and, in a simulation by date, a design.

    If it is `alone`, each member runs it among its own people.
    """

    policy: Policy
    design: Design | None = None
    alone: bool = False

    def __post_init__(self) -> None:
        # Under any other policy they would count as patients who need an exchange.
        if self.design and self.design.compatible_share:
            object.__setattr__(self, "policy", replace(self.policy, compatible_pairs=True))

    def as_alone(self) -> "Option":
        """Floors and guarantees are for the shared pool. A member's capacity still binds it."""
        policy = without_idle_members(replace(without_guarantees(self.policy), floors=()))
        return Option(policy, self.design, alone=True)

    def key(self) -> str:
        key = policy_key(self.policy) + " alone" * self.alone
        return key if self.design is None else f"{key} by date {self.design.key}"
