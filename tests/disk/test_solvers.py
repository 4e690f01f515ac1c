"""The files that CBC and Numba write."""

import os
import subprocess
import sys
import tempfile

import pulp
import pytest

from kepfair import solve
from kepfair.errors import StorageError
from kepfair.samples import sample_pool
from kepfair.solver.backends import cbc
from tests.disk.limits import files_up_to, posix_only, refusal


@pytest.mark.parametrize(
    ("owner", "step", "cause"),
    [
        (tempfile, "gettempdir", "every temporary folder is full or read-only"),
        (tempfile, "mkdtemp", "The disk is full"),
        (pulp.LpProblem, "writeMPS", "The disk is full"),
        (cbc, "probe", "The disk is full"),  # as after CBC has written part of its answer
    ],
)
def test_no_room_for_cbc_is_no_fault_of_the_solver(monkeypatch, tmp_path, owner, step, cause):
    pool = sample_pool("trade-off")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(owner, step, refusal())
        with pytest.raises(StorageError, match=f"temporary files.*cannot be written.*{cause}"):
            solve(pool, confirm=True)
    assert not os.listdir(tmp_path)
    assert solve(pool, confirm=True).confirmed


@posix_only
def test_no_room_for_compiled_code_is_said_once_and_changes_no_result(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"from kepfair.solver.pricing.compiled.jit import compiled\n{files_up_to(10)}\n"
        "@compiled('(i8,)')\ndef f(x): return x + 1\n"
        "@compiled('(i8,)')\ndef g(x): return x + 2\nprint(f(g(1)))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    run = subprocess.run(
        [sys.executable, "-B", script], env=environment, capture_output=True, text=True, check=True
    )
    assert run.stdout == "4\n"
    assert run.stderr.count("\n") == 1 and "cannot be kept (File too large)" in run.stderr
