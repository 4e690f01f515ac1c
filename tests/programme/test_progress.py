"""Where a programme stands, through the two rounds that are small enough to run by hand."""

from dataclasses import replace

import pytest

from kepfair import Programme, solve
from kepfair.programme.progress import Concern, Step, progress_of
from kepfair.programme.results import Solver
from kepfair.reports.progress_words import CONCERN_WORDS, standing_words, step_rows
from tests.programme.two_rounds import FAILED, FIRST, table


@pytest.fixture
def ours(programme):
    return Programme(programme)


@pytest.fixture
def now(programme):
    return lambda: progress_of(programme.repository)


def test_each_action_moves_the_round_one_step_on(ours, now):
    steps = [now().next_step]
    for act in (ours.solve, lambda: ours.seal("Saturday"), lambda: ours.draw("7")):
        act()
        steps.append(now().next_step)
    assert (now().transplants, now().planned) == (7, 7)
    ours.repair(FAILED)
    ours.record()
    assert [*steps, now().next_step] == list(Step)[1:]
    assert [row["Details"] for row in step_rows(now())][3:5] == [
        "The plan has 4 transplants.",
        "4 transplants took place.",
    ]
    assert (standing_words(now()), now().concerns) == ("Round 1 is complete.", ())
    ours.next_round()
    assert (now().round, now().next_step, now().patients) == (2, Step.LOTTERY, 4)
    assert [row["Status"] for row in step_rows(now())] == ["✓ Done", "→ Next", *["Later"] * 4]


@pytest.mark.parametrize(
    "change", [lambda ours: ours.change(max_chain=1), lambda ours: ours.hold("Ill", patient="P7")]
)
def test_a_lottery_no_longer_counts_once_its_policy_or_pool_has_changed(ours, now, change):
    ours.solve()
    change(ours)
    assert now().next_step == Step.LOTTERY


def test_a_pool_in_which_all_are_on_hold_comes_first(ours, now):
    for patient in ours.pool.patient_by_id:
        ours.hold("Ill", patient=patient)
    assert (now().next_step, now().on_hold) == (Step.POOL, 8)


def test_a_seal_that_the_programme_has_moved_away_from(ours, now):
    ours.seal("Saturday")
    assert now().concerns == ()
    ours.change(max_chain=1)
    assert now().concerns == (Concern.SEAL_OF_OTHER_POLICY,)
    ours.rule_out("D7", "P8", "A positive crossmatch")
    assert now().concerns == (Concern.STALE_SEAL,)


def test_a_plan_needs_a_repair_only_if_the_news_touches_it(ours, now):
    ours.seal("Saturday")
    ours.draw("7")
    ours.hold("Ill", patient="P6")
    assert now().concerns == ()
    ours.hold("Ill", patient="P7")
    assert now().concerns == (Concern.BROKEN_PLAN,)
    ours.repair()
    assert (now().concerns, now().planned) == ((), 5)


def test_a_redraw(ours, now):
    ours.seal("Saturday")
    ours.draw("7")
    ours.draw("8", reason="The seed was mistyped")
    assert now().concerns == (Concern.REDRAWN,)


def test_a_lottery_that_is_not_proven(programme, ours, now):
    stopped = replace(solve(ours.pool, ours.policy), status="time_limit")
    programme.results.save(stopped, Solver(), 1.0)
    assert now().concerns == (Concern.UNPROVEN_LOTTERY,)


def test_a_patient_whom_the_loss_limit_leaves_out(ours, now):
    """P0 can only swap with P1, which breaks up the cycle of three and so costs a transplant."""
    ours.correct(table(FIRST.replace("D1,P1,10,P2", "D0,P0,90,P1\nD1,P1,10,P2 P0")).pool)
    for limit, concerns in ((0, (Concern.PATIENTS_LEFT_OUT,)), (1, ())):
        ours.change(max_loss=limit)
        ours.solve()
        assert now().concerns == concerns


def test_every_concern_has_its_words():
    assert set(CONCERN_WORDS) == set(Concern)
