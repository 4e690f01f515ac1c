"""A batch gives the same answers when part of it is solved in a second process."""

import pytest

from kepfair import Planner, Policy, RulesConflict, SolverError, generate_pool, solve
from kepfair.samples import sample_pool
from kepfair.schemes import second_process
from kepfair.workers import worker

POOL = sample_pool("seven-vertex")
BATCH = [Policy("nash"), Policy("rawls"), Policy("nash", must_match=["v2", "v4"])]


@pytest.fixture(autouse=True)
def always_shared(monkeypatch):
    monkeypatch.setattr(second_process, "_LEAST_PATIENTS", 0)
    monkeypatch.setattr(second_process, "usable_cores", lambda: 2)


def test_results_and_errors_come_back():
    results = dict(Planner(POOL).solve_all(BATCH))
    assert list(results) == [BATCH[1], BATCH[0], BATCH[2]]
    assert results[BATCH[0]] == solve(POOL, BATCH[0])
    assert isinstance(results[BATCH[2]], RulesConflict)
    assert len(results[BATCH[2]].rules) == 2


def test_cancelling_reaches_it():
    pool = generate_pool(250, 12, profile="sparse")
    results = Planner(pool).solve_all(BATCH[:2], cancel=lambda: True)
    assert [result.status for _, result in results] == ["cancelled"] * 2


def test_its_failure_is_reported(monkeypatch):
    monkeypatch.setattr(worker, "_START", "raise SystemExit(1)")
    results = dict(Planner(POOL).solve_all(BATCH))
    assert [isinstance(results[policy], SolverError) for policy in BATCH] == [True, False, True]
