"""What the commands say on standard error when they do something that may not be meant."""

import hashlib

import pytest

from kepfair import write_pool
from kepfair.cli import main
from tests.dashboard.rivals import RIVALS


@pytest.fixture
def said(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_pool(RIVALS, "pool.json")

    def run(words):
        assert main(words.split()) == 0
        lines = capsys.readouterr().err.splitlines()
        return "".join(line for line in lines if line.startswith("Warning: "))

    return run


def test_replacing_another_lottery(said, tmp_path):
    for _ in range(2):
        assert said("solve pool.json --concept rawls --out out.json") == ""
    old = hashlib.sha256((tmp_path / "out.json").read_bytes()).hexdigest()
    assert old in said("solve pool.json --concept utilitarian --out out.json")
