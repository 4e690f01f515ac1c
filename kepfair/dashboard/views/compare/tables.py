"""The tables that compare lotteries, and their workbook."""

from collections.abc import Mapping

from kepfair.dashboard.components.wording import PRIORITY_CONCEPTS
from kepfair.fairness.concepts import TRADE_OFFS, fairness_score
from kepfair.formats.policy_words import CONCEPT_NAMES, policy_words
from kepfair.formats.spreadsheet import workbook_bytes
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Solution
from kepfair.pool.model import id_order

Lotteries = Mapping[str, Solution]
Figures = dict[str, dict[str, float | None]]


def measures_of(lotteries: Lotteries) -> Figures:
    figures: Figures = {}
    by_score = any(solution.policy.utility == "score" for solution in lotteries.values())
    for label, solution in lotteries.items():
        measures = measure(solution)
        figures[label] = {
            "Expected transplants": solution.transplants,
            **({"Expected score": _expected_score(solution)} if by_score else {}),
            "Price of fairness": measures.price_of_fairness,
            "Transplants at worst": measures.fewest_transplants,
            "Plans": measures.support_size,
            "Matchable patients": len(solution.matchable),
            "Area of rectangle": measures.area,
            "Distance to ideal": measures.distance_to_ideal,
            "Distance to reference": measures.distance_to_reference,
        }
    return figures


def scores_of(lotteries: Lotteries) -> Figures:
    """Every lottery scored on every concept."""
    return {
        label: {CONCEPT_NAMES[c]: fairness_score(c, s.chances, s.priority) for c in TRADE_OFFS}
        for label, s in lotteries.items()
    }


def cautions(lotteries: Lotteries) -> list[str]:
    """Why some of these lotteries cannot be compared at face value."""
    first, usual = next(iter(lotteries.items()))
    others = [k for k, s in lotteries.items() if set(s.matchable) != set(usual.matchable)]
    priorities = [
        k for k, s in lotteries.items() if k not in others and _favoured(s) != _favoured(usual)
    ]
    unproven = [label for label, solution in lotteries.items() if solution.status != "optimal"]
    found = {
        f"The matchable patients differ from those of “{first}”, so fairness scores do not "
        "compare, in": others,
        f"Priority differs from “{first}”, so {PRIORITY_CONCEPTS} scores do not compare, "
        "in": priorities,
        "Not proven optimal": unproven,
    }
    return [f"{words}: “{'”, “'.join(labels)}”." for words, labels in found.items() if labels]


def comparison_bytes(lotteries: Lotteries, pool_name: str, notes: Mapping[str, str]) -> bytes:
    """An Excel workbook. `notes` says how each scenario differs."""
    patients = {name for s in lotteries.values() for name in (*s.matchable, *s.unmatchable)}
    chances = [
        [
            name,
            *(
                s.chances.get(name, s.unmatchable.get(name, "withdrawn"))
                for s in lotteries.values()
            ),
        ]
        for name in sorted(patients, key=id_order)
    ]
    policies = [
        [
            label,
            s.status,
            s.gap,
            " ".join(policy_words(s.policy)),
            notes.get(label),
            s.pool_fingerprint,
        ]
        for label, s in lotteries.items()
    ]
    sheets: dict[str, list] = {
        "Measures": _sheet(measures_of(lotteries)),
        "Scores": _sheet(scores_of(lotteries)),
        "Chances": [["Patient", *lotteries], *chances],
        "Policies": [
            ["Policy", "Status", "Gap", "Settings", "Scenario", "Pool fingerprint"],
            *policies,
        ],
        "Notes": [["Note"], [f"Pool: {pool_name}"], *([text] for text in cautions(lotteries))],
    }
    return workbook_bytes(sheets)


def _expected_score(solution: Solution) -> float:
    pairs = zip(solution.plans, solution.probabilities, strict=True)
    return sum(plan.score * probability for plan, probability in pairs)


def _favoured(solution: Solution) -> dict[str, float]:
    return {n: w for n, w in (solution.priority or {}).items() if n in solution.chances}


def _sheet(figures: Figures) -> list[list]:
    header = ["Policy", *next(iter(figures.values()))]
    return [header, *([label, *row.values()] for label, row in figures.items())]
