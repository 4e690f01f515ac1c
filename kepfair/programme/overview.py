"""A programme's results without ids, which is all that a viewer can get of it.

It is built from counts, figures and fixed words. Reasons and the names of files and of what-ifs
are typed by users and may name a patient, so they stay out too.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from kepfair.fairness.policy import Policy
from kepfair.lottery.comparison import counted_patients, with_zeros
from kepfair.lottery.measures import measure
from kepfair.lottery.member_figures import MemberFigures
from kepfair.lottery.solution import Solution
from kepfair.pool.columns import plain
from kepfair.pool.plan import Plan
from kepfair.programme.draws import read_lottery, read_record
from kepfair.programme.log import Line, checked_log
from kepfair.programme.opened import Snapshot, read_snapshot
from kepfair.programme.repository import Repository, Rows
from kepfair.programme.results import Results
from kepfair.programme.roles import Permission
from kepfair.programme.state import OfficialDraw, Seal, State
from kepfair.records.draw_record import Draw
from kepfair.records.repair_record import draw_of, steps_of

# The starts of the log's lines that hold nothing that a user typed.
_PLAIN_START = re.compile(
    r"(Started|Renamed|Imported) the programme|Brought the programme over|Corrected the pool"
    r"|Changed the (policy|team)|Changed who may seal and redraw|Adopted (a|the) (policy|what-if)"
    r"|(Added|Deleted) the what-if|Added (a donor and patient|an altruist|a transplant)"
    r"|Ruled out a transplant|Allowed a transplant again|Counted the rounds waited"
    r"|Put somebody on hold|Somebody withdrew|Brought somebody back|Confirmed the reading"
    r"|(Sealed|Asked to seal) the lottery [0-9a-f]{12}|Asked to redraw|Official (draw|REDRAW)"
    r"|(Declined|Withdrew) the request for a (seal|redraw)|Repaired the plan"
    r"|(Recorded|Started|Set up|Took back the record of) round \d+"
)


@dataclass(frozen=True)
class LotteryFigures:
    """What a lottery gives.

    Attributes:
        policy: Numbers stand for the people that it names. Its `floors` are only counted, since
            a group may be one patient.
        chances: Those of the patients who can be matched, lowest first.
        comparator: The transplants that the current rule's plan expects, or else the baseline.
        fewest: The transplants of its smallest plan.
        members: What each member gets. One with fewer than two patients is left out here, and has
            a number for its name in `policy`.
        unnamed_members: How many are left out.
    """

    fingerprint: str
    policy: Policy
    floors: int
    is_proven: bool
    transplants: float
    comparator: float
    fewest: int
    chances: tuple[float, ...]
    members: Mapping[str, MemberFigures]
    unnamed_members: int


@dataclass(frozen=True)
class DrawFigures:
    """`draw` lacks its exchanges and any reason.

    `planned` counts the transplants after any repairs. `took_place` is None until it is recorded.
    """

    round: int
    draw: Draw
    repairs: int
    planned: int
    took_place: int | None


@dataclass(frozen=True)
class Overview:
    """`lotteries` are those of the pool in use, and `chosen` that of the policy in use."""

    name: str
    round: int
    counts: dict[str, int]
    chosen: LotteryFigures | None
    lotteries: tuple[LotteryFigures, ...]
    seals: tuple[tuple[Seal, LotteryFigures], ...]
    draws: tuple[DrawFigures, ...]
    log: tuple[Line, ...]


def overview_of(repository: Repository) -> Overview:
    with repository.open(Permission.VIEW) as rows:
        snapshot = read_snapshot(rows)
        state, saved = snapshot.state, Results(repository).of_pool(rows, snapshot.pool)
        lotteries = {r.solution.policy: _figures(r.solution, r.fingerprint) for r in saved}
        sealed = ((seal, read_lottery(rows, seal.fingerprint).solution) for seal in state.seals)
        lines = checked_log([text for (text,) in rows.find("log", "line")], state)
        return Overview(
            name=state.name,
            round=state.round,
            counts=_counts(snapshot),
            chosen=lotteries.get(snapshot.policy),
            lotteries=tuple(lotteries.values()),
            seals=tuple((seal, _figures(solution, seal.fingerprint)) for seal, solution in sealed),
            draws=tuple(_draw(rows, state, entry) for entry in state.draws),
            log=tuple(map(_plain_line, lines)),
        )


def _counts(snapshot: Snapshot) -> dict[str, int]:
    pool = snapshot.usable_pool
    return {
        "Patients": len(pool.patients),
        "Altruists": len(pool.altruists),
        "Compatibilities": len(pool.compatibilities),
        "On hold": sum(absence.why == "on hold" for absence in snapshot.state.absences),
    }


def _figures(solution: Solution, fingerprint: str) -> LotteryFigures:
    people = solution.membership
    members = {
        name: its
        for name, its in solution.members.items()
        if people and len(people.patients_of(name)) > 1
    }
    return LotteryFigures(
        fingerprint=fingerprint,
        policy=_with_named_members(_numbered(solution.policy), members),
        floors=len(solution.policy.floors),
        is_proven=solution.status == "optimal",
        transplants=solution.transplants,
        comparator=solution.transplants_under(solution.comparator),
        fewest=measure(solution).fewest_transplants,
        chances=tuple(sorted(with_zeros(solution.chances, counted_patients([solution])).values())),
        members=members,
        unnamed_members=len(solution.members) - len(members),
    )


def _numbered(policy: Policy) -> Policy:
    def numbers(count: int) -> list[str]:
        return [f"#{number}" for number in range(count)]

    return replace(
        policy,
        must_match=numbers(len(policy.must_match)),
        ruled_out=[(number, number) for number in numbers(len(policy.ruled_out))],
        priority=replace(policy.priority, patients=numbers(len(policy.priority.patients))),
        floors=(),
    )


def _with_named_members(policy: Policy, named: Collection[str]) -> Policy:
    """Numbers stand for all other members, since such a name may be that of one patient."""
    known = set(map(plain, named))
    numbers: dict[str, str] = {}

    def shown(member: str) -> str:
        key = plain(member)
        return member if key in known else numbers.setdefault(key, f"member #{len(numbers) + 1}")

    return replace(
        policy,
        balances=[(shown(member), balance) for member, balance in policy.balances],
        capacities=[(shown(member), most) for member, most in policy.capacities],
        barred=[(shown(first), shown(second)) for first, second in policy.barred],
    )


def _draw(rows: Rows, state: State, entry: OfficialDraw) -> DrawFigures:
    record = read_record(rows, entry)
    drawn, key = draw_of(record), (entry.fingerprint, entry.seed)
    assert drawn.occasion
    recorded = (round for round in state.rounds if (round.fingerprint, round.seed) == key)
    return DrawFigures(
        round=entry.round,
        draw=Draw(
            fingerprint=entry.fingerprint,
            seed=entry.seed,
            ticket=drawn.ticket,
            plan=drawn.plan,
            exchanges=(),
            occasion=replace(drawn.occasion, reason=""),
        ),
        repairs=len(steps_of(record)),
        planned=len(Plan(record.exchanges).transplants),
        took_place=next((len(round.took_place) for round in recorded), None),
    )


def _plain_line(line: Line) -> Line:
    start = _PLAIN_START.match(line.action)
    return replace(
        line, action=f"{start[0] if start else 'Changed the programme'}.", differences=()
    )
