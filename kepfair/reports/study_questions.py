"""The seven research questions of St-Arnaud, Carvalho and Farnadi, answered from a study."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter

from kepfair.fairness.concepts import BASELINE, CONCEPTS, PAPER_CONCEPTS
from kepfair.fairness.policy import SCHEMES, Policy
from kepfair.pool.listing import counted
from kepfair.reports.number_words import percent
from kepfair.reports.policy_words import CONCEPT_NAMES, SCHEME_NAMES, policy_name, policy_title
from kepfair.study.averages import Grid, Measure, average, comparable, grid, on_pools_where
from kepfair.study.row import Row
from kepfair.study.scores import Score, scored_words, scorings

CELLS = (
    "Each cell shows the average over the pools ± how much they vary (the standard deviation), "
    "with the number of pools in brackets."
)
NO_ANSWER = (
    "This study cannot answer this question. It needs a fair policy, and pools in which somebody "
    "can be matched. Question 6 also needs Weighted sum (SWP) or Balanced (NSWP), and a pool in "
    "which fairness costs something."
)
_WEIGHING = "Way of weighing"
_STATUSES = {
    "optimal": "proven best",
    "time_limit": "out of time",
    "unproven": "not proven best",
}
_BY_SCORE = re.compile(r'"utility":\s*"score"')
_SCORE_UNITS = {
    concept.title: concept.per_patient[0]
    if concept.per_patient
    else concept.score_words.capitalize()
    for concept in map(CONCEPTS.__getitem__, PAPER_CONCEPTS)
}
_NASH = (
    "Each meaning of fair has its own scale. “A chance for all” (Nash) is measured by the typical "
    "chance, which is 0 if any patient has none."
)
_PRICE, _WORST = "Price of fairness", "Worst plan's share of transplants"
_DISTANCES = {
    "Distance from the best of both": "relative_distance_to_ideal",
    "Distance from the starting point": "relative_distance_to_reference",
}
# The units of the measures that are shares or chances.
SHARES = frozenset(
    [_PRICE, _WORST, *_DISTANCES, *(_SCORE_UNITS[CONCEPTS[c].title] for c in ("rawls", "nash"))]
)
_MOST_SIZES = 10


@dataclass(frozen=True)
class Answer:
    """`reading` says how to read the `grids`, and `terms` are the glossary's keys for its words."""

    topic: str
    question: str
    reading: str
    grids: list[Grid]
    terms: tuple[str, ...] = ()


def answers(table: Sequence[Row]) -> list[Answer]:
    """In their authors' order. A grid that the study's policies cannot fill is left out."""
    rows = comparable(table)
    by_scheme = partial(_by_scheme, rows)
    balanced = [row for row in rows if row.scheme != "single"]
    scores = scorings(rows)
    shared = any(row.shared_plans for row in rows)
    found = [
        Answer(
            "Cost",
            "What does each policy cost in transplants?",
            "The price of fairness is the share of the most transplants possible (or of the top "
            "score) that a policy gives up. At 0, fairness costs nothing.",
            [
                by_scheme(_PRICE, attrgetter("price_of_fairness")),
                by_scheme("Transplants gained over the current rule", _gain_on_current),
            ],
            ("price of fairness", "baseline"),
        ),
        Answer(
            "Fairness gained",
            "How much fairer is each policy than the plan with the most transplants?",
            "Each policy is scored by its own meaning of fair, and higher is fairer. "
            f"{_NASH} {scored_words(rows)}",
            [_gains(rows, whom, score) for whom, score in scores.items()],
            ("baseline", "typical chance"),
        ),
        Answer(
            "Worst plan",
            "How bad is the worst plan that could be drawn?",
            "These are the transplants in a lottery's smallest plan, as a share of those in the "
            "plan with the most.",
            [by_scheme(_WORST, _worst_share)],
            ("lottery", "plan"),
        ),
        Answer(
            "Time",
            "How long does each lottery take to compute?",
            "In this study, the policies on a pool reused each other's work. The first did work "
            "for the others, so their times do not compare."
            if shared
            else "Each lottery is worked out from scratch. Reading the pool is not counted.",
            [by_scheme("Seconds", attrgetter("seconds")), _time_by_size(rows)],
        ),
        Answer(
            "Number of plans",
            "How many plans does a lottery have?",
            "This counts the plans that could be drawn. Equally good lotteries can differ in it.",
            [by_scheme("Plans in the lottery", attrgetter("support_size"))],
            ("lottery", "plan"),
        ),
        Answer(
            "Both aims",
            "How near does each policy come to the best of both aims?",
            "A good policy is near the best of both (the ideal point), and far from the low "
            "starting point from which gains are counted (the reference point). Each distance is a "
            "share of the way between the two. Pools where fairness costs nothing are left out.",
            [_by_scheme(balanced, title, attrgetter(name)) for title, name in _DISTANCES.items()],
            ("ideal", "reference"),
        ),
        Answer(
            "Every meaning of fair",
            "How does each policy score on every meaning of fair?",
            f"Higher is fairer. Only compare cells that cover the same pools. {_NASH} "
            f"{scored_words(rows)}",
            [g for whom, score in scores.items() for g in _cross_scores(table, rows, whom, score)],
            ("typical chance",),
        ),
    ]
    return [replace(a, grids=[g for g in a.grids if g.lines]) for a in found]


def conclusion(found: Sequence[Answer], table: Sequence[Row]) -> str:
    """The sentence that a study's results open with: the range of its prices of fairness."""
    grids = [one for one in found[0].grids if one.title == _PRICE]
    prices = [cell.mean for one in grids for line in one.lines.values() for cell in line.values()]
    if not prices:
        return "This study has no results from which to tell what fairness costs."
    least, most = percent(min(prices)), percent(max(prices))
    span = least if least == most else f"between {least} and {most}"
    who = "the fair policies give" if prices[1:] else "the fair policy gives"
    by_score = any(_BY_SCORE.search(row.policy) for row in table)
    best = "the highest total score" if by_score else "the most transplants"
    return f"On average over the pools, {who} up {span} of {best} possible."


def coverage(table: Sequence[Row]) -> str:
    """What the table holds, and how much of it the averages use."""
    pools, used = ({row.pool for row in rows} for rows in (table, comparable(table)))
    statuses = Counter(_status_words(row.status) for row in table)
    tally = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    return (
        f"The study has {counted(len(table), 'result')} on {counted(len(pools), 'pool')}: {tally}. "
        f"The averages use the {counted(len(used), 'pool')} on which the result of every policy "
        "that applies was proven best."
    )


def problems(table: Sequence[Row]) -> list[dict[str, str]]:
    """A line for each pool and reason that it failed or was not proven optimal.

    Policies that do not apply get one line for each reason, however many pools share it.
    """
    groups: dict[tuple[str, str, str], list[Row]] = {}
    for row in table:
        if row.status != "optimal":
            pool = "" if row.status == "not_applicable" else row.pool
            groups.setdefault((pool, row.status, row.message), []).append(row)
    lines = []
    for (_, status, message), rows in groups.items():
        pools, titles = list({row.pool for row in rows}), dict.fromkeys(map(title_of, rows))
        lines.append(
            {
                "Pool": pools[0] if len(pools) == 1 else counted(len(pools), "pool"),
                "Policies": "; ".join(titles) if len(titles) <= 3 else f"{len(titles)} policies",
                "Status": _status_words(status),
                "Why": message,
            }
        )
    return lines


def solve_times(table: Sequence[Row]) -> dict[Policy, tuple[list[float], int]]:
    """For each policy, the sorted times of its optimal solves, and the pools that it was run on."""
    times = {}
    for policy, rows in _by_policy(table).items():
        if tried := [row for row in rows if row.status != "not_applicable"]:
            solved = [row.seconds for row in tried if row.status == "optimal"]
            times[policy] = sorted(s for s in solved if s is not None), len(tried)
    return times


def _status_words(status: str) -> str:
    return _STATUSES.get(status, status.replace("_", " "))


def title_of(row: Row) -> str:
    return policy_name(Policy(row.concept, row.scheme))


def _by_policy(rows: Sequence[Row]) -> dict[Policy, list[Row]]:
    groups: dict[tuple[str, str], list[Row]] = {(c, s): [] for c in CONCEPTS for s in SCHEMES}
    for row in rows:
        groups[row.concept, row.scheme].append(row)
    return {Policy(*key): group for key, group in groups.items() if group}


def _by_scheme(rows: Sequence[Row], title: str, measure: Measure) -> Grid:
    groups = sorted(_by_policy(rows).items(), key=lambda item: SCHEMES.index(item[0].scheme))
    cells = {
        (SCHEME_NAMES[policy.scheme], CONCEPT_NAMES[policy.concept]): average(group, measure)
        for policy, group in groups
        if policy.concept != BASELINE.name
    }
    return grid(title, _WEIGHING, dict.fromkeys(CONCEPT_NAMES.values(), title), cells)


def _gain_on_current(row: Row) -> float | None:
    if row.transplants is None or row.current_transplants is None:
        return None
    return row.transplants - row.current_transplants


def _worst_share(row: Row) -> float | None:
    if not row.baseline_transplants or row.fewest_transplants is None:
        return None
    return row.fewest_transplants / row.baseline_transplants


def _gains(rows: Sequence[Row], whom: str, score: Score) -> Grid:
    cells = {}
    for line, scheme in [(BASELINE.title, None), *((SCHEME_NAMES[s], s) for s in SCHEMES)]:
        for concept in [c for c in PAPER_CONCEPTS if any(row.concept == c for row in rows)]:
            wanted = (concept, scheme) if scheme else (BASELINE.name, "single")
            group = [row for row in rows if (row.concept, row.scheme) == wanted]
            cells[line, CONCEPT_NAMES[concept]] = average(group, partial(score, concept))
    return grid(f"Fairness by its own measure{whom}", _WEIGHING, _SCORE_UNITS, cells)


def _time_by_size(rows: Sequence[Row]) -> Grid:
    sizes = sorted({row.patients or 0 for row in rows})
    band = {
        size: str(size) if len(sizes) <= _MOST_SIZES else f"up to {1 << (size - 1).bit_length()}"
        for size in sizes
    }
    cells = {
        (policy_title(policy), label): average(
            (row for row in group if band[row.patients or 0] == label), attrgetter("seconds")
        )
        for policy, group in _by_policy(rows).items()
        for label in dict.fromkeys(band.values())
    }
    units = dict.fromkeys(band.values(), "Seconds")
    return grid("Seconds, by the number of patients", "Policy", units, cells)


def _cross_scores(table: Sequence[Row], rows: list[Row], whom: str, score: Score) -> list[Grid]:
    views = {"Scores": rows}
    if (common := on_pools_where(table, ("optimal",))) != rows:
        views["Scores on the pools to which every policy applies"] = common
    grids = []
    for title, view in views.items():
        cells = {
            (policy_title(policy), CONCEPT_NAMES[concept]): average(group, partial(score, concept))
            for policy, group in _by_policy(view).items()
            for concept in PAPER_CONCEPTS
        }
        grids.append(grid(title + whom, "Policy", _SCORE_UNITS, cells))
    return grids
