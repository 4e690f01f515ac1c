"""An independent truth for small pools: every plan is listed, and one program is solved over all.

It shares no code with the solver.
"""

import random
import warnings
from collections import Counter
from functools import cached_property

import cvxpy as cp
import numpy as np

from kepfair import Donor, Patient, Policy, Pool, Transplant
from tests.rule_truth import RuleTruth, between, own_scores, usable


def random_pool(seed, patients=(4, 9)):
    """A small pool with scores, PRA, centres, altruists and some patients with two donors."""
    dice = random.Random(seed)
    people = [
        Patient(
            f"P{k}",
            dice.choice("OAB"),
            dice.choice([5, 45, 80, 95]),
            {"centre": "North" if k % 2 else "South", "waiting": str(dice.randint(0, 9))},
        )
        for k in range(dice.randint(*patients))
    ]
    donors = [Donor(f"D{k}", p.id) for k, p in enumerate(people)]
    donors += [Donor(f"E{k}", p.id) for k, p in enumerate(people) if dice.random() < 0.2]
    donors += [Donor(f"A{k}") for k in range(dice.choice([0, 0, 1, 1, 2]))]
    density = dice.uniform(1.2, 2.6) / len(people)
    arcs = [
        Transplant(d.id, p.id, dice.randint(0, 9))
        for d in donors
        for p in people
        if d.patient != p.id and dice.random() < density
    ]
    return Pool(people, donors, arcs)


def every_exchange(pool, policy):
    """Each cycle and chain, as a tuple of transplants."""
    own = {d.id: d.patient for d in pool.donors}
    arcs = usable(pool, policy)
    found, paths = [], [(t,) for t in arcs]
    while paths:
        path = paths.pop()
        first, received = own[path[0].donor], [t.patient for t in path]
        cap = policy.max_chain if first is None else policy.max_cycle
        if len(path) > cap:
            continue
        if first is None or (received[-1] == first == min(received)):
            found.append(path)
        if received[-1] != first:
            onward = (t for t in arcs if own[t.donor] == received[-1] and t.patient not in received)
            paths += [(*path, t) for t in onward]
    return found


def every_plan(pool, policy):
    """Each plan that the policy allows, as a set of transplants."""
    plans = [frozenset()]
    for exchange in every_exchange(pool, policy):
        patients, donors = {t.patient for t in exchange}, {t.donor for t in exchange}
        plans += [
            plan | set(exchange)
            for plan in plans
            if not any(t.patient in patients or t.donor in donors for t in plan)
        ]
    if policy.members:
        plans = within_quotas(pool, policy, plans)
    if policy.maximal and policy.members:
        known, cycles = set(plans), [set(e) for e in every_exchange(pool, policy)]
        cycles = [e for e in cycles if all(pool.donor_by_id[t.donor].patient for t in e)]
        # A chain grows by one transplant at a time.
        more = [*cycles, *({t} for t in pool.compatibilities)]
        plans = [p for p in plans if not any(p.isdisjoint(e) and p | e in known for e in more)]
    elif policy.maximal:
        tops = []
        for plan in sorted(plans, key=len, reverse=True):
            if not any(plan < top for top in tops):
                tops.append(plan)
        plans = tops
    plans = [plan for plan in plans if set(policy.must_match) <= {t.patient for t in plan}]
    rule = RuleTruth(pool, policy, every_exchange(pool, policy))
    plans = rule.narrowed(plans)[0]
    if policy.max_loss is not None and plans:
        most = max(len(rule.counted(plan)) for plan in plans)
        plans = [plan for plan in plans if len(rule.counted(plan)) >= most - policy.max_loss]
    return plans


def received(pool, policy, plan):
    """Each member's transplants, without those of compatible pairs."""
    own = own_scores(pool, policy)
    return Counter(between(pool, policy, t)[1] for t in plan if t.patient not in own)


def most_among(pool, policy, members):
    """The most transplants among the people of these members."""
    names = ("max_cycle", "max_chain", "ruled_out", "compatible_pairs", "better_by")
    plans = every_plan(pool, Policy(**{name: getattr(policy, name) for name in names}))
    own = (p for p in plans if all(set(between(pool, policy, t)) <= set(members) for t in p))
    return max(received(pool, policy, plan).total() for plan in own)


def alone(pool, policy):
    people = (*pool.patients, *pool.altruists)
    return {
        m: most_among(pool, policy, [m]) for m in {p.attributes[policy.members] for p in people}
    }


def within_quotas(pool, policy, plans):
    promised = alone(pool, policy) if policy.no_member_loses == "every-plan" else {}
    before, limit = Counter(dict(policy.balances)), policy.max_imbalance

    def keeps(plan):
        steps = [between(pool, policy, t) for t in plan]
        gave, got = Counter(a for a, _ in steps), Counter(b for _, b in steps)
        for m in () if limit is None else gave + got:
            after = before[m] + gave[m] - got[m]
            if abs(after) > limit and not (after * before[m] > 0 and abs(after) <= abs(before[m])):
                return False
        is_served = received(pool, policy, plan) >= Counter(promised)
        return is_served and all(got[m] <= most for m, most in policy.capacities)

    return list(filter(keeps, plans))


class Truth:
    def __init__(self, pool, policy):
        self.pool, self.policy = pool, policy
        self.plans = every_plan(pool, policy)
        self.rule, worth = RuleTruth(pool, policy, every_exchange(pool, policy)), {}
        self.promised = alone(pool, policy) if policy.no_member_loses == "average" else {}
        served = {t.patient for plan in self.plans for t in self.rule.counted(plan)}
        self.matchable = [p.id for p in pool.patients if p.id in served]
        for plan in self.plans:
            chances = tuple(round(self.rule.chances(plan).get(p, 0), 14) for p in self.matchable)
            got = received(pool, policy, plan) if self.promised else {}
            key = (*chances, *(got[member] for member in self.promised))
            worth[key] = max(self.rule.total(plan, "expected"), worth.get(key, 0))
        if not self.matchable:
            return
        shares = cp.Variable(len(worth), nonneg=True)
        chances, got = np.split(np.array(list(worth), dtype=float).T, [len(self.matchable)])
        self.z = chances @ shares
        cells = [pool.patient_by_id[p].attributes for p in self.matchable]
        claims = np.array([float(cell[policy.claims]) if policy.claims else 1 for cell in cells])
        self.w = claims / claims.mean()
        self.f1 = np.array(list(worth.values()), dtype=float) @ shares
        self.rules = [cp.sum(shares) == 1]
        self.rules += [
            row @ shares >= k for row, k in zip(got, self.promised.values(), strict=True)
        ]
        for floor in policy.floors:
            self.rules.append(self.members(floor) @ self.z >= floor.transplants)

    def members(self, floor):
        people = [self.pool.patient_by_id[name] for name in self.matchable]
        cells = [{"blood_group": p.blood_group, **p.attributes} for p in people]
        return np.array([cell[floor.attribute] == floor.value for cell in cells], dtype=float)

    def is_feasible(self):
        if not self.plans or not self.matchable:
            least = [*(f.transplants for f in self.policy.floors), *self.promised.values()]
            return bool(self.plans) and not any(least)
        worst = self.best(cp.min(self.z))
        return worst > (1e-7 if self.policy.concept == "nash" else -1)

    @cached_property
    def f2(self):
        concept, z = self.policy.concept, self.z
        if concept == "if":
            return -cp.sum(cp.abs(z - self.w * cp.sum(z) / len(self.matchable)))
        if concept == "aristotle":
            return np.array([self.priority(name) for name in self.matchable], dtype=float) @ z
        return {
            "rawls": cp.min(z / self.w),
            "nash": self.w @ cp.log(z),
            "utilitarian": 0 * self.f1,
        }[concept]

    def priority(self, name):
        patient, priority = self.pool.patient_by_id[name], self.policy.priority
        if priority.column:
            return float(patient.attributes[priority.column])
        if priority.blood_group:
            return patient.blood_group == priority.blood_group
        return name in priority.patients if priority.patients else patient.pra >= priority.pra

    def best(self, objective, *held):
        problem = cp.Problem(cp.Maximize(objective), [*self.rules, *held])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if problem.is_lp():
                return problem.solve(solver="HIGHS")
            tight = {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}
            return problem.solve(solver="CLARABEL", max_step_fraction=0.9, **tight)

    @cached_property
    def ideal(self):
        return self.best(self.f1), self.best(self.f2)

    @cached_property
    def reference(self):
        if self.policy.concept == "nash":
            return 0, self.w @ np.log(self.w * self.rule.smallest_chance / len(self.matchable))
        i1, i2 = self.ideal
        return self.best(self.f1, self.f2 >= i2 - 1e-10), self.best(self.f2, self.f1 >= i1 - 1e-10)

    def optimum(self, scheme, weights):
        """The scheme's (f1, f2)."""
        (i1, i2), (d1, d2), (w1, w2) = self.ideal, self.reference, weights
        is_nash = self.policy.concept == "nash"
        if scheme == "single" or i1 - d1 < 1e-6 or i2 - d2 < 1e-6:
            if not is_nash:
                return d1, i2
            self.best(self.f2)
            return self.best(self.f1, self.z >= self.z.value - 1e-7), i2
        gains = (self.f1 - d1) / (i1 - d1), (self.f2 - d2) / (i2 - d2)
        if scheme == "nswp":
            self.best(w1 * cp.log(gains[0]) + w2 * cp.log(gains[1]))
        else:
            top = self.best(total := w1 * gains[0] + w2 * gains[1])
            if not is_nash:
                self.best(self.f1, total >= top - 1e-10)
        return float(self.f1.value), float(self.f2.value)

    def evenest(self, f1, f2):
        self.best(-cp.sum_squares(self.z), self.f1 >= f1 - 1e-8, self.f2 >= f2 - 1e-9)
        return dict(zip(self.matchable, self.z.value, strict=True))

    def leximin(self):
        """By the sums of the k smallest chances, which needs no duals."""
        held, shares = [], self.z / self.w
        for k in range(1, len(self.matchable) + 1):
            total = cp.sum_smallest(shares, k) if k < len(self.matchable) else cp.sum(shares)
            held.append(total >= self.best(total, *held) - 1e-9)
        utility = self.best(self.f1, *held)
        return dict(zip(self.matchable, self.z.value, strict=True)), utility
