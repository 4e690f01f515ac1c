"""The axes of a chart of fairness: chances where a score stands for one, and where to zoom."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.concepts.concept import ChanceScale
from kepfair.lottery.comparison import dropped_out
from kepfair.lottery.solution import Point, Solution
from kepfair.pool.listing import counted
from kepfair.reports.number_words import number, percent

_FAIRNESS = "Fairness: "
_MOST_TICKS = 6
# Below this share of the whole picture, the front needs a close-up.
_SMALL = 0.4


@dataclass(frozen=True)
class FairnessAxis:
    title: str
    scale: ChanceScale | None
    patients: int

    @classmethod
    def of(cls, concept: str, patients: int, lotteries: Iterable[Solution]) -> "FairnessAxis":
        found = CONCEPTS[concept]
        by_claims = bool(found.claims_formula) and any(s.claims for s in lotteries)
        title = found.as_chance.words if found.as_chance else _FAIRNESS + found.score_words
        return cls(title + ", with extra weights" * by_claims, found.as_chance, patients)

    @classmethod
    def of_front(cls, solution: Solution) -> "FairnessAxis":
        """A front is what the policy weighs, so it is over the policy's own patients."""
        axis = cls.of(solution.policy.concept, len(solution.matchable), [solution])
        title = f"{_FAIRNESS}{axis.title.lower()}" if axis.scale else axis.title
        if dropped := len(dropped_out(solution)):
            title += f", not counting the {counted(dropped, 'patient')} left out"
        return cls(title, axis.scale, axis.patients)

    def value(self, score: float) -> float:
        return self.scale.chance(score, self.patients) if self.scale else score

    def text(self, score: float) -> str:
        return percent(self.value(score)) if self.scale else number(score)

    def ticks(self, low: float, high: float) -> dict[float, str]:
        """Round chances, each at its score. Scores stay the places, so that areas stay true."""
        assert self.scale
        least, most = sorted(max(0.0, self.value(end)) for end in (low, high))
        # With extra weights the score can lie well beyond 100%, and then it needs its ticks.
        chances = self._round_chances(least, min(most, 1.0) if least < 1 else most)
        return {self.scale.score(z, self.patients): f"{round(100 * z, 4):g}%" for z in chances}

    def _round_chances(self, least: float, most: float) -> list[float]:
        assert self.scale
        if self.scale.is_logarithmic and most > 4 * least:
            powers = range(math.floor(math.log10(max(least, 1e-9))), 1)
            ladder = [step * 10.0**power for power in powers for step in (1, 2, 5)]
            inside = [chance for chance in ladder if least <= chance <= most]
            return inside[:: 3 if len(inside) > 9 else 1]
        return [c for c in round_numbers(least, most) if c > 0 or not self.scale.is_logarithmic]


def front_words(solution: Solution) -> str:
    """What the chart of the front shows for this lottery, in one sentence."""
    axis = FairnessAxis.of_front(solution)
    fairness = f"{axis.title.removeprefix(_FAIRNESS)}: {axis.text(solution.fairness or 0.0)}"
    amount = "a score of {}" if solution.policy.utility == "score" else "{} transplants"
    place = f"{amount.format(number(solution.utility, 2))} on average ({fairness})"
    if solution.status != "optimal" or any(n.code == "no_trade_off" for n in solution.notes):
        return f"Higher is fairer, and this lottery stands at {place}."
    return f"Going up the curve trades transplants for fairness, and this lottery stops at {place}."


def round_numbers(low: float, high: float) -> list[float]:
    """A few evenly spaced round numbers in the range."""
    if high - low < 1e-9:
        return [high]
    power = 10.0 ** math.floor(math.log10((high - low) / _MOST_TICKS))
    step = next(k * power for k in (1, 2, 5, 10) if (high - low) / (k * power) <= _MOST_TICKS)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def front_through(lottery: Point, known: Iterable[Point]) -> list[Point]:
    """The outer edge of the known points, from the fairest on, with the lottery's among them.

    A front is traced only to the eye's precision, so a lottery with extreme weights lies beyond
    the traced points, or between two of them and above their chord.
    """
    edge: list[Point] = []
    for point in sorted({point for point in (*known, lottery) if math.isfinite(point[1])}):
        while edge and (edge[-1][1] <= point[1] or _sags([*edge[-2:], point])):
            edge.pop()
        edge.append(point)
    return sorted({*edge, lottery}, key=lambda point: (point[0], -point[1]))


def _sags(points: Sequence[Point]) -> bool:
    """Whether there are three, and a mix of the outer two beats the one between."""
    if len(points) < 3:
        return False
    (x0, y0), (x1, y1), (x2, y2) = points
    return (y1 - y0) * (x2 - x0) < (y2 - y0) * (x1 - x0)


def front_ranges(
    front: Sequence[Point], others: Sequence[Point]
) -> tuple[list[Point], list[Point]]:
    """The ranges of both axes for the main view and for the whole picture, which may be the same.

    The main view has the front, and each other point that does not lie so far off as to squash it.
    """
    close, whole = _ranges(front), _ranges([*front, *others])
    is_point = all(math.dist(point, front[0]) < 1e-4 for point in front)
    if is_point or not _is_small(close, whole):
        return whole, whole
    near = [point for point in others if not _is_small(close, _ranges([*front, point]))]
    return _ranges([*front, *near]), whole


def _ranges(points: Sequence[Point]) -> list[Point]:
    ranges = []
    for values in zip(*points, strict=True):
        low, high = min(values), max(values)
        margin = 0.12 * (high - low) if high - low > 1e-6 else max(0.5, 0.01 * abs(high))
        ranges.append((low - margin, high + margin))
    return ranges


def _is_small(part: Sequence[Point], whole: Sequence[Point]) -> bool:
    pairs = zip(part, whole, strict=True)
    return any(high - low < _SMALL * (top - bottom) for (low, high), (bottom, top) in pairs)
