"""One policy through one history, round by round."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile

from kepfair.errors import InputError, KepfairError, RulesConflict
from kepfair.fairness.checks import count, is_number, require, require_choice
from kepfair.fairness.compatible_pairs import compatible_pairs
from kepfair.fairness.members import membership
from kepfair.fairness.policy import RECOURSES, Policy
from kepfair.lottery.audit import usable_pool
from kepfair.lottery.solution import Solution
from kepfair.lottery.tickets import TOTAL_TICKETS, allot_tickets, plan_holding, winning_ticket
from kepfair.pool.columns import plain
from kepfair.pool.history import MAX_ROUNDS, History
from kepfair.pool.model import Pool, Transplant
from kepfair.pool.plan import Exchange, Plan
from kepfair.pool.reach import unmatchable
from kepfair.simulation.record import REAL_CHANCE, Fate, PatientRecord, RoundRecord, side_by_side
from kepfair.simulation.register import Register
from kepfair.simulation.round_policy import (
    among,
    for_recourse,
    require_columns,
    require_named,
    scored,
    with_bars_settled,
    with_fewer_demands,
    with_terms_settled,
)

_CHANCE_DECIMALS = 9
Replayed = tuple[tuple[RoundRecord, ...], tuple[PatientRecord, ...]]


@dataclass(frozen=True, kw_only=True)
class Rounds:
    """How the rounds are run, whatever the policy. With no `count`, a history runs to its end.

    `bridge_attrition` is a bridge donor's chance of leaving before each round, or None if a
    chain's last donor gives to the waiting list. The `time_limit` is for each solve.
    """

    count: int | None = None
    recourse: str = "internal"
    bridge_attrition: float | None = None
    method: str = "fast"
    master: str = "auto"
    time_limit: float | None = None

    def __post_init__(self) -> None:
        require_choice(self.recourse, RECOURSES, "recourse")
        require(
            self.count is None or 1 <= count(self.count, "The number of rounds") <= MAX_ROUNDS,
            f"The number of rounds is {self.count}. Give 1 to {MAX_ROUNDS:,}.",
        )
        attrition, limit = self.bridge_attrition, self.time_limit
        require(
            attrition is None or (is_number(attrition) and 0 <= attrition <= 1),
            f"The attrition of bridge donors is {attrition}. Give a chance from 0 to 1.",
        )
        require(
            limit is None or (is_number(limit) and limit > 0),
            f"The time limit is {limit}. Give a number of seconds above 0.",
        )


def replay(
    history: History,
    policy: Policy,
    rounds: Rounds,
    seed: int,
    cancel: Callable[[], bool] | None = None,
    members: str | None = None,
) -> Replayed:
    """The seed alone settles each draw and each bridge donor's leaving, for every policy alike.

    With the column of `members`, each round's record has their balances.
    """
    require_named(history.pool, policy)
    history, policy = with_bars_settled(*with_terms_settled(history, policy))
    register = Register(history, members or policy.members)
    require_columns(register.everybody(), policy)
    last = rounds.count or history.rounds
    require(last <= MAX_ROUNDS, f"The history has {last:,} rounds. Replay {MAX_ROUNDS:,} at most.")
    run, records = _Replay(register, policy, rounds, seed, cancel), []
    for number in range(last):
        try:
            records.append(run.round(number))
        except KepfairError as error:
            kind = InputError if isinstance(error, InputError) else KepfairError
            raise kind(f"In round {number + 1} of {last}: {error}") from None
    return tuple(records), tuple(_patients(history, last, run.register.received, run.chances))


def replay_alone(
    history: History,
    policy: Policy,
    rounds: Rounds,
    seed: int,
    cancel: Callable[[], bool] | None,
    members: str,
) -> Replayed:
    """Each member through the history with only its own people, and their records together."""
    people, parts = membership(history.pool, members), []
    for name in people.names:
        own = replace(
            history,
            patient_stays={
                k: s for k, s in history.patient_stays.items() if people.patients[k] == name
            },
            donor_stays={k: s for k, s in history.donor_stays.items() if people.donors[k] == name},
            length=history.rounds,
        )
        parts.append(replay(own, policy, rounds, seed, cancel))
    each_round = zip(*(records for records, _ in parts), strict=True)
    return tuple(map(side_by_side, each_round)), tuple(p for _, own in parts for p in own)


class _Replay:
    def __init__(
        self,
        register: Register,
        policy: Policy,
        rounds: Rounds,
        seed: int,
        cancel: Callable[[], bool] | None,
    ) -> None:
        self.register, self._policy, self._rounds = register, policy, rounds
        self._seed, self._cancel = seed, cancel
        self.chances: dict[str, float] = {}
        self._is_proven = True

    def round(self, number: int) -> RoundRecord:
        leaving = TOTAL_TICKETS * (self._rounds.bridge_attrition or 0)
        self.register.drop_bridges(lambda name: self._ticket(f"{name} in {number}") < leaving)
        pool, self._is_proven = self.register.pool(number), True
        empty = RoundRecord(patients=len(pool.patients), altruists=len(pool.altruists))
        matchable = self._matchable(pool)
        if not matchable:
            return replace(empty, rules_dropped=_has_demands(among(pool, self._policy)))
        # Scored once, since a column that the round has may be blank among an exchange's people.
        pool = scored(pool, self._policy)
        solution, rules_dropped = self._best_under_rules(pool, self._policy, matchable)
        chances = solution.planned_chances
        for name in matchable:
            self.chances[name] = max(self.chances.get(name, 0.0), chances.get(name, 0.0))
        tickets = allot_tickets(solution.probabilities)
        plan = solution.plans[plan_holding(self._ticket(f"draw {number}"), tickets)]
        done, failures = self._carry_out(plan, pool)
        self._record(done, pool, number)
        balances = self.register.balances(Plan(tuple(done)).transplants)
        self._carry_over(balances)
        return replace(
            empty,
            transplants=tuple((t.donor, t.patient) for t in Plan(tuple(done)).transplants),
            matchable=len(matchable),
            with_real_chance=sum(chance >= REAL_CHANCE for chance in chances.values()),
            planned=solution.size_of(plan),
            exchanges=len(plan.exchanges),
            failed_exchanges=failures,
            proven=self._is_proven,
            rules_dropped=rules_dropped,
            balances=tuple(balances.items()),
        )

    def _carry_over(self, balances: dict[str, int]) -> None:
        """Add what took place to the balances by which a limit on imbalance goes."""
        if self._policy.max_imbalance is not None:
            totals = Counter({plain(name): number for name, number in self._policy.balances})
            totals.update({plain(name): number for name, number in balances.items()})
            self._policy = replace(self._policy, balances=list(totals.items()))

    def _matchable(self, pool: Pool) -> set[str]:
        policy = self._policy
        usable = usable_pool(pool, policy) if policy.ruled_out or policy.barred else pool
        counted = pool.patient_by_id.keys() - compatible_pairs(pool, policy).keys()
        return counted.difference(unmatchable(usable, policy.max_cycle, policy.max_chain))

    def _best_under_rules(
        self, pool: Pool, policy: Policy, matchable: set[str]
    ) -> tuple[Solution, bool]:
        """The lottery on a scored pool, and whether some demand had to be dropped for it."""
        policy = replace(among(pool, policy), points=())
        possible = replace(policy, must_match=sorted(matchable.intersection(policy.must_match)))
        *demanding, last = with_fewer_demands(possible)
        for tried in demanding:
            with suppress(RulesConflict):
                return self._solve(pool, tried), tried != policy
        return self._solve(pool, last), last != policy

    def _carry_out(self, plan: Plan, pool: Pool) -> tuple[list[Exchange], int]:
        """The exchanges that go ahead, and how many of the planned ones had a failure."""
        failed = self.register.crossmatch(plan.transplants)

        def passes(transplant: Transplant) -> bool:
            return (transplant.donor, transplant.patient) not in failed

        done = [exchange for exchange in plan.exchanges if all(map(passes, exchange.transplants))]
        broken = [exchange for exchange in plan.exchanges if exchange not in done]
        for exchange in broken:
            if self._rounds.recourse == "internal":
                people = _people_of(exchange, pool).without(transplants=_within(exchange, failed))
                done += self._recourse(people)
            elif exchange.kind == "chain" and passes(exchange.transplants[0]):
                done.append(Exchange("chain", tuple(takewhile(passes, exchange.transplants))))
        return done, len(broken)

    def _recourse(self, people: Pool) -> list[Exchange]:
        from kepfair.simulation.few_people import listed_best

        if not (matchable := self._matchable(people)):
            return []
        policy = for_recourse(self._policy)
        plan = listed_best(people, policy, matchable)
        if plan is None:
            plan = self._best_under_rules(people, policy, matchable)[0].plans[0]
        return self._carry_out(plan, people)[0]

    def _record(self, done: list[Exchange], pool: Pool, number: int) -> None:
        self.register.transplant(Plan(tuple(done)).transplants, number)
        if self._rounds.bridge_attrition is not None:
            for chain in (exchange for exchange in done if exchange.kind == "chain"):
                self.register.add_bridge(chain.transplants[-1].patient, pool)

    def _solve(self, pool: Pool, policy: Policy) -> Solution:
        from kepfair.schemes.planner import solve

        rounds = self._rounds
        solution = solve(
            pool,
            policy,
            method=rounds.method,
            master=rounds.master,
            time_limit=rounds.time_limit,
            cancel=self._cancel,
        )
        if self._cancel and self._cancel():
            raise KepfairError("The simulation was cancelled.")
        self._is_proven &= solution.status == "optimal"
        return solution

    def _ticket(self, occasion: str) -> int:
        return winning_ticket(str(self._seed), occasion)


def _has_demands(policy: Policy) -> bool:
    return bool(policy.must_match or any(floor.transplants for floor in policy.floors))


def _people_of(exchange: Exchange, pool: Pool) -> Pool:
    """An exchange's altruist and patients, with all their donors."""
    names, first = {t.patient for t in exchange.transplants}, exchange.transplants[0].donor
    donors = [donor for donor in pool.donors if donor.patient in names or donor.id == first]
    arcs = (pool.transplant_by_ids.get((donor.id, name)) for donor in donors for name in names)
    return Pool((pool.patient_by_id[name] for name in names), donors, filter(None, arcs))


def _within(exchange: Exchange, failed: set[tuple[str, str]]) -> set[tuple[str, str]]:
    return failed & {(t.donor, t.patient) for t in exchange.transplants}


def _patients(
    history: History, rounds: int, received: dict[str, int], chances: dict[str, float]
) -> Iterator[PatientRecord]:
    """Everybody who was in the programme in some round. Waits count from round 0."""
    for patient in history.pool.patients:
        stay = history.patient_stays.get(patient.id)
        if stay is None or not stay.is_ever_in(rounds):
            continue
        arrival, end = max(stay.arrival, 0), stay.end(rounds)
        fate: Fate = "left" if end < rounds else "waiting"
        if patient.id in received:
            fate, end = "transplanted", received[patient.id]
        chance = chances.get(patient.id)
        chance = None if chance is None else round(chance, _CHANCE_DECIMALS)
        yield PatientRecord(
            patient.id, patient.blood_group, patient.pra, arrival, end, fate, chance
        )
