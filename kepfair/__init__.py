"""Fair, checkable lotteries over kidney exchange plans.

The names in `__all__` are the public API. Every submodule is private and may change.
"""

from importlib import import_module
from typing import Any

__version__ = "1.2.0"

# Names load on first use, so that `kepfair --help` does not wait for numpy.
_HOMES = {
    "errors": ["KepfairError", "InputError", "Conflict", "RulesConflict", "SolverError"],
    "pool.model": ["Pool", "Patient", "Donor", "Transplant"],
    "pool.generator": ["generate_pool"],
    "fairness.policy": ["Policy", "Priority", "Floor", "CurrentRule"],
    "fairness.criteria": ["Criterion"],
    "fairness.presets": ["preset"],
    "lottery.solution": ["Solution"],
    "lottery.measures": ["measure"],
    "schemes.planner": ["solve", "Planner"],
    "schemes.room": ["room"],
    "schemes.members": ["with_shares", "rule_costs"],
    "programme.api": ["Programme"],
    "simulation.generator": ["generate_history"],
    "simulation.design": ["Design"],
    "importing.history.files": ["read_history"],
    "study.simulating": ["simulate"],
    "importing.pools": ["read_pool", "write_pool"],
    "importing.points_file": ["read_points"],
    "records.lottery_file": ["lottery_bytes"],
    "records.draw_record": ["draw"],
    "records.verify_and_repair": ["verify", "repair"],
    "reports.letters": ["letters"],
    "reports.notice": ["notice"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = list(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'kepfair' has no attribute {name!r}")
    return getattr(import_module(f"kepfair.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
