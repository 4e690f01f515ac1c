"""Draw a plan from a lottery file, and check the record of a draw."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from kepfair.errors import InputError
from kepfair.fairness.groups import holds_dates
from kepfair.formats.files import FilePath, read_bytes
from kepfair.formats.first_release.pools import pool_as_drawn
from kepfair.formats.lottery_checks import own_faults, pool_faults
from kepfair.formats.lottery_file import (
    LotteryFile,
    exchange_documents,
    lottery_document,
    read_lottery,
)
from kepfair.formats.pools import pool_contents
from kepfair.formats.reading.record import ReadingOptions
from kepfair.formats.stored_json import StoredFormat, json_bytes
from kepfair.lottery.occasion import Occasion
from kepfair.lottery.tickets import fingerprint_of, plan_holding, winning_ticket
from kepfair.pool.model import Pool, donors_of
from kepfair.pool.plan import Exchange, Plan

RECORD = StoredFormat(
    "draw record", 1, "ticket", "Use the file that `kepfair draw --out` or the Draw page gave."
)
Source = bytes | str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Draw:
    """The outcome of a draw. `plan` is an index from 0 into the lottery's plans.

    `last_donors` has the donors of each chain's last patient, if the draw was given the pool.
    """

    fingerprint: str
    seed: str
    ticket: int
    plan: int
    exchanges: tuple[Exchange, ...]
    last_donors: dict[str, tuple[str, ...]] | None = None
    occasion: Occasion | None = None

    def to_bytes(self) -> bytes:
        """The draw record, as JSON."""
        document = {
            "format": RECORD.version,
            "fingerprint": self.fingerprint,
            "seed": self.seed,
            "ticket": self.ticket,
            "plan": self.plan,
            "exchanges": exchange_documents(Plan(self.exchanges)),
            "last_donors": self.last_donors,
            "occasion": self.occasion and asdict(self.occasion),
        }
        return json_bytes(document)


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """True only if nothing differs. Each field holds sentences for a person to read."""

    differences: tuple[str, ...]
    checked: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.differences


def draw(lottery: Source, seed: str, *, pool: Pool | None = None) -> Draw:
    """Draw from a lottery file, given by its path or its bytes. One seed always gives one plan.

    With the pool, every plan is checked against it first, and each chain's last donors are named.
    """
    if problem := _seed_problem(seed):
        raise InputError(f"{problem} Give the seed that the announced source produced.")
    data, name = _read(lottery, "The lottery")
    stored = read_lottery(data, name)
    if faults := [*own_faults(stored), *(pool_faults(stored.solution, pool) if pool else ())]:
        more = f" There are {len(faults) - 3} more faults." if len(faults) > 3 else ""
        raise InputError(
            f"{name} fails its checks, so nothing was drawn. {' '.join(faults[:3])}{more} "
            "Use the files that were announced, unedited."
        )
    if json_bytes(stored.document) != data:
        warnings.warn(
            f"{name} was saved again by another program, which gave it a new fingerprint and so "
            "another draw. Go on only if this fingerprint is the one that was announced.",
            stacklevel=2,
        )
    fingerprint = fingerprint_of(data)
    ticket = winning_ticket(fingerprint, seed)
    plan = plan_holding(ticket, stored.tickets)
    exchanges = stored.solution.plans[plan].exchanges
    drawn = Draw(fingerprint=fingerprint, seed=seed, ticket=ticket, plan=plan, exchanges=exchanges)
    return replace(drawn, last_donors=_last_donors(exchanges, pool)) if pool else drawn


def verify(
    record: Draw | Source,
    lottery: Source,
    *,
    pool: Pool | FilePath | Sequence[FilePath] | None = None,
) -> Verdict:
    """Check a draw record against its lottery file, each given by its path or its bytes.

    With the pool, also check that every plan is possible in it and obeys the recorded rules.
    Given its file or files instead, a draw also holds if kepfair 1.0 misread them: `notes` says so.
    """
    if pool is not None and not isinstance(pool, Pool):
        paths = [pool] if isinstance(pool, str | os.PathLike) else pool
        return verify_with_files(record, lottery, pool_contents(paths), ReadingOptions())[0]
    drawn = record if isinstance(record, Draw) else parse_record(*_read(record, "The record"))
    data, name = _read(lottery, "The lottery")
    fingerprint = fingerprint_of(data)
    differences = []
    if fingerprint != drawn.fingerprint:
        differences.append(
            f"The record names the fingerprint {drawn.fingerprint}, and the lottery file has "
            f"{fingerprint}. It is another lottery, or was edited or saved again."
        )
    try:
        stored = read_lottery(data, name)
    except InputError as error:
        if not differences:
            raise
        return Verdict(differences=(*differences, str(error)))
    if differences and _was_saved_again(stored, drawn.fingerprint):
        differences.append(
            "This is the lottery that was drawn from, but another program has saved it again, "
            "with other line ends, spacing or encoding. A fingerprint covers every byte: get the "
            "file as it was announced."
        )
    differences += [*_record_faults(drawn, stored), *own_faults(stored)]
    if pool is not None:
        differences += pool_faults(stored.solution, pool)
        if drawn.last_donors not in (None, _last_donors(drawn.exchanges, pool)):
            differences.append("The record's last donors are not those of the pool.")
    if differences:
        return Verdict(differences=tuple(differences))
    return replace(_holds(drawn, pool), notes=tuple(_dates_as_weights(stored, pool)))


def verify_with_files(
    record: Draw | Source, lottery: Source, files: Mapping[str, bytes], options: ReadingOptions
) -> tuple[Verdict, tuple[str, ...]]:
    """The verdict against a pool's files, and the warnings from reading them."""
    data, name = _read(lottery, "The lottery")
    try:
        fingerprint = read_lottery(data, name).solution.pool_fingerprint
    except InputError:
        return verify(record, lottery if _can_reread(lottery) else data), ()
    found = pool_as_drawn(files, options, fingerprint)
    verdict = verify(record, data, pool=found.pool)
    return replace(verdict, notes=(*found.misreadings, *verdict.notes)), found.warnings


def parse_record(data: bytes, name: str) -> Draw:
    return RECORD.typed(RECORD.load(data, name), Draw, name)


def _read(source: Source, name: str) -> tuple[bytes, str]:
    if isinstance(source, bytes):
        return source, name
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{name} must be a path or a file's bytes, such as lottery_bytes gives.")
    return read_bytes(Path(source)), str(source)


def _can_reread(source: Source) -> bool:
    """A path gives an error its name, but a pipe can be read only once."""
    return not isinstance(source, bytes) and os.path.isfile(source)


def _dates_as_weights(stored: LotteryFile, pool: Pool | None) -> Iterator[str]:
    column = stored.solution.policy.priority.column
    if pool and column and stored.solution.priority and holds_dates(pool, column):
        yield (
            f"The column {column} holds dates, which kepfair 1.0 misread as weights of priority, "
            "so that the latest date counted most."
        )


def _seed_problem(seed: str) -> str | None:
    if not isinstance(seed, str):
        return "The seed must be text."
    if any("\ud800" <= character <= "\udfff" for character in seed):
        return "The seed is not valid Unicode text."
    return None if seed.strip() else "The seed is empty."


def _last_donors(exchanges: tuple[Exchange, ...], pool: Pool) -> dict[str, tuple[str, ...]]:
    ends = [e.transplants[-1].patient for e in exchanges if e.kind == "chain" and e.transplants]
    return {end: donors_of(pool, end) for end in ends}


def _was_saved_again(stored: LotteryFile, fingerprint: str) -> bool:
    # Writing the solution afresh also undoes a new order of keys, and 1.0 turned into 1.
    afresh = lottery_document(stored.solution)
    original = afresh if afresh == stored.document else stored.document
    return fingerprint_of(json_bytes(original)) == fingerprint


def _record_faults(drawn: Draw, stored: LotteryFile) -> Iterator[str]:
    if problem := _seed_problem(drawn.seed):
        yield problem
    elif not drawn.fingerprint.isascii():
        yield "The record's fingerprint is not hexadecimal."
    elif (ticket := winning_ticket(drawn.fingerprint, drawn.seed)) != drawn.ticket:
        yield f"The record has ticket {drawn.ticket}, and its fingerprint and seed give {ticket}."
    plans = stored.solution.plans
    holder = plan_holding(drawn.ticket, stored.tickets)
    if holder != drawn.plan:
        who = f"plan {holder}" if holder < len(plans) else "no plan"
        yield f"The record has plan {drawn.plan}, and {who} holds ticket {drawn.ticket}."
    if not 0 <= drawn.plan < len(plans):
        yield f"The lottery has no plan {drawn.plan}: its plans are 0 to {len(plans) - 1}."
    elif drawn.exchanges != plans[drawn.plan].exchanges:
        yield f"The record's exchanges are not those of plan {drawn.plan}."
        yield from _only_in("record", drawn.exchanges, plans[drawn.plan].exchanges)
        yield from _only_in("lottery", plans[drawn.plan].exchanges, drawn.exchanges)
    if drawn.occasion and drawn.occasion.pool_fingerprint != stored.solution.pool_fingerprint:
        yield "The record names another pool than the lottery does."


def _only_in(file: str, these: tuple[Exchange, ...], those: tuple[Exchange, ...]) -> Iterator[str]:
    for exchange in these:
        if exchange not in those:
            steps = ", ".join(
                f"{t.donor} to {t.patient}" + ("" if t.score is None else f" (score {t.score:g})")
                for t in exchange.transplants
            )
            yield f"Only the {file} has the {exchange.kind} {steps}."


def _holds(drawn: Draw, pool: Pool | None) -> Verdict:
    checked = [
        "The record names this lottery file's fingerprint.",
        "The seed gives the record's ticket, which gives its plan and exchanges.",
        "The tickets follow from the probabilities, and the stated figures from the plans.",
    ]
    unchecked = [
        "That this fingerprint was announced before the seed was known, and that the seed came "
        "from the announced source: compare both with the announcement.",
        "That the lottery is optimal for its policy.",
    ]
    if pool is None:
        unchecked.append("That the plans are possible and obey the rules: that needs the pool.")
    else:
        checked.append("The lottery is for this pool; every plan is possible and obeys the rules.")
    if drawn.occasion:
        unchecked.append("Who drew, when and how often: the workspace's log has that.")
    return Verdict(differences=(), checked=tuple(checked), unchecked=tuple(unchecked))
