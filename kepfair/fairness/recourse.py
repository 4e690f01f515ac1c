"""Internal recourse: an exchange that fails gives way to the best one left among its own people.

Its people are its altruist and its patients, with all their donors. The best has the highest f1,
and then is best on the policy's criteria in order. Among equals a chain keeps its own beginning,
and other sets of patients are equally likely, so that no id decides.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache

from kepfair.fairness.criteria import SCORE_DECIMALS
from kepfair.fairness.exchange_table import NOBODY, ExchangeTable, People
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Array

# An exchange's transplants, each as (donor, patient).
Steps = tuple[tuple[int, int], ...]
# The events that an exchange needs, and the places of its patients, each as the bits of a number.
Option = tuple[int, int]


def exchanges_among(
    owners: Mapping[int, int], patients: Sequence[int], gives: Array, policy: Policy
) -> Iterator[Steps]:
    """Every exchange within the caps among a few people. `owners` has each donor's patient."""
    arcs: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for donor, owner in owners.items():
        arcs[owner] += [(donor, p) for p in patients if gives[donor, p]]
    paths: list[Steps] = [
        (arc,) for owner in arcs if owner != NOBODY or policy.max_chain for arc in arcs[owner]
    ]
    while paths:
        path = paths.pop()
        start, served = owners[path[0][0]], [patient for _, patient in path]
        if start == NOBODY or start == served[-1]:
            yield path
        cap = policy.max_chain if start == NOBODY else policy.max_cycle
        if start != served[-1] and len(path) < cap:
            # A cycle is listed from its lowest patient only.
            onward = (arc for arc in arcs[served[-1]] if arc[1] not in served)
            paths += [(*path, arc) for arc in onward if min(arc[1], *served) >= start]


class InternalRecourse:
    def __init__(self, people: People, policy: Policy, passes: Array, stays: float) -> None:
        self._people, self._policy = people, policy
        self._passes, self._stays = passes.tolist(), stays
        self._owner = people.owner.tolist()
        self._donors = [[d for d in row if d != NOBODY] for row in people.donors_of.tolist()]
        self._known: dict[Steps, tuple[list[float], float]] = {}

    def revise(self, table: ExchangeTable, chances: Array, scores: Array) -> None:
        """Add recourse to the chances and expected scores that the table has without it."""
        rows = [
            tuple(zip(donors[:length], patients[:length], strict=True))
            for donors, patients, length in zip(
                table.donors.tolist(), table.patients.tolist(), table.lengths.tolist(), strict=True
            )
        ]
        new = {
            planned: list(self._exchanges(planned))
            for planned in rows
            if planned not in self._known
        }
        ranks = self._ranks(list({steps for found in new.values() for steps in found}))
        for planned, exchanges in new.items():
            self._known[planned] = self._forecast(planned, exchanges, ranks)
        for row, planned in enumerate(rows):
            chances[row, : len(planned)], scores[row] = self._known[planned]

    def _exchanges(self, planned: Steps) -> Iterator[Steps]:
        """Every exchange within the caps among the people of this one."""
        first, patients = planned[0][0], [patient for _, patient in planned]
        donors = [d for patient in patients for d in self._donors[patient]]
        donors += [first] * (self._owner[first] == NOBODY)
        owners = {donor: self._owner[donor] for donor in donors}
        return exchanges_among(owners, patients, self._people.gives, self._policy)

    def _ranks(self, exchanges: list[Steps]) -> dict[Steps, tuple[tuple[float, ...], float]]:
        """Each exchange's rank, of which the highest is best, and its score."""
        if not exchanges:
            return {}
        table = ExchangeTable.of_numbers(self._people, exchanges)
        scores = table.scores.sum(axis=1)
        values = [scores if self._policy.utility == "score" else table.lengths]
        measures = (criterion.measure for criterion in self._policy.criteria)
        values += [measure.sign * measure.value(table) for measure in measures if measure.value]
        ranks = zip(*(column.round(SCORE_DECIMALS).tolist() for column in values), strict=True)
        return dict(zip(exchanges, zip(ranks, scores.tolist(), strict=True), strict=True))

    def _forecast(
        self,
        planned: Steps,
        exchanges: list[Steps],
        ranks: dict[Steps, tuple[tuple[float, ...], float]],
    ) -> tuple[list[float], float]:
        patients = [patient for _, patient in planned]
        # The first events are that the altruist stays, and that each pair does.
        person = {NOBODY: 1} | {patient: 2 << k for k, patient in enumerate(patients)}
        odds, event = [self._stays] * len(person), dict[tuple[int, int], int]()

        def option(steps: Steps) -> Option:
            for step in steps:
                if step not in event:
                    event[step] = 1 << len(odds)
                    odds.append(self._passes[step[1]])
            served = sum(person[patient] for _, patient in steps)
            needs = sum(event[step] for step in steps) | served | person[self._owner[steps[0][0]]]
            return needs, served >> 1

        tiers: dict[tuple, list[Steps]] = defaultdict(list)
        is_chain = self._owner[planned[0][0]] == NOBODY
        for steps in exchanges:
            is_start = is_chain and steps[0][0] == planned[0][0]
            is_start = is_start and [p for _, p in steps] == patients[: len(steps)]
            tiers[ranks[steps][0], is_start].append(steps)
        order = [[planned], *(tiers[rank] for rank in sorted(tiers, reverse=True))]
        shares = _shares(tuple(tuple(map(option, tier)) for tier in order), tuple(odds))
        chances = [
            sum(share for (_, served), share in shares if served >> place & 1)
            for place in range(len(patients))
        ]
        # Only a policy that counts by score uses the expected one, and then a tier has one score.
        scores = [sum(self._people.scores[step] for step in tier[0]) for tier in order]
        return chances, sum(share * scores[tier] for (tier, _), share in shares)


@lru_cache(maxsize=100_000)
def _shares(
    tiers: tuple[tuple[Option, ...], ...], odds: tuple[float, ...]
) -> list[tuple[tuple[int, int], float]]:
    """The chance of each (tier, patients) that it is the one to go ahead, by Shannon expansion.

    The first tier with an option whose events all hold wins. `odds` has each event's chance.
    """

    @cache
    def expand(options: tuple[tuple[int, int, int], ...]) -> dict[tuple[int, int], float]:
        if not options:
            return {}
        first = [option for option in options if option[0] == options[0][0]]
        needs = next((needs for _, needs, _ in first if needs), 0)
        if not needs:
            winners = {(tier, served) for tier, _, served in first}
            return dict.fromkeys(sorted(winners), 1 / len(winners))
        bit = needs & -needs
        holds, shares = odds[bit.bit_length() - 1], defaultdict[tuple[int, int], float](float)
        if_so = tuple((tier, needs & ~bit, served) for tier, needs, served in options)
        if_not = tuple(option for option in options if not option[1] & bit)
        for chance, rest in ((holds, if_so), (1 - holds, if_not)):
            for winner, share in expand(rest).items() if chance else ():
                shares[winner] += chance * share
        return shares

    return list(expand(tuple((k, *o) for k, tier in enumerate(tiers) for o in tier)).items())
