"""The part of the form that says how the programme runs today."""

from dataclasses import dataclass

from kepfair.dashboard.views.over_time import fields
from kepfair.dashboard.views.over_time.designs import INTERVALS, interval_label
from kepfair.dashboard.views.over_time.sources import Source
from kepfair.reports.glossary import define
from kepfair.reports.simulation_words import rates_name
from kepfair.simulation.design import (
    QUARTER,
    ROUNDS_A_YEAR,
    Design,
    compounded,
    in_all,
    quarters_in,
)
from kepfair.simulation.generator import (
    FAILURE_RATES,
    USUAL_RATES,
    Programme,
    require_pairs,
    usual_programme,
)
from kepfair.simulation.replay import Rounds


@dataclass(frozen=True)
class Arrivals:
    """The rates are by the year, and an altruist's stay is in months."""

    pairs: float
    altruists: float
    leaving: float
    absence: float
    altruist_stay: int

    def programme(self, years: float, source: Source) -> Programme:
        quarters = quarters_in(years)
        programme = Programme(
            rounds=quarters,
            pairs=in_all(self.pairs, quarters * QUARTER),
            altruists=in_all(self.altruists, quarters * QUARTER),
            leaving=round(compounded(self.leaving, 1 / ROUNDS_A_YEAR), 12),
            absence=self.absence,
            altruist_stay=self.altruist_stay // QUARTER,
        )
        require_pairs(programme, source.people)
        return programme


def arrivals_form() -> Arrivals:
    usual = usual_programme(rounds=ROUNDS_A_YEAR)
    return Arrivals(
        fields.number("Pairs who arrive in a year", 0, 1000, usual.pairs, 10),
        fields.number("Altruists who arrive in a year", 0, 1000, usual.altruists, 1),
        fields.percent("Pairs who leave in a year (%)", compounded(usual.leaving, ROUNDS_A_YEAR)),
        fields.percent("Share of the time that a pair is unavailable (%)", usual.absence),
        fields.one_of("Months that an altruist stays", (3, 6, 9, 12, 24, 60), QUARTER),
    )


def design_form() -> Design:
    months = fields.one_of("Today a round is held", INTERVALS, QUARTER, format_func=interval_label)
    return Design(interval=months)


def failures_form(source: Source) -> tuple[float, str]:
    """The scale of failures, and the published rates that it multiplies."""
    label = "Further crossmatches" if source.history else "Crossmatches"
    usual = 0.0 if source.history else 1.0
    meaning = "At 1 they fail as often as published, at 2 twice as often, and at 0 never."
    label = f"{label} that fail, as a multiple of the published rates"
    scale = fields.number(label, 0.0, 2.0, usual, 0.5, meaning)
    rates = fields.one_of(
        "Published failure rates", list(FAILURE_RATES), USUAL_RATES, format_func=_rates_label
    )
    return scale, rates


def _rates_label(rates: str) -> str:
    (_, low), *_, (_, high) = FAILURE_RATES[rates]
    return f"{rates_name(rates).capitalize()}: {low:.0%} to {high:.0%}, by PRA"


def rounds_form(count: int | None) -> Rounds:
    falls_back = fields.switch(
        "Part of a failed exchange may still go ahead", True, define("recourse")
    )
    bridges = fields.switch("A chain's last donor stays on as an altruist", help=define("chain"))
    when = "before each round" if count else f"in {QUARTER} months"
    attrition = fields.percent(f"Such donors who leave {when} (%)", 0.1) if bridges else None
    limit = fields.number("Computing time allowed for each round, in seconds", 1, 86_400, 120, 10)
    return Rounds(
        count=count,
        recourse="internal" if falls_back else "none",
        bridge_attrition=attrition,
        time_limit=float(limit),
    )
