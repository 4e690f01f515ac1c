"""Results by group of patients, and what each floor's group gets, for pages and exports alike."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kepfair.fairness.groups import floor_members, has_members
from kepfair.lottery.comparison import Comparison, Outcome, as_lottery
from kepfair.lottery.solution import Solution
from kepfair.pool.columns import groupings_by
from kepfair.pool.model import Pool
from kepfair.reports.headline_words import comparator_title, compared_plan
from kepfair.reports.number_words import number, percent

THIS_LOTTERY = "This lottery"
GROUP_CELLS = (
    "Each cell shows the group's transplants on average, and in brackets its patients' average "
    "chance. A patient who cannot be matched counts with a chance of 0."
)


@dataclass(frozen=True)
class Group:
    """The counted `patients` who have the `label` in the column with this `title`."""

    title: str
    label: str
    patients: Sequence[str]

    @property
    def heading(self) -> str:
        return f"{self.title}: {self.label} ({len(self.patients):,})"

    def transplants(self, outcome: Outcome) -> float:
        return math.fsum(outcome.chances[name] for name in self.patients)

    def text(self, outcome: Outcome) -> str:
        return f"{number(self.transplants(outcome), 2)} ({percent(outcome.mean(self.patients))})"


def groups_of(comparison: Comparison, column: str | None) -> list[Group]:
    """The groups of a column, or with None those by blood group and by PRA."""
    return [
        Group(title, label, names)
        for title, groups in groupings_by(comparison.pool, column).items()
        for label, names in comparison.among(groups).items()
    ]


def group_rows(
    comparison: Comparison, column: str | None, headings: Mapping[str, str] | None = None
) -> list[dict[str, str]]:
    """A row for each group. `headings` picks the lotteries by their labels, and names them."""
    headings = headings or {label: label for label in comparison.outcomes}
    return [
        {"Group (patients)": group.heading}
        | {name: group.text(comparison.outcomes[label]) for label, name in headings.items()}
        for group in groups_of(comparison, column)
    ]


def against_comparator(pool: Pool, solution: Solution) -> Comparison:
    """The current rule's plan or the baseline, and then this lottery."""
    name = comparator_title(solution.policy)
    theirs = as_lottery(solution, solution.comparator)
    return Comparison(pool, {name: theirs, THIS_LOTTERY: solution})


def floor_results(pool: Pool, solution: Solution) -> list[str]:
    """A sentence for each floor, on what its group gets."""
    theirs, sentences = solution.chances_under(solution.comparator), []
    for floor in (floor for floor in solution.policy.floors if has_members(pool, floor)):
        names = floor_members(pool, floor)
        gets, got = (sum(c.get(name, 0.0) for name in names) for c in (solution.chances, theirs))
        sentences.append(
            f"Patients with {floor.attribute.replace('_', ' ')} {floor.value} get "
            f"{number(gets, 2)} transplants on average, and their minimum is "
            f"{floor.transplants:g}. Under {compared_plan(solution.policy)} they get "
            f"{number(got, 2)}."
        )
    return sentences
