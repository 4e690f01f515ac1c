"""One member's part in a run, and its balance over time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from kepfair.simulation.record import Run


@dataclass(frozen=True)
class Balance:
    """A member's kidneys given less received so far: the mean and the range over the histories."""

    mean: float
    lowest: int
    highest: int


def own_part(run: Run, member: str | None) -> Run:
    """With only the patients whom every design meets, and of those only any given member's."""
    patients = tuple(one for one in run.patients if member in (None, one.member))
    return replace(run, patients=patients, added=())


def balances_over(runs: Sequence[Run], member: str, opening: int) -> list[Balance]:
    """After each round, or by date at the end of each month."""
    series = [_running_balance(run, member, opening) for run in runs]
    longest = max(map(len, series), default=0)
    steps = ([one[k] for one in series if k < len(one)] for k in range(longest))
    return [Balance(fmean(values), min(values), max(values)) for values in steps]


def _running_balance(run: Run, member: str, balance: int) -> list[int]:
    series = []
    for one in run.rounds:
        series += [balance] * ((run.interval or 1) - 1)
        balance += dict(one.balances).get(member, 0)
        series.append(balance)
    return series
