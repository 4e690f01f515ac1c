"""An option: what one run of a simulation tries."""

from dataclasses import dataclass, replace

from kepfair.fairness.policy import Policy
from kepfair.records.policy_json import policy_key
from kepfair.simulation.design import Design


@dataclass(frozen=True)
class Option:
    """An option is a policy and, in a simulation by date, a design."""

    policy: Policy
    design: Design | None = None

    def __post_init__(self) -> None:
        # Under any other policy they would count as patients who need an exchange.
        if self.design and self.design.compatible_share:
            object.__setattr__(self, "policy", replace(self.policy, compatible_pairs=True))

    def key(self) -> str:
        key = policy_key(self.policy)
        return key if self.design is None else f"{key} by date {self.design.key}"
