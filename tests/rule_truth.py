"""Criteria and failures from their definitions, one exchange and one outcome at a time.

It shares no code with kepfair.
"""

import itertools
import math
from collections import Counter
from functools import cache


def own_scores(pool, policy):
    """For the patient of each compatible pair, the scores of their own donors' kidneys."""
    scores = {}
    for donor in pool.donors if policy.compatible_pairs else ():
        if fact := donor.matching_facts.get("compatible with own patient"):
            scores.setdefault(donor.patient, []).append(None if fact == "yes" else float(fact))
    return scores


def usable(pool, policy):
    """The transplants that are not ruled out, and that a compatible pair would not turn down."""
    own = own_scores(pool, policy)

    def is_taken(t):
        answer = pool.patient_by_id[t.patient].attributes.get("agrees_to_exchange")
        if None in own[t.patient]:
            return answer == "yes"
        gains = [t.score - score for score in own[t.patient]]
        return answer != "no" and min(gains) > 0 and min(gains) >= policy.better_by

    arcs = [t for t in pool.compatibilities if (t.donor, t.patient) not in policy.ruled_out]
    if policy.barred:
        bars = [set(pair) for pair in policy.barred]
        arcs = [t for t in arcs if set(between(pool, policy, t)) not in bars]
    return [t for t in arcs if t.patient not in own or is_taken(t)]


def between(pool, policy, transplant):
    """The member that gives, and the one that receives."""
    donor = pool.donor_by_id[transplant.donor]
    people = pool.patient_by_id.get(donor.patient, donor), pool.patient_by_id[transplant.patient]
    return tuple(person.attributes[policy.members] for person in people)


class RuleTruth:
    """An exchange is a tuple of transplants in giving order, and a plan a set of transplants."""

    def __init__(self, pool, policy, exchanges):
        self.pool, self.policy, self.exchanges = pool, policy, exchanges
        self.own = {d.id: d.patient for d in pool.donors}
        self.arcs = {(t.donor, t.patient) for t in usable(pool, policy)}
        self.compatible = set(own_scores(pool, policy))
        self.forecast, self.split = cache(self.forecast), cache(self.split)

    def counted(self, transplants):
        return [t for t in transplants if t.patient not in self.compatible]

    def narrowed(self, plans):
        """The plans that the criteria allow, and the best on each."""
        bests = []
        for criterion in self.policy.criteria if plans else ():
            sign = -1 if criterion.name == "three-ways" else 1
            totals = [sign * self.total(plan, criterion.name) for plan in plans]
            best = max(totals)
            room = criterion.tolerance * (abs(best) / 100 if criterion.percent else 1)
            plans = [
                p for p, total in zip(plans, totals, strict=True) if total >= best - room - 1e-6
            ]
            bests.append(sign * best)
        return plans, bests

    def split(self, plan):
        """A plan's exchanges."""
        onward, left, found = {self.own[t.donor]: t for t in plan}, set(plan), []
        starts = [t for t in plan if self.own[t.donor] is None]
        for start in (*starts, *sorted(plan, key=lambda t: self.own[t.donor] or "")):
            steps = []
            while start in left:
                left.remove(start)
                steps.append(start)
                start = onward.get(start.patient)
            found += [tuple(steps)] * bool(steps)
        return found

    def total(self, plan, name):
        return sum(self.value(exchange, name) for exchange in self.split(plan))

    def chances(self, plan):
        return {p: z for e in self.split(plan) for p, z in self.forecast(e)[0].items()}

    @property
    def smallest_chance(self):
        return min(self.forecast(e)[0][t.patient] for e in self.exchanges for t in self.counted(e))

    def is_chain(self, exchange):
        return self.own[exchange[0].donor] is None

    def value(self, exchange, name):
        width = len(exchange) + self.is_chain(exchange)
        if name == "expected":
            return self.forecast(exchange)[1]
        if not self.counted(exchange):
            return 0
        if name == "uk-score":
            return self.value(exchange, "score") + self.age_points(exchange)
        return {
            "transplants": len(self.counted(exchange)),
            "score": sum(t.score or 0 for t in self.counted(exchange)),
            "back-arcs": self.back_arcs(exchange),
            "two-ways": int(width == 2 or self.back_arcs(exchange) > 0),
            "three-ways": int(width == 3),
        }[name]

    def donors_of(self, patient):
        return [donor for donor, own in self.own.items() if own == patient]

    def back_arcs(self, exchange):
        def gives(q, p):
            return any((donor, p) in self.arcs for donor in self.donors_of(q))

        if self.is_chain(exchange) and len(exchange) == 2:
            first, second = exchange
            skips = (first.donor, second.patient) in self.arcs
            return 1 + skips + gives(second.patient, first.patient)
        if not self.is_chain(exchange) and len(exchange) == 3:
            return sum(gives(t.patient, self.own[t.donor]) for t in exchange)
        return 0

    def age_points(self, exchange):
        def points(first, second):
            ages = (float(self.pool.donor_by_id[d].attributes["age"]) for d in (first, second))
            gap = abs(next(ages) - next(ages))
            return 3 * (gap <= 20) + round((70 - gap) ** 2 / 100_000, 5)

        giving = {self.own[t.donor]: [t.donor] for t in exchange}
        return sum(
            max(points(t.donor, d) for d in giving.get(t.patient) or self.donors_of(t.patient))
            for t in self.counted(exchange)
        )

    def rate(self, patient):
        if self.policy.failure != "pra":
            return self.policy.failure
        pra = self.pool.patient_by_id[patient].pra
        return [rate for start, rate in self.policy.failure_bands if start <= pra][-1]

    def people(self, exchange):
        return {self.own[t.donor] or t.donor for t in exchange} | {t.patient for t in exchange}

    def f1(self, exchange):
        return self.value(exchange, "score" if self.policy.utility == "score" else "transplants")

    def options(self, planned):
        """What could go ahead in the place of this exchange."""
        if self.policy.recourse == "internal":
            return [e for e in self.exchanges if self.people(e) <= self.people(planned)]
        return [planned[:k] for k in range(1, len(planned)) if self.is_chain(planned)]

    def worth(self, exchange, name):
        """A criterion's value of an exchange that has not failed. More is better."""
        if not exchange:
            return 0
        if name == "expected":
            return self.f1(exchange)
        return self.value(exchange, name) * (-1 if name == "three-ways" else 1)

    def going_ahead(self, planned, options, holds):
        """The exchanges of which one goes ahead, each as likely, if just these events hold."""
        left = [e for e in (planned, *options) if holds >= {*e, *self.people(e)}]
        if not left or left[0] == planned:
            return left[:1]

        if self.policy.recourse == "none":
            return [max(left, key=len)]
        left.append(())  # To do nothing is a plan too.
        for criterion in self.policy.criteria:
            values = [self.worth(e, criterion.name) for e in left]
            room = criterion.tolerance * (abs(max(values)) / 100 if criterion.percent else 1)
            left = [e for e, v in zip(left, values, strict=True) if v >= max(values) - room - 1e-9]
        if not (left := [e for e in left if e]):
            return []

        def rank(e):
            patients = [t.patient for t in e]
            is_start = self.is_chain(e) and patients == [t.patient for t in planned[: len(e)]]
            return round(self.f1(e), 9), is_start

        best = max(map(rank, left))
        by_patients = {frozenset(t.patient for t in e): e for e in left if rank(e) == best}
        return list(by_patients.values())

    def forecast(self, planned):
        """Each patient's chance and the expected f1, over every outcome."""
        if not self.policy.failure and not self.policy.dropout:
            return {t.patient: 1 for t in planned}, self.f1(planned)
        options = self.options(planned)
        odds = {t: 1 - self.rate(t.patient) for e in (planned, *options) for t in e}
        odds |= dict.fromkeys(self.people(planned), 1 - self.policy.dropout)
        chances, f1 = Counter(), 0.0
        for outcome in itertools.product(*([True, False][: 1 + (p < 1)] for p in odds.values())):
            events = list(zip(odds, outcome, strict=True))
            share = math.prod(odds[e] if holds else 1 - odds[e] for e, holds in events)
            winners = self.going_ahead(planned, options, {e for e, holds in events if holds})
            for winner in winners:
                chances.update({t.patient: share / len(winners) for t in winner})
                f1 += share / len(winners) * self.f1(winner)
        return chances, f1
