"""A comparison's answer: which option to look at, what it gains and costs, and who loses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kepfair.lottery.aims import Aim, affordable, first_to_see, merit_of, suggested, tied_with
from kepfair.lottery.comparison import SAME, Comparison, Outcome, chance_changes, shift
from kepfair.pool.bands import HIGH_PRA, SENSITISED, hard_to_match
from kepfair.pool.listing import counted
from kepfair.reports.number_words import number, percent

TODAY, OPTION = "Today", "This option"
# What the option with the highest merit does. The blank is for a PRA.
BEST_WORDS = {
    "chances": "gives a chance to the most patients",
    "sensitised": "gives the most transplants to patients with a PRA of {}% or more",
    "transplants": "gives the most transplants",
}


@dataclass(frozen=True)
class Bar:
    """One bar of the picture, with a value for each of its parts."""

    title: str
    values: Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    """Three sentences and one picture. `parts` names what the bars are divided into."""

    gains: str
    costs: str
    losers: str
    bars: Sequence[Bar]
    parts: Sequence[str]
    caption: str


def conclusion(comparison: Comparison, label: str, asks: str = "") -> Conclusion:
    """In one round, against the comparator. `asks` is what the programme would have to find."""
    ours, today = comparison.outcomes[label], comparison.comparator
    return Conclusion(
        gains=_gains(ours, today),
        costs=_costs(ours, today, asks),
        losers=_losers(comparison, ours),
        bars=[_bar(TODAY, today), _bar(OPTION, ours)],
        parts=("Matched whichever plan is drawn", "Has a chance", "Has no chance"),
        caption=f"Each bar has the same {counted(len(comparison.everybody), 'patient')}.",
    )


def suggestion_words(comparison: Comparison, aim: Aim, names: Mapping[str, str]) -> str:
    """Which of the named options serves the aim best, and why."""
    stated, limit = aim_words(aim)
    within = affordable(comparison, aim, names)
    if (best := suggested(comparison, aim, names)) is None:
        why = "no option serves it better" if within else f"there are no options that {limit}"
        return f"{stated} kepfair suggests keeping to today's plan, because {why}."
    merit = merit_of(aim, comparison, comparison.outcomes[best])
    today = merit_of(aim, comparison, comparison.comparator)
    ours, theirs = _short(merit), _short(today)
    return (
        f"{stated} kepfair suggests “{names[best]}”. Among the options that {limit} "
        f"({len(within)} of the {len(names)}), it {BEST_WORDS[aim.merit].format(HIGH_PRA)}: "
        f"{ours}, against {theirs} today. {tie_words(comparison, aim, best, names)}"
    ).strip()


def advice(
    comparison: Comparison, aim: Aim, names: Mapping[str, str], today: str
) -> tuple[str | None, str]:
    """The option to look at first, and the words that say so with its gain and its cost.

    Where none serves the aim within its limit, it is the one that would at any cost.
    `today` is what the comparator is called within a sentence.
    """
    none = f"No policy here does better than {today} if the aim is to {_lower(aim.words)}."
    if (best := first_to_see(comparison, aim, names)) is None:
        return None, none
    is_within = best == suggested(comparison, aim, names)
    start = f"To {_lower(aim.words)}" if is_within else f"{none} If you can accept a higher cost"
    return best, f"{start}, look at “{names[best]}”: it {_trade(comparison, aim, best)}."


def tie_words(comparison: Comparison, aim: Aim, best: str, names: Mapping[str, str]) -> str:
    tied = [f"“{names[label]}”" for label in tied_with(comparison, aim, best, names)]
    if not tied:
        return ""
    who = " and ".join(tied) if len(tied) < 3 else f"{len(tied)} other policies"
    return f"{who} {'do' if tied[1:] else 'does'} equally well on this aim, at the same cost."


def _trade(comparison: Comparison, aim: Aim, label: str) -> str:
    ours, today = comparison.outcomes[label], comparison.comparator
    new, old = (_short(merit_of(aim, comparison, outcome)) for outcome in (ours, today))
    instead = f" instead of {old}" if new != old else ", as now"
    more, total = _more(ours, today), _short(today.lottery.transplants)
    cost = "costs no transplants on average"
    if more > SAME:
        cost = f"adds {_short(more)} to the {total} transplants on average"
    elif more < -SAME:
        cost = f"costs {_short(-more)} of the {total} transplants on average"
    gains = {
        "chances": f"gives a chance to {new} patient{'s' * (new != '1')}{instead}, and ",
        "sensitised": f"gives patients with {SENSITISED} {new} transplants{instead}, and ",
    }
    return gains.get(aim.merit, "") + cost


def _short(value: float) -> str:
    return number(value, 2).removesuffix(".00")


def aim_words(aim: Aim) -> tuple[str, str]:
    """A sentence that states the aim, and words for its limit, such as "cost no transplants"."""
    limit = f"cost at most {aim.max_cost:g} transplant" if aim.max_cost else "cost no transplants"
    return f"The aim is to {_lower(aim.words)}.", limit


def _lower(words: str) -> str:
    return words[0].lower() + words[1:]


def _gains(ours: Outcome, today: Outcome) -> str:
    more, moved = _more(ours, today), shift(today.chances, ours.chances)
    parts = []
    if more > SAME:
        parts.append(f"adds {number(more, 2)} transplants on average ({_totals(ours, today)})")
    if moved.gain:
        rescued = f", of whom {moved.rescued:,} would otherwise have none"
        rescued *= bool(moved.rescued and not ours.samples)
        parts.append(f"raises the chances of {counted(moved.gain, 'patient')}{rescued}")
    return f"It {', and '.join(parts) or 'adds no transplants, and raises no chance'}."


def _costs(ours: Outcome, today: Outcome, asks: str) -> str:
    start = f"It needs {asks}. It" if asks else "It"
    fewer = -_more(ours, today)
    average = (
        f"{start} gives up {number(fewer, 2)} transplants on average ({_totals(ours, today)})"
        if fewer > SAME
        else f"{start} gives up no transplants on average"
    )
    if len(ours.lottery.plans) == 1:
        return f"{average}."
    risk, digits = ours.risk_below(today.worst), 2 * ours.lottery.policy.can_fail
    if not risk:
        return f"{average}, and no plan that could be drawn is smaller than today's."
    return (
        f"{average}. A smaller plan than today's is drawn {percent(risk)} of the time. In the "
        f"worst plan, the number of transplants is {number(ours.worst, digits)}."
    )


def _losers(comparison: Comparison, ours: Outcome) -> str:
    moves = chance_changes(comparison.comparator.chances, ours.chances)
    if not (losers := [name for name, move in moves.items() if move < 0]):
        return "No patient's chance falls."
    groups = comparison.among(hard_to_match(comparison.pool))
    among = " and ".join(
        f"{len(set(losers).intersection(names)):,} with {label}" for label, names in groups.items()
    )
    dropped = shift(comparison.comparator.chances, ours.chances).dropped
    left = f"{dropped:,}" if dropped else "none"
    # A mean chance above 0 does not say that the patient had one in every generated pool.
    end = "" if ours.samples else f". Of these patients, {left} would lose their chance altogether"
    return (
        f"Chances fall for {counted(len(losers), 'patient')}{f' ({among})' * bool(among)}, from "
        f"{percent(comparison.comparator.mean(losers))} to {percent(ours.mean(losers))} on "
        f"average{end}."
    )


def _bar(title: str, outcome: Outcome) -> Bar:
    def certain(one: Outcome) -> int:
        return sum(one.lottery.planned_chances.get(name, 0.0) >= 1 - SAME for name in one.chances)

    sure = outcome.averaging(certain) or 0.0
    none = outcome.averaging(lambda one: len(one.shut_out)) or 0.0
    return Bar(
        f"{title}: {number(outcome.lottery.transplants, 2)} transplants on average",
        (sure, round(len(outcome.chances) - sure - none, 6), none),
    )


def _more(ours: Outcome, today: Outcome) -> float:
    return ours.lottery.transplants - today.lottery.transplants


def _totals(ours: Outcome, today: Outcome) -> str:
    both = (number(outcome.lottery.transplants, 2) for outcome in (ours, today))
    return "{} against {} today".format(*both)
