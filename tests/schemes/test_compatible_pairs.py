"""Compatible pairs against a listing of all plans."""

import random
from dataclasses import replace

import pytest

from kepfair import CurrentRule, Policy, Pool, Transplant, preset
from kepfair.fairness.concepts import CONCEPTS
from kepfair.pool.own_donors import AGREES, giving_to_own
from kepfair.solver.model import columns as listed
from kepfair.solver.params import Params, PricingParams
from tests.rule_truth import own_scores
from tests.schemes.test_brute_force import OPTIONS, cases, seeds, with_option
from tests.schemes.test_rules_brute_force import (
    CAPS,
    PIECES,
    aged_pool,
    check_concepts,
    with_piece,
)


def mixed_pool(seed, scored=True):
    """About a third of its pairs are compatible, and some of those say yes or no."""
    dice, pool = random.Random(seed), aged_pool(seed, (6, 8))
    chosen = dice.sample(list(pool.patient_by_id), dice.randint(1, 3))
    answers = {name: dice.choice(["yes"] * 4 + ["no"] + [""] * 4 * scored) for name in chosen}
    return Pool(
        [
            replace(p, attributes={**p.attributes, AGREES: answers.get(p.id, "")})
            for p in pool.patients
        ],
        [
            giving_to_own(d, dice.randint(0, 4) if scored else None) if d.patient in chosen else d
            for d in pool.donors
        ],
        [t if scored else Transplant(t.donor, t.patient) for t in pool.compatibilities],
    )


def check(seed, pieces=(), options=(), concepts=CONCEPTS, scored=True, fields=(), **tuning):
    dice = random.Random(f"compatible {seed} {pieces} {options}")
    pool = mixed_pool(dice.random(), scored)
    max_cycle, max_chain = dice.choice(CAPS[:2] if "recourse" in pieces else CAPS)
    margin = dice.choice([0, 0, 2]) * scored
    base = Policy("utilitarian", max_cycle=max_cycle, max_chain=max_chain)
    base = replace(base, compatible_pairs=True, better_by=margin, **dict(fields))
    for piece in pieces:
        base = with_piece(base, piece, dice)
    for option in options:
        base = with_option(base, option, pool, dice)
    base = replace(base, must_match=sorted(set(base.must_match) - set(own_scores(pool, base))))
    check_concepts(pool, base, concepts, dice, **tuning)


@pytest.mark.parametrize("scored", [True, False])
@pytest.mark.parametrize("seed", seeds(3, quick=1))
def test_every_concept(seed, scored):
    check(seed, scored=scored)


@pytest.mark.parametrize("option", cases(OPTIONS, quick=["max_loss"]))
def test_each_option(option):
    check(0, options=[option])


@pytest.mark.parametrize("piece", cases(PIECES, quick=["failure"]))
def test_each_piece_of_a_programmes_rule(piece):
    check(0, [piece])


@pytest.mark.parametrize("seed", seeds(6, quick=1))
def test_criteria_under_safeguards_and_against_a_current_rule(seed):
    current = {"current": CurrentRule.of(preset("uk"))}
    check(seed, PIECES[: 1 + seed % 2], ["maximal", "max_loss"], ["rawls"], fields=current)


@pytest.mark.slow
def test_the_papers_method_and_the_compiled_tiers():
    check(0, method="paper")
    check(1, options=["max_loss"], params=Params(pricing=PricingParams(compiled_from=0)))


@pytest.mark.parametrize("seed", seeds(3))
def test_failing_chains_in_segments(monkeypatch, seed):
    monkeypatch.setattr(listed, "_segment_length", lambda *_: 1)
    check(seed, ["failure"], concepts=["nash"], fields={"max_cycle": 2, "max_chain": 5})
