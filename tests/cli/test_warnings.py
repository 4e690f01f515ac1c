"""What the commands say on standard error when they do something that may not be meant."""

import hashlib
import sys
from dataclasses import replace

import pytest

from kepfair import Policy, solve, write_pool
from kepfair.cli import main
from kepfair.records.lottery_file import lottery_bytes
from kepfair.schemes.result.notes import pool_notes
from tests.conftest import ROOT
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


def test_a_pra_that_looks_like_a_fraction(said):
    assert "For 80%, give 80." in said("solve pool.json --concept aristotle --priority-pra 0.8")
    assert said("solve pool.json --concept aristotle --priority-pra 80") == ""


@pytest.mark.parametrize("flag", ["pra 80", "blood-group O", "patients solo", "column pra"])
def test_priority_under_another_concept(said, flag):
    warning = said(f"solve pool.json --concept rawls --priority-{flag}")
    assert "only with --concept aristotle" in warning


def test_a_draw_repeats_what_is_wrong_with_its_lottery(said, tmp_path):
    said("solve pool.json --concept rawls --out sound.json")
    assert said("draw sound.json --seed 1") == ""
    stopped = replace(solve(RIVALS, Policy("if", "single")), status="time_limit")
    stopped = replace(stopped, notes=tuple(pool_notes(stopped, RIVALS)))
    (tmp_path / "weak.json").write_bytes(lottery_bytes(stopped))
    warnings = said("draw weak.json --seed 1")
    assert "nobody gets a kidney" in warnings and "not proven best" in warnings


@pytest.mark.parametrize(
    ("flags", "start"), [([], "This policy"), (["--must-match", "x"], "kepfair: ")]
)
def test_the_answer_comes_before_the_note_on_the_reading(capsys, monkeypatch, flags, start):
    monkeypatch.setattr(sys, "stderr", sys.stdout)
    main(["solve", str(ROOT / "data" / "trade-off.csv"), *flags])
    said = capsys.readouterr().out
    assert said.startswith(start) and said.count("is left out.") == 1
