"""The printable report of a simulation: one HTML file that names no patient and fetches nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

from kepfair import __version__
from kepfair.reports import outcome_words as words
from kepfair.reports import pooling_words
from kepfair.reports.glossary import TERMS
from kepfair.reports.templates import rendered
from kepfair.simulation.curves import cumulative_incidence, pool_sizes
from kepfair.simulation.measures import BY_PRA, GROUPS, Group
from kepfair.simulation.outcomes import Outcomes

# A grey for the current rule, and then Okabe and Ito's hues. Dashes tell them apart in print.
_COLOURS = ("#6b7a86", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")
_DASHES = ("5 3", "none", "1 2", "8 2 1 2")
_STEPS = (1, 2, 2.5, 5, 10)


@dataclass(frozen=True)
class _Scale:
    """An axis with round ticks that holds these values."""

    ticks: Sequence[float]

    @classmethod
    def of(cls, values: Sequence[float], least_step: float) -> "_Scale":
        low, high, unit = min(values), max(values), least_step
        while not (steps := [unit * k for k in _STEPS if 4 * unit * k >= high - low]):
            unit *= 10
        step = steps[0] if steps[0] >= 10 * least_step or steps[0] % least_step == 0 else steps[1]
        first, last = int(low // step), -int(-high // step)
        return cls([step * k for k in range(first, max(last, first + 1) + 1)])

    def share(self, value: float) -> float:
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])


def outcome_report(
    outcomes: Outcomes, name: str, basis: str, assumptions: Sequence[Mapping[str, str]], made: str
) -> bytes:
    policies = outcomes.compared
    styles = dict(zip(policies, zip(cycle(_COLOURS), cycle(_DASHES)), strict=False))
    everybody = {"Everybody": GROUPS["Everybody"]}
    groups = everybody | (outcomes.groups or GROUPS)
    incidence = {title: _incidence(outcomes, group) for title, group in groups.items()}
    sizes = {
        title: {policy: pool_sizes(outcomes.of(policy), group) for policy in policies}
        for title, group in (everybody | (outcomes.groups or BY_PRA)).items()
    }
    balances = {
        member: {name: [one.mean for one in outcomes.balances(name, member)] for name in policies}
        for member in outcomes.members
    }
    return rendered(
        "outcomes.html",
        name=name,
        basis=basis,
        made=made,
        version=__version__,
        outcomes=outcomes,
        assumptions=assumptions,
        words=words,
        terms=[TERMS[key] for key in (*words.TERMS_USED, "altruist", "cycle", "chain")],
        step="Month" if outcomes.designs else "Round",
        styles=styles,
        points=_points(outcomes),
        is_ranked=words.is_ranked(outcomes),
        incidence=_panels(incidence),
        sizes=_panels(sizes),
        pooling=pooling_words,
        balances=_panels(balances),
    )


def _incidence(outcomes: Outcomes, group: Group) -> dict[str, list[float]]:
    curves = {name: cumulative_incidence(outcomes.of(name), group) for name in outcomes.compared}
    return {name: [100 * share for share in curve] for name, curve in curves.items()}


def _panels(charts: Mapping[str, Mapping[str, Sequence[float]]]) -> list[dict[str, object]]:
    return [
        {
            "title": title,
            "lines": lines,
            "x": _Scale.of([0, max(map(len, lines.values()))], 1),
            "y": _Scale.of([0, *(value for line in lines.values() for value in line)], 1),
        }
        for title, lines in charts.items()
        if any(any(line) for line in lines.values())
    ]


def _points(outcomes: Outcomes) -> dict[str, object] | None:
    """Each policy's change in all transplants and in sensitised ones, with their intervals."""
    marks = {}
    for policy in outcomes.compared:
        x, y = (outcomes.difference(policy, m.name) for m in words.gain_measures(outcomes))
        if x is None or y is None:
            return None
        marks[policy] = [(one.change, *(one.interval or [one.change] * 2)) for one in (x, y)]
    x_scale, y_scale = (
        _Scale.of([-1, 1, *(value for mark in marks.values() for value in mark[axis])], 1)
        for axis in (0, 1)
    )
    both = _Scale.of([*x_scale.ticks, *y_scale.ticks], 1)
    return {"marks": marks, "both": both, "x": x_scale, "y": y_scale} if len(marks) > 1 else None
