"""What each member gets, as sentences and as rows for pages and exports."""

import math
from collections.abc import Mapping

from kepfair.fairness.policy import Policy
from kepfair.lottery.averaged import Averaged
from kepfair.lottery.comparison import SAME, Comparison
from kepfair.lottery.member_figures import MemberFigures
from kepfair.lottery.solution import Solution
from kepfair.reports.member_words import losing_words
from kepfair.reports.number_words import number, signed
from kepfair.reports.policy_words import policy_name, policy_words, status_words

MEMBER_CELLS = (
    "Each cell shows the transplants planned for the patients of a centre or country, on average. "
    "“Alone” is the most that it could have among its own people, with that policy's longest "
    "cycles and chains. For the current rule, those of the lottery are used."
)


def member_rows(solution: Solution) -> list[dict[str, str]]:
    """A row for each member. The share and the balance so far are there only if they are known."""
    return figure_rows(solution.members, _earlier_balances(solution))


def figure_rows(
    members: Mapping[str, MemberFigures], earlier: Mapping[str, int]
) -> list[dict[str, str]]:
    """The same from the figures alone, and any balances from `earlier` rounds."""
    rows = []
    for name, its in members.items():
        comparator = "most transplants (baseline)" if its.current is None else "current rule"
        row = {
            "Centre or country": name,
            "Alone": str(its.alone),
            f"Pooled, {comparator}": str(its.baseline if its.current is None else its.current),
            "Pooled, this lottery": number(its.received, 2),
            "Fewest in any draw": str(its.fewest),
            "Kidneys given": number(its.given, 2),
            "Given minus received": signed(_rounded(its.balance)),
        }
        if earlier:
            row["Balance so far"] = signed(earlier.get(name, 0), 0)
        if its.share is not None:
            row["Fair share"] = number(its.share, 2)
        rows.append(row)
    return rows


def losing_members(solution: Solution) -> list[str]:
    """Those who expect fewer transplants than they could have alone."""
    return [name for name, its in solution.members.items() if _is_below(its.received, its.alone)]


def members_answer(solution: Solution) -> str:
    """Whether any member loses by pooling, on average or in some draw."""
    losses = " ".join(losing_words(solution))
    if not losses:
        return "In every draw, each centre or country gets at least what it could have alone."
    if losing_members(solution):
        return losses
    return f"On average, each centre or country gets at least what it could have alone. {losses}"


def flow_rows(solution: Solution) -> list[dict[str, str]]:
    """The expected kidneys from each member's donors to each member's patients."""
    names, flows = list(solution.members), solution.flows
    return [
        {"From the donors of": giver}
        | {f"To {taker}": number(flows.get((giver, taker), 0.0), 2) for taker in names}
        for giver in names
    ]


def member_sheets(solution: Solution) -> dict[str, list]:
    """The members' figures and their flows, as sheets with numbers."""
    figures = {
        "Alone": "alone",
        "Pooled, current rule": "current",
        "Pooled, baseline": "baseline",
        "Pooled, this lottery": "received",
        "Fewest in any draw": "fewest",
        "Kidneys given": "given",
        "Given less received": "balance",
        "Fair share": "share",
    }
    members, earlier = solution.members.items(), _earlier_balances(solution)
    rows = [
        [n, *(getattr(its, f) for f in figures.values()), earlier.get(n, 0)] for n, its in members
    ]
    flows = [[*ends, count] for ends, count in sorted(solution.flows.items())]
    policy = [policy_name(solution.policy), *policy_words(solution.policy), status_words(solution)]
    return {
        "Members": [["Member", *figures, "Balance so far"], *rows],
        "Flows": [["From", "To", "Expected kidneys"], *flows],
        "Policy": [["Policy"], *([sentence] for sentence in policy)],
    }


def balance_words(policy: Policy) -> str:
    balances = ", ".join(f"{name} {signed(balance, 0)}" for name, balance in policy.balances)
    return f"Balances from earlier rounds: {balances}."


def member_means(lottery: Solution, figure: str) -> dict[str, float]:
    """One of each member's figures. For a what-if on generated pools it is the mean over them."""
    samples = lottery.samples if isinstance(lottery, Averaged) else (lottery,)
    names = dict.fromkeys(name for sample in samples for name in sample.members)
    return {
        name: math.fsum(getattr(s.members[name], figure) for s in samples if name in s.members)
        / len(samples)
        for name in names
    }


def compared_members(comparison: Comparison) -> dict[str, dict[str, str]]:
    """By the label of each lottery, a cell for each member. A pool without members has none."""
    names = dict.fromkeys(name for s in comparison.lotteries.values() for name in s.members)
    if not names:
        return {}
    return {
        label: dict.fromkeys(names, "–") | _against_alone(lottery)
        for label, lottery in comparison.lotteries.items()
    }


def _against_alone(lottery: Solution) -> dict[str, str]:
    alone, cells = member_means(lottery, "alone"), {}
    for name, received in member_means(lottery, "received").items():
        words = "below its" if _is_below(received, alone[name]) else "against"
        cells[name] = f"{number(received, 2)}, {words} {round(alone[name], 1):g} alone"
    return cells


def _earlier_balances(solution: Solution) -> dict[str, int]:
    return solution.membership.by_member(solution.policy.balances) if solution.membership else {}


def _is_below(received: float, alone: float) -> bool:
    return received < alone - SAME * max(1.0, alone)


def _rounded(change: float) -> float:
    return change if abs(change) > SAME else 0.0
