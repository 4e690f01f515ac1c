import random
from fractions import Fraction

import pytest

from kepfair.lottery.tickets import allot_tickets, plan_holding, tickets_held

TOTAL = 10**9


@pytest.mark.parametrize("seed", range(20))
def test_tickets_total_a_billion_and_are_within_one_of_each_share(seed):
    rng = random.Random(seed)
    weights = [rng.random() ** 4 + 1e-5 for _ in range(rng.randint(1, 300))]
    probabilities = [weight / sum(weights) for weight in weights]
    tickets = allot_tickets(probabilities)
    assert sum(tickets) == TOTAL
    assert all(
        abs(t - Fraction(p) * TOTAL) < 1 for t, p in zip(tickets, probabilities, strict=True)
    )


def test_earlier_plans_win_ties():
    assert allot_tickets([1 / 3] * 3) == (333_333_334, 333_333_333, 333_333_333)


def test_the_least_likely_plan_still_gets_a_ticket():
    assert allot_tickets([1e-13, 1 - 2e-13, 1e-13]) == (1, TOTAL - 2, 1)


def test_plans_hold_consecutive_tickets_from_zero():
    tickets = (2, 1, 3)
    assert [plan_holding(ticket, tickets) for ticket in range(6)] == [0, 0, 1, 2, 2, 2]
    assert [list(tickets_held(k, tickets)) for k in range(3)] == [[0, 1], [2], [3, 4, 5]]
