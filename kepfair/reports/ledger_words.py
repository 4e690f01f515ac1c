"""The members' ledger as rows for a page, a terminal or a spreadsheet. It names no patient."""

import textwrap
from collections.abc import Sequence

from kepfair.errors import InputError
from kepfair.importing.spreadsheet import csv_bytes, workbook_bytes
from kepfair.pool.columns import plain
from kepfair.programme.ledger import RoundFlows, ledger_of
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.settings import added_balances
from kepfair.programme.state import State

LEDGER_HEADINGS = (
    *("Round", "Member", "Within the member", "Given to others", "Received from others"),
    *("Change", "Balance"),
)
BALANCE_MEANS = (
    "A balance is the kidneys that the donors of a centre or country gave, minus those that its "
    "patients received. A positive balance means that it is owed kidneys. Only transplants that "
    "took place count, and a chain's gift to the waiting list does not."
)


def ledger_rows(state: State, rounds: Sequence[RoundFlows]) -> list[list[object]]:
    """A row for each balance that was set by hand, and then for each member in each round."""
    agreed = state.policy.balances
    rows: list[list[object]] = [["Agreed", name, "", "", "", n, n] for name, n in agreed]
    totals = dict(agreed)
    for flows in rounds:
        totals = added_balances(totals.items(), flows.changes)
        balances = {plain(name): balance for name, balance in totals.items()}
        for name, change in flows.changes:
            counts = flows.kidneys.get((name, name), 0), flows.given(name), flows.received(name)
            rows.append([flows.number, name, *counts, change, balances[plain(name)]])
    return rows


def uncounted_words(rounds: Sequence[RoundFlows]) -> list[str]:
    return [
        f"Round {r.number} is not counted in the balances, because {r.fault}."
        for r in rounds
        if r.fault
    ]


def ledger_bytes(programme: OpenProgramme, format: str) -> bytes:
    """The ledger as "csv" or "xlsx". A workbook also says who gave to whom."""
    if format not in ("xlsx", "csv"):
        raise InputError(f"The ledger cannot be written as {format}. Use xlsx or csv.")
    _require_members(programme.state)
    rounds = ledger_of(programme)
    ledger = [LEDGER_HEADINGS, *ledger_rows(programme.state, rounds)]
    ledger += [[words] for words in uncounted_words(rounds)]
    if format == "csv":
        return csv_bytes(ledger)
    flows = [(r.number, *ends, n) for r in rounds for ends, n in sorted(r.kidneys.items())]
    state = programme.state
    origin = (
        f"This is the ledger at line {state.version} of the log, whose hash is {state.log_hash}."
    )
    return workbook_bytes(
        {
            "Ledger": ledger,
            "Kidneys": [("Round", "From", "To", "Kidneys"), *flows],
            "Notes": [["Note"], [BALANCE_MEANS], [origin]],
        }
    )


def ledger_text(programme: OpenProgramme) -> str:
    _require_members(programme.state)
    rounds = ledger_of(programme)
    rows = [list(map(str, row)) for row in (LEDGER_HEADINGS, *ledger_rows(programme.state, rounds))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join([*lines, *uncounted_words(rounds), textwrap.fill(BALANCE_MEANS, 100)])


def _require_members(state: State) -> None:
    if state.policy.members is None:
        raise InputError(
            "This programme has no centres or countries, so it has no ledger. Name their column "
            "first, with `kepfair programme policy NAME --members COLUMN`."
        )
