"""Small histories, and a replay of them that lists every plan and shares no code with ours."""

import random
from dataclasses import replace
from functools import partial

from kepfair import Donor, Patient, Pool, Transplant
from kepfair.pool.history import History, Stay
from tests.truth import every_exchange

ROUNDS = 5


def small_history(seed):
    """Scores are so fine that the best plan is unique."""
    dice = random.Random(seed)
    patients = [Patient(f"P{k}", dice.choice("OAB"), dice.choice([0, 60, 97])) for k in range(14)]
    donors = [Donor(f"D{k}", p.id, "O") for k, p in enumerate(patients)]
    donors += [Donor(f"E{k}", p.id, "A") for k, p in enumerate(patients) if dice.random() < 0.2]
    donors += [Donor(f"A{k}", None, "O") for k in range(3)]
    arcs = [
        Transplant(d.id, p.id, round(1 + 9 * dice.random(), 4))
        for d in donors
        for p in patients
        if d.patient != p.id and dice.random() < 0.27
    ]

    def stay():
        first = dice.randrange(ROUNDS)
        away = frozenset(r for r in range(ROUNDS) if dice.random() < 0.1)
        return Stay(first, first + dice.randint(1, 4), away)

    return History(
        Pool(patients, donors, arcs),
        {p.id: stay() for p in patients},
        {d.id: stay() for d in donors if d.patient is None},
        frozenset((t.donor, t.patient) for t in arcs if dice.random() < 0.3),
        ROUNDS,
    )


def history_of(arcs, stays, failing=()):
    """Pair k is the donor Dk and the patient Pk, and A1 is an altruist."""
    names = [name for name in stays if name[0] == "P"]
    donors = [Donor(f"D{name[1:]}", name) for name in names]
    donors += [Donor(name) for name in stays if name[0] == "A"]
    pool = Pool(map(Patient, names), donors, [Transplant(*arc.split(), 1) for arc in arcs])
    own = [{n: Stay(*s) for n, s in stays.items() if n[0] == kind} for kind in "PA"]
    return History(pool, *own, frozenset(tuple(arc.split()) for arc in failing))


def best_plan(patients, donors, arcs, policy, allowed=None):
    names = {donor.id for donor in donors}
    pool = Pool(
        patients, donors, [t for t in arcs if t.donor in names and Patient(t.patient) in patients]
    )
    plans = [[]]
    for exchange in every_exchange(pool, policy):
        people = {name for t in exchange for name in (t.donor, t.patient)}
        free = [p for p in plans if not any({t.donor, t.patient} & people for e in p for t in e)]
        plans += [[*plan, exchange] for plan in free]
    plans = allowed(plans) if allowed else plans
    return max(plans, key=lambda plan: sum(t.score for exchange in plan for t in exchange))


def true_replay(history, policy, recourse, bridges=False, allowed=None):
    """Each round's transplants under the highest score. Bridge donors never leave.

    Given the earlier rounds and all of a round's plans, `allowed` returns those that may be drawn.
    """
    arcs, done, staying, rounds = set(history.pool.compatibilities), set(), set(), []
    own = history.pool.donor_by_id

    def is_here(stay, number):
        return stay.arrival <= number < stay.departure and number not in stay.away

    def attempt(patients, donors, allowed=None):
        plan, went = best_plan(patients, donors, arcs, policy, allowed), []
        failed = {t for e in plan for t in e if (t.donor, t.patient) in history.failing}
        arcs.difference_update(failed)
        for exchange in plan:
            is_chain = next(d for d in donors if d.id == exchange[0].donor).patient is None
            passed = next((k for k, t in enumerate(exchange) if t in failed), len(exchange))
            if passed == len(exchange) or (recourse == "none" and is_chain and passed):
                went.append((is_chain, exchange[:passed]))
            elif recourse == "internal":
                names = {t.patient for t in exchange}
                theirs = [d for d in donors if d.patient in names or d.id == exchange[0].donor]
                went += attempt([Patient(name) for name in names], theirs)
        return went

    for number in range(history.rounds):
        here = {n for n, s in history.patient_stays.items() if is_here(s, number)} - done
        gifts = {n for n, s in history.donor_stays.items() if is_here(s, number)} - done
        donors = [d for d in own.values() if d.patient in here or d.id in gifts]
        donors += [replace(own[name], patient=None) for name in staying - done]
        went = attempt(
            [Patient(name) for name in here], donors, allowed and partial(allowed, rounds)
        )
        rounds.append(sorted((t.donor, t.patient) for _, e in went for t in e))
        done |= {name for pair in rounds[-1] for name in pair}
        for last in (e[-1].patient for is_chain, e in went if is_chain and bridges):
            theirs = [d.id for d in own.values() if d.patient == last]
            reach = [sum(t.donor == d and t.patient in here - done for t in arcs) for d in theirs]
            staying.add(theirs[reach.index(max(reach))])
    return rounds
