"""The tables that compare lotteries, and their workbook."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from operator import attrgetter

from kepfair.charts.yardstick import CURRENT_RULE, Chances, score_on
from kepfair.dashboard.components.wording import PRIORITY_CONCEPTS, worst_plan_label
from kepfair.fairness.concepts import TRADE_OFFS
from kepfair.formats.policy_words import CONCEPT_NAMES, policy_words
from kepfair.formats.spreadsheet import workbook_bytes
from kepfair.lottery.comparison import chance_changes
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Solution
from kepfair.pool.model import id_order

Lotteries = Mapping[str, Solution]
Figures = dict[str, dict[str, float | None]]
PLANNED, CHANGE = "Planned transplants", "Against the current rule"
GAINERS, LOSERS = "Patients who gain", "Patients who lose"
_CURRENT_WORDS = "The one plan of the current rule, which the other rows' settings describe."


def measures_of(lotteries: Lotteries) -> Figures:
    """Every row is set against the one row of the current rule, if there is one."""
    figures: Figures = {}
    by_score = any(solution.policy.utility == "score" for solution in lotteries.values())
    can_fail = any(solution.policy.can_fail for solution in lotteries.values())
    today = lotteries.get(CURRENT_RULE)
    for label, solution in lotteries.items():
        measures = measure(replace(solution, claims=None) if solution is today else solution)
        figures[label] = {
            "Expected transplants": solution.transplants,
            **({PLANNED: solution.planned_transplants} if can_fail else {}),
            **({"Expected score": _expected_score(solution)} if by_score else {}),
            **(_against(today, solution) if today else {}),
            "Price of fairness": None if solution is today else measures.price_of_fairness,
            worst_plan_label(can_fail): measures.fewest_transplants,
            "Plans": measures.support_size,
            "Matchable patients": None if solution is today else len(solution.matchable),
            "Area of rectangle": measures.area,
            "Distance to ideal": measures.distance_to_ideal,
            "Distance to reference": measures.distance_to_reference,
        }
    return figures


def scores_of(lotteries: Lotteries) -> Figures:
    """Every lottery scored on every concept."""
    return {
        label: {CONCEPT_NAMES[concept]: score_on(concept, solution) for concept in TRADE_OFFS}
        for label, solution in lotteries.items()
    }


def cautions(lotteries: Lotteries) -> list[str]:
    """Why some of these lotteries cannot be compared at face value."""
    first, usual = next(item for item in lotteries.items() if item[0] != CURRENT_RULE)

    def differing(aspect: Callable[[Solution], object]) -> list[str]:
        return [label for label, other in lotteries.items() if aspect(other) != aspect(usual)]

    others = differing(lambda solution: set(solution.matchable))
    priorities = [label for label in differing(_favoured) if label not in others]
    claims = differing(lambda solution: solution.policy.claims)
    unproven = [label for label, solution in lotteries.items() if solution.status != "optimal"]
    found = {
        f"The matchable patients differ from those of “{first}”, so fairness scores do not "
        "compare, in": others,
        f"Priority differs from “{first}”, so {PRIORITY_CONCEPTS} scores do not compare, "
        "in": priorities,
        f"Claims differ from “{first}”, so fairness scores do not compare, in": claims,
        f"Failures differ from “{first}”, and that alone changes transplants and chances, "
        "in": differing(_failures),
        "Not proven optimal": unproven,
    }
    return [f"{words}: “{'”, “'.join(labels)}”." for words, labels in found.items() if labels]


def comparison_bytes(lotteries: Lotteries, pool_name: str, notes: Mapping[str, str]) -> bytes:
    """An Excel workbook. `notes` says how each scenario differs."""
    can_fail = any(solution.policy.can_fail for solution in lotteries.values())
    policies = [
        [
            label,
            s.status,
            s.gap,
            _CURRENT_WORDS if label == CURRENT_RULE else " ".join(policy_words(s.policy)),
            notes.get(label),
            s.pool_fingerprint,
        ]
        for label, s in lotteries.items()
    ]
    sheets: dict[str, list] = {
        "Measures": _sheet(measures_of(lotteries)),
        "Scores": _sheet(scores_of(lotteries)),
        "Chances": _by_patient(lotteries, attrgetter("chances")),
        **(
            {"Planned chances": _by_patient(lotteries, attrgetter("planned_chances"))}
            if can_fail
            else {}
        ),
        "Policies": [
            ["Policy", "Status", "Gap", "Settings", "Scenario", "Pool fingerprint"],
            *policies,
        ],
        "Notes": [["Note"], [f"Pool: {pool_name}"], *([text] for text in cautions(lotteries))],
    }
    return workbook_bytes(sheets)


def _by_patient(lotteries: Lotteries, chances: Callable[[Solution], Chances]) -> list[list]:
    solutions = lotteries.values()
    patients = {name for s in solutions for name in (*s.matchable, *s.unmatchable)}
    rows = [
        [name, *(chances(s).get(name, s.unmatchable.get(name, "withdrawn")) for s in solutions)]
        for name in sorted(patients, key=id_order)
    ]
    return [["Patient", *lotteries], *rows]


def _against(today: Solution, solution: Solution) -> dict[str, float | None]:
    if solution is today:
        return dict.fromkeys((CHANGE, GAINERS, LOSERS))
    moves = chance_changes(today.chances, solution.chances).values()
    return {
        CHANGE: solution.transplants - today.transplants,
        GAINERS: sum(move > 0 for move in moves),
        LOSERS: sum(move < 0 for move in moves),
    }


def _failures(solution: Solution) -> tuple:
    policy = solution.policy
    return policy.failure, policy.failure_bands, policy.dropout, policy.recourse


def _expected_score(solution: Solution) -> float | None:
    if solution.policy.utility == "score":
        return solution.utility
    if solution.policy.can_fail:
        return None  # Only a policy that counts by score has its score after failures.
    pairs = zip(solution.plans, solution.probabilities, strict=True)
    return sum(plan.score * probability for plan, probability in pairs)


def _favoured(solution: Solution) -> dict[str, float]:
    return {n: w for n, w in (solution.priority or {}).items() if n in solution.chances}


def _sheet(figures: Figures) -> list[list]:
    header = ["Policy", *next(iter(figures.values()))]
    return [header, *([label, *row.values()] for label, row in figures.items())]
