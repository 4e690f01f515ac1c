"""A drawn plan for people: in words, and as Excel, CSV, JSON or a printable report."""

from collections.abc import Mapping, Sequence

from kepfair.errors import InputError
from kepfair.formats.draw_record import Draw
from kepfair.formats.lottery_file import LotteryFile, read_lottery
from kepfair.formats.policy_words import policy_title, policy_words, status_words
from kepfair.formats.spreadsheet import csv_bytes, workbook_bytes
from kepfair.lottery.tickets import TOTAL_TICKETS, tickets_held
from kepfair.pool.plan import Exchange

EXPORT_FORMATS = ("xlsx", "csv", "json", "html")
_LastDonors = Mapping[str, Sequence[str]] | None


def export_draw(drawn: Draw, lottery: bytes, format: str) -> bytes:
    """The JSON is the draw record itself, so that it can be verified."""
    if format not in EXPORT_FORMATS:
        raise InputError(f"A plan cannot be exported as {format}. Use {', '.join(EXPORT_FORMATS)}.")
    if format == "json":
        return drawn.to_bytes()
    header, *rows = plan_rows(drawn)
    if format == "csv":
        # On every row, so that no part of a practice draw can pass for the official one.
        origin = [_kind(drawn), drawn.fingerprint, drawn.seed]
        return csv_bytes([[*header, "draw", "fingerprint", "seed"], *(r + origin for r in rows)])
    stored = read_lottery(lottery, "The lottery")
    solution = stored.solution
    facts = _facts(drawn, stored)
    if format == "html":
        from kepfair.formats.report import report_bytes

        return report_bytes(drawn, solution, facts, rows)
    policy = [policy_title(solution.policy), *policy_words(solution.policy), status_words(solution)]
    return workbook_bytes(
        {
            "Plan": [[*header, "draw"], *([*row, _kind(drawn)] for row in rows)],
            "Draw": [("item", "value"), *facts.items()],
            "Policy": [["policy"], *([sentence] for sentence in policy)],
        }
    )


def plan_rows(drawn: Draw) -> list[list[object]]:
    """A header, then a row for each transplant. A chain's last row names its last donor."""
    rows: list[list[object]] = [
        ["exchange", "kind", "step", "donor", "patient", "score", "last_donor"]
    ]
    for number, exchange in enumerate(drawn.exchanges, 1):
        for step, t in enumerate(exchange.transplants, 1):
            ends_chain = exchange.kind == "chain" and step == len(exchange.transplants)
            last = _last_donor(t.patient, drawn.last_donors) if ends_chain else None
            rows.append([number, exchange.kind, step, t.donor, t.patient, t.score, last])
    return rows


def exchange_words(exchange: Exchange, last_donors: _LastDonors) -> str:
    gifts = [f"donor {t.donor} gives to patient {t.patient}" for t in exchange.transplants]
    if exchange.kind == "cycle":
        return f"Cycle: {'; '.join(gifts)}."
    last = _last_donor(exchange.transplants[-1].patient, last_donors)
    return f"Chain: altruistic {'; '.join(gifts)}. Last donor: {last}."


def _last_donor(patient: str, last_donors: _LastDonors) -> str:
    return " or ".join((last_donors or {}).get(patient, ())) or f"a donor of patient {patient}"


def _kind(drawn: Draw) -> str:
    return drawn.occasion.kind if drawn.occasion else "Draw outside a workspace"


def _facts(drawn: Draw, stored: LotteryFile) -> dict[str, str]:
    held = tickets_held(drawn.plan, stored.tickets)
    occasion = drawn.occasion
    facts = {
        "Draw": str(occasion or ""),
        "Lottery fingerprint": drawn.fingerprint,
        "Sealed at": occasion.sealed_at if occasion else "",
        "Announced source of the seed": occasion.seed_source if occasion else "",
        "Seed": drawn.seed,
        "Winning ticket": str(drawn.ticket),
        "Winning plan": (
            f"Plan {drawn.plan} of plans 0 to {len(stored.tickets) - 1}. It holds tickets "
            f"{held[0]} to {held[-1]}, which is {100 * len(held) / TOTAL_TICKETS:.4g}% of them."
        ),
        "Pool fingerprint": stored.solution.pool_fingerprint,
    }
    return {item: value for item, value in facts.items() if value}
