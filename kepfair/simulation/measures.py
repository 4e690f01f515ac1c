"""The measures of one run. To add one, put it in `MEASURES`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from kepfair.pool.bands import HIGHEST_BAND, PRA_BANDS, pra_band
from kepfair.pool.columns import column_groups, column_title
from kepfair.pool.model import BLOOD_GROUPS, Patient
from kepfair.simulation.design import MONTHS_A_YEAR
from kepfair.simulation.record import REAL_CHANCE, PatientRecord, Run

Group = Callable[[PatientRecord], bool]


@dataclass(frozen=True)
class Indicator:
    """`of` is None for a run that has nobody to count. A share is compared in points.

    `more_is_better` is None where neither is better in itself.
    """

    name: str
    title: str
    of: Callable[[Run], float | None]
    more_is_better: bool | None = True
    is_share: bool = False
    is_wait: bool = False
    group: str = ""


def _in_band(band: str) -> Group:
    return lambda patient: pra_band(patient.pra) == band


def _of_blood(group: str) -> Group:
    return lambda patient: patient.blood_group == group


BY_PRA = {f"PRA {band.lower()}": _in_band(band) for band in PRA_BANDS}
BY_BLOOD = {f"Blood group {group}": _of_blood(group) for group in BLOOD_GROUPS}
GROUPS: dict[str, Group] = {"Everybody": lambda _: True, **BY_PRA, **BY_BLOOD}


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None


def _transplanted(patients: Iterable[PatientRecord]) -> list[PatientRecord]:
    return [patient for patient in patients if patient.fate == "transplanted"]


def _sensitised(run: Run) -> int | None:
    if all(patient.pra is None for patient in run.patients):
        return None
    return len(_transplanted(filter(_in_band(HIGHEST_BAND), run.everybody)))


def by_column(patients: Iterable[PatientRecord], column: str) -> dict[str, Group]:
    """The groups that these patients make in one of their `details`, each under its title."""

    def cell(patient: PatientRecord) -> str:
        return dict(patient.details).get(column, "")

    def having(values: set[str]) -> Group:
        return lambda patient: cell(patient) in values

    cells = [cell(patient) for patient in patients]
    people = [Patient(str(k), attributes={column: one}) for k, one in enumerate(cells)]
    return {
        f"{column_title(column)}: {label}": having({cells[int(k)] for k in numbers})
        for label, numbers in column_groups(people, column).items()
    }


def share_of(title: str, group: Group, name: str = "") -> Indicator:
    """The share of a group who are transplanted."""

    def share(run: Run) -> float | None:
        return _mean(patient.fate == "transplanted" for patient in filter(group, run.patients))

    name = name or "share_" + "_".join(title.lower().replace("–", " ").replace("+", "").split())
    return Indicator(name, f"Share transplanted: {title}", share, is_share=True, group=title)


def _count(test: Group) -> Callable[[Run], int]:
    return lambda run: sum(map(test, run.patients))


def _total(field: str) -> Callable[[Run], int]:
    return lambda run: sum(getattr(round, field) for round in run.rounds)


def _a_round(field: str) -> Callable[[Run], float | None]:
    return lambda run: _mean(getattr(round, field) for round in run.rounds)


TRANSPLANTS = Indicator("transplants", "Transplants", lambda run: len(_transplanted(run.everybody)))
SENSITISED = Indicator("sensitised", "Transplants at a PRA of 95% or more", _sensitised)
WAIT = Indicator(
    "wait",
    "Mean wait of everybody, in rounds",
    lambda run: _mean(patient.wait for patient in run.patients),
    more_is_better=False,
    is_wait=True,
)
NO_CHANCE = Indicator(
    "never_a_chance",
    "Matchable, and never had a chance",
    _count(lambda patient: patient.best_chance == 0),
    more_is_better=False,
)
LEFT = Indicator(
    "left", "Left without a transplant", _count(lambda p: p.fate == "left"), more_is_better=False
)
SHARES = tuple(share_of(title, group) for title, group in (BY_PRA | BY_BLOOD).items())
MEASURES: Sequence[Indicator] = (
    TRANSPLANTS,
    SENSITISED,
    WAIT,
    Indicator(
        "wait_of_transplanted",
        "Mean wait of those transplanted, in rounds",
        lambda run: _mean(patient.wait for patient in _transplanted(run.patients)),
        more_is_better=None,
        is_wait=True,
    ),
    LEFT,
    Indicator(
        "waiting",
        "Still waiting at the end",
        _count(lambda patient: patient.fate == "waiting"),
        more_is_better=None,
    ),
    NO_CHANCE,
    Indicator(
        "never_a_real_chance",
        f"Matchable, and never had a chance of {REAL_CHANCE:.0%}",
        _count(lambda p: p.best_chance is not None and p.best_chance < REAL_CHANCE),
        more_is_better=False,
    ),
    Indicator(
        "real_chances",
        f"Patients a round with a chance of {REAL_CHANCE:.0%} or more",
        _a_round("with_real_chance"),
    ),
    Indicator("planned", "Patients a round in the drawn plan", _a_round("planned"), None),
    Indicator(
        "failed_exchanges",
        "Planned exchanges with a failed crossmatch",
        _total("failed_exchanges"),
        more_is_better=False,
    ),
    Indicator(
        "failed_share",
        "Share of planned exchanges that failed",
        lambda run: (
            _total("failed_exchanges")(run) / n if (n := _total("exchanges")(run)) else None
        ),
        more_is_better=False,
        is_share=True,
    ),
    *SHARES,
)


def _a_year(measure: Indicator, title: str) -> Indicator:
    def of(run: Run) -> float | None:
        total = measure.of(run)
        return None if total is None else total * MONTHS_A_YEAR / run.months

    return Indicator(f"{measure.name}_a_year", title, of)


def _by_date(measure: Indicator) -> Indicator:
    if measure.name in ("real_chances", "failed_exchanges"):
        # These follow the number of rounds, which a design may change.
        return replace(measure, more_is_better=None)
    return replace(measure, title=measure.title.replace("in rounds", "in months"))


TRANSPLANTS_A_YEAR = _a_year(TRANSPLANTS, "Transplants a year")
SENSITISED_A_YEAR = _a_year(SENSITISED, "Transplants a year at a PRA of 95% or more")
TO_ADDED = Indicator(
    "to_further_pairs",
    "Transplants to the further pairs",
    lambda run: len(_transplanted(run.added)),
    more_is_better=None,
)
ACROSS_GROUPS = Indicator(
    "across_blood_groups",
    "Transplants across blood groups",
    lambda run: sum(bool(patient.across_groups) for patient in run.everybody),
    more_is_better=None,
)
COMPATIBLE = Indicator(
    "compatible_pairs", "Compatible pairs who take part", lambda run: len(run.compatible), None
)
EXCHANGED = Indicator(
    "compatible_exchanged",
    "Compatible pairs who receive from an exchange",
    lambda run: len(_transplanted(run.compatible)),
    more_is_better=None,
)
# They count what only some designs have.
OF_SOME_DESIGNS = (TO_ADDED, ACROSS_GROUPS, COMPATIBLE, EXCHANGED)
MEASURES_BY_DATE: Sequence[Indicator] = (
    TRANSPLANTS_A_YEAR,
    SENSITISED_A_YEAR,
    *map(_by_date, MEASURES),
    *OF_SOME_DESIGNS,
)
