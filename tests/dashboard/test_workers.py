"""What the pages do when the process that solves for them dies."""

import os
from functools import partial

import pytest

from kepfair import Policy
from kepfair.dashboard.jobs import front, solving
from kepfair.programme.store import Store
from kepfair.schemes import planner
from tests.dashboard.pages import buttons, figure, put, text_of
from tests.dashboard.rivals import RIVALS, saved_rivals
from tests.programme.filled import start

pytestmark = pytest.mark.slow


def die(*args, **options):
    os._exit(9)


def test_a_death_is_a_plain_failure_and_the_next_try_works(run_page, tmp_path, monkeypatch):
    page = run_page("pages/2_Scheme.py", saved_rivals(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve", die)
        put(page, "What fair means", "leximin")
    assert "The process that was solving died, with exit code 9" in text_of(page)
    put(page, "Try again")
    assert figure(page, "Transplants on average") == "3.50"


def test_a_death_while_confirming_is_no_fault_of_the_lottery(run_page, tmp_path, monkeypatch):
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(planner, "solve_and_confirm", die)
        put(page, "Double-check this lottery")
    assert "died" in text_of(page) and "found a fault" not in text_of(page)
    put(page, "Double-check this lottery")
    assert "Seal this lottery" in buttons(page)


def test_a_front_that_a_death_cut_short_is_traced_later(tmp_path, monkeypatch):
    trace = partial(
        front.trace_front, start(Store(tmp_path).create("", "w")), RIVALS, Policy("rawls")
    )
    with monkeypatch.context() as patch:
        patch.setattr(front, "_front", die)
        assert (failed := trace()).wait(120) and "died" in str(failed.error)
    assert trace() is failed
    monkeypatch.setattr(front, "_SECONDS_TO_RETRY", 0)
    assert (again := trace()).wait(120) and len(again.result) >= 2
