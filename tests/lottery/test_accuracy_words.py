import math
import re
from dataclasses import replace

import numpy as np
import pytest

from kepfair import Policy
from kepfair.cli.terminal import ProgressLine
from kepfair.lottery.comparison import as_lottery
from kepfair.lottery.progress import Progress
from kepfair.lottery.recount import recounted
from kepfair.lottery.solution import Accuracy
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.lottery_summary import lottery_summary
from tests.lottery.by_hand import POOL, SOLUTION, under

STOPPED = replace(SOLUTION, status="time_limit", gap=1.74, accuracy=Accuracy(0.2, 0.0625))


def words(transplants, fairness=None, **settings):
    return accuracy_words(replace(under(**settings), accuracy=Accuracy(transplants, fairness)))


@pytest.mark.parametrize(
    ("more", "start"),
    [
        (0.2, "At most 0.2 more transplants are"),
        (np.float64(0.2001), "At most 0.21 more transplants are"),
        (0.999, "At most 1 more transplant is"),
        (3e-9, "At most 0.001 more transplants are"),
        (1230.1, "At most 1,231 more transplants are"),
        (0, "No more transplants are"),
        (None, "It is not known yet how many more transplants are"),
        (math.inf, "It is not known yet how many more transplants are"),
    ],
)
def test_the_transplants_that_are_still_possible(more, start):
    assert words(more) == f"{start} possible without being less fair."


def test_rounding_never_overstates_the_accuracy():
    for more in 10 ** np.random.default_rng(0).uniform(-6, 6, 500):
        shown = float(re.search(r"At most (\S+)", words(more))[1].replace(",", ""))
        assert more <= shown <= 1.1 * more + 0.001


def test_the_units_follow_the_policy():
    assert words(2.5, utility="score").startswith("At most 2.5 more units of score are possible")
    assert words(2, concept="utilitarian", scheme="") == "At most 2 more transplants are possible."


@pytest.mark.parametrize(
    ("concept", "more", "end"),
    [
        ("rawls", 0.0611, "the lowest chance could improve by at most 6.2 percentage points."),
        ("rawls", 2, "the lowest chance could improve by at most 34 percentage points."),
        ("if", 0.101, "from equal chances could improve by at most 2.6 percentage points."),
        # The geometric mean of 2/3, 1, 1 and 1 is 90.36%, and no chance passes 100%.
        ("nash", 1e6, "the typical chance could improve by at most 9.7 percentage points."),
        ("aristotle", 0.5, "the fairness score could rise by at most 0.5."),
        ("leximin", 0, "With no fewer transplants, the lowest chance cannot improve."),
    ],
)
def test_fairness_is_told_as_a_chance_where_it_is_one(concept, more, end):
    assert words(0.2, more, concept=concept, scheme="").endswith(end)


def test_the_summary_gives_the_accuracy_and_no_gap():
    summary = " ".join(lottery_summary(STOPPED, POOL).split())
    assert (
        "the search. At most 0.2 more transplants are possible without being less fair." in summary
    )
    assert "gap" not in summary


def test_the_line_of_progress_keeps_the_last_lotterys_accuracy(capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    line = ProgressLine()
    line(Progress("the scheme", 1, 3.0, 4.0, 2, best=STOPPED))
    capsys.readouterr()
    line(Progress("the scheme", 2, 3.0, 4.0, 3))
    assert "At most 0.2 more transplants are possible" in capsys.readouterr().err


def test_the_accuracy_does_not_pass_to_another_lottery():
    assert as_lottery(STOPPED, STOPPED.baseline).accuracy == Accuracy()
    assert recounted(STOPPED, POOL, Policy(failure=0.5)).accuracy == Accuracy()
