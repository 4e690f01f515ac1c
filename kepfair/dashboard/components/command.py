"""The `kepfair solve` command that gives a lottery again."""

from collections.abc import Iterable, Iterator

from kepfair import shell
from kepfair.fairness.criteria import Criterion
from kepfair.fairness.policy import CurrentRule, Policy, Priority
from kepfair.pool.points import PointsTable
from kepfair.programme.results import Solver

POOL_FILE = "pool.json"
POINTS_FILE, CURRENT_POINTS_FILE = "points.xlsx", "current-points.xlsx"


def solve_command(policy: Policy, solver: Solver) -> str:
    flags = [*_aims(policy), *_priority(policy.priority), *_rules(policy)]
    flags += [*_programme(policy), *_failures(policy), *_current(policy.current), *_members(policy)]
    how = ["--method", solver.method, "--master", solver.master]
    return shell.join(["kepfair", "solve", POOL_FILE, *flags, *how, "--out", "lottery.json"])


def points_files(policy: Policy) -> dict[str, PointsTable]:
    """The tables that the command reads, by the names that it gives their files."""
    current = policy.current.points if policy.current else ()
    tables = {POINTS_FILE: policy.points, CURRENT_POINTS_FILE: current}
    return {name: table for name, table in tables.items() if table}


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


def _programme(policy: Policy) -> Iterator[str]:
    if policy.criteria:
        yield from ("--criteria", *map(_criterion, policy.criteria))
    if policy.points:
        yield from ("--points", POINTS_FILE)
    yield from _each("--claims", [policy.claims])
    if policy.compatible_pairs:
        yield "--compatible-pairs"
    if policy.better_by:
        yield from ("--better-by", _exact(policy.better_by))


def _members(policy: Policy) -> Iterator[str]:
    yield from _each("--members", [policy.members])
    yield from _each("--no-member-loses", [policy.no_member_loses])
    if policy.max_imbalance is not None:
        yield from ("--max-imbalance", str(policy.max_imbalance))
    pairs = {
        "--balance": policy.balances,
        "--capacity": policy.capacities,
        "--barred": policy.barred,
    }
    for flag, listed in pairs.items():
        for member, other in listed:
            yield from (flag, member, str(other))


def _failures(policy: Policy) -> Iterator[str]:
    for name in ("failure", "dropout", "recourse"):
        if (value := getattr(policy, name)) != getattr(Policy, name):
            yield from (f"--{name}", str(value))
    if policy.failure_bands != Policy.failure_bands:
        yield "--failure-bands"
        yield from (f"{_exact(start)}:{_exact(rate)}" for start, rate in policy.failure_bands)


def _current(rule: CurrentRule | None) -> Iterator[str]:
    if rule is None:
        return
    yield from ("--current-caps", str(rule.max_cycle), str(rule.max_chain))
    # Given even if it is empty, since points alone would bring a criterion with them.
    if rule.criteria or rule.points:
        yield from ("--current-criteria", *map(_criterion, rule.criteria))
    if rule.points:
        yield from ("--current-points", CURRENT_POINTS_FILE)


def _criterion(criterion: Criterion) -> str:
    within = f":{_exact(criterion.tolerance)}{'%' * criterion.percent}"
    return criterion.name + within * bool(criterion.tolerance)


def _each(flag: str, values: Iterable[str | None]) -> list[str]:
    """Joined to its flag, a value that starts with a hyphen is not taken for another flag."""
    return [f"{flag}={value}" for value in values if value]


def _exact(number: float) -> str:
    return repr(number).removesuffix(".0")
