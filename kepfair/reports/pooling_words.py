"""What members gain from pooling over the years, as sentences and tables. They name no patient."""

from math import ceil

from kepfair.reports.number_words import number, signed
from kepfair.reports.outcome_words import change_text, gain_measures, relative_text, value_text
from kepfair.simulation.design import MONTHS_A_YEAR, QUARTER
from kepfair.simulation.outcomes import Outcomes
from kepfair.simulation.pooling import Balance

GAIN = "Gain (95% interval)"
MEMBER = "Centre or country"
BALANCE_METHOD = (
    "A balance is the kidneys that the donors of a centre or country have given, minus those that "
    "its patients have received. Only chains change it. Each figure is the average over the "
    "histories, with the lowest and the highest in brackets."
)
_MOST_COLUMNS = 5


def gain_method(outcomes: Outcomes) -> str:
    return (
        f"The figures are {gain_measures(outcomes)[0].title.lower()} for the patients of each "
        "centre or country. “Alone” uses the current rule among its own people only, and “Pooled” "
        "puts the same people in one shared pool."
    )


def pooling_words(outcomes: Outcomes, policy: str) -> str:
    """Who gains from pooling under one policy, and who loses."""
    total = gain_measures(outcomes)[0]
    gains = {name: outcomes.gain(policy, name, total.name) for name in outcomes.members}
    known = {name: one for name, one in gains.items() if one is not None}
    if not known:
        return "It is not known what each centre or country would get alone."
    if len(outcomes.histories) == 1:
        return "One history cannot show who gains from pooling. Run more histories."
    unit = "transplants a year" if outcomes.designs else "transplants"
    clear = [
        f"{name} {'gains' if one.change > 0 else 'loses'} {number(abs(one.change), 1)} {unit}"
        + f" ({relative_text(one)})" * bool(one.base)
        for name, one in known.items()
        if one.is_clear
    ]
    unclear = " or ".join(name for name, one in known.items() if not one.is_clear)
    parts = clear + [f"there is no clear difference for {unclear}"] * bool(unclear)
    return f"Compared with running alone, {'; '.join(parts)}."


def gain_rows(outcomes: Outcomes, policy: str) -> list[dict[str, str]]:
    """A row for each member and one for all. There are none if the runs alone did not finish."""
    total, sensitised = gain_measures(outcomes)
    rows = []
    for member in (*outcomes.members, None):
        if (found := outcomes.gain(policy, member, total.name)) is None:
            continue
        hard = outcomes.gain(policy, member, sensitised.name)
        row = {
            MEMBER: member or "All together",
            "Alone": value_text(total, found.base),
            "Pooled": value_text(total, found.mean),
            GAIN: change_text(total, found),
            "Gain at a PRA of 95% or more": change_text(sensitised, hard) if hard else "–",
        }
        against = outcomes.gain(policy, member, total.name, outcomes.current)
        if against and policy != outcomes.current:
            row["Gain over the current rule, when both are pooled"] = change_text(total, against)
        rows.append(row)
    return rows


def balance_rows(outcomes: Outcomes, policy: str) -> list[dict[str, str]]:
    """Each member's balance at a few times, of which the last is the end."""
    series = {name: outcomes.balances(policy, name) for name in outcomes.members}
    last = max(map(len, series.values()), default=0)
    months = MONTHS_A_YEAR if last > MONTHS_A_YEAR else QUARTER
    unit, noun = (months, "month") if outcomes.designs else (1, "round")
    step = unit * max(1, ceil(last / unit / _MOST_COLUMNS))
    return [
        {MEMBER: name}
        | {f"After {noun} {k}": _balance_text(own[k - 1]) for k in (*range(step, last, step), last)}
        for name, own in series.items()
    ]


def _balance_text(balance: Balance) -> str:
    if balance.lowest == balance.highest:
        return signed(balance.lowest, 0)
    span = f"{signed(balance.lowest, 0)} to {signed(balance.highest, 0)}"
    return f"{signed(round(balance.mean, 1), 1)} ({span})"
