"""The brief's answer from a simulation. Only a difference that is clear is called one."""

from collections.abc import Iterator, Mapping

from kepfair.lottery.aims import Aim
from kepfair.pool.bands import HIGHEST_BAND, PRA_BANDS
from kepfair.pool.columns import column_title
from kepfair.reports.conclusion import BEST_WORDS, OPTION, TODAY, Bar, Conclusion, aim_words
from kepfair.reports.design_words import asks_words
from kepfair.reports.number_words import number, percent
from kepfair.reports.outcome_words import change_text, gain_measures
from kepfair.simulation.differences import Difference, paired
from kepfair.simulation.measures import TO_ADDED, TRANSPLANTS, WAIT, Indicator
from kepfair.simulation.outcomes import Outcomes

_HIGHEST_PRA = PRA_BANDS[HIGHEST_BAND]
_SENSITISED = f"PRA of {_HIGHEST_PRA}% or more"


def conclusion_over_time(outcomes: Outcomes, name: str) -> Conclusion:
    total, sensitised = (outcomes.difference(name, m.name) for m in gain_measures(outcomes))
    assert total is not None
    hard = (sensitised.base, sensitised.mean) if sensitised else (0.0, 0.0)
    added = outcomes.difference(name, TO_ADDED.name) if outcomes.designs else None
    further = added.mean / outcomes.years if added else 0.0
    return Conclusion(
        gains=_gains(outcomes, name),
        costs=_costs(outcomes, name),
        losers=_losers(outcomes, name),
        bars=[
            Bar(f"{title}: {number(count, 1)} {_unit(outcomes)}", (part, count - part))
            for title, count, part in zip(
                (TODAY, OPTION), (total.base, total.mean), hard, strict=True
            )
        ],
        parts=(f"To patients with a {_SENSITISED}", "To the others"),
        caption="These are averages over simulated histories, in which every option meets the same "
        "people. The ranges in brackets are 95% intervals."
        + f" The added pairs themselves receive {number(further, 1)} transplants a year."
        * bool(further),
    )


def by_merit(outcomes: Outcomes, aim: Aim) -> list[str]:
    """The options from the best for the aim to the worst. Those that cost too much come last."""

    def rank(name: str) -> tuple[bool, float, float]:
        merit, more = _merit(outcomes, aim, name), _more(outcomes, name)
        return more >= -aim.max_cost, merit.change if merit else 0.0, more

    return sorted(outcomes.compared[1:], key=rank, reverse=True)


def suggested_over_time(outcomes: Outcomes, aim: Aim) -> str | None:
    """The best of the options that keep to the aim's cost, and clearly do better than today."""
    for name in by_merit(outcomes, aim):
        merit = _merit(outcomes, aim, name)
        if merit and merit.is_clear and merit.change > 0 and _more(outcomes, name) >= -aim.max_cost:
            return name
    return None


def suggestion_over_time(outcomes: Outcomes, aim: Aim, names: Mapping[str, str]) -> str:
    stated, limit = aim_words(aim)
    limit += " a year" * bool(aim.max_cost and outcomes.designs)
    if (best := suggested_over_time(outcomes, aim)) is None:
        return (
            f"{stated} kepfair suggests no change, because no option clearly serves it better than "
            "the current rule. Simulating more histories may reveal one."
        )
    merit = _merit(outcomes, aim, best)
    assert merit is not None
    span = "a year" if outcomes.designs and aim.merit != "chances" else "over the whole simulation"
    return (
        f"{stated} kepfair suggests “{names[best]}”. Among the options that {limit} and clearly do "
        f"better than today, it {BEST_WORDS[aim.merit].format(_HIGHEST_PRA)}: "
        f"{number(merit.mean, 1)} {span}, against {number(merit.base, 1)} today."
    )


def _merit(outcomes: Outcomes, aim: Aim, name: str) -> Difference | None:
    if aim.merit != "chances":
        return outcomes.difference(name, gain_measures(outcomes)[aim.merit == "sensitised"].name)
    ours, theirs = (
        [sum(bool(patient.best_chance) for patient in run.patients) for run in outcomes.of(one)]
        for one in (name, outcomes.current)
    )
    return paired(list(zip(ours, theirs, strict=True)))


def _more(outcomes: Outcomes, name: str) -> float:
    found = outcomes.difference(name, gain_measures(outcomes)[0].name)
    return found.change if found else 0.0


def _gains(outcomes: Outcomes, name: str) -> str:
    if gains := list(_clear_changes(outcomes, name, is_better=True)):
        return f"It gives {_joined(gains)}."
    found = outcomes.difference(name, gain_measures(outcomes)[0].name)
    assert found is not None
    return f"It shows no clear gain: {change_text(TRANSPLANTS, found)} {_unit(outcomes)}."


def _costs(outcomes: Outcomes, name: str) -> str:
    losses = _joined(list(_clear_changes(outcomes, name, is_better=False)))
    effect = f"gives {losses}" if losses else "shows no clear cost in transplants or in waiting"
    asks = asks_words(outcomes, name)
    return f"It needs {asks.replace('; ', ' and ')}, and {effect}." if asks else f"It {effect}."


def _losers(outcomes: Outcomes, name: str) -> str:
    if len(outcomes.histories) == 1:
        return "Only one history was simulated, which cannot show whether any group loses."
    losses = [
        f"{measure.group}, from {percent(share.base)} to {percent(share.mean)}"
        for measure in outcomes.shares
        if (share := outcomes.difference(name, measure.name))
        and share.is_clear
        and share.change < 0
    ]
    if not losses:
        further = f", nor by {column_title(outcomes.column).lower()}" if outcomes.column else ""
        groups = f"any blood group or band of PRA{further}"
        return f"The share of patients who get a transplant does not clearly fall in {groups}."
    return f"The share of patients who get a transplant falls for {'; '.join(losses)}."


def _clear_changes(outcomes: Outcomes, name: str, *, is_better: bool) -> Iterator[str]:
    total, sensitised = gain_measures(outcomes)
    units: dict[Indicator, str] = {
        total: _unit(outcomes),
        sensitised: f"{_unit(outcomes)} for patients with a {_SENSITISED}",
        WAIT: f"{'months' if outcomes.designs else 'rounds'} of waiting on average",
    }
    for measure, unit in units.items():
        found = outcomes.difference(name, measure.name)
        if found and found.is_clear and ((found.change > 0) == measure.more_is_better) == is_better:
            yield f"{change_text(measure, found)} {unit}"


def _unit(outcomes: Outcomes) -> str:
    return "transplants a year" if outcomes.designs else "transplants"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
