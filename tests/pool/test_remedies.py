"""Each remedy is made in turn, and every exchange of the changed pool is listed."""

from dataclasses import replace
from random import Random

import pytest

from kepfair import Donor, Patient, Policy, Pool, Transplant, solve
from kepfair.pool.remedies import remedies
from kepfair.reports.remedy_words import what_would_help
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, RIVALS, SCRIPT
from tests.truth import every_exchange, random_pool


def matched(pool, policy):
    return {t.patient for exchange in every_exchange(pool, policy) for t in exchange}


def with_donor(pool, owner, suited):
    donors = [*pool.donors, Donor("new", owner)]
    return Pool(pool.patients, donors, [*pool.compatibilities, Transplant("new", suited)])


def with_swap(pool, patient):
    own = next(donor.id for donor in pool.donors if donor.patient == patient)
    arcs = [*pool.compatibilities, Transplant("new", patient), Transplant(own, "newcomer")]
    return Pool(
        [*pool.patients, Patient("newcomer")], [*pool.donors, Donor("new", "newcomer")], arcs
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_remedy_is_named_if_and_only_if_it_works(seed):
    pool, dice = random_pool(seed), Random(seed)
    ruled_out = [ids for ids in pool.transplant_by_ids if dice.random() < 0.15]
    policy = Policy(max_cycle=dice.randrange(4), max_chain=dice.randrange(4), ruled_out=ruled_out)
    names = list(pool.patient_by_id)
    found = remedies(pool, names, policy.max_cycle, policy.max_chain, ruled_out)
    assert set(found) == set(names) - matched(pool, policy)
    words = what_would_help(pool, policy, found)
    for name, remedy in found.items():
        for field, cap in (("max_cycle", remedy.cycle_cap), ("max_chain", remedy.chain_cap)):
            working = (k for k in range(10) if name in matched(pool, replace(policy, **{field: k})))
            assert cap == next(working, None)
        for owner, suited in ((name, remedy.own_donor_to), (None, remedy.altruist_to)):
            assert set(suited) == {
                other
                for other in names
                if other != owner and name in matched(with_donor(pool, owner, other), policy)
            }
        is_hopeless = name not in matched(pool, replace(policy, max_cycle=9, max_chain=9))
        assert ("Longer cycles or chains alone would not" in words[name]) == is_hopeless
        if "a new pair" in words[name]:
            assert name in matched(with_swap(pool, name), policy)


@pytest.mark.parametrize(
    ("policy", "patient", "words"),
    [
        (
            Policy(),
            "alone",
            "An altruist who can give to them; or a new pair that can swap with them. "
            "Longer cycles or chains alone would not help.",
        ),
        (
            Policy(),
            SCRIPT,
            "Another donor of their own who can give to patient alone; or an altruist who can "
            "give to them or to patient alone. Longer cycles or chains alone would not help.",
        ),
        (
            Policy(max_cycle=2, max_chain=0),
            IMAGE,
            f"Allowing cycles of 3 patients; or another donor of their own who can give to "
            f"patient {HUB}; or allowing chains, with an altruist who can give to them.",
        ),
        (Policy(max_loss=0), FORMULA, "Relaxing the loss limit."),
        (Policy(must_match=[IMAGE]), FORMULA, "Relaxing the list of those who must be matched."),
    ],
)
def test_the_words(policy, patient, words):
    unmatchable = solve(RIVALS, replace(policy, concept="utilitarian")).unmatchable
    assert what_would_help(RIVALS, policy, unmatchable)[patient] == words
