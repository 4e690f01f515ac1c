import threading
from unittest.mock import Mock

import pytest

from kepfair.dashboard.jobs.progress import ProgressLog
from kepfair.dashboard.jobs.queue import Jobs
from kepfair.errors import InputError
from kepfair.lottery.progress import Progress

LONG = 60


class Gate:
    """Work that runs until it is released or cancelled."""

    def __init__(self):
        self.entered, self.released = threading.Event(), threading.Event()

    def __call__(self, job):
        self.entered.set()
        while not (self.released.wait(0.005) or job.cancelled()):
            pass
        return "stopped" if job.cancelled() else "finished"


@pytest.fixture
def gates():
    made = [Gate() for _ in range(4)]
    yield made
    for gate in made:
        gate.released.set()


def test_no_more_than_the_limit_run_and_the_rest_follow_in_order(gates):
    jobs = Jobs(limit=2)
    started = [jobs.start(k, gate) for k, gate in enumerate(gates)]
    assert [job.waiting for job in started] == [False, False, True, True]
    gates[1].released.set()
    assert gates[2].entered.wait(LONG)
    assert started[1].result == "finished"
    assert started[3].waiting


def test_one_lane_runs_one_job_and_holds_up_no_other(gates):
    jobs = Jobs(limit=2)
    started = [jobs.start(k, gates[k], lane=lane) for k, lane in enumerate("aab")]
    assert [job.waiting for job in started] == [False, True, False]
    gates[0].released.set()
    assert gates[1].entered.wait(LONG)


def test_asking_twice_joins_the_running_job_and_later_starts_afresh(gates):
    jobs = Jobs(limit=2)
    first = jobs.start("key", gates[0])
    assert jobs.start("key", gates[1]) is first is jobs.find("key")
    first.cancel()
    assert first.wait(LONG) and first.result == "stopped"
    assert jobs.start("key", gates[1]) is not first


def test_a_job_cancelled_in_the_queue_never_runs(gates):
    jobs = Jobs(limit=1)
    _, second, _ = (jobs.start(k, gates[k]) for k in range(3))
    second.cancel()
    assert not second.active
    gates[0].released.set()
    assert gates[2].entered.wait(LONG)
    assert not gates[1].entered.is_set()


@pytest.mark.parametrize(
    ("limit", "lane", "yields"), [(1, "b", True), (2, "a", True), (2, "b", False)]
)
def test_a_spare_job_gives_way_only_when_it_is_in_the_way(gates, limit, lane, yields):
    jobs = Jobs(limit)
    spare = jobs.start("spare", gates[0], lane="a", spare=True)
    jobs.start("asked for", gates[1], lane=lane)
    assert gates[1].entered.wait(LONG)
    assert spare.cancelled() == yields


@pytest.mark.parametrize("does_tick", [True, False])
def test_a_long_solve_keeps_a_short_history_of_its_plans(does_tick, monkeypatch):
    if not does_tick:
        monkeypatch.setattr("kepfair.dashboard.jobs.progress.time", Mock(monotonic=lambda: 1.0))
    log = ProgressLog()
    for count in range(5000):
        log(Progress("phase", count, None, None, count))
    plans = [count for _, count in log.found]
    assert len(plans) <= 401 and plans == sorted(plans) and plans[-1] == 4999


def test_failures_are_kept_in_plain_words_and_free_their_place():
    def refuse(job):
        raise InputError("No PRA.")

    jobs = Jobs(limit=1)
    refused, crashed = jobs.start(1, refuse), jobs.start(2, lambda job: {}["patient 7"])
    assert jobs.start(3, lambda job: None).wait(LONG)
    assert str(refused.error) == "No PRA."
    assert "unexpected failure (KeyError)" in str(crashed.error)
    assert "patient 7" not in str(crashed.error)
