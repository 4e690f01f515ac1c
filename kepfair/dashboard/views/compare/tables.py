"""The tables that compare lotteries, and their workbook."""

from collections.abc import Callable, Mapping
from operator import attrgetter

from kepfair.charts.comparator import CURRENT_RULE
from kepfair.fairness.concepts import BASELINE, TRADE_OFFS, fairness_score
from kepfair.importing.spreadsheet import Formatted, workbook_bytes
from kepfair.lottery.averaged import Averaged
from kepfair.lottery.comparison import Chances, Comparison, shift
from kepfair.lottery.measures import measure
from kepfair.lottery.recount import failures_of
from kepfair.lottery.solution import Solution
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.comparison_words import (
    CAUSES,
    causes_words,
    counted_words,
    counting_words,
    figures,
    matchable_words,
)
from kepfair.reports.glossary import TERMS
from kepfair.reports.group_words import groups_of
from kepfair.reports.labels import PRIORITY_CONCEPTS, worst_plan_label
from kepfair.reports.member_results import member_means
from kepfair.reports.policy_words import CONCEPT_NAMES, plain_name, policy_title, policy_words

Lotteries = Mapping[str, Solution]
Figures = dict[str, dict[str, float | None]]
PLANNED = "Planned transplants"
AVERAGES = "Transplants on average", "Score on average"
GEOMETRY = {
    "Area of rectangle": "area",
    "Distance to best of both (ideal)": "distance_to_ideal",
    "Distance to starting point (reference)": "distance_to_reference",
}
_CURRENT_WORDS = "The one plan that the current rule picks. The other rows' settings describe it."
_POLICY_HEADINGS = (
    *(
        "Policy",
        "Research name",
        "Status",
        "Most that it could improve (gap)",
        "Settings",
        "What-if",
    ),
    *("Pool fingerprint", "Accuracy"),
)
_PRICE = "Price of fairness"
RESEARCH_TERMS = ("price of fairness", "matchable", "nswp", "swp", "ideal", "reference")


def measures_of(lotteries: Lotteries) -> Figures:
    """The paper's measures, of each lottery as it was solved. An average over pools has none."""
    lotteries = _on_real_pools(lotteries)
    rows: Figures = {}
    by_score = any(solution.policy.utility == "score" for solution in lotteries.values())
    can_fail = any(solution.policy.can_fail for solution in lotteries.values())
    today = lotteries.get(CURRENT_RULE)
    for label, solution in lotteries.items():
        measures = measure(solution)
        rows[label] = {
            AVERAGES[0]: solution.transplants,
            **({PLANNED: solution.planned_transplants} if can_fail else {}),
            **({AVERAGES[1]: _expected_score(solution)} if by_score else {}),
            _PRICE: None if solution is today else _shown(measures.price_of_fairness),
            worst_plan_label(can_fail): measures.fewest_transplants,
            "Plans": measures.support_size,
            "Matchable patients": None if solution is today else len(solution.matchable),
            **{heading: getattr(measures, name) for heading, name in GEOMETRY.items()},
        }
    return rows


def outcomes_of(comparison: Comparison) -> Figures:
    rows: Figures = {}
    columns = figures(comparison)
    for label, outcome in comparison.outcomes.items():
        other = comparison.against(label)
        moved = other and shift(other.chances, outcome.chances)
        rows[label] = {c.heading: _shown(c.value(outcome), c.digits_for(outcome)) for c in columns}
        rows[label]["Patients who gain"] = moved.gain if moved else None
        rows[label]["Patients who lose"] = moved.lose if moved else None
        if comparison.comparator.lottery.current is not None:
            parts = comparison.causes(label)
            for cause, words in CAUSES.items():
                rows[label][f"Transplants from {words}"] = _shown(getattr(parts, cause, None), 2)
    return rows


def scores_of(comparison: Comparison) -> Figures:
    """Every lottery scored on every concept, over the same patients."""
    return {
        label: {CONCEPT_NAMES[concept]: comparison.score(label, concept) for concept in TRADE_OFFS}
        for label in comparison.lotteries
    }


def own_scores_of(lotteries: Lotteries) -> Figures:
    """The same as the paper has it, over each lottery's own matchable patients."""
    return {
        label: {
            CONCEPT_NAMES[concept]: None
            if isinstance(s, Averaged)
            else fairness_score(concept, s.chances, s.priority, s.claims)
            for concept in TRADE_OFFS
        }
        for label, s in lotteries.items()
    }


def cautions(lotteries: Lotteries) -> list[str]:
    """Why some of these lotteries cannot be compared at face value."""
    unproven = [label for label, solution in lotteries.items() if solution.status != "optimal"]
    lotteries = _on_real_pools(lotteries)
    rows = (item for item in lotteries.items() if item[0] not in (CURRENT_RULE, BASELINE.title))
    first, usual = next(rows, next(iter(lotteries.items())))

    def differing(aspect: Callable[[Solution], object]) -> list[str]:
        others = (item for item in lotteries.items() if item[0] != CURRENT_RULE)
        return [label for label, other in others if aspect(other) != aspect(usual)]

    others = differing(lambda solution: set(solution.matchable))
    priorities = [label for label in differing(_favoured) if label not in others]
    claims = differing(lambda solution: solution.policy.claims)
    name = plain_name(first)
    found = {
        f"These have other matchable patients than “{name}”, so their areas and distances cannot "
        "be compared with its own": others,
        f"These give priority to other patients than “{name}”, so their {PRIORITY_CONCEPTS} "
        "scores cannot be compared with its own": priorities,
        f"These give patients other extra weights than “{name}”, so their fairness scores cannot "
        "be compared with its own": claims,
        f"These assume other failures than “{name}”, which alone changes their measures": differing(
            lambda solution: failures_of(solution.policy)
        ),
        "These are not proven best": unproven,
    }
    return [
        f"{words}: “{'”, “'.join(map(plain_name, labels))}”."
        for words, labels in found.items()
        if labels
    ]


def comparison_bytes(
    comparison: Comparison,
    as_solved: Lotteries,
    pool_name: str,
    notes: Mapping[str, str],
    refusals: Mapping[str, str],
    column: str | None = None,
) -> bytes:
    """An Excel workbook. `notes` says how each scenario differs, and `refusals` why a policy has
    no lottery. Results are also given by the `column`."""
    policies = [
        [
            label,
            None if label == CURRENT_RULE else policy_title(s.policy),
            s.status,
            s.gap,
            _CURRENT_WORDS if label == CURRENT_RULE else " ".join(policy_words(s.policy)),
            notes.get(label),
            None if isinstance(s, Averaged) else s.pool_fingerprint,
            None if s.status == "optimal" else accuracy_words(s),
        ]
        for label, s in as_solved.items()
    ]
    remarks = [
        f"Pool: {pool_name}",
        f"Patients' gains and losses are counted against “{next(iter(as_solved))}”.",
        *(f"For “{k}”, they are counted against “{twin}”." for k, twin in comparison.twins.items()),
        counted_words(comparison),
        counting_words(comparison),
        *(f"“{label}”: {causes_words(comparison, label)}" for label in comparison.twins),
        "The sheet “Scores” rates each policy on every meaning of fair. "
        f"{matchable_words(comparison)}",
        "Only the sheet “Measures” counts each policy with its own failures and its own patients.",
        *cautions(as_solved),
        *(f"“{label}” has no result. {why}" for label, why in refusals.items()),
        *(f"{figure.heading}: {figure.meaning}" for figure in figures(comparison)),
        *(f"{TERMS[key].label}: {TERMS[key].meaning}" for key in RESEARCH_TERMS),
    ]
    planned = _by_patient(comparison, attrgetter("planned_chances"))
    sheets: dict[str, list] = {
        "Outcomes": _sheet(outcomes_of(comparison)),
        **_by_group(comparison, column),
        **_by_member(comparison),
        "Measures": _sheet(measures_of(as_solved)),
        "Scores": _sheet(scores_of(comparison)),
        "Chances": _by_patient(comparison, attrgetter("chances")),
        **({"Planned chances": planned} if comparison.can_fail else {}),
        "Policies": [
            _POLICY_HEADINGS,
            *policies,
        ],
        "Notes": [["Note"], *([remark] for remark in remarks)],
    }
    return workbook_bytes(sheets)


def _on_real_pools(lotteries: Lotteries) -> Lotteries:
    return {label: s for label, s in lotteries.items() if not isinstance(s, Averaged)}


def _by_group(comparison: Comparison, column: str | None) -> dict[str, list]:
    """Two sheets, with the groups of any chosen column after those by blood group and PRA."""
    groups = [g for by in dict.fromkeys((None, column)) for g in groups_of(comparison, by)]
    outcomes = comparison.outcomes.items()
    means: Figures = {
        label: {g.heading: _shown(outcome.mean(g.patients)) for g in groups}
        for label, outcome in outcomes
    }
    totals: Figures = {
        label: {g.heading: _shown(g.transplants(outcome), 2) for g in groups}
        for label, outcome in outcomes
    }
    sheets = {"Mean chance by group": _sheet(means), "Transplants by group": _sheet(totals)}
    return sheets if groups else {}


def _by_member(comparison: Comparison) -> dict[str, list]:
    figures, rows = ("alone", "received", "given", "fewest"), []
    for label, lottery in comparison.lotteries.items():
        means = [member_means(lottery, figure) for figure in figures]
        rows += [[label, name, *(_shown(of[name], 2) for of in means)] for name in means[0]]
    header = [
        "Policy",
        "Centre or country",
        "Transplants alone",
        "Kidneys received",
        "Kidneys given",
        "Fewest in any draw",
    ]
    return {"Members": [header, *rows]} if rows else {}


def _by_patient(comparison: Comparison, chances: Callable[[Solution], Chances]) -> list[list]:
    """Every patient has a number in every column, so an average in Excel counts them all."""
    lotteries, matchable = comparison.lotteries, set(comparison.patients)
    reasons = comparison.comparator.lottery.unmatchable
    rows = [
        [
            name,
            *(_shown(chances(lottery).get(name, 0.0)) for lottery in lotteries.values()),
            None if name in matchable else reasons.get(name),
        ]
        for name in comparison.everybody
    ]
    return [["Patient", *lotteries, "Why no plan can match this patient"], *rows]


def _expected_score(solution: Solution) -> float | None:
    if solution.policy.utility == "score":
        return solution.utility
    if solution.policy.can_fail:
        return None  # Only a policy that counts by score has its score after failures.
    pairs = zip(solution.plans, solution.probabilities, strict=True)
    return sum(plan.score * probability for plan, probability in pairs)


def _favoured(solution: Solution) -> dict[str, float]:
    return {n: w for n, w in (solution.priority or {}).items() if n in solution.chances}


def _sheet(rows: Figures) -> list[list]:
    header = ["Policy", *next(iter(rows.values()))]

    def cell(value: float | None) -> float | None:
        return _shown(value, 3) if type(value) is float else value

    return [header, *([label, *map(cell, row.values())] for label, row in rows.items())]


def _shown(value: float | None, digits: int | None = None) -> Formatted | None:
    """Without `digits` it is a percentage."""
    pattern = "0.0%" if digits is None else f"0.{'0' * digits}".rstrip(".")
    return None if value is None else Formatted(value, pattern)
