"""The lottery file: a whole Solution as strict JSON, with each plan's tickets."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from kepfair.fairness.policy import Policy
from kepfair.formats.stored_json import StoredFormat, json_bytes, strict
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Note, Point, Solution, Status
from kepfair.lottery.tickets import allot_tickets
from kepfair.pool.model import Transplant
from kepfair.pool.plan import Exchange, Plan

LOTTERY = StoredFormat(
    "lottery file", 1, "plans", "Use the file just as `kepfair solve --out` or the seal gave it."
)
_StoredPoint = tuple[float, float | None]


def lottery_bytes(solution: Solution) -> bytes:
    """The lottery file of a solution. The same solution always gives the same bytes."""
    return json_bytes(lottery_document(solution))


def parse_lottery(data: bytes, name: str = "The lottery") -> Solution:
    """The solution in a lottery file. Its figures follow from its plans, whatever it states."""
    return read_lottery(data, name).solution


@dataclass(frozen=True)
class LotteryFile:
    """A file's solution, beside the tickets and the JSON that it states."""

    solution: Solution
    tickets: tuple[int, ...]
    document: dict[str, Any]


def read_lottery(data: bytes, name: str) -> LotteryFile:
    document = LOTTERY.load(data, name)
    stored = LOTTERY.typed(document, _StoredLottery, name)
    for problem in _unusable(stored):
        raise LOTTERY.error(name, problem)
    solution = Solution(
        policy=stored.policy,
        pool_fingerprint=stored.pool_fingerprint,
        status=stored.status,
        gap=stored.gap,
        plans=tuple(Plan(plan.exchanges) for plan in stored.plans),
        probabilities=tuple(plan.probability for plan in stored.plans),
        baseline=stored.baseline,
        matchable=tuple(stored.chances),
        unmatchable=stored.unmatchable_reasons,
        priority=stored.priority,
        ideal=stored.ideal and _point(stored.ideal),
        reference=stored.reference and _point(stored.reference),
        front=tuple(map(_point, stored.front)),
        method=stored.method,
        solvers=stored.solvers,
        notes=stored.notes,
        confirmed=stored.confirmed,
    )
    return LotteryFile(solution, tuple(plan.tickets for plan in stored.plans), document)


def lottery_document(solution: Solution) -> dict[str, Any]:
    priority = solution.priority
    summary = {
        "format": LOTTERY.version,
        "status": solution.status,
        "gap": None if solution.gap is None else float(solution.gap),
        "policy": asdict(solution.policy),
        "pool_fingerprint": solution.pool_fingerprint,
        "method": solution.method,
        "solvers": solution.solvers,
        **({} if solution.confirmed is None else {"confirmed": solution.confirmed}),
        "notes": [asdict(note) for note in solution.notes],
        "transplants": solution.transplants,
        "utility": solution.utility,
        "fairness": solution.fairness,
        "price_of_fairness": solution.price_of_fairness,
        "ideal": solution.ideal and _point(solution.ideal),
        "reference": solution.reference and _point(solution.reference),
        "front": [_point(point) for point in solution.front],
        "measures": asdict(measure(solution)),
        "chances": solution.chances,
        "unmatchable": list(solution.unmatchable),
        "unmatchable_reasons": solution.unmatchable,
        "priority": priority and {name: float(weight) for name, weight in priority.items()},
    }
    shares = zip(solution.probabilities, allot_tickets(solution.probabilities), strict=True)
    plans = [
        {"probability": float(share), "tickets": tickets, "exchanges": exchange_documents(plan)}
        for plan, (share, tickets) in zip(solution.plans, shares, strict=True)
    ]
    baseline = {"exchanges": exchange_documents(solution.baseline)}
    return {**strict(summary), "baseline": baseline, "plans": plans}


def exchange_documents(plan: Plan) -> list[dict[str, Any]]:
    return [
        {"kind": exchange.kind, "transplants": list(map(_transplant, exchange.transplants))}
        for exchange in plan.exchanges
    ]


def _transplant(transplant: Transplant) -> dict[str, Any]:
    score = {} if transplant.score is None else {"score": float(transplant.score)}
    return {"donor": transplant.donor, "patient": transplant.patient, **score}


def _point(point: _StoredPoint) -> Point:
    # Only the Nash score can be infinite, and then it is below every number.
    return float(point[0]), -math.inf if point[1] is None else float(point[1])


@dataclass(frozen=True)
class _StoredPlan:
    probability: float
    tickets: int
    exchanges: tuple[Exchange, ...]


@dataclass(frozen=True)
class _StoredLottery:
    format: int
    status: Status
    gap: float | None
    policy: Policy
    pool_fingerprint: str
    method: str
    solvers: tuple[str, ...]
    notes: tuple[Note, ...]
    ideal: _StoredPoint | None
    reference: _StoredPoint | None
    front: tuple[_StoredPoint, ...]
    chances: dict[str, float]
    unmatchable_reasons: dict[str, str]
    priority: dict[str, float] | None
    baseline: Plan
    plans: tuple[_StoredPlan, ...]
    confirmed: bool | None = None


def _unusable(stored: _StoredLottery) -> list[str]:
    """What would leave the solution's own figures undefined."""
    problems = [] if stored.plans else ["it has no plans"]
    for index, plan in enumerate(stored.plans):
        if not 0 < plan.probability <= 1 + 1e-9:
            problems.append(f"plan {index} has probability {plan.probability}")
        if not all(exchange.transplants for exchange in plan.exchanges):
            problems.append(f"plan {index} has an exchange with no transplants")
        problems += [
            f"plan {index} has patient {t.patient}, who is not listed in chances"
            for exchange in plan.exchanges
            for t in exchange.transplants
            if t.patient not in stored.chances
        ]
    return problems
