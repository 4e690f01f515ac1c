import os
import subprocess
import sys
from functools import partial

import psutil
import pytest

from kepfair.errors import RulesConflict, WorkerDied
from kepfair.workers.reserve import Reserve
from kepfair.workers.worker import Worker
from tests.conftest import ROOT
from tests.study.pools import wait_until
from tests.workers import calls


@pytest.fixture
def worker():
    with Worker() as started:
        yield started


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_progress_comes_during_the_call_and_a_cancel_ends_only_that_call(worker):
    steps = []
    assert worker.call(calls.count_until_cancelled, steps.append, lambda: bool(steps)) == "stopped"
    assert steps == ["begun"]
    worker.cancel()
    assert worker.call(calls.is_cancelled, cancel=lambda: False) is False


def test_errors_come_back_as_they_were_and_the_worker_goes_on(worker):
    with pytest.raises(RulesConflict) as caught:
        worker.call(calls.conflict)
    assert caught.value.rules == ("one", "two") and "in conflict" in caught.value.__notes__[0]
    with pytest.raises(RuntimeError, match="no way back"):
        worker.call(calls.fail_oddly)
    assert worker.call(os.getppid) == os.getpid()


def test_a_death_fails_this_call_and_any_later_one(worker):
    for work in (partial(os._exit, 7), os.getpid):
        with pytest.raises(WorkerDied, match="exit code 7"):
            worker.call(work)


def test_a_worker_runs_no_main_script_and_ends_with_a_killed_parent(tmp_path):
    script = tmp_path / "page.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r}); print('page', flush=True)\n"
        "from kepfair.workers.worker import Worker\nfrom tests.workers import calls\n"
        "Worker().call(calls.sleep_and_tell)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([sys.executable, script], **pipes) as parent:
        first, child = parent.stdout.readline(), int(parent.stdout.readline())
        parent.kill()
        assert (first, parent.stdout.read()) == ("page\n", "")
    wait_until(lambda: has_ended(child), "the worker to end")


def test_a_reserve_uses_its_warm_worker_again_and_replaces_a_dead_one():
    reserve = Reserve("colorsys", patience=600)
    reserve.keep_warm()
    assert reserve.call(partial(calls.has_imported, "colorsys"))
    first = reserve.call(os.getpid)
    reserve.keep_warm()
    assert reserve.call(os.getpid) == first
    with pytest.raises(WorkerDied):
        reserve.call(partial(os._exit, 1))
    assert reserve.call(os.getpid) != first


def test_a_worker_that_has_worked_gives_way_to_a_fresh_one():
    reserve = Reserve("colorsys", patience=0)
    used = reserve.call(os.getpid)
    wait_until(lambda: has_ended(used), "the worker to retire")
    assert reserve.call(partial(calls.has_imported, "colorsys"))


@pytest.mark.skipif(os.name != "posix", reason="Windows has classes of priority")
def test_a_background_worker_yields_to_its_parent():
    with Worker(in_background=True) as worker:
        assert worker.call(partial(os.nice, 0)) == min(19, os.nice(0) + 5)
