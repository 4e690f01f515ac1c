"""A policy's criteria and failures, as values on the solver's exchanges."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kepfair.fairness.compatible_pairs import compatible_pairs, counted_first
from kepfair.fairness.criteria import EXPECTED, SCORE, SCORE_DECIMALS, TRANSPLANTS, Measure
from kepfair.fairness.exchange_table import NOBODY, ExchangeTable, People
from kepfair.fairness.failures import Failures
from kepfair.fairness.members import membership
from kepfair.fairness.policy import Policy
from kepfair.fairness.program import Array
from kepfair.pool.model import Pool, Transplant
from kepfair.solver.model.exchanges import Exchanges
from kepfair.solver.model.graph import Graph, build_graph
from kepfair.solver.model.quotas import members_of
from kepfair.solver.model.values import Values

# More than any measure gives for one transplant, beside its score.
_MOST_A_TRANSPLANT = 4


def needs_scores(policy: Policy) -> bool:
    """Tell whether the policy looks at the transplants' scores."""
    return policy.utility == "score" or any(c.measure.needs_scores for c in policy.criteria)


def values_of(
    pool: Pool, patients: Sequence[str], policy: Policy, matchable: Sequence[str] | None = None
) -> Values:
    """Build the graph on these patients, with the values that the policy needs.

    A valuation is slow, so there is one only for failures, for members' balances, or for criteria
    that do not add up arc by arc. Only the `matchable` patients, by default all, need a PRA or
    their donors' ages. The patients of compatible pairs get the last vertices.
    """
    compatible = frozenset(compatible_pairs(pool, policy))
    caps = policy.max_cycle, policy.max_chain
    graph = build_graph(pool, counted_first(patients, compatible), *caps, needs_scores(policy))
    if compatible and graph.scores is not None:
        graph = replace(graph, scores=graph.scores * ~np.isin(graph.patients, list(compatible)))
    if policy.members is not None and policy.has_member_quotas:
        graph = replace(graph, members=_member_numbers(pool, policy.members, graph))
    is_plain = not policy.can_fail and all(c.measure.is_additive for c in policy.criteria)
    is_plain &= policy.max_imbalance is None
    needing = patients if matchable is None else matchable
    valuation = (
        None if is_plain else PolicyValuation(People(pool, needing, compatible), policy, graph)
    )
    return Values(graph, valuation, policy.utility == "score", compatible)


def measure_weights(values: Values, measure: Measure) -> Array:
    """Return the weights under which an outcome weighs a measure, in the measure's own units.

    They have the measure's sign, so that more is always better.
    """
    if measure is TRANSPLANTS:
        return values.counting
    if measure is EXPECTED:
        return values.unit * values.utility
    valuation = values.valuation
    total = valuation.measures.index(measure) if isinstance(valuation, PolicyValuation) else 0
    return measure.sign * _unit(measure, values.graph) * values.on_total(total)


def given_weights(values: Values, member: int) -> Array:
    """Return the weights under which an outcome weighs the kidneys that a member gives."""
    assert isinstance(values.valuation, PolicyValuation)
    return values.on_total(len(values.valuation.measures) + member)


def _member_numbers(pool: Pool, column: str, graph: Graph) -> Array:
    people = membership(pool, column)
    names = [people.patients[name] for name in graph.patients]
    names += [people.donors[donor.id] for donor in pool.altruists]
    return np.array([people.names.index(name) for name in names[: len(graph.arcs)]], dtype=int)


def _unit(measure: Measure, graph: Graph) -> float:
    return 1.0 if measure.is_count else graph.score_unit


class PolicyValuation:
    """This `Valuation` gives exchanges their chances under failures and their totals on criteria.

    It translates the solver's vertices into the pool's people, and leaves the values themselves to
    `Failures` and to each `Measure`. An exchange has several variants only where donors' ages
    count.

    Args:
        people: The pool as arrays.
        policy: The criteria, the failures and what f1 counts.
        graph: The graph whose exchanges, or those of a part of it, will be valued.

    Attributes:
        measures: What each total measures. EXPECTED here stands for the expected score. Under a
            limit on imbalance, a total for each member follows: the kidneys that it gives.
    """

    def __init__(self, people: People, policy: Policy, graph: Graph) -> None:
        self._people, self.can_fail = people, policy.can_fail
        self._failures = Failures(people, policy)
        first = EXPECTED if policy.utility == "score" and policy.can_fail else SCORE
        measures = [] if graph.scores is None else [first]
        measures += [c.measure for c in policy.criteria if c.measure not in (TRANSPLANTS, EXPECTED)]
        self.measures = tuple(dict.fromkeys(measures))
        self._units = np.array([_unit(measure, graph) for measure in self.measures])
        self.members = 0
        if policy.members is not None and policy.max_imbalance is not None:
            self.members = len(membership(people.pool, policy.members).names)
        is_whole = [measure.is_count for measure in self.measures] + [True] * self.members
        self.is_whole = np.array(is_whole, dtype=bool)
        self.tops = graph.n * np.append(1 + _MOST_A_TRANSPLANT / self._units, [1] * self.members)
        self.is_additive = not policy.has_recourse and all(m.is_additive for m in self.measures)
        # The best score is the best donor, unless ages count too.
        self._chooses_donors = any(measure.needs_ages for measure in self.measures)
        self._ranking = _ranking(policy, self.measures)
        self._donor = np.array([people.donor_number[t.donor] for t in graph.transplants])
        self._patient = np.array([people.patient_number[t.patient] for t in graph.transplants])

    def survival(self, graph: Graph) -> Array:
        patients = [self._people.patient_number[name] for name in graph.patients]
        altruists = np.full(len(graph.arcs) - graph.n, self._failures.stays)
        return np.append(self._failures.survival[patients], altruists)

    def variants(self, exchanges: Exchanges) -> Array:
        if not self._chooses_donors:
            return np.ones(len(exchanges.members), dtype=int)
        return np.bincount(self._choices(self._by_score(exchanges))[1])

    def evaluate(self, exchanges: Exchanges) -> tuple[Array, Array]:
        if self.members and not (self.can_fail or self.measures):
            return np.ones(len(exchanges.transplants[0])), self._given(exchanges)
        table = self._table(exchanges)
        chances, totals = self._evaluated(table)
        totals = totals / self._units
        if self.members:
            totals = np.hstack([totals, self._given(exchanges)])
        return chances[table.patients != NOBODY], totals

    def chosen(self, exchanges: Exchanges) -> Mapping[str, Transplant]:
        if not self._chooses_donors:
            return {}
        pool, table = self._people.pool, self._table(exchanges)
        numbers = np.column_stack([table.donors.ravel(), table.patients.ravel()]).tolist()
        ids = [(pool.donors[d].id, pool.patients[p].id) for d, p in numbers if p != NOBODY]
        return {patient: pool.transplant_by_ids[donor, patient] for donor, patient in ids}

    def _given(self, exchanges: Exchanges) -> Array:
        """Return, for each exchange, the kidneys that each member gives in it."""
        (rows, givers, _), count = exchanges.transplants, len(exchanges.members)
        cells = rows * self.members + members_of(exchanges.graph)[givers]
        return np.bincount(cells, minlength=count * self.members).reshape(count, self.members)

    def _evaluated(self, table: ExchangeTable) -> tuple[Array, Array]:
        """Return each row's chances, and its totals in the measures' own units."""
        chances, expected = self._failures.forecast(table)
        totals = [measure.value(table) if measure.value else expected for measure in self.measures]
        return chances, np.array(totals, dtype=float).reshape(len(totals), len(chances)).T

    def _table(self, exchanges: Exchanges) -> ExchangeTable:
        """Return the exchanges with the donors that their variants choose."""
        table = self._by_score(exchanges)
        if not self._chooses_donors:
            return table
        choices, origin = self._choices(table)
        rows = np.arange(len(table.donors))
        first, last = np.searchsorted(origin, rows), np.searchsorted(origin, rows, "right") - 1
        # A search may have changed an exchange and left the number of its old variant.
        return choices.take(np.minimum(first + exchanges.variants, last))

    def _by_score(self, exchanges: Exchanges) -> ExchangeTable:
        """Return the exchanges with the graph's own donors, in the order of `transplants`."""
        rows, tails, heads = exchanges.transplants
        places = np.arange(len(rows)) - np.searchsorted(rows, rows)
        shape = len(exchanges.members), max(2, places.max(initial=0) + 1)
        donors, patients = np.full(shape, NOBODY), np.full(shape, NOBODY)
        best = exchanges.graph.best[tails, heads]
        donors[rows, places], patients[rows, places] = self._donor[best], self._patient[best]
        return ExchangeTable(self._people, donors, patients, exchanges.is_chain, exchanges.reach)

    def _choices(self, table: ExchangeTable) -> tuple[ExchangeTable, Array]:
        """Return each row's choices of donors that no other beats, and the row of each choice.

        They are sorted by row, and within a row the best comes first.
        """
        choices, origin = table.with_every_donor()
        if len(origin) == len(table.donors):
            return choices, origin
        ranked, is_strict = self._ranking
        values = self._evaluated(choices)[1][:, ranked].round(SCORE_DECIMALS)
        order = np.lexsort([*-values.T[::-1], origin])
        origin, values = origin[order], values[order]
        is_beaten = np.zeros(len(order), dtype=bool)
        for distance in range(1, np.bincount(origin).max()):
            is_no_worse = is_strict or (values[:-distance] >= values[distance:]).all(axis=1)
            is_beaten[distance:] |= (origin[:-distance] == origin[distance:]) & is_no_worse
        return choices.take(order[~is_beaten]), origin[~is_beaten]


def _ranking(policy: Policy, measures: tuple[Measure, ...]) -> tuple[list[int], bool]:
    """Return the totals that a choice of donors can change, in the policy's order.

    Also tell whether that order settles the choice. It does unless a total with a tolerance comes
    before another.
    """
    f1 = [(measures[0], 0.0)] if policy.utility == "score" else []
    ranked = [
        (measures[0] if c.measure is EXPECTED else c.measure, c.tolerance)
        for c in policy.criteria
        if c.measure.needs_scores or (c.measure is EXPECTED and f1)
    ]
    ranked += f1
    is_strict = not any(tolerance for _, tolerance in ranked[:-1])
    return [measures.index(measure) for measure, _ in ranked], is_strict
