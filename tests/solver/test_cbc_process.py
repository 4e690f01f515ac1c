"""CBC runs in a process of its own, which must end when we do and not before."""

import json
import os
import signal
import subprocess
import sys
import time

import pulp
import pytest

from kepfair import Policy, solve
from kepfair.samples import sample_pool
from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")


@pytest.fixture
def endless(tmp_path):
    """A CBC that never ends, and the file in which it leaves its process id and its model."""
    cbc, note = tmp_path / "cbc", tmp_path / "note"
    cbc.write_text(f"#!/bin/sh\necho $$ $1 > {note}.new; mv {note}.new {note}; exec sleep 600\n")
    cbc.chmod(0o755)
    return cbc, note


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def is_gone(note):
    pid, model = note.read_text().split()
    try:
        os.kill(int(pid), 0)
    except ProcessLookupError:
        return not os.path.exists(os.path.dirname(model))
    return False


def solving(endless):
    script = (
        f"import pulp, sys, kepfair.cli; pulp.PULP_CBC_CMD.pulp_cbc_path = {str(endless[0])!r}\n"
        "sys.exit(kepfair.cli.main(['solve', 'data/trade-off.csv', '--confirm', '--json']))"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE, start_new_session=True
    )
    wait_until(endless[1].exists)
    return process


def test_a_stop_inside_cbc_ends_its_process(monkeypatch, endless):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(endless[0]))
    pool, policy = sample_pool("seven-vertex"), Policy("rawls")
    assert solve(pool, policy, method="paper", cancel=endless[1].exists).status == "cancelled"
    assert is_gone(endless[1])


def test_ctrl_c_at_a_terminal_keeps_the_lottery(endless):
    with solving(endless) as process:
        assert os.getpgid(int(endless[1].read_text().split()[0])) != process.pid
        os.killpg(process.pid, signal.SIGINT)
        lottery = json.loads(process.communicate()[0])
    assert (process.returncode, lottery["status"], lottery["confirmed"]) == (0, "optimal", False)
    assert is_gone(endless[1])


def test_cbc_and_its_files_do_not_outlive_a_killed_solve(endless):
    with solving(endless) as process:
        process.kill()
    wait_until(lambda: is_gone(endless[1]))
