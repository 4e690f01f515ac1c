"""`kepfair solve`, as a user and as a script would call it."""

import json
import os
import subprocess
import sys

import pytest

from kepfair.cli import main
from tests.conftest import ROOT

SEVEN, TRADE_OFF = (str(ROOT / "data" / f"{name}.csv") for name in ("seven-vertex", "trade-off"))


def run(*words, **environment):
    command = [sys.executable, "-X", "importtime", "-m", "kepfair", *words]
    done = subprocess.run(command, capture_output=True, check=True, env=os.environ | environment)
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    return done.stdout, imported


def test_verbose_tells_where_the_time_went_and_changes_no_byte(capsysbinary):
    words = ["solve", TRADE_OFF, "--json", "--confirm"]
    assert main([*words, "--verbose"]) == 0
    verbose = capsysbinary.readouterr()
    for part in (b"Phase: fairest lottery", b"Successes", b"local search", b"pricing by CBC"):
        assert part in verbose.err
    assert main(words) == 0
    quiet = capsysbinary.readouterr()
    assert quiet.out == verbose.out and b"Successes" not in quiet.err
    assert b'"confirmed": true' in quiet.out


def test_the_summary(capsys):
    assert main(["solve", SEVEN, "--concept", "rawls"]) == 0
    summary = capsys.readouterr().out
    assert summary.startswith("This policy gives up 0.25 of 5 transplants on average, and gives 1")
    assert "proven best" in summary
    assert "4.75 (the plan with the most transplants has 5)" in summary
    assert "\nSettings\n  Policy  " in summary
    assert "25.0%  v4" in summary


def test_json_and_out_are_the_same_bytes_on_every_run(tmp_path):
    words = ["solve", TRADE_OFF, "--concept", "if", "--json", "--out", str(tmp_path / "out.json")]
    first, second = (run(*words, PYTHONHASHSEED=seed)[0] for seed in "12")
    assert first == second == (tmp_path / "out.json").read_bytes()
    assert json.loads(first)["status"] == "optimal"


def test_nothing_is_imported_that_is_not_used():
    assert not {"numpy", "streamlit", "pandas"} & run("--help")[1]
    imported = run("solve", SEVEN)[1]
    assert "highspy" in imported
    assert not {"cvxpy", "mosek", "pulp", "streamlit", "pandas", "openpyxl"} & imported


def test_the_flags_reach_the_lottery_file(capsys):
    flags = (
        "--concept aristotle --scheme swp --weights 2 3 --max-cycle 4 --max-chain 1 --recommended"
    )
    rules = "--priority-patients v4 --must-match v6 --rule-out v1 v2"
    assert main(["solve", SEVEN, *flags.split(), *rules.split(), "--json"]) == 0
    lottery = json.loads(capsys.readouterr().out)
    assert lottery["chances"] == {"v1": 1, "v4": 1, "v6": 1}
    assert lottery["policy"].items() >= {"weights": [2, 3], "max_loss": 2, "maximal": True}.items()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--weights 0 1", "two numbers above 0"),
        ("--weights nan 1", "two numbers above 0"),
        ("--max-cycle -1", "cycle cap is -1"),
        ("--time-limit 0", "time limit"),
        ("--concept leximin --scheme nswp", "scheme single"),
        ("--concept aristotle", "no PRA"),
        ("--utility score", "Add the scores"),
        ("--must-match v9", "no patient v9"),
        ("--must-match v2 v4", "cannot all hold"),
        ("--rule-out v1 v3", "no transplant from donor v1"),
        ("--floor centre North many", "Give a number"),
        ("--floor centre North 1", "No patient has a value for centre"),
        ("--out no/such/folder.json", "folder that exists"),
    ],
)
def test_bad_input_exits_2_with_a_remedy(capsys, words, message):
    assert main(["solve", SEVEN, *words.split()]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert printed.out == ""


def test_a_malformed_file_names_its_line(capsys, tmp_path):
    pool = tmp_path / "pool.wmd"
    names = "".join(f"# ALTERNATIVE NAME {k}: Pair {k}\n" for k in (1, 2))
    pool.write_text(f"# NUMBER ALTERNATIVES: 2\n# NUMBER EDGES: 2\n{names}1,2,1.0\n2,x,1.0\n")
    assert main(["solve", str(pool)]) == 2
    assert "pool.wmd, line 6" in capsys.readouterr().err


def test_the_pool_is_never_overwritten(tmp_path):
    pool = tmp_path / "pool.csv"
    pool.write_bytes(content := (ROOT / "data" / "seven-vertex.csv").read_bytes())
    assert main(["solve", str(pool), "--out", str(pool)]) == 2
    assert pool.read_bytes() == content


def test_nor_is_the_companion_that_is_read_beside_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pool.input").write_text("2 2\n0 1 1\n1 0 1\n-1 -1 -1\n")
    (tmp_path / "pool.ndds").write_text(altruists := "1 1\n0 0 1\n-1 -1 -1\n")
    assert main(["solve", "pool.input", "--out", "pool.ndds"]) == 2
    assert main(["solve", "pool.input", "--out", "lottery.json"]) == 0
    draw = ["draw", "lottery.json", "--seed", "1", "--pool", "pool.input", "--out"]
    assert main([*draw, "pool.ndds"]) == 2
    assert main([*draw, "record.json"]) == 0
    assert (tmp_path / "pool.ndds").read_text() == altruists
