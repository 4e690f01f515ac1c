"""Figures that compare policies count the same patients, as worked by hand or by enumeration."""

import math
from dataclasses import replace
from itertools import product
from statistics import geometric_mean

import pytest

from kepfair import CurrentRule, Policy, solve
from kepfair.lottery.aims import AIMS, suggested
from kepfair.lottery.comparison import Comparison, Shift, as_lottery, shift, with_best_baseline
from kepfair.lottery.recount import recounted
from kepfair.reports.comparison_words import counted_words, figures
from kepfair.reports.lottery_summary import lottery_summary
from kepfair.reports.number_words import number
from kepfair.reports.report_front import printed_front
from kepfair.samples import sample_pool
from tests.dashboard.rivals import FORMULA, IMAGE, RIVALS
from tests.truth import every_exchange, random_pool

STRICT = Policy("rawls", max_loss=0)


def texts(comparison, label):
    return {f.heading: f.text(comparison.outcomes[label]) for f in figures(comparison)}


def test_somebody_who_drops_out_stays_in_their_groups_with_0():
    comparison = Comparison(RIVALS, {"strict": solve(RIVALS, STRICT)})
    assert texts(comparison, "strict") == {
        "Transplants on average": "4.00",
        "Transplants at worst": "4",
        "Lowest chance (5 matchable patients)": "0%",
        "Patients with no chance (of 7)": "3",
        "Average chance, PRA 80% or more (2 patients)": "0%",
        "Average chance, blood group O (3 patients)": "33.3%",
    }
    assert "the same 7 patients" in counted_words(comparison)
    assert "lowest chance leaves out the 2 whom" in counted_words(comparison)


def test_lower_caps_and_a_smaller_pool_do_not_shrink_the_denominator():
    fair = Policy("rawls")
    lotteries = {
        "fair": solve(RIVALS, fair),
        "pairs": solve(RIVALS, replace(fair, max_cycle=2)),
        "ill": solve(RIVALS.without([IMAGE]), fair),
    }
    comparison = Comparison(RIVALS, lotteries)
    rows = {label: list(texts(comparison, label).values()) for label in lotteries}
    assert rows["fair"] == ["3.75", "3", "25%", "2", "12.5%", "33.3%"]
    assert rows["pairs"] == rows["ill"] == ["3.00", "3", "0%", "4", "50%", "33.3%"]
    assert comparison.comparator.risk_of(3) == pytest.approx(0.25)
    moved = shift(comparison.comparator.chances, comparison.outcomes["pairs"].chances)
    assert moved == Shift(gain=1, rescued=0, lose=2, dropped=2)


def test_a_row_with_higher_caps_changes_no_figure_of_another():
    pairs = {"pairs": solve(RIVALS, Policy("rawls", max_cycle=2))}
    wider = Comparison(RIVALS, pairs | {"threes": solve(RIVALS, Policy("rawls"))})
    assert texts(wider, "pairs") == texts(Comparison(RIVALS, pairs), "pairs")
    assert [texts(wider, k)["Patients with no chance (of 7)"] for k in wider.outcomes] == ["4", "2"]


def test_the_causes_of_a_recounted_lottery_come_from_one_with_the_same_caps():
    today = CurrentRule(max_cycle=2)
    fair = solve(RIVALS, Policy("rawls", current=today))
    wary = solve(RIVALS, Policy("rawls", "single", failure=0.5, current=today))
    rows = {"today": as_lottery(fair, fair.current), "wary": recounted(wary, RIVALS, Policy())}
    assert Comparison(RIVALS, rows).causes("wary") is None
    parts = Comparison(RIVALS, rows | {"fair": fair}).causes("wary")
    assert (parts.criteria, parts.caps, parts.lottery) == pytest.approx((0, 1, -1 / 3))


def test_a_stopped_solve_takes_the_best_baseline_that_is_known():
    fair = solve(RIVALS, Policy("rawls"))
    poor = min(fair.plans, key=fair.transplants_under)
    stopped = replace(fair, status="time_limit", baseline=poor)
    assert stopped.price_of_fairness == 0
    for other in (fair, replace(fair, status="cancelled")):
        found = with_best_baseline({"stopped": stopped, "other": other})
        assert found["stopped"].price_of_fairness == pytest.approx(0.25 / 4)


@pytest.mark.parametrize(
    ("aim", "best"),
    [("chances", None), ("chances at a cost", "fair"), ("sensitised", None), ("transplants", None)],
)
def test_an_aim_keeps_to_its_cost(aim, best):
    policies = {"today": Policy("utilitarian"), "even": Policy("leximin"), "fair": Policy("rawls")}
    comparison = Comparison(RIVALS, {k: solve(RIVALS, policy) for k, policy in policies.items()})
    assert suggested(comparison, AIMS[aim], ["even", "fair"]) == best


@pytest.mark.parametrize("seed", range(8))
def test_the_counted_patients_are_all_who_are_in_an_exchange(seed):
    pool = random_pool(seed)
    solution = solve(pool, Policy("utilitarian", criteria=["score"], max_loss=0))
    in_exchange = {t.patient for exchange in every_exchange(pool, Policy()) for t in exchange}
    assert set(Comparison(pool, {"": solution}).patients) == in_exchange


@pytest.mark.parametrize("seed", range(4))
def test_a_recount_agrees_with_trying_every_set_of_failures(seed):
    pool = random_pool(seed)
    planned = solve(pool, Policy("rawls", "single"))
    truth = dict.fromkeys(planned.matchable, 0.0)
    for plan, probability in zip(planned.plans, planned.probabilities, strict=True):
        for exchange in plan.exchanges:
            for passes in product((True, False), repeat=len(exchange.transplants)):
                odds = probability * 0.7 ** sum(passes) * 0.3 ** passes.count(False)
                for k, t in enumerate(exchange.transplants):
                    needed = passes if exchange.kind == "cycle" else passes[: k + 1]
                    truth[t.patient] += odds * all(needed)
    failing = recounted(planned, pool, Policy(failure=0.3))
    assert truth and failing.chances == pytest.approx(truth)
    assert recounted(failing, pool, Policy()).chances == planned.chances


def test_the_current_rule_is_counted_over_the_lotterys_patients():
    solution = solve(RIVALS, replace(STRICT, current=CurrentRule(max_cycle=2)))
    today = as_lottery(solution, solution.current)
    assert (today.chances[FORMULA], today.chances[IMAGE], today.transplants) == (1, 0, 3)


def test_the_summary_counts_those_who_are_shut_out_and_says_what_would_help():
    summary = lottery_summary(solve(RIVALS, STRICT), RIVALS)
    lines = [" ".join(line.split()) for line in summary.splitlines()]
    assert {
        "Fairness score 1 (over the 4 matchable patients)",
        "Patients with no chance (of 7) 3 3",
        "Average chance, blood group O (3 patients) 33.3% 33.3%",
        "Chances of the 5 patients",
        f"0.0% {FORMULA}",
    } <= set(lines)
    assert any(line.startswith(f"{FORMULA}:") and "loss limit" in line for line in lines)


def test_no_small_number_has_an_exponent():
    assert number(-2.4e-5) == "−0.00002"


def test_the_printed_front_zooms_in_and_is_labelled_in_chances():
    solution = solve(sample_pool("trade-off"))
    front = printed_front(solution)
    assert front.is_close_up and front.corner == (0, 0)
    assert math.dist(front.lottery, front.ideal) > 0.2
    typical = 100 * geometric_mean(solution.chances.values())
    for height, text in front.y_ticks:
        assert (height < front.lottery[1]) == (float(text.removesuffix("%")) < typical)
    whole = printed_front(solve(RIVALS, Policy("rawls")))
    assert not whole.is_close_up and whole.lottery == pytest.approx((0.5, 0.5))
