"""Draw a plan from a lottery file, and the record of that draw."""

import os
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import ClassVar

from kepfair import __version__
from kepfair.errors import InputError
from kepfair.importing.files import read_bytes
from kepfair.lottery.occasion import Occasion
from kepfair.lottery.tickets import ALGORITHM, fingerprint_of, plan_holding, winning_ticket
from kepfair.pool.model import Pool, donors_of
from kepfair.pool.plan import Exchange, Plan
from kepfair.records.lottery_checks import PoolCheck, check_pool, own_faults
from kepfair.records.lottery_file import (
    LotteryFile,
    exchange_documents,
    read_lottery,
)
from kepfair.stored_json import StoredFormat, json_bytes

RECORD = StoredFormat(
    "draw record", 1, "ticket", "Use the file that `kepfair draw --out` or the dashboard gave."
)
Source = bytes | str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Draw:
    """The outcome of a draw. `plan` is an index from 0 into the lottery's plans.

    `last_donors` has the donors of each chain's last patient, if the draw was given the pool.
    Records of kepfair 1.0 name neither the `algorithm`, which was the same, nor their `version`.
    """

    noun: ClassVar[str] = "draw"

    fingerprint: str
    seed: str
    ticket: int
    plan: int
    exchanges: tuple[Exchange, ...]
    last_donors: dict[str, tuple[str, ...]] | None = None
    occasion: Occasion | None = None
    algorithm: str = ALGORITHM
    version: str | None = None

    def to_bytes(self) -> bytes:
        """The draw record, as JSON."""
        return json_bytes(self.document())

    def document(self) -> dict[str, object]:
        return {
            "format": RECORD.version,
            "algorithm": self.algorithm,
            "version": self.version,
            "fingerprint": self.fingerprint,
            "seed": self.seed,
            "ticket": self.ticket,
            "plan": self.plan,
            "exchanges": exchange_documents(Plan(self.exchanges)),
            "last_donors": self.last_donors,
            "occasion": self.occasion and asdict(self.occasion),
        }


def draw(lottery: Source, seed: str, *, pool: Pool | None = None) -> Draw:
    """Draw one plan from a lottery file. The same file and seed always give the same plan.

    Args:
        lottery: The file's path, or its bytes as `lottery_bytes` gives them.
        seed: Text that nobody could know when the lottery's fingerprint was announced.
        pool: If given, every plan is checked against it first, and each chain's last donors are
            named.

    Returns:
        The draw, with the plan's `exchanges`. Its `to_bytes()` is the record to keep.

    Raises:
        InputError: The seed is not usable text, or the lottery cannot be read or fails its checks.
    """
    if problem := seed_problem(seed):
        raise InputError(f"{problem} Give the seed that the announced source produced.")
    data, stored = sound_lottery(lottery, pool, "nothing was drawn")
    fingerprint = fingerprint_of(data)
    ticket = winning_ticket(fingerprint, seed)
    plan = plan_holding(ticket, stored.tickets)
    exchanges = stored.solution.plans[plan].exchanges
    return Draw(
        fingerprint=fingerprint,
        seed=seed,
        ticket=ticket,
        plan=plan,
        exchanges=exchanges,
        last_donors=last_donors_of(exchanges, pool) if pool else None,
        version=__version__,
    )


def sound_lottery(lottery: Source, pool: Pool | None, refusal: str) -> tuple[bytes, LotteryFile]:
    """A lottery file's bytes and content, once it has passed its checks.

    `refusal` is a clause that says what was not done, for the error if it fails them.
    """
    data, name = read_source(lottery, "The lottery")
    stored = read_lottery(data, name)
    check = check_pool(stored.solution, pool) if pool else PoolCheck(())
    if faults := [*own_faults(stored), *check.faults]:
        more = f" There are {len(faults) - 3} more faults." if len(faults) > 3 else ""
        raise InputError(
            f"{name} fails its checks, so {refusal}. {' '.join(faults[:3])}{more} "
            "Use the files that were announced, unedited."
        )
    for warning in check.warnings:
        warnings.warn(warning, stacklevel=3)
    if json_bytes(stored.document) != data:
        warnings.warn(
            f"{name} was saved again by another program, which gave it a new fingerprint and so "
            "another draw. Go on only if this fingerprint is the one that was announced.",
            stacklevel=3,
        )
    return data, stored


def parse_record(data: bytes, name: str) -> Draw:
    return RECORD.typed(RECORD.load(data, name), Draw, name)


def read_source(source: Source, name: str) -> tuple[bytes, str]:
    if isinstance(source, bytes):
        return source, name
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{name} must be a path or a file's bytes, such as lottery_bytes gives.")
    return read_bytes(Path(source)), str(source)


def seed_problem(seed: str) -> str | None:
    if not isinstance(seed, str):
        return "The seed must be text."
    if any("\ud800" <= character <= "\udfff" for character in seed):
        return "The seed is not valid Unicode text."
    return None if seed.strip() else "The seed is empty."


def last_donors_of(exchanges: tuple[Exchange, ...], pool: Pool) -> dict[str, tuple[str, ...]]:
    ends = [e.transplants[-1].patient for e in exchanges if e.kind == "chain" and e.transplants]
    return {end: donors_of(pool, end) for end in ends}
