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
_ADDED_TO_A_HISTORY = (
    (
        "Dates",
        "Its rounds are taken to be three months apart, and each person comes and goes on a random "
        "day between two rounds.",
    ),
    (
        "Extra people",
        "Extra people are like the UK's, and leave as fast as the history's own. Where the history "
        "does not say whether a donor can give to a patient, that is as likely as for the "
        "patient's other donors, and the crossmatch fails as often.",
    ),
)
_REPEATED = (
    "That one history is run several times, so the intervals cover only the luck of the draws and "
    "of any random crossmatch failures, and not who happens to arrive."
)
_FALLS_BACK = "If a crossmatch fails, the best exchange left among the same people goes ahead."
_IS_LOST = "A cycle with a failed crossmatch is lost, and a chain stops at its first failure."


_Assumption = tuple[str, str]  # what it is about, and its words


def assumptions(simulation: Simulation) -> list[str]:
    return [sentence for _, sentence in _assumptions(simulation)]


def assumption_rows(simulation: Simulation) -> list[dict[str, str]]:
    return [
        {"Subject": about, "What was assumed": text} for about, text in _assumptions(simulation)
    ]


def _assumptions(simulation: Simulation) -> list[_Assumption]:
    notes = (("Note", note) for note in simulation.histories.notes)
    return [*_histories(simulation), *_rounds(simulation), *notes]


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
            "Every run has the same people, so the intervals cover only the luck of the runs: "
            "other arrivals may give another answer."
        )
    is_few = 1 < len(outcomes.histories) < _FEW_HISTORIES
    return "With so few histories, even a clear difference may be luck." * is_few


def _histories(simulation: Simulation) -> Iterator[_Assumption]:
    histories = simulation.histories
    names = [PurePath(name).name for name in histories.files]
    files = ", ".join(names) if len(names) <= 3 else counted(len(names), "file")
    if histories.programme:
        start = f"a given pool ({files})" if names else "an empty pool"
        yield "People", f"Each history starts from {start}, and adds made-up people like the UK's."
        today = next(iter(simulation.designs.values()), None)
        yield from _dated(histories.programme, today) if today else _programme(histories.programme)
    else:
        yield "People", f"People come and go as in {files}."
        if simulation.designs:
            yield from _ADDED_TO_A_HISTORY
        if histories.count > 1:
            yield "Luck", _REPEATED
    if members := histories.members:
        some_arrive = bool(histories.programme or simulation.designs)
        yield "Centres or countries", _members(members, some_arrive)
    if scale := histories.failure_scale:
        times = "" if scale == 1 else f"{scale:g} times "
        rates = f"the published {rates_name(histories.failure_rates)} rates"
        yield "Failures", f"Crossmatches fail at {times}{rates} for each patient's PRA."
    elif histories.programme:
        yield "Failures", "No crossmatch fails."


def rates_name(rates: str) -> str:
    """Elsewhere the baseline is a plan, so the rates that are stored as such are not called so."""
    return "standard" if rates == "baseline" else rates


def _members(members: Members, some_arrive: bool) -> str:
    words = f"The column “{members.column}” names each person's centre or country."
    if not members.sizes:
        return words + " Made-up people are spread over them as the given ones are." * some_arrive
    total = sum(size for _, size in members.sizes)
    shares = ", ".join(f"{name} {percent(size / total)}" for name, size in members.sizes)
    return f"The centres or countries differ only in their share of those who arrive: {shares}."


def _programme(programme: Programme) -> Iterator[_Assumption]:
    arrive = f"{counted(programme.pairs, 'pair')} and {counted(programme.altruists, 'altruist')}"
    leaving, absence = percent(programme.leaving), percent(programme.absence)
    yield "Arrivals", f"Over {counted(programme.rounds, 'round')}, {arrive} arrive."
    yield "Pairs", f"Before each round {leaving} of pairs leave, and {absence} miss it."
    yield "Altruists", f"An altruist stays for {counted(programme.altruist_stay, 'round')}."


def _dated(programme: Programme, today: Design) -> Iterator[_Assumption]:
    years = programme.rounds / ROUNDS_A_YEAR
    length = f"{years:g} year{'s' * (years != 1)}"
    pairs, altruists = (f"{count / years:.4g}" for count in (programme.pairs, programme.altruists))
    leaving = percent(compounded(programme.leaving, ROUNDS_A_YEAR))
    yield "Length", f"It lasts {length}. Today a round is held {interval_words(today.interval)}."
    yield "Arrivals", f"Pairs arrive at {pairs} a year, and altruists at {altruists}."
    yield (
        "Pairs",
        f"Pairs stay for at least {QUARTER} months, and then {leaving} of them leave each year. "
        f"They are unavailable for {percent(programme.absence)} of the time.",
    )
    yield (
        "Altruists",
        f"An altruist stays for {programme.altruist_stay * QUARTER} months, and leaves if no round "
        "has used them by then.",
    )


def _rounds(simulation: Simulation) -> Iterator[_Assumption]:
    rounds = simulation.rounds
    yield "After a failure", _FALLS_BACK if rounds.recourse == "internal" else _IS_LOST
    if rounds.bridge_attrition is None:
        fate = "gives to the waiting list, and that transplant is not counted"
    else:
        leaves = percent(rounds.bridge_attrition)
        when = f"in {QUARTER} months" if simulation.designs else "before each round"
        fate = f"stays on as an altruist, and {leaves} of such donors leave {when}"
    yield "Chains", f"A chain's last donor {fate}."


def report_of(simulation: Simulation, outcomes: Outcomes) -> bytes:
    basis = f"{basis_words(simulation, outcomes)}. {doubt_words(simulation, outcomes)}"
    return outcome_report(
        outcomes, simulation.name, basis, assumption_rows(simulation), moment(now())
    )


def workbook_of(simulation: Simulation, outcomes: Outcomes) -> bytes:
    return outcomes_workbook(outcomes, assumptions(simulation))
