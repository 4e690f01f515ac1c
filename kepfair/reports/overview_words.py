"""A programme's results without ids, as rows for a page or a workbook."""

from collections.abc import Mapping, Sequence

from kepfair.importing.spreadsheet import workbook_bytes
from kepfair.lottery.comparison import SAME
from kepfair.pool.listing import counted
from kepfair.programme.overview import LotteryFigures, Overview
from kepfair.reports.labels import policy_label, worst_plan_label
from kepfair.reports.log_words import log_rows, sheet_of, when_words
from kepfair.reports.member_results import figure_rows
from kepfair.reports.number_words import number, percent, signed
from kepfair.reports.policy_words import FLOORS, comparator_name, setting_words

Rows = Sequence[Mapping[str, object]]


def figure_words(lottery: LotteryFigures) -> dict[str, str]:
    return {
        "Transplants on average": number(lottery.transplants, 2),
        f"Against {comparator_name(lottery.policy)}": signed(
            lottery.transplants - lottery.comparator
        ),
        "Lowest chance": percent(min(lottery.chances, default=None)),
        worst_plan_label(lottery.policy.can_fail): str(lottery.fewest),
    }


def setting_rows(lottery: LotteryFigures) -> Rows:
    settings = setting_words(lottery.policy, with_ids=False)
    if lottery.floors:
        settings[FLOORS] = f"The lottery keeps a minimum for {counted(lottery.floors, 'group')}."
    return [{"Setting": subject, "In this lottery": words} for subject, words in settings.items()]


def lottery_rows(overview: Overview) -> Rows:
    return [
        {
            "Policy": _label(lottery) + " (in use)" * (lottery is overview.chosen),
            "Transplants on average": number(lottery.transplants, 2),
            "Can be matched": len(lottery.chances),
            "Of them, with no chance": sum(chance <= SAME for chance in lottery.chances),
            "Lowest chance": percent(min(lottery.chances, default=None)),
            "Transplants planned at worst": lottery.fewest,
            "Proven best": "Yes" if lottery.is_proven else "No",
        }
        for lottery in overview.lotteries
    ]


def seal_rows(overview: Overview) -> Rows:
    return [
        {
            "Round": seal.round,
            "Sealed": when_words(seal.sealed_by, seal.sealed_at)
            + f", at the request of {seal.asked_by}" * bool(seal.asked_by),
            "Policy": _label(lottery),
            "Fingerprint": seal.fingerprint,
            "Source of the seed": seal.seed_source,
        }
        for seal, lottery in overview.seals
    ]


def draw_rows(overview: Overview) -> Rows:
    return [
        {
            "Round": drawn.round,
            "Kind": occasion.kind + ", imported" * occasion.imported,
            "When": when_words(occasion.made_by, occasion.made_at),
            "Lottery": drawn.draw.fingerprint[:12],
            "Seed": drawn.draw.seed,
            "Ticket": f"{drawn.draw.ticket:,}",
            "Repairs": drawn.repairs,
            "Transplants planned": drawn.planned,
            "Took place": "Not recorded" if drawn.took_place is None else drawn.took_place,
        }
        for drawn in overview.draws
        if (occasion := drawn.draw.occasion)
    ]


def overview_bytes(overview: Overview) -> bytes:
    sheets: dict[str, Rows] = {
        "Pool": [{"Round": overview.round, **overview.counts}],
        "Lotteries": lottery_rows(overview),
        "Seals": seal_rows(overview),
        "Draws": draw_rows(overview),
        "Log": log_rows(overview.log),
    }
    if overview.chosen and overview.chosen.members:
        sheets["Members"] = figure_rows(overview.chosen.members, {})
    return workbook_bytes(
        {name: sheet_of(rows) or [["None yet."]] for name, rows in sheets.items()}
    )


def _label(lottery: LotteryFigures) -> str:
    floors = f" · a minimum for {counted(lottery.floors, 'group')}" if lottery.floors else ""
    return policy_label(lottery.policy) + floors
