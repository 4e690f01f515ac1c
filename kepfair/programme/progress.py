"""How far a programme's round has come, and what needs attention. It names nobody, so that a
viewer may see it too."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from kepfair.lottery.comparison import dropped_out
from kepfair.lottery.solution import Solution
from kepfair.pool.plan import Plan
from kepfair.programme.draws import read_lottery, read_record
from kepfair.programme.opened import Snapshot, read_snapshot
from kepfair.programme.repairing import pending_news
from kepfair.programme.repository import Repository, Rows
from kepfair.programme.results import Results
from kepfair.programme.roles import Permission
from kepfair.programme.staleness import stale_warnings
from kepfair.repairs.news import intact_part


class Step(IntEnum):
    """The steps of a round, in their order."""

    POOL = 1
    LOTTERY = 2
    SEAL = 3
    DRAW = 4
    RECORD = 5
    NEXT_ROUND = 6


class Concern(Enum):
    """Something that needs attention before the round goes on."""

    UNCONFIRMED_READING = auto()
    UNPROVEN_LOTTERY = auto()
    PATIENTS_LEFT_OUT = auto()
    WAITING_REQUEST = auto()
    VOID_REQUEST = auto()
    STALE_SEAL = auto()
    SEAL_OF_OTHER_POLICY = auto()
    BROKEN_PLAN = auto()
    REDRAWN = auto()


@dataclass(frozen=True)
class Progress:
    """The round under way.

    Attributes:
        next_step: Every step before it is done.
        transplants: Those of the sealed lottery on average, or else of the policy's lottery.
        planned: The transplants of the round's last drawn plan, after any repairs.
        took_place: The transplants that have been recorded.
    """

    name: str
    round: int
    is_experiment: bool
    next_step: Step
    concerns: tuple[Concern, ...]
    patients: int
    altruists: int
    on_hold: int
    has_current_rule: bool
    transplants: float | None
    sealed_at: str | None
    planned: int | None
    took_place: int | None


def progress_of(repository: Repository) -> Progress:
    with repository.open(Permission.VIEW) as rows:
        snapshot = read_snapshot(rows)
        state, lottery = snapshot.state, _lottery(repository, rows, snapshot)
        record = read_record(rows, state.round_draws[-1]) if state.round_draws else None
        return Progress(
            name=state.name,
            round=state.round,
            is_experiment=state.is_experiment,
            next_step=_next_step(snapshot, lottery),
            concerns=tuple(_concerns(rows, snapshot, lottery)),
            patients=len(snapshot.pool.patients),
            altruists=len(snapshot.pool.altruists),
            on_hold=sum(absence.why == "on hold" for absence in state.absences),
            has_current_rule=state.policy.current is not None,
            transplants=lottery.transplants if lottery else None,
            sealed_at=state.round_seals[-1].sealed_at if state.round_seals else None,
            planned=len(Plan(record.exchanges).transplants) if record else None,
            took_place=len(state.outcome.took_place) if state.outcome else None,
        )


def _lottery(repository: Repository, rows: Rows, snapshot: Snapshot) -> Solution | None:
    """The lottery that was drawn from, or else the last sealed, or else the policy's."""
    if fixed := snapshot.state.round_draws or snapshot.state.round_seals:
        return read_lottery(rows, fixed[-1].fingerprint).solution
    saved = (result.solution for result in Results(repository).of_pool(rows, snapshot.pool))
    return next((solution for solution in saved if solution.policy == snapshot.policy), None)


def _next_step(snapshot: Snapshot, lottery: Solution | None) -> Step:
    state = snapshot.state
    if state.outcome:
        return Step.NEXT_ROUND
    if state.round_draws:
        return Step.RECORD
    if state.round_seals:
        return Step.DRAW
    if lottery:
        return Step.SEAL
    return Step.LOTTERY if snapshot.pool.patients else Step.POOL


def _concerns(rows: Rows, snapshot: Snapshot, lottery: Solution | None) -> Iterator[Concern]:
    state = snapshot.state
    if state.outcome:
        return
    if state.request:
        yield Concern.VOID_REQUEST if state.request.is_void else Concern.WAITING_REQUEST
    if state.round_draws:
        yield from _after_the_draw(rows, snapshot)
        return
    if not state.is_reading_confirmed:
        yield Concern.UNCONFIRMED_READING
    if lottery and lottery.status != "optimal":
        yield Concern.UNPROVEN_LOTTERY
    if state.round_seals:
        yield from _after_the_seal(rows, snapshot)
    elif lottery and dropped_out(lottery):
        yield Concern.PATIENTS_LEFT_OUT


def _after_the_seal(rows: Rows, snapshot: Snapshot) -> Iterator[Concern]:
    kept = read_lottery(rows, snapshot.state.round_seals[-1].fingerprint)
    if any(stale_warnings(snapshot, kept.pool, kept.solution)):
        yield Concern.STALE_SEAL
    elif kept.solution.policy != snapshot.policy:
        yield Concern.SEAL_OF_OTHER_POLICY


def _after_the_draw(rows: Rows, snapshot: Snapshot) -> Iterator[Concern]:
    draws = snapshot.state.round_draws
    record, kept = read_record(rows, draws[-1]), read_lottery(rows, draws[-1].fingerprint)
    remaining = pending_news(snapshot, kept, record).remaining(kept.pool)
    if any(intact_part(part, remaining) != part.transplants for part in record.exchanges):
        yield Concern.BROKEN_PLAN
    if len(draws) > 1:
        yield Concern.REDRAWN
