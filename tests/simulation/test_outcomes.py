import random

import pytest
from scipy import stats

from kepfair import InputError, Policy, simulate
from kepfair.reports.outcome_words import answer_words, cautions, headline, verdict
from kepfair.simulation.curves import cumulative_incidence, pool_sizes
from kepfair.simulation.differences import paired
from kepfair.simulation.measures import GROUPS, MEASURES, TRANSPLANTS, WAIT
from kepfair.simulation.outcomes import Outcomes
from kepfair.simulation.record import PatientRecord, RoundRecord, Run
from tests.simulation.histories import small_history

EVERYBODY = GROUPS["Everybody"]


def run_with(*people, rounds=4):
    patients = tuple(PatientRecord(f"P{k}", *facts) for k, facts in enumerate(people))
    one = RoundRecord(exchanges=4, failed_exchanges=1, planned=9, with_real_chance=12)
    return Run(policy="", status="optimal", rounds=(one,) * rounds, patients=patients)


RUN = run_with(
    ("O", 95.0, 0, 0, "transplanted", 1.0),
    ("O", 94.9, 0, 2, "transplanted", 0.5),
    ("A", 99.0, 0, 1, "left", 0.0),
    ("A", 0.0, 3, 4, "waiting", 0.01),
    ("O", None, 0, 4, "waiting", None),
)


def test_each_measure_by_hand():
    assert {measure.name: measure.of(RUN) for measure in MEASURES} == {
        "transplants": 2,
        "sensitised": 1,
        "wait": (0 + 2 + 1 + 1 + 4) / 5,
        "wait_of_transplanted": 1,
        "left": 1,
        "waiting": 2,
        "never_a_chance": 1,
        "never_a_real_chance": 2,
        "real_chances": 12,
        "planned": 9,
        "failed_exchanges": 4,
        "failed_share": 0.25,
        "share_pra_under_20": 0,
        "share_pra_20_79": None,
        "share_pra_80_94": 1,
        "share_pra_95": 0.5,
        "share_blood_group_o": 2 / 3,
        "share_blood_group_a": 0,
        "share_blood_group_b": None,
        "share_blood_group_ab": None,
    }
    assert pool_sizes([RUN], EVERYBODY) == [4, 2, 2, 2]


def test_the_share_transplanted_is_not_lowered_by_late_arrivals():
    dice, rounds, people = random.Random(0), 6, []
    for _ in range(40_000):
        arrival = end = dice.randrange(rounds)
        fate = "waiting"
        while end < rounds and fate == "waiting":
            if dice.random() < 0.2:
                fate = "transplanted"
            elif (end := end + 1) < rounds and dice.random() < 0.3:
                fate = "left"
        people.append(("O", 0.0, arrival, end, fate, None))
    truth = [sum(0.2 * (0.8 * 0.7) ** k for k in range(n)) for n in range(1, rounds + 1)]
    curve = cumulative_incidence([run_with(*people, rounds=rounds)], EVERYBODY)
    assert curve == pytest.approx(truth, abs=0.008)


def test_the_interval_is_students_for_pairs():
    ours, theirs = [12, 15, 11, 19, 14], [10, 16, 9, 15, 13]
    found = paired(list(zip(ours, theirs, strict=True)))
    assert found.interval == pytest.approx(
        tuple(stats.ttest_rel(ours, theirs).confidence_interval())
    )
    assert not found.is_clear


def test_the_histories_that_we_name_settle_it_four_times_in_five():
    unclear = paired([(3, 0), (-2, 0), (2, 0), (0, 0), (1.5, 0)])
    dice, needed = random.Random(0), unclear.histories_needed

    def trial():
        return paired([(dice.gauss(unclear.change, unclear.deviation), 0) for _ in range(needed)])

    assert sum(trial().is_clear for _ in range(400)) / 400 == pytest.approx(0.8, abs=0.06)
    assert (
        verdict(TRANSPLANTS, unclear)
        == f"No clear difference: about {needed} histories would settle it"
    )


def test_verdicts():
    more = paired([(5, 1), (6, 2.1), (7, 3)])
    assert (verdict(TRANSPLANTS, more), verdict(WAIT, more)) == ("Better", "Worse")
    assert verdict(WAIT, paired([(1, 1), (2, 2)])) == "The same in every history"
    assert verdict(WAIT, paired([(1, 2)])) == "One history gives no interval"
    assert "too small" in verdict(WAIT, paired([(1, 2), (2, 1)]))


def test_policies_are_compared_on_the_same_histories_and_failures_are_named():
    failed, policies = (
        Run(policy="", status="failed", message="No memory."),
        dict.fromkeys("abc", Policy()),
    )
    runs = {(history, name): RUN for history in "123" for name in "ab"} | {("2", "b"): failed}
    runs |= {
        (history, "c"): Run(policy="", status="not_applicable", message="No PRA.")
        for history in "123"
    }
    outcomes = Outcomes(policies, runs)
    assert (outcomes.compared, outcomes.histories) == (["a", "b"], ["1", "3"])
    assert list(cautions(outcomes)) == [
        "b failed in one history. A history like that is left out for every policy. 2: No memory.",
        "c cannot be used in 3 histories. 1: No PRA.",
    ]
    with pytest.raises(InputError, match="no results for 'c'"):
        outcomes.difference("c", "wait")


def test_the_headline_names_who_loses():
    policies = {
        "Now": Policy("utilitarian"),
        "None": Policy("utilitarian", max_cycle=0, max_chain=0),
    }
    outcomes = simulate([small_history(seed) for seed in range(8)], policies)
    made = sum(len(r.transplants) for run in outcomes.of("Now") for r in run.rounds) / 8
    assert outcomes.difference("None", "transplants").change == -made
    text = headline(outcomes, "None")
    assert "changes by −100.0%" in text and "longer" in text and "PRA under 20" in text
    fewer = f"{made:.1f}".removesuffix(".0")
    assert answer_words(outcomes).startswith(
        f"Compared with the current rule, “None” gives {fewer} fewer transplants"
    )


@pytest.mark.parametrize(("histories", "is_clear"), [(2, False), (5, False), (6, True)])
def test_equal_differences_are_clear_only_once_the_sign_test_says_so(histories, is_clear):
    found = paired([(k, k + 1) for k in range(histories)])
    assert found.is_clear == is_clear
    assert verdict(WAIT, found).startswith("Better" if is_clear else "No clear difference")
