import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from kepfair.cli import main
from tests.study.pools import POLICIES, journal_lines, make_pools, read_table, wait_until

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers. They run in an empty folder, where no pool's path leads."""
    home = tmp_path / "cluster"
    home.mkdir()
    contact = home / "scheduler.json"
    with ExitStack() as stack:

        def dask(*words):
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK, "--scheduler-file", contact]
            process = subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        dask("scheduler", "--port", "0")
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", home]
        workers = {name: dask("worker", "--name", name, *options) for name in ("one", "two")}
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"), "the scheduler")
        address = json.loads(contact.read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def test_the_table_equals_the_local_one_though_a_worker_is_killed_midway(cluster, tmp_path):
    client, workers = cluster
    command = ["study", str(make_pools(tmp_path / "pools", 8)), *POLICIES, "--out"]
    there, here = tmp_path / "there", tmp_path / "here"
    (victim,) = [a for a, w in client.scheduler_info()["workers"].items() if w["name"] == "one"]
    with ThreadPoolExecutor(1) as thread:
        study = thread.submit(main, [*command, str(there), "--scheduler", client.scheduler.address])
        wait_until(lambda: journal_lines(there) >= 3 and client.processing()[victim], "work")
        workers["one"].kill()
        assert journal_lines(there) < 40
        assert study.result(timeout=120) == 0
    assert len(client.nthreads()) == 1
    assert main([*command, str(here)]) == 0
    assert read_table(there) == read_table(here) and len(read_table(here)) == 40


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path, capsys):
    settings = pytest.importorskip("dask.config").set({"distributed.comm.timeouts.connect": "0.2s"})
    with settings, socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert (
            main(["study", "--generate", "6", "--out", str(tmp_path), "--scheduler", address]) == 2
        )
    assert "No Dask scheduler can be reached" in capsys.readouterr().err


def test_without_dask_the_remedy_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    command = ["study", "--generate", "6", "--out", str(tmp_path), "--scheduler", "unused"]
    assert main(command) == 2
    assert "cluster extra" in capsys.readouterr().err
