"""The method, the master and the time limit reach the solver, and no other's result stands in."""

from dataclasses import replace

import pytest

from kepfair import Policy, lottery_bytes, solve
from kepfair.dashboard.jobs import solving
from kepfair.dashboard.session.options import Options
from kepfair.fairness.presets import PRESETS
from kepfair.lottery.solution import Accuracy
from kepfair.programme.results import Solver
from kepfair.programme.store import Store
from kepfair.samples import sample_pool
from kepfair.solver.backends.choice import mosek_status
from tests.dashboard.pages import buttons, finish, put, text_of, widget
from tests.dashboard.rivals import HUB, RIVALS, saved_rivals
from tests.programme.filled import programme_in, start


@pytest.fixture
def page(run_page, tmp_path):
    return run_page("pages/2_Scheme.py", saved_rivals(tmp_path))


@pytest.fixture
def asked(monkeypatch):
    """The settings of each solve. One that has a time limit runs out of it at once."""
    calls = []

    def spy(*task, **options):
        calls.append((options["method"], options["master"], options["time_limit"]))
        return solve(*task, **options | {"time_limit": options["time_limit"] and 1e-9})

    monkeypatch.setattr(solving, "solve", spy)
    return calls


def search_of(page):
    page.session_state["scheme tabs"] = "How it was found"
    return text_of(finish(page))


def test_each_change_of_solver_solves_again(page, asked):
    for label, value, words in [
        ("Method", "paper", "found by the step-by-step method in"),
        ("Method", "fast", "found by the fast method in"),
        ("Method", "paper", "found by the step-by-step method in"),
        ("Solver", "open", "found by the step-by-step method with an open-source solver in"),
    ]:
        put(page, label, value)
        assert words in search_of(page)
    assert [call[:2] for call in asked] == [
        ("paper", "auto"),
        ("fast", "auto"),
        ("paper", "auto"),
        ("paper", "open"),
    ]
    text = search_of(page)
    assert (
        "|Set the probabilities (master)|" in text
        and "|Seek a better plan (pricing)|" in text
        and "CBC" in text
        and "MOSEK" in text
    )


def test_the_choice_is_saved_and_holds_for_a_comparison(run_page, tmp_path, asked):
    query = saved_rivals(tmp_path)
    put(run_page("pages/2_Scheme.py", query), "Solver", "open")
    assert widget(run_page("pages/2_Scheme.py", query), "Solver").value == "open"
    page = run_page("pages/3_Compare.py", query)
    put(page, "Compare all policies")
    assert asked == [("fast", "open", None)] * (14 + len(PRESETS))
    assert "with an open-source solver, as set on the Fair lottery page" in text_of(page)


def test_mosek_without_a_licence_is_refused(page):
    if "no licence" not in mosek_status():
        pytest.skip("MOSEK is licensed here, or not installed")
    put(page, "Solver", "mosek")
    assert "These settings cannot be used: MOSEK" in text_of(page)
    assert "choose the open-source solver" in text_of(page) and "--master" not in text_of(page)
    assert not page.metric and "Try again" in buttons(page)


def test_a_stopped_solve_does_not_undo_a_finished_one(page, asked, tmp_path):
    put(page, "Time limit, in seconds", 5.0)
    put(page, "Method", "paper")
    assert asked == [("paper", "auto", 5.0)]
    text = text_of(page)
    assert "the time limit stopped the search" in text and "cannot be reproduced" in text
    assert "This lottery is not saved." in text and "found by the step-by-step method" in search_of(
        page
    )
    saved = programme_in(tmp_path).results.find(RIVALS, Policy("rawls")).solution
    assert (saved.method, saved.status) == ("fast", "optimal")
    put(page, "Time limit, in seconds", None)
    assert "is proven best" in text_of(page) and "found by the step-by-step method" in search_of(
        page
    )


def test_running_out_of_time_is_not_a_failure(page, asked):
    put(page, "Time limit, in seconds", 5.0)
    put(page, "Must be matched", [HUB])
    assert "The time limit passed before any lottery was found." in text_of(page)
    assert "solver failed" not in text_of(page) and len(asked) == 1


def test_of_two_stopped_solves_the_closer_is_kept(tmp_path):
    results, solution = start(Store(tmp_path).create("", "Stops")).results, solve(RIVALS)
    for gap, kept in ((None, None), (0.2, 0.2), (0.5, 0.2), (None, 0.2), (0.1, 0.1)):
        results.save(replace(solution, status="cancelled", gap=gap), Solver(), 1.0)
        assert results.find(RIVALS, solution.policy).solution.gap == kept


def test_without_a_gap_the_more_accurate_stopped_solve_is_kept(tmp_path):
    results = start(Store(tmp_path).create("", "Stops")).results
    stopped = replace(solve(RIVALS), status="cancelled", gap=None)
    for more, kept in ((None, None), (2.0, 2.0), (9.0, 2.0), (None, 2.0), (0.5, 0.5)):
        results.save(replace(stopped, accuracy=Accuracy(more)), Solver(), 1.0)
        assert results.find(RIVALS, stopped.policy).solution.accuracy.transplants == kept


def test_solves_that_run_side_by_side_do_not_disturb_each_other(tmp_path):
    pool, policies = sample_pool("dense"), [Policy("if"), Policy("nash")]
    programmes = [start(Store(tmp_path).create("", policy.name), pool) for policy in policies]
    pairs = list(zip(programmes, policies, strict=True))
    jobs = [solving.start_solve(w, (pool, policy), Options(Solver())) for w, policy in pairs]
    assert all(job.wait(120) for job in jobs)
    for programme, policy in pairs:
        saved = programme.results.find(pool, policy).solution
        assert lottery_bytes(saved) == lottery_bytes(solve(pool, policy))
