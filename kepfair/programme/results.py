"""Saved lotteries, with a record of how each was solved and of its confirmation.

A lottery file does not name its master, and must not change when it is confirmed. So these records
are settings of the programme, under the file's fingerprint.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Literal, TypeVar

from kepfair import __version__
from kepfair.fairness.compatible_pairs import compatible_pairs
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import DIFFERENCE_STOPPED, Solution
from kepfair.lottery.tickets import fingerprint_of
from kepfair.pool.model import Pool
from kepfair.programme.repository import Repository, Rows, altered
from kepfair.programme.roles import Permission
from kepfair.records.lottery_file import lottery_bytes, parse_lottery
from kepfair.records.policy_json import parse_policy, policy_key
from kepfair.stored_json import StoredFormat

# Where a solve with one of these statuses ended depends on the clock.
STOPPED = ("time_limit", "cancelled")
SETTING = StoredFormat("setting", 1, "", "Choose the settings again.")

Method = Literal["fast", "paper"]
Master = Literal["auto", "mosek", "open"]
T = TypeVar("T")
Outcome = Literal["confirmed", "unconfirmed", "fault"]


@dataclass(frozen=True)
class Solver:
    """With the pool and the policy, this settles every byte of a finished lottery."""

    method: Method = "fast"
    master: Master = "auto"


@dataclass(frozen=True)
class Origin:
    """A solve that started from nothing. `stamp` tells which version and programme ran it."""

    solver: Solver
    seconds: float | None
    version: str
    stamp: str


@dataclass(frozen=True)
class Confirmation:
    """What came of solving a lottery again and asking other solvers about it."""

    outcome: Outcome
    text: str
    seconds: float
    stamp: str


@dataclass(frozen=True)
class Result:
    """`is_local` is whether this version solved it for this programme. Any other lottery may have
    come from another machine, or from a solver that remembered earlier policies."""

    solution: Solution
    fingerprint: str
    origin: Origin | None
    is_local: bool

    @property
    def solver(self) -> Solver:
        return self.origin.solver if self.origin else Solver()

    @property
    def is_stopped(self) -> bool:
        return was_stopped(self.solution)

    @property
    def is_reproducible(self) -> bool:
        """Whether `kepfair solve` gives these very bytes."""
        return self.is_local and not self.is_stopped


@dataclass(frozen=True)
class Results:
    """A programme keeps one lottery for each pool and policy. They decide nothing until a seal."""

    repository: Repository

    @property
    def stamp(self) -> str:
        """An import gets a new id, so what it claims about its lotteries is not taken on trust."""
        return fingerprint_of(f"{__version__} {self.repository.id}".encode())[:16]

    def was_solved_here(self, fingerprint: str) -> bool:
        """Whether this version made the lottery for this programme, so that its status is known."""
        with self.repository.open() as rows:
            origin = _record(rows, f"origin {fingerprint}", Origin)
            check = read_confirmation(rows, fingerprint, self.stamp)
        is_faulty = check is not None and check.outcome == "fault"
        return origin is not None and origin.stamp == self.stamp and not is_faulty

    def policies(self, pool: Pool) -> list[Policy]:
        """Those that have a lottery on this pool."""
        rows = self.repository.find("results", "policy", pool_fingerprint=pool.fingerprint)
        return [parse_policy(json.loads(policy)) for (policy,) in rows]

    def find(self, pool: Pool, policy: Policy, solver: Solver | None = None) -> Result | None:
        """The saved lottery, unless it is by another solver than the one given."""
        with self.repository.open() as rows:
            result = self._saved(rows, pool.fingerprint, policy)
        return (
            result if result and _fits(result, pool) and solver in (None, result.solver) else None
        )

    def of_pool(self, rows: Rows, pool: Pool) -> list[Result]:
        saved = self._where(rows, pool_fingerprint=pool.fingerprint)
        return [result for result in saved if _fits(result, pool)]

    def named(self, rows: Rows, fingerprint: str) -> Result | None:
        """The saved lottery with this fingerprint, unless another has taken its place."""
        return next(self._where(rows, fingerprint=fingerprint), None)

    def describe(self, solution: Solution, fingerprint: str) -> Result:
        with self.repository.open() as rows:
            return self._described(rows, solution, fingerprint)

    def save(self, solution: Solution, solver: Solver, seconds: float | None) -> Result:
        """A lottery that was stopped early does not replace one that got further."""
        row = result_row(solution, lottery_bytes(solution).decode())
        origin = Origin(solver, seconds, __version__, self.stamp)
        result = Result(solution, row["fingerprint"], origin, is_local=True)
        with self.repository.write(Permission.EDIT) as rows:
            key = solution.pool_fingerprint, solution.policy
            if not (result.is_stopped and _got_further(self._saved(rows, *key), result)):
                rows.put("settings", key=f"origin {result.fingerprint}", value=_text(origin))
                rows.put("results", **row)
        return result

    def confirmation(self, fingerprint: str) -> Confirmation | None:
        with self.repository.open() as rows:
            return _record(rows, f"confirmation {fingerprint}", Confirmation)

    def confirmation_in_force(self, fingerprint: str) -> Confirmation | None:
        with self.repository.open() as rows:
            return read_confirmation(rows, fingerprint, self.stamp)

    def save_confirmation(self, fingerprint: str, confirmation: Confirmation) -> None:
        """Stopping a second try neither clears a fault nor undoes a confirmation."""
        with self.repository.write(Permission.EDIT) as rows:
            earlier = read_confirmation(rows, fingerprint, self.stamp)
            is_settled = earlier and earlier.outcome != "unconfirmed"
            if confirmation.outcome != "unconfirmed" or not is_settled:
                rows.put("settings", key=f"confirmation {fingerprint}", value=_text(confirmation))

    def _saved(self, rows: Rows, pool_fingerprint: str, policy: Policy) -> Result | None:
        key = {"pool_fingerprint": pool_fingerprint, "policy": policy_key(policy)}
        return next(self._where(rows, **key), None)

    def _where(self, rows: Rows, **where: str) -> Iterator[Result]:
        for fingerprint, lottery in rows.find("results", "fingerprint, lottery", **where):
            yield self._described(rows, _checked(fingerprint, lottery), fingerprint)

    def _described(self, rows: Rows, solution: Solution, fingerprint: str) -> Result:
        origin = _record(rows, f"origin {fingerprint}", Origin)
        return Result(solution, fingerprint, origin, bool(origin and origin.stamp == self.stamp))


def was_stopped(solution: Solution) -> bool:
    """Whether a stop left anything undone, so that a solve to the end would give another file."""
    return solution.status in STOPPED or any(n.code == DIFFERENCE_STOPPED for n in solution.notes)


def read_confirmation(rows: Rows, fingerprint: str, stamp: str) -> Confirmation | None:
    """A fault counts wherever it was found. Any other outcome counts only if it is local."""
    found = _record(rows, f"confirmation {fingerprint}", Confirmation)
    return found if found and (found.outcome == "fault" or found.stamp == stamp) else None


def result_row(solution: Solution, lottery: str) -> dict[str, str]:
    return {
        "pool_fingerprint": solution.pool_fingerprint,
        "policy": policy_key(solution.policy),
        "status": solution.status,
        "fingerprint": fingerprint_of(lottery.encode()),
        "lottery": lottery,
    }


@lru_cache(maxsize=32)
def _checked(fingerprint: str, lottery: str) -> Solution:
    if fingerprint_of(lottery.encode()) != fingerprint:
        raise altered("The saved lottery")
    return parse_lottery(lottery.encode(), "The saved lottery")


def _fits(result: Result, pool: Pool) -> bool:
    """A pool's fingerprint does not cover what patients' own donors can give."""
    return result.solution.compatible_pairs == compatible_pairs(pool, result.solution.policy)


def _record(rows: Rows, key: str, shape: type[T]) -> T | None:
    saved = rows.setting(key)
    return None if saved is None else SETTING.typed(saved, shape, "A lottery's record")


def _text(record: Origin | Confirmation) -> str:
    return json.dumps(asdict(record))


def _got_further(earlier: Result | None, stopped: Result) -> bool:
    if earlier is None or not earlier.is_stopped:
        return earlier is not None
    return earlier.solver == stopped.solver and _doubt(earlier) < _doubt(stopped)


def _doubt(result: Result) -> list[float]:
    """The gap, and then the accuracy, which a solve may know long before it knows its gap."""
    solution = result.solution
    bounds = (solution.gap, solution.accuracy.transplants, solution.accuracy.fairness)
    return [math.inf if bound is None else bound for bound in bounds]
