"""What the pages do when the process that solves for them dies."""

import os

from kepfair.dashboard.jobs import confirming, solving
from tests.dashboard.pages import buttons, figure, put, text_of
from tests.dashboard.rivals import saved_rivals


def die(*args, **options):
    os._exit(9)


def test_a_death_is_a_plain_failure_and_the_next_try_works(run_page, tmp_path, monkeypatch):
    page = run_page("pages/2_Scheme.py", saved_rivals(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve", die)
        put(page, "Fairness concept", "leximin")
    assert "The process that was solving died, with exit code 9" in text_of(page)
    put(page, "Try again")
    assert figure(page, "Expected transplants") == "3.50"


def test_a_death_while_confirming_is_no_fault_of_the_lottery(run_page, tmp_path, monkeypatch):
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(confirming, "solve_and_confirm", die)
        put(page, "Confirm this lottery")
    assert "died" in text_of(page) and "found a fault" not in text_of(page)
    put(page, "Confirm this lottery")
    assert "Seal this lottery" in buttons(page)
