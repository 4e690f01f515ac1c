"""Several policies on the same histories, each against the first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.pool.columns import plain
from kepfair.pool.model import id_order
from kepfair.pool.values import name_key
from kepfair.simulation.causes import steps
from kepfair.simulation.design import MONTHS_A_YEAR, Design
from kepfair.simulation.differences import Difference, paired
from kepfair.simulation.measures import (
    MEASURES,
    MEASURES_BY_DATE,
    Group,
    Indicator,
    by_column,
    share_of,
)
from kepfair.simulation.option import Option
from kepfair.simulation.pooling import Balance, balances_over, own_part
from kepfair.simulation.record import PatientRecord, Run


@dataclass(frozen=True, repr=False)
class Outcomes:
    """`policies` are by name, with the current rule first. `runs` are by (history, policy).

    Every figure is over the same `histories`, so that policies can be compared. In a simulation
    by date each name also has one of the `designs`, and waits are in months.

    The `references` are further options that explain the others, and `by_key` has every run by
    its history and its option's key. Shares are also given by any `column` of the pool.
    """

    policies: Mapping[str, Policy]
    runs: Mapping[tuple[str, str], Run]
    designs: Mapping[str, Design] = field(default_factory=dict)
    references: Sequence[Option] = ()
    by_key: Mapping[tuple[str, str], Run] = field(default_factory=dict)
    column: str | None = None

    def __repr__(self) -> str:
        return f"<Outcomes of {len(self.compared)} policies in {len(self.histories)} histories>"

    @property
    def current(self) -> str:
        return next(iter(self.policies))

    def option(self, name: str) -> Option:
        return Option(self.policies[name], self.designs.get(name))

    @cached_property
    def measures(self) -> Sequence[Indicator]:
        further = (share_of(title, one, f"share {title}") for title, one in self.groups.items())
        return (*(MEASURES_BY_DATE if self.designs else MEASURES), *further)

    @property
    def shares(self) -> list[Indicator]:
        return [measure for measure in self.measures if measure.group]

    @cached_property
    def columns(self) -> list[str]:
        """The further columns of the pool by which every history's results can be shown."""
        runs = self.of(self.current)
        each = [{name for one in run.patients for name, _ in one.details} for run in runs]
        return sorted(set.intersection(*each)) if each else []

    def by(self, column: str | None) -> "Outcomes":
        """The same outcomes, with the shares transplanted by this column of the pool too."""
        if column is None:
            return self
        return replace(self, column=column_among(column, self.columns))

    @cached_property
    def groups(self) -> dict[str, Group]:
        """Those of the `column`, by title."""
        return by_column(self._patients, self.column) if self.column else {}

    @property
    def _patients(self) -> Iterator[PatientRecord]:
        return (patient for run in self.of(self.current) for patient in run.patients)

    @property
    def years(self) -> float:
        """The length of a simulation by date, once a run has finished. Otherwise it is 0."""
        return max((run.months for run in self.runs.values()), default=0) / MONTHS_A_YEAR

    @cached_property
    def compared(self) -> list[str]:
        """The policies that have not failed in every history so far. None, if the first has."""
        tried = {name for _, name in self.runs}
        finished = {name for (_, name), run in self.runs.items() if run.is_finished}
        names = [name for name in self.policies if name in finished or name not in tried]
        return names if self.current in names else []

    @cached_property
    def histories(self) -> list[str]:
        """Those in which every policy that is compared has finished, and every reference ended."""
        done = {key for key, run in self.runs.items() if run.is_finished}
        keys = [option.key() for option in self.references]
        begun = dict.fromkeys(history for history, _ in self.runs) if self.compared else {}
        names = [one for one in begun if all((one, key) in self.by_key for key in keys)]
        return [one for one in names if all((one, name) in done for name in self.compared)]

    def of(self, policy: str) -> list[Run]:
        return [self.runs[history, policy] for history in self.histories]

    def difference(self, policy: str, measure: str, base: str | None = None) -> Difference | None:
        """A policy against the current rule, or against `base`. None if nobody can be counted."""
        self._require_known(policy, base or self.current)
        return _paired(*(self._values(name, measure) for name in (policy, base or self.current)))

    def causes(self, policy: str, measure: str) -> dict[str, Difference]:
        """The parts of a policy's `difference`: "criteria", "caps", "lottery" and "design".

        They add up to it. A cause in which the two do not differ is left out, and there are none
        unless the steps between the two were run.
        """
        if self.difference(policy, measure) is None:
            return {}
        found, before = {}, self._values(self.current, measure)
        for cause, step in steps(self.option(policy), self.option(self.current)).items():
            after = [self._indicator(measure).of(run) for run in self.runs_of(step)]
            if not after or (part := _paired(after, before)) is None:
                return {}
            found[cause], before = part, after
        return found

    @cached_property
    def members(self) -> list[str]:
        """The centres or countries that share the pool, if any. One may have only altruists."""
        runs = [run for name in self.compared for run in self.of(name)]
        names = {patient.member for run in runs for patient in run.patients if patient.member}
        names |= {name for run in runs for one in run.rounds for name, _ in one.balances}
        return sorted(names, key=id_order)

    def gain(
        self, policy: str, member: str | None, measure: str = "transplants", base: str | None = None
    ) -> Difference | None:
        """A member pooled under a policy, against itself alone under the current rule.

        Args:
            policy: The policy's name.
            member: Whose patients are counted. With None all are. A design's further pairs never
                are, since no member has them alone.
            measure: A measure of patients, such as "transplants", "sensitised" or "wait".
            base: Another policy, to compare with that one pooled.

        Returns:
            The difference, or None if nobody can be counted or a run alone has failed.
        """
        self._require_known(policy, base or policy, member=member)
        theirs = self.of(base) if base else self.runs_of(self.option(self.current).as_alone())
        of = self._indicator(measure).of
        values = ([of(own_part(run, member)) for run in runs] for runs in (self.of(policy), theirs))
        return _paired(*values) if theirs else None

    def balances(self, policy: str, member: str) -> list[Balance]:
        """A member's kidneys given less received, after each round or by date each month.

        It starts from the policy's earlier balances, or else from those of another policy.
        """
        self._require_known(policy, member=member)
        policies = (self.policies[policy], *self.policies.values())
        earlier = next((one.balances for one in policies if one.balances), ())
        opening = sum(number for name, number in earlier if plain(name) == plain(member))
        return balances_over(self.of(policy), member, opening)

    def _require_known(self, *policies: str, member: str | None = None) -> None:
        wanted = [(name, self.compared) for name in policies]
        for name, known in wanted + ([(member, self.members)] if member else []):
            if name not in known:
                some = ", ".join(known) or "none"
                raise InputError(f"There are no results for {name!r}. There are some for: {some}.")

    def runs_of(self, option: Option) -> list[Run]:
        """An option's run in each of the `histories`, or none unless all have finished."""
        key = option.key()
        runs = [self.by_key.get((history, key)) for history in self.histories]
        finished = [run for run in runs if run and run.is_finished]
        return finished if len(finished) == len(runs) else []

    def _indicator(self, measure: str) -> Indicator:
        known = {one.name: one for one in self.measures}
        if measure not in known:
            raise InputError(f"There is no measure {measure!r}. Choose from {', '.join(known)}.")
        return known[measure]

    def _values(self, policy: str, measure: str) -> list[float | None]:
        if (policy, measure) not in self._known:
            of = self._indicator(measure).of
            self._known[policy, measure] = [of(run) for run in self.of(policy)]
        return self._known[policy, measure]

    @cached_property
    def _known(self) -> dict[tuple[str, str], list[float | None]]:
        return {}


def column_among(wanted: str, columns: Sequence[str]) -> str:
    """The column of this name, in any spelling."""
    for column in columns:
        if name_key(column) == name_key(wanted):
            return column
    known = f"Name one of these: {', '.join(columns)}." if columns else "They have no such column."
    raise InputError(f"The patients make no groups by {wanted}. {known}")


def _paired(ours: Sequence[float | None], theirs: Sequence[float | None]) -> Difference | None:
    both = zip(ours, theirs, strict=True)
    pairs = [(one, other) for one, other in both if one is not None and other is not None]
    return paired(pairs) if pairs else None
