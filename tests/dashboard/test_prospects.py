from itertools import pairwise, permutations
from random import Random

import pytest

from kepfair.pool.generator import generate_pool
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.pool.plan import Plan, plan_faults
from kepfair.pool.prospects import prospects


def random_pool(random):
    names = [str(k) for k in range(6)]
    donors = [Donor(f"d{n}{k}", n) for n in names for k in range(random.choice([1, 1, 2]))]
    donors += [Donor(name) for name in names[: random.randrange(3)]]
    arcs = [(d.id, n) for d in donors for n in names if d.patient != n and random.random() < 0.25]
    return Pool(map(Patient, names), donors, [Transplant(*arc) for arc in arcs])


def every_exchange(pool, max_cycle, max_chain):
    """Each as (altruist or None, patients in order, the donors who can give to the last)."""

    def donors(giver, taker):
        own = [d.id for d in pool.donors if d.patient == giver]
        return {name for name in own if (name, taker) in pool.transplant_by_ids}

    for size in range(1, max(max_cycle, max_chain) + 1):
        for line in permutations(pool.patient_by_id, size):
            steps = [donors(*step) for step in pairwise(line)]
            if all(steps) and size <= max_cycle and donors(line[-1], line[0]):
                yield None, line, steps[-1]
            for altruist in donors(None, line[0]) if all(steps) and size <= max_chain else ():
                yield altruist, line, steps[-1] if steps else {altruist}


@pytest.mark.parametrize("seed", range(40))
def test_prospects_match_a_listing_of_every_exchange(seed):
    random = Random(seed)
    pool, caps = random_pool(random), (random.randrange(5), random.randrange(5))
    exchanges = list(every_exchange(pool, *caps))
    usable = {
        name: set().union(*(donors for _, line, donors in exchanges if line[-1] == name))
        for name in pool.patient_by_id
    }
    for patient in pool.patient_by_id:
        found = prospects(pool, patient, *caps)
        listed = [
            (
                e.transplants[0].donor if e.kind == "chain" else None,
                tuple(t.patient for t in e.transplants),
            )
            for e in found.cycles + found.chains
        ]
        expected = [(start, line) for start, line, _ in exchanges if line[-1] == patient]
        assert sorted(listed, key=str) == sorted(expected, key=str)
        assert found.all_listed
        assert not any(
            any(plan_faults(Plan((e,)), pool, *caps)) for e in found.cycles + found.chains
        )
        assert set(found.donors) == usable[patient]
        lines = [[f"altruist {start}", *line] if start else line for start, line in expected]
        steps = {step for line in lines for step in pairwise(line)}
        needed = {giver for giver, _ in steps}
        rivals = {
            (name, donor)
            for name in usable.keys() - {patient}
            for donor in usable[name]
            if (giver := pool.donor_by_id[donor].patient or f"altruist {donor}") in needed
            and ((giver, name) not in steps or (giver, patient) in steps)
        }
        assert {(name, d) for name, donors in found.rivals.items() for d in donors} == rivals


def test_a_big_pool_is_cut_short_and_says_so():
    pool = generate_pool(120, 10, seed=1)
    easiest = min(pool.patients, key=lambda patient: patient.pra).id
    found = prospects(pool, easiest, 12, 12, limit=20)
    assert not found.all_listed
    assert len(found.chains) == len(found.rivals) == 20
    assert found.rivals_unchecked > 0
    lengths = [len(chain.transplants) for chain in found.chains]
    assert lengths == sorted(lengths)
