"""The lottery file: a whole Solution as strict JSON, with each plan's tickets."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from kepfair.fairness.member_settings import MEMBER_SETTINGS
from kepfair.fairness.members import Membership
from kepfair.fairness.policy import Policy
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import (
    Accuracy,
    Difference,
    Forecast,
    Level,
    Note,
    Point,
    Solution,
    Status,
)
from kepfair.lottery.tickets import allot_tickets
from kepfair.pool.model import Transplant
from kepfair.pool.plan import Exchange, Plan
from kepfair.stored_json import StoredFormat, json_bytes, strict

LOTTERY = StoredFormat(
    "lottery file", 3, "plans", "Use the file just as `kepfair solve --out` or the seal gave it."
)
# A policy that uses none of these is written in format 1, which every release reads.
_FORMAT_2_SETTINGS = (
    "criteria", "points", "failure", "failure_bands", "dropout", "recourse", "claims", "current",
)  # fmt: skip
# Earlier releases would count a compatible pair as a transplant, and would pass a plan that breaks
# a rule for members, so they must refuse such a file.
_FORMAT_3_SETTINGS = ("compatible_pairs", "better_by", *MEMBER_SETTINGS)
_StoredPoint = tuple[float, float | None]


class _Unstated(Accuracy):
    """The accuracy of a file from release 1.0 or 1.1, which has no such key.

    A saved lottery is written again for a seal or a draw, and must keep its fingerprint then.
    In every other way this is an accuracy that is not known.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Accuracy) and asdict(other) == asdict(self)

    __hash__ = Accuracy.__hash__


def lottery_bytes(solution: Solution) -> bytes:
    """Return a solution's lottery file, which `draw` and `verify` take.

    Args:
        solution: The lottery. The same one always gives the same bytes.

    Returns:
        The file's content, as JSON. Save it unchanged, since a draw depends on every byte.
    """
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
        plans=tuple(plan.plan for plan in stored.plans),
        probabilities=tuple(plan.probability for plan in stored.plans),
        baseline=stored.baseline.plan,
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
        criteria=stored.criteria,
        forecasts=dict(_forecasts(stored)) if stored.policy.can_fail else None,
        claims=stored.claims,
        current=stored.current.plan if stored.current else None,
        accuracy=stored.accuracy,
        difference=stored.difference,
        compatible_pairs={own.patient: own for own in stored.compatible_pairs},
        membership=stored.membership,
        alone={name: member.alone for name, member in stored.members.items()},
        shares={name: m.share for name, m in stored.members.items() if m.share is not None},
    )
    return LotteryFile(solution, tuple(plan.tickets for plan in stored.plans), document)


def lottery_document(solution: Solution) -> dict[str, Any]:
    priority, settings, defaults = solution.priority, asdict(solution.policy), asdict(Policy())
    formats = dict.fromkeys(_FORMAT_2_SETTINGS, 2) | dict.fromkeys(_FORMAT_3_SETTINGS, 3)
    unused = [name for name in formats if settings[name] == defaults[name]]
    summary = {
        "format": max((formats[name] for name in formats if name not in unused), default=1),
        "status": solution.status,
        "gap": None if solution.gap is None else float(solution.gap),
        **_accuracy(solution.accuracy),
        "policy": {name: value for name, value in settings.items() if name not in unused},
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
        **_rule_figures(solution),
        **_member_figures(solution),
    }
    shares = zip(solution.probabilities, allot_tickets(solution.probabilities), strict=True)
    plans = [
        {"probability": float(share), "tickets": tickets, "exchanges": _exchanges(plan, solution)}
        for plan, (share, tickets) in zip(solution.plans, shares, strict=True)
    ]
    others = {"baseline": solution.baseline, "current": solution.current}
    single = {
        key: {"exchanges": _exchanges(plan, solution)} for key, plan in others.items() if plan
    }
    return {**strict(summary), **single, "plans": plans}


def _accuracy(accuracy: Accuracy) -> dict[str, Any]:
    """Earlier releases pass over this key, and it changes no draw, so it needs no new format."""
    if isinstance(accuracy, _Unstated):
        return {}
    bounds = asdict(accuracy).items()
    return {"accuracy": {name: None if most is None else float(most) for name, most in bounds}}


def _rule_figures(solution: Solution) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    if solution.policy.criteria:
        figures["criteria"] = [asdict(level) for level in solution.criteria]
    if solution.policy.can_fail:
        figures["planned_transplants"] = solution.planned_transplants
        figures["planned_chances"] = solution.planned_chances
    if solution.claims is not None:
        figures["claims"] = solution.claims
    if solution.current is not None:
        figures["current_transplants"] = solution.transplants_under(solution.current)
    if solution.difference is not None:
        # Earlier releases pass over this key, and their own lotteries keep their bytes without it.
        figures["difference"] = asdict(solution.difference)
    if solution.policy.compatible_pairs:
        figures["compatible_pairs"] = list(map(_transplant, solution.compatible_pairs.values()))
        figures["exchange_chances"] = solution.exchange_chances
    return figures


def _member_figures(solution: Solution) -> dict[str, Any]:
    if solution.membership is None:
        return {}
    flows: dict[str, dict[str, float]] = {}
    for (giver, receiver), transplants in solution.flows.items():
        flows.setdefault(giver, {})[receiver] = transplants
    members = {
        name: {key: figure for key, figure in asdict(figures).items() if figure is not None}
        for name, figures in solution.members.items()
    }
    return {"members": members, "flows": flows, "membership": asdict(solution.membership)}


def _exchanges(plan: Plan, solution: Solution) -> list[dict[str, Any]]:
    documents = exchange_documents(plan)
    for document, exchange in zip(documents, plan.exchanges, strict=True):
        if solution.forecasts is not None:
            forecast = solution.forecasts[exchange]
            document["chances"] = list(forecast.chances)
            document |= {} if forecast.score is None else {"expected_score": forecast.score}
    return documents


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
class _StoredExchange(Exchange):
    chances: tuple[float, ...] = ()
    expected_score: float | None = None


@dataclass(frozen=True)
class _StoredSingle:
    exchanges: tuple[_StoredExchange, ...]

    @property
    def plan(self) -> Plan:
        return Plan(tuple(Exchange(e.kind, e.transplants) for e in self.exchanges))


@dataclass(frozen=True)
class _StoredPlan(_StoredSingle):
    probability: float
    tickets: int


@dataclass(frozen=True)
class _StoredMember:
    """The figures of a member that do not follow from the plans."""

    alone: int
    share: float | None = None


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
    baseline: _StoredSingle
    plans: tuple[_StoredPlan, ...]
    confirmed: bool | None = None
    criteria: tuple[Level, ...] = ()
    claims: dict[str, float] | None = None
    current: _StoredSingle | None = None
    accuracy: Accuracy = field(default_factory=_Unstated)
    compatible_pairs: tuple[Transplant, ...] = ()
    difference: Difference | None = None
    membership: Membership | None = None
    members: dict[str, _StoredMember] = field(default_factory=dict)


def _forecasts(stored: _StoredLottery) -> Iterator[tuple[Exchange, Forecast]]:
    for plan in filter(None, (*stored.plans, stored.baseline, stored.current)):
        for exchange, stated in zip(plan.plan.exchanges, plan.exchanges, strict=True):
            yield exchange, Forecast(stated.chances, stated.expected_score)


def _unusable(stored: _StoredLottery) -> list[str]:
    """What would leave the solution's own figures undefined."""
    problems = [] if stored.plans else ["it has no plans"]
    listed = {*stored.chances, *(own.patient for own in stored.compatible_pairs)}
    for number, plan in enumerate(stored.plans, 1):
        if not 0 < plan.probability <= 1 + 1e-9:
            problems.append(f"plan {number} has probability {plan.probability}")
        if not all(exchange.transplants for exchange in plan.exchanges):
            problems.append(f"plan {number} has an exchange with no transplants")
        problems += [
            f"plan {number} has patient {t.patient}, who is not listed in chances"
            for exchange in plan.exchanges
            for t in exchange.transplants
            if t.patient not in listed
        ]
    return [*problems, *_unfit_for_policy(stored), *_unfit_members(stored)]


def _unfit_members(stored: _StoredLottery) -> Iterator[str]:
    people = stored.membership
    if (people is None) != (stored.policy.members is None):
        yield "it must have a membership if its policy has members, and only then"
    if set(stored.members) != set(people.names if people else ()):
        yield "its members are not those of its membership"
    if len({member.share is None for member in stored.members.values()}) > 1:
        yield "only some of its members have a share"
    if people is None:
        return
    for plan in filter(None, (*stored.plans, stored.baseline, stored.current)):
        for t in plan.plan.transplants:
            if t.donor not in people.donors or t.patient not in people.patients:
                yield f"donor {t.donor} or patient {t.patient} is not in its membership"


def _unfit_for_policy(stored: _StoredLottery) -> Iterator[str]:
    policy, claims = stored.policy, stored.claims
    if [level.name for level in stored.criteria] != [c.name for c in policy.criteria]:
        yield "its criteria are not those of its policy"
    if (stored.current is None) != (policy.current is None):
        yield "it must have a current plan if its policy has a current rule, and only then"
    if stored.difference and policy.current is None:
        yield "it states a difference from a current rule, and its policy has none"
    if stored.compatible_pairs and not policy.compatible_pairs:
        yield "it has compatible pairs, and its policy takes none in"
    if any(own.patient in stored.chances for own in stored.compatible_pairs):
        yield "the patient of a compatible pair is listed in chances"
    if (claims is None) != (policy.claims is None):
        yield "it must have claims if its policy has, and only then"
    elif claims is not None and (
        set(claims) != set(stored.chances) or min(claims.values(), default=1) <= 0
    ):
        yield "its claims are not a number above 0 for each patient in chances"
    known: dict[Exchange, Forecast] = {}
    for exchange, forecast in _forecasts(stored):
        if len(forecast.chances) != len(exchange.transplants) * policy.can_fail:
            yield "an exchange must have a chance for each patient if any can fail, and only then"
        elif not all(0 <= chance <= 1 for chance in forecast.chances):
            yield "an exchange has a chance that is not from 0 to 1"
        elif known.setdefault(exchange, forecast) != forecast:
            yield "one exchange has different chances in two plans"
