"""What a simulation assumes, in plain words, and the exports that say so."""

from collections.abc import Iterator
from pathlib import PurePath

from kepfair.lottery.occasion import moment
from kepfair.pool.listing import counted
from kepfair.programme.database import now
from kepfair.reports.design_words import interval_words
from kepfair.reports.number_words import percent
from kepfair.reports.outcome_exports import outcomes_workbook
from kepfair.reports.outcome_report import outcome_report
from kepfair.reports.outcome_words import histories_words
from kepfair.simulation.design import QUARTER, ROUNDS_A_YEAR, Design, compounded
from kepfair.simulation.generator import Programme
from kepfair.simulation.member_sizes import Members
from kepfair.simulation.outcomes import Outcomes
from kepfair.study.simulation import Simulation

# With fewer, counts often differ by just the same in each, and an interval shrinks to nothing.
_FEW_HISTORIES = 5


def assumptions(simulation: Simulation) -> list[str]:
    return [*_histories(simulation), *_rounds(simulation), *simulation.histories.notes]


def duration_words(seconds: float) -> str:
    """A forecast, no finer than it deserves."""
    if seconds < 45:
        return "It should take under a minute."
    unit, length = ("minute", 60) if seconds < 5400 else ("hour", 3600)
    rounded = max(1, int(float(f"{seconds / length:.1g}")))
    return f"It should take roughly {counted(rounded, unit)}."


def is_one_history(simulation: Simulation, outcomes: Outcomes) -> bool:
    """Whether several runs all had the same people."""
    histories = simulation.histories
    return not histories.programme and histories.count > 1 and len(outcomes.histories) > 1


def basis_words(simulation: Simulation, outcomes: Outcomes) -> str:
    """What the means are taken over."""
    count = len(outcomes.histories)
    is_one = is_one_history(simulation, outcomes)
    return f"{count:,} runs through one history" if is_one else histories_words(count)


def doubt_words(simulation: Simulation, outcomes: Outcomes) -> str:
    """Why a difference may be less sure than its interval says, if it may."""
    if not outcomes.compared[1:]:
        return ""
    if is_one_history(simulation, outcomes):
        return (
            "The intervals cover only the luck of the runs: other arrivals may give another answer."
        )
    is_few = 1 < len(outcomes.histories) < _FEW_HISTORIES
    return "So few histories are only a first look: even a clear difference may be luck." * is_few


def _histories(simulation: Simulation) -> Iterator[str]:
    histories = simulation.histories
    names = [PurePath(name).name for name in histories.files]
    files = ", ".join(names) if len(names) <= 3 else counted(len(names), "file")
    if histories.programme:
        start = f"a given pool ({files})" if names else "an empty pool"
        yield f"Each history is generated, with UK-like people, and starts from {start}."
        today = next(iter(simulation.designs.values()), None)
        yield from _dated(histories.programme, today) if today else _programme(histories.programme)
    else:
        yield f"People come and go as in {files}."
        if simulation.designs:
            yield (
                "Its rounds are taken to be three months apart, and each person comes and goes on "
                "a random day between two. Further people are UK-like, and leave as fast as its "
                "own. A patient is as often compatible with a donor whom the history does not "
                "cover as with those whom it does, and such transplants fail as often."
            )
        if histories.count > 1:
            yield (
                "That one history is run several times, so the intervals cover only the luck of "
                "the draws and of any drawn crossmatches, and not who happens to arrive."
            )
    if members := histories.members:
        yield _members(members, bool(histories.programme or simulation.designs))
    if scale := histories.failure_scale:
        times = "" if scale == 1 else f"{scale:g} times "
        rates = f"the published {histories.failure_rates} rates"
        yield f"Crossmatches fail at {times}{rates} for each patient's PRA."
    elif histories.programme:
        yield "No crossmatch fails."


def _members(members: Members, some_arrive: bool) -> str:
    words = f"The members that share the pool are named in the column {members.column}."
    if not members.sizes:
        return words + " Generated people are spread over them as the given ones are." * some_arrive
    total = sum(size for _, size in members.sizes)
    shares = ", ".join(f"{name} {percent(size / total)}" for name, size in members.sizes)
    return f"Those who arrive are spread over the members, who are otherwise alike: {shares}."


def _programme(programme: Programme) -> Iterator[str]:
    yield (
        f"Over {counted(programme.rounds, 'round')}, {counted(programme.pairs, 'pair')} and "
        f"{counted(programme.altruists, 'altruist')} arrive. Before each round "
        f"{percent(programme.leaving)} of pairs leave, and {percent(programme.absence)} miss it. "
        f"An altruist stays for {counted(programme.altruist_stay, 'round')}."
    )


def _dated(programme: Programme, today: Design) -> Iterator[str]:
    years = programme.rounds / ROUNDS_A_YEAR
    yield (
        f"It lasts {years:g} year{'s' * (years != 1)}, and today's design matches "
        f"{interval_words(today.interval)}. Pairs arrive at {programme.pairs / years:.4g} a year, "
        f"and altruists at {programme.altruists / years:.4g}. Pairs stay for at least {QUARTER} "
        f"months, then leave at {percent(compounded(programme.leaving, ROUNDS_A_YEAR))} a year, "
        f"and are away for {percent(programme.absence)} of the time. An altruist stays for "
        f"{programme.altruist_stay * QUARTER} months, and is lost if no round uses them by then."
    )


def _rounds(simulation: Simulation) -> Iterator[str]:
    rounds = simulation.rounds
    if rounds.recourse == "internal":
        yield "An exchange with a failed crossmatch falls back on the best among its own people."
    else:
        yield "A cycle with a failed crossmatch is lost, and a chain stops at its first failure."
    if rounds.bridge_attrition is None:
        yield "A chain's last donor gives to the waiting list, which is not counted."
    else:
        leaves = percent(rounds.bridge_attrition)
        when = f"in {QUARTER} months" if simulation.designs else "before each round"
        yield f"A chain's last donor stays on as an altruist; {leaves} leave {when}."


def report_of(simulation: Simulation, outcomes: Outcomes) -> bytes:
    basis = f"{basis_words(simulation, outcomes)}. {doubt_words(simulation, outcomes)}"
    return outcome_report(outcomes, simulation.name, basis, assumptions(simulation), moment(now()))


def workbook_of(simulation: Simulation, outcomes: Outcomes) -> bytes:
    return outcomes_workbook(outcomes, assumptions(simulation))
