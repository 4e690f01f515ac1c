"""Repairs against the rule in docs/verifying.md, applied to every plan there is."""

import hashlib
import random
from collections import Counter
from itertools import combinations

import pytest
from scipy.optimize import LinearConstraint, milp

from kepfair import Donor, Patient, Pool, Transplant, generate_pool
from kepfair.pool.plan import Exchange, Plan
from kepfair.repairs.lexicographic import Lexicographic
from kepfair.repairs.news import News
from kepfair.repairs.rule import repaired
from kepfair.solver.clock import Stopped

pytestmark = pytest.mark.slow


def every_plan(pool, max_cycle, max_chain):
    """Each plan as a tuple of exchanges, and each exchange as a tuple of transplants."""
    own = {donor.id: donor.patient for donor in pool.donors}
    exchanges, paths = [], [(t,) for t in pool.compatibilities]
    while paths:
        path = paths.pop()
        first, received = own[path[0].donor], [t.patient for t in path]
        if len(path) <= (max_chain if first is None else max_cycle):
            if first is None or received[-1] == first == min(received):
                exchanges.append(path)
            if received[-1] != first:
                onward = (t for t in pool.compatibilities if own[t.donor] == received[-1])
                paths += [(*path, t) for t in onward if t.patient not in received]
    plans = [((), frozenset())]
    for exchange in exchanges:
        people = {exchange[0].donor, *(t.patient for t in exchange)}
        plans += [((*plan, exchange), used | people) for plan, used in plans if not used & people]
    return [plan for plan, _ in plans]


def by_the_book(pool, plans, before, news, promised, seed):
    """The repaired plan's transplants, and how many plans the seed had to choose from."""
    willing = {d.patient for d in pool.donors if d.id not in news.withdrawn_donors}

    def is_off(t):
        is_gone = t.patient in news.withdrawn or t.patient not in willing
        return is_gone or t.donor in news.withdrawn_donors or (t.donor, t.patient) in news.failed

    def respects(plan, old):
        steps = old.transplants
        breaks = [k for k, t in enumerate(steps) if is_off(t)]
        if not breaks:
            return any(set(new) == set(steps) for new in plan)
        start = steps[: breaks[0]] if old.kind == "chain" else ()
        return not start or any(new[: len(start)] == start for new in plan)

    def digest(text):
        return hashlib.sha256(f"{seed}:{text}".encode()).hexdigest()

    allowed = [
        {t.patient: t for exchange in plan for t in exchange}
        for plan in plans
        if not any(is_off(t) for exchange in plan for t in exchange)
        and all(respects(plan, old) for old in before.exchanges)
    ]
    most = max((len(promised & plan.keys()), len(plan)) for plan in allowed)
    tied = [plan for plan in allowed if (len(promised & plan.keys()), len(plan)) == most]
    order = sorted(pool.patient_by_id, key=digest)
    best = min(
        tied,
        key=lambda plan: (
            [name not in plan for name in order],
            [digest(f"{name}:{plan[name].donor}") for name in order if name in plan],
        ),
    )
    return set(best.values()), len(tied)


def small_pool(dice):
    names = [f"P{k}" for k in range(dice.randint(4, 8))]
    donors = [Donor(f"D{name}", name) for name in names]
    donors += [Donor(f"{x}{name}", name) for name in names for x in "EF" if dice.random() < 0.15]
    donors += [Donor(f"A{k}") for k in range(dice.randint(0, 2))]
    density = dice.uniform(1.5, 3) / len(names)
    arcs = [
        Transplant(donor.id, name)
        for donor in donors
        for name in names
        if donor.patient != name and dice.random() < density
    ]
    return Pool(map(Patient, names), donors, arcs)


def some_news(dice, plan, pool):
    steps = plan.transplants or pool.compatibilities
    failed = [(t.donor, t.patient) for t in dice.sample(steps, min(len(steps), dice.randint(0, 2)))]
    return News(
        failed,
        [patient.id for patient in pool.patients if dice.random() < 0.04],
        [donor.id for donor in pool.donors if dice.random() < 0.06],
    )


def as_plan(exchanges):
    return Plan(tuple(Exchange("chain" if e[0].donor[0] == "A" else "cycle", e) for e in exchanges))


@pytest.mark.parametrize("caps", [(3, 3), (2, 1), (3, 0), (0, 4), (4, 2), (6, 9)], ids=str)
def test_a_repair_and_its_repair_are_those_of_the_rule(caps):
    seen = Counter()
    for number in range(60):
        dice = random.Random(f"{caps} {number}")
        pool = small_pool(dice)
        plans = every_plan(pool, *caps)
        plan = as_plan(max(dice.choices(plans, k=4), key=lambda plan: sum(map(len, plan))))
        news, promised = News(), set()
        for _ in range(2):
            news += some_news(dice, plan, pool)
            promised |= plan.patients
            due, ties = by_the_book(pool, plans, plan, news, promised, str(number))
            mended = repaired(plan, news.remaining(pool), caps, promised, str(number))
            assert set(mended.transplants) == due, number
            seen["ties"] += ties > 1
            seen["chains that go on"] += any(
                old.kind == "chain"
                and old.transplants[0] == new.transplants[0]
                and not set(new.transplants) <= set(old.transplants)
                for old in plan.exchanges
                for new in mended.exchanges
            )
            plan = mended
    assert seen["ties"] >= 5 and (seen["chains that go on"] or caps[1] < 2)


def test_the_seed_gives_rivals_an_even_chance_whatever_their_ids_or_donors():
    """The hub can swap with any one of three, and "a" has three donors who suit it."""
    donors = [
        Donor(f"{name}{k}", name)
        for name, n in zip("habc", (1, 3, 1, 1), strict=True)
        for k in range(n)
    ]
    arcs = [Transplant("h0", name) for name in "abc"]
    arcs += [Transplant(donor.id, "h") for donor in donors[1:]]
    pools = [Pool(map(Patient, "habc"[::way]), donors[::way], arcs[::way]) for way in (1, -1)]
    wins = Counter()
    for seed in map(str, range(150)):
        first, second = (repaired(Plan(), pool, (3, 3), (), seed) for pool in pools)
        assert first == second
        wins.update(first.patients)
    assert wins["h"] == 150 and all(35 <= wins[name] <= 65 for name in "abc")


class EveryStepByMilp:
    """The search without its short cuts: another program solves each objective from nothing."""

    def __init__(self, rows, low, high, clock):
        self.rows = [LinearConstraint(rows, low, high)]

    def maximise(self, values, is_single=False):
        self.best = milp(-values, constraints=self.rows, integrality=1, bounds=(0, 1)).x.round()
        self.rows.append(LinearConstraint(values, values @ self.best))

    def chosen(self):
        return self.best.nonzero()[0].tolist()


def test_the_answer_does_not_depend_on_the_search(monkeypatch):
    """Swaps among equals make odd loops, which the linear relaxation cannot settle."""
    outcomes, search = set(), Lexicographic._search

    def noted(*args):
        outcomes.add(found := search(*args))
        return found

    monkeypatch.setattr(Lexicographic, "_search", noted)
    names = [f"P{k}" for k in range(17)]
    for seed in range(6):
        dice = random.Random(seed)
        swaps = [pair for pair in combinations(names[6:], 2) if dice.random() < 0.25]
        swaps += [*combinations(names[:3], 2), *combinations(names[3:6], 2)]
        arcs = [Transplant(*pair[::way]) for pair in swaps for way in (1, -1)]
        pool = Pool(map(Patient, names), [Donor(name, name) for name in names], arcs)
        problem = Plan(), pool, (2 + seed % 3, 0), names[:5], "dice"
        ours = repaired(*problem)
        with monkeypatch.context() as patch:
            patch.setattr("kepfair.repairs.rule.Lexicographic", EveryStepByMilp)
            assert repaired(*problem) == ours
    assert outcomes == {True, False}


def test_a_repair_can_be_cancelled():
    with pytest.raises(Stopped):
        repaired(Plan(), generate_pool(26, 1, seed=0), (3, 2), (), "dice", cancel=lambda: True)
