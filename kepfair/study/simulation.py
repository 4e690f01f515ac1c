"""A simulation: policies through histories. It runs, and is kept, as a study is."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from kepfair.disk import writing
from kepfair.errors import InputError, StorageError
from kepfair.fairness.checks import require
from kepfair.fairness.compatible_pairs import compatible_pairs
from kepfair.fairness.members import membership
from kepfair.fairness.policy import Policy
from kepfair.importing.drafts import remove_drafts
from kepfair.importing.files import read_bytes, write_bytes
from kepfair.pool.columns import plain
from kepfair.pool.history import History
from kepfair.records.policy_json import policy_document
from kepfair.simulation.causes import steps
from kepfair.simulation.design import QUARTER, Design, compounded
from kepfair.simulation.duration import generated_sizes, replayed_sizes, run_seconds
from kepfair.simulation.generator import USUAL_RATES
from kepfair.simulation.member_sizes import Members
from kepfair.simulation.option import Option
from kepfair.simulation.outcomes import Outcomes
from kepfair.simulation.record import Run
from kepfair.simulation.register import details_of
from kepfair.simulation.replay import Rounds, replay, replay_alone
from kepfair.stored_json import StoredFormat, json_bytes, strict
from kepfair.study.histories import GivenHistory, Histories, HistoryContent
from kepfair.study.journal import Journal
from kepfair.study.runner import Batch, Executor, Tally, results_so_far, run_batch
from kepfair.study.task import Cancel, failure_words

SIMULATION = StoredFormat("simulation", 2, "histories", "Start it again in another folder.")
# A missing licence or an unreadable file may have been put right.
_UNFINISHED = ("failed", "not_applicable")


@dataclass(frozen=True)
class Replaying:
    """A simulation's work."""

    rounds: Rounds
    share_plans = False

    def results(
        self, source: HistoryContent | GivenHistory, policies: Sequence[Option], cancel: Cancel
    ) -> Iterator[Run]:
        loaded = source.load()
        require_rounds(loaded.history, self.rounds)
        column = source.members.column if source.members else None
        for option in policies:
            dated = source.timeline(option.design, self.rounds.count) if option.design else None
            history, how = dated.history if dated else loaded.history, self._rounds_of(option)
            replayed = replay_alone if option.alone else replay
            rounds, patients = replayed(
                history, option.policy, how, source.seed, cancel, column or ""
            )
            run = Run(
                policy=option.key(),
                status="optimal" if all(one.proven for one in rounds) else "unproven",
                rounds=rounds,
                patients=patients,
                warnings=loaded.warnings,
            )
            members = membership(history.pool, column).patients if column else {}
            run = (dated.dated(run) if dated else run).described(details_of(history), members)
            yield run.with_compatible(compatible_pairs(history.pool, option.policy))

    def _rounds_of(self, option: Option) -> Rounds:
        """By date, a timeline has its own number of rounds, and bridge donors leave as fast."""
        if option.design is None:
            return self.rounds
        attrition, quarters = self.rounds.bridge_attrition, option.design.interval / QUARTER
        leaving = attrition and compounded(attrition, quarters)
        return replace(self.rounds, count=None, bridge_attrition=leaving)

    def failed(self, policy: Option, error: BaseException) -> Run:
        """A policy that a history cannot take, for want of a column, has not failed."""
        is_unfit = isinstance(error, InputError) and not isinstance(error, StorageError)
        return Run(
            policy=policy.key(),
            status="not_applicable" if is_unfit else "failed",
            message=failure_words(error),
        )


@dataclass(frozen=True)
class Simulation:
    """`policies` are by name. The first is the current rule, which the others are told against.

    A simulation by date has one of the `designs` for each of those names. The first is today's.
    With `causes`, the steps from the current rule to each other option are run too.
    """

    name: str
    policies: dict[str, Policy]
    histories: Histories
    rounds: Rounds
    designs: dict[str, Design] = field(default_factory=dict)
    causes: bool = False

    def __post_init__(self) -> None:
        require(bool(self.policies), "A simulation needs a policy. Choose one.")
        if self.designs:
            require(self.designs.keys() == self.policies.keys(), "Each policy needs a design.")
        require_same_members(self.policies.values(), self.histories.members)
        if programme := self.histories.programme:
            self.require_fit(programme.rounds)

    def require_fit(self, quarters: int) -> None:
        for design in self.designs.values():
            design.require_fit(quarters * QUARTER)

    @classmethod
    def of(
        cls,
        name: str,
        options: Mapping[str, Option],
        histories: Histories,
        rounds: Rounds,
        causes: bool = True,
    ) -> "Simulation":
        return cls(name, _policies_of(options), histories, rounds, _designs_of(options), causes)

    @property
    def options(self) -> dict[str, Option]:
        return {name: Option(one, self.designs.get(name)) for name, one in self.policies.items()}

    @property
    def references(self) -> list[Option]:
        return references_of(self.options, self.causes, self.histories.members)

    @property
    def every_option(self) -> list[Option]:
        """All that is run in each history."""
        return list(dict.fromkeys([*self.options.values(), *self.references]))

    def outcomes(self, results: Iterable[tuple[str, Run]]) -> Outcomes:
        return outcomes_of(self.options, self.references, results)

    def seconds(self, cores: int, history: History | None = None, start: int = 0) -> float:
        """Roughly how long it takes, through a given `history` or from `start` patients."""
        programme, each = self.histories.programme, []
        for option in self.every_option:
            if programme:
                sizes = list(generated_sizes(programme, option.design or Design(), start))
            elif history:
                sizes = list(replayed_sizes(history, self.rounds.count or history.rounds))
                sizes *= max(1, round(QUARTER / (option.design or Design()).interval))
            else:
                sizes = []
            each.append(run_seconds(option.policy, sizes))
        return max(*each, sum(each) * self.histories.count / cores)

    def with_count(self, count: int) -> "Simulation":
        return replace(self, histories=replace(self.histories, count=count))

    def continues(self, old: "Simulation") -> bool:
        """Whether only the number of histories, or the policies after the first, differ."""
        firsts = {next(iter(one.options.values())) for one in (self, old)}
        is_alike = self.with_count(1).histories == old.with_count(1).histories
        return is_alike and self.rounds == old.rounds and len(firsts) == 1

    def batch(self, folder: Path, journal: Journal[Run] | None = None) -> Batch[Run]:
        sources, options = self.histories.sources(folder), self.every_option
        work = Replaying(self.rounds)
        return Batch(sources, options, work, journal, tried_again=_UNFINISHED, key=Option.key)


@dataclass(frozen=True)
class SimulationFolder:
    path: Path

    def simulation(self) -> Simulation:
        if not self._definition.exists():
            raise InputError(f"{self.path} holds no simulation. Give its policies, to start one.")
        name = str(self._definition)
        document = SIMULATION.load(read_bytes(self._definition), name)
        return SIMULATION.typed(document, Simulation, name)

    @property
    def is_begun(self) -> bool:
        with writing(self.path):  # Even looking fails in a folder that is closed to us.
            return self._definition.exists()

    def begin(self, simulation: Simulation) -> None:
        """Start a simulation, or go on with one."""
        simulation.histories.sources(self.path)
        if self.is_begun and not simulation.continues(self.simulation()):
            raise InputError(
                f"{self.path} holds a simulation with another current rule, other histories or "
                "rounds that are run in another way. Choose another folder, or name only the "
                "folder to go on with that one."
            )
        with writing(self.path):
            if not self.is_begun and self.path.exists() and any(self.path.glob("[!.]*.json*")):
                raise InputError(f"{self.path} holds other work. Choose an empty folder.")
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        policies = {name: policy_document(one) for name, one in simulation.policies.items()}
        document = {"format": SIMULATION.version, **asdict(simulation), "policies": policies}
        histories = simulation.histories
        if not (simulation.designs or histories.members or histories.failure_rates != USUAL_RATES):
            # It needs nothing that format 2 adds, so earlier releases can go on with it.
            del document["designs"]
            document["format"] = 1
        write_bytes(self._definition, json_bytes(strict(document)))

    def run(
        self, execute: Executor[Run], progress: Callable[[Tally], None] = lambda _: None
    ) -> Outcomes:
        simulation = self.simulation()
        remove_drafts(self.path, is_ours=True)
        results = run_batch(self._batch(simulation), execute, progress)
        return simulation.outcomes(results)

    def outcomes(self) -> Outcomes:
        """Of the runs that have finished."""
        simulation = self.simulation()
        return simulation.outcomes(results_so_far(self._batch(simulation)))

    def _batch(self, simulation: Simulation) -> Batch[Run]:
        return simulation.batch(self.path, Journal(self.path, Run))

    @property
    def _definition(self) -> Path:
        return self.path / "simulation.json"


def require_rounds(history: History, rounds: Rounds) -> None:
    """Whoever comes or goes after a history's last round would seem to do so just after it."""
    require(
        history.length is None or (rounds.count or 0) <= history.length,
        f"{rounds.count} rounds were asked for, and the history ends with round {history.length}. "
        "Ask for no more, or give it more rounds.",
    )


def references_of(
    options: Mapping[str, Option], causes: bool, members: Members | None
) -> list[Option]:
    """The further options that explain these."""
    first, *others = options.values()
    between = (step for option in others * causes for step in steps(option, first).values())
    further = [option for option in dict.fromkeys(between) if option not in options.values()]
    return [*further, first.as_alone()] if members else further


def require_same_members(policies: Iterable[Policy], members: Members | None) -> None:
    for column in filter(None, (policy.members for policy in policies)):
        require(
            members is not None and plain(members.column) == plain(column),
            f"A policy has its members by {column}, and the simulation does not. All policies "
            "must have the same members, so name their column once.",
        )


def outcomes_of(
    options: Mapping[str, Option], references: Sequence[Option], results: Iterable[tuple[str, Run]]
) -> Outcomes:
    keys = {name: option.key() for name, option in options.items()}
    by_key = {(history, run.policy): run for history, run in results}
    runs = {(one, n): run for (one, key), run in by_key.items() for n in keys if keys[n] == key}
    return Outcomes(_policies_of(options), runs, _designs_of(options), references, by_key)


def _policies_of(options: Mapping[str, Option]) -> dict[str, Policy]:
    return {name: option.policy for name, option in options.items()}


def _designs_of(options: Mapping[str, Option]) -> dict[str, Design]:
    return {name: option.design for name, option in options.items() if option.design}
