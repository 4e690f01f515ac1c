"""What can be wrong with the record of a draw."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from kepfair.errors import InputError
from kepfair.fairness.groups import holds_dates
from kepfair.lottery.tickets import ALGORITHM, fingerprint_of, plan_holding, winning_ticket
from kepfair.pool.model import Pool
from kepfair.pool.plan import Exchange
from kepfair.records.announcement import Announcement
from kepfair.records.draw_record import Draw, last_donors_of, seed_problem
from kepfair.records.lottery_checks import PoolCheck, check_pool, own_faults
from kepfair.records.lottery_file import LotteryFile, lottery_document, read_lottery
from kepfair.records.optimality_checks import NOT_CHECKED, OPTIMAL, Cancel, check_optimality
from kepfair.stored_json import json_bytes


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """True only if nothing differs. Each field holds sentences for a person to read."""

    differences: tuple[str, ...]
    checked: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.differences

    @property
    def is_optimal(self) -> bool:
        """Whether the policy was solved again, and the lottery was found to be optimal."""
        return OPTIMAL in self.checked


@dataclass(frozen=True)
class Scope:
    """How far a check goes beyond the files themselves.

    Attributes:
        time_limit: The seconds that CBC gets for the whole pool.
        optimal: Whether to solve the policy again, which needs the pool.
        announced: What to compare the record with.
    """

    time_limit: float | None = None
    optimal: bool = False
    announced: Announcement = field(default_factory=Announcement)


def check_draw(
    drawn: Draw, data: bytes, name: str, pool: Pool | None, scope: Scope, cancel: Cancel = None
) -> Verdict:
    """Check the record of a draw.

    Args:
        drawn: The record.
        data: The lottery file.
        name: What to call that file.
        pool: The pool to check the lottery against, if any.
        scope: What else to check.
        cancel: Stops the solve of the policy once it returns true.
    """
    require_algorithm(drawn.algorithm, ALGORITHM)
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
    differences += scope.announced.differences(drawn)
    check, optimum = PoolCheck(()), PoolCheck((), unchecked=(NOT_CHECKED,))
    if pool is not None:
        check = check_pool(stored.solution, pool, scope.time_limit)
        differences += check.faults
        if drawn.last_donors not in (None, last_donors_of(drawn.exchanges, pool)):
            differences.append("The record's last donors are not those of the pool.")
        if scope.optimal and not differences:
            optimum = check_optimality(stored.solution, pool, scope.time_limit, cancel)
            differences += optimum.faults
    if differences:
        return Verdict(differences=tuple(differences))
    holds = _holds(drawn, pool, scope.announced)
    return replace(
        holds,
        checked=(*holds.checked, *check.checked, *optimum.checked),
        unchecked=(*holds.unchecked, *optimum.unchecked, *check.unchecked),
        notes=(*check.warnings, *optimum.warnings, *_dates_as_weights(stored, pool)),
    )


def require_algorithm(named: str, known: str) -> None:
    if named != known:
        raise InputError(
            f"The record was made by the algorithm {named}, and this kepfair knows only {known}. "
            "Upgrade kepfair to check it."
        )


def _dates_as_weights(stored: LotteryFile, pool: Pool | None) -> Iterator[str]:
    column = stored.solution.policy.priority.column
    if pool and column and stored.solution.priority and holds_dates(pool, column):
        yield (
            f"The column {column} holds dates, which kepfair 1.0 misread as weights of priority, "
            "so that the latest date counted most."
        )


def _was_saved_again(stored: LotteryFile, fingerprint: str) -> bool:
    # Writing the solution afresh also undoes a new order of keys, and 1.0 turned into 1.
    afresh = lottery_document(stored.solution)
    original = afresh if afresh == stored.document else stored.document
    return fingerprint_of(json_bytes(original)) == fingerprint


def _record_faults(drawn: Draw, stored: LotteryFile) -> Iterator[str]:
    if problem := seed_problem(drawn.seed):
        yield problem
    elif not drawn.fingerprint.isascii():
        yield "The record's fingerprint is not hexadecimal."
    elif (ticket := winning_ticket(drawn.fingerprint, drawn.seed)) != drawn.ticket:
        yield f"The record has ticket {drawn.ticket}, and its fingerprint and seed give {ticket}."
    plans = stored.solution.plans
    holder = plan_holding(drawn.ticket, stored.tickets)
    if holder != drawn.plan:
        who = _plan_name(holder) if holder < len(plans) else "no plan"
        yield f"The record has {_plan_name(drawn.plan)}, and {who} holds ticket {drawn.ticket}."
    if not 0 <= drawn.plan < len(plans):
        yield f"The lottery has no {_plan_name(drawn.plan)}: its plans are 1 to {len(plans)}."
    elif drawn.exchanges != plans[drawn.plan].exchanges:
        yield f"The record's exchanges are not those of {_plan_name(drawn.plan)}."
        yield from only_in("record", drawn.exchanges, plans[drawn.plan].exchanges)
        yield from only_in("lottery", plans[drawn.plan].exchanges, drawn.exchanges)
    if drawn.occasion and drawn.occasion.pool_fingerprint != stored.solution.pool_fingerprint:
        yield "The record names another pool than the lottery does."


def _plan_name(index: int) -> str:
    return f"plan {index + 1} (index {index})"


def only_in(file: str, these: tuple[Exchange, ...], those: tuple[Exchange, ...]) -> Iterator[str]:
    for exchange in these:
        if exchange not in those:
            steps = ", ".join(
                f"{t.donor} to {t.patient}" + ("" if t.score is None else f" (score {t.score:g})")
                for t in exchange.transplants
            )
            yield f"Only the {file} has the {exchange.kind} {steps}."


def _holds(drawn: Draw, pool: Pool | None, announced: Announcement) -> Verdict:
    checked = [
        "The record has the fingerprint of this lottery file.",
        "The seed gives the record's ticket, and that ticket belongs to the record's plan.",
        "Each plan has its due share of the tickets, and the lottery's figures fit its plans.",
        *announced.checked(),
    ]
    unchecked = [*announced.unchecked(), "That the lottery's policy is the one that was agreed."]
    if pool is None:
        unchecked.append("That the plans are possible and obey the rules: that needs the pool.")
    else:
        checked.append("The lottery is for this pool; every plan is possible and obeys the rules.")
    if drawn.occasion:
        unchecked.append(
            "That the draw was official, and who drew, when and how often. The log shows that."
        )
    return Verdict(differences=(), checked=tuple(checked), unchecked=tuple(unchecked))
