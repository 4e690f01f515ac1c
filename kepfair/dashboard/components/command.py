"""The `kepfair solve` command that gives a lottery again."""

import shlex
from collections.abc import Iterable, Iterator

from kepfair.dashboard.session.options import Solver
from kepfair.fairness.policy import Policy, Priority

POOL_FILE = "pool.json"


def solve_command(policy: Policy, solver: Solver) -> str:
    flags = [*_aims(policy), *_priority(policy.priority), *_rules(policy)]
    how = ["--method", solver.method, "--master", solver.master]
    return shlex.join(["kepfair", "solve", POOL_FILE, *flags, *how, "--out", "lottery.json"])


def _aims(policy: Policy) -> Iterator[str]:
    yield from ("--concept", policy.concept, "--scheme", policy.scheme)
    if policy.weights != Policy.weights:
        yield from ("--weights", *map(_exact, policy.weights))
    for name in ("max_cycle", "max_chain", "max_loss", "utility", "maximal", "even_ties"):
        if (value := getattr(policy, name)) != getattr(Policy, name):
            yield f"--{name.replace('_', '-')}"
            if value is not True:
                yield str(value)


def _priority(priority: Priority) -> Iterator[str]:
    if priority.pra is not None and priority != Priority():
        yield from ("--priority-pra", _exact(priority.pra))
    yield from _each("--priority-blood-group", [priority.blood_group])
    yield from _each("--priority-patients", priority.patients)
    yield from _each("--priority-column", [priority.column])


def _rules(policy: Policy) -> Iterator[str]:
    yield from _each("--must-match", policy.must_match)
    for donor, patient in policy.ruled_out:
        yield from ("--rule-out", donor, patient)
    for floor in policy.floors:
        yield from ("--floor", floor.attribute, floor.value, _exact(floor.transplants))


def _each(flag: str, values: Iterable[str | None]) -> list[str]:
    """Joined to its flag, a value that starts with a hyphen is not taken for another flag."""
    return [f"{flag}={value}" for value in values if value]


def _exact(number: float) -> str:
    return repr(number).removesuffix(".0")
