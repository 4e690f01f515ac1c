import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook

from kepfair import InputError, Policy, generate_history, preset, read_history, simulate
from kepfair.cli import main
from kepfair.importing.history.files import history_bytes
from kepfair.importing.history.template import history_template
from kepfair.study.simulation import SimulationFolder
from tests.simulation.histories import small_history, true_replay
from tests.study.pools import journal_lines, wait_until

SMALL = ["--rounds", "3", "--pairs", "45", "--histories", "4", "--seed", "5"]
BOTH = ["simulate", *SMALL, "--preset", "over-time", "--current", "uk-waiting"]


@pytest.fixture
def printed(capfd):
    def run(*words, code=0):
        assert main([str(word) for word in words]) == code
        out, error = capfd.readouterr()
        assert "Traceback" not in error and "unexpected failure" not in error
        return error if code else out

    return run


@pytest.fixture
def history(tmp_path):
    (path := tmp_path / "history.json").write_bytes(history_bytes(small_history(2)))
    return path


def test_one_policy_gives_one_run_with_each_rounds_transplants(printed, history):
    flags = ["--concept", "utilitarian", "--utility", "score", "--recourse", "none", "--rounds", 4]
    (run,) = json.loads(printed("simulate", history, *flags, "--json"))["runs"]
    found = [sorted((t["donor"], t["patient"]) for t in r["transplants"]) for r in run["rounds"]]
    assert found == true_replay(small_history(2), Policy(), "none")[:4]


@pytest.mark.slow
def test_results_are_the_librarys_whatever_the_workers_and_after_a_kill(printed, tmp_path):
    whole = printed(*BOTH, "--json", "--jobs", 2)
    histories = [generate_history(seed, rounds=3, pairs=45) for seed in range(5, 9)]
    policies = {"Now": preset("uk-waiting", concept="utilitarian"), "New": preset("over-time")}
    ours = simulate(histories, policies, seed=5).difference("New", "wait")
    (theirs,) = (one for one in json.loads(whole)["differences"] if one["measure"] == "wait")
    assert (theirs["low"], theirs["high"]) == ours.interval

    command = [sys.executable, "-m", "kepfair", *BOTH, "--out", tmp_path, "--jobs", "1"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: journal_lines(tmp_path) >= 1, "the first run")
        process.kill()
    runs = 4 * 3  # Each history has both policies, and a further run for the causes.
    assert journal_lines(tmp_path) < runs
    assert printed("simulate", "--out", tmp_path, "--json") == whole
    assert journal_lines(tmp_path) == runs
    printed(*BOTH, "--histories", 5, "--out", tmp_path)
    assert journal_lines(tmp_path) == runs + 3
    assert "another way" in printed(*BOTH, "--recourse", "none", "--out", tmp_path, code=2)


def test_several_policies_are_named_and_exported(printed, history, tmp_path):
    report, book = tmp_path / "report.html", tmp_path / "book.xlsx"
    also = "--concept rawls --recommended --must-match P3 --name '=<b>x</b>'"
    flags = ["--max-chain", 2, "--also", also, "--report", report, "--excel", book, "--jobs", 1]
    text = printed("simulate", history, "--concept", "if", *flags)
    assert "The current rule, “Most transplants" in text and "## =<b>x</b>" in text
    page = report.read_text("utf-8")
    assert "=&lt;b&gt;x" in page and "P3" not in page and page.count("at most 2 patients") == 3
    sheets = load_workbook(book)
    assert [cell.data_type for cell in sheets["Runs"]["B"]] == ["s"] * 4
    rounds, patients = ([*sheets[name].values][1:] for name in ("Rounds", "Patients"))
    assert sum(row[3] for row in rounds) == sum("transplanted" in row for row in patients) > 0


def test_a_policy_that_does_not_fit_is_named_and_the_rest_are_compared(printed, history):
    words = ["simulate", history, "--jobs", 1, "--also", "--claims months --name Claims"]
    assert "Claims cannot be used in one history" in printed(*words, code=1)
    assert "No patient has a value for months" in printed(
        "simulate", history, "--claims", "months", code=2
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["data/sparse.csv"], "one pool and no history"),
        (["none.json"], "no file or folder"),
        (["HISTORY", "--pairs", "9"], "--pairs is for generated"),
        (["HISTORY", "--report", "x.pdf"], "ends in .html"),
        (["--also", "--concept best"], "--also takes the flags"),
        (["--also", "--current uk"], "one current rule"),
        (["--histories", "0"], "number of histories"),
        (["--bridge-donors", "yes"], "--bridge-donors is"),
        (["--start", "data/seven-vertex.csv"], "blood groups and PRA"),
    ],
)
def test_bad_input_exits_2(printed, history, words, message):
    assert message in printed(
        "simulate", *(history if w == "HISTORY" else w for w in words), code=2
    )


def test_a_format_1_simulation_still_opens_and_goes_on(printed, tmp_path):
    # Never regenerate it: every later release must open it as it is. Its last run is missing.
    old = shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "old")
    before = SimulationFolder(old).outcomes()
    assert (len(before.runs), journal_lines(old)) == (3, 3)
    assert before.difference("Worst off", "transplants").base == 4
    summary = printed("simulate", "--out", old, "--jobs", 1)
    after = SimulationFolder(old).outcomes()
    assert (len(after.runs), journal_lines(old)) == (4, 4)
    assert all(after.runs[key] == run for key, run in before.runs.items())
    assert "2 runs through one history" in summary and "other arrivals may give" in summary


def test_a_few_histories_are_called_a_first_look(printed, tmp_path):
    flags = ["--rounds", 1, "--pairs", 8, "--histories", 2, "--current", "uk-waiting", "--jobs", 1]
    assert "With so few histories" in printed("simulate", *flags, "--report", tmp_path / "r.html")
    assert "With so few histories" in (tmp_path / "r.html").read_text("utf-8")


def test_a_history_with_dates_is_not_run_past_its_last_round(printed, tmp_path):
    (path := tmp_path / "history.xlsx").write_bytes(history_template())
    assert "ends with round 4" in printed("simulate", path, "--rounds", 5, code=2)
    with pytest.raises(InputError, match="ends with round 4"):
        simulate(read_history(path), Policy(), rounds=5)


def test_every_policy_meets_the_same_rules_and_recourse(printed, history):
    arc = small_history(2).pool.compatibilities[0]
    flags = ["--concept", "utilitarian", "--name", "Ours", "--rule-out", arc.donor, arc.patient]
    flags += ["--also", "--preset over-time", "--recourse", "none"]
    found = json.loads(printed("simulate", history, *flags, "--jobs", 1, "--json"))["policies"]
    assert found[0]["name"] == "Ours" and found[1]["settings"]["failure"] == "pra"
    assert [one["settings"]["ruled_out"] for one in found] == [[[arc.donor, arc.patient]]] * 2
    assert "recourse" not in found[1]["settings"]


def test_a_folder_keeps_its_simulation_and_is_no_history(printed, history):
    out, flags = history.parent / "out", ["--concept", "utilitarian", "--jobs", 1]
    printed("simulate", history.parent, *flags, "--out", out)
    runs = json.loads(printed("simulate", "--out", out, "--histories", 2, "--json"))["runs"]
    assert [run["policy"] for run in runs] == ["Most transplants"] * 2
    assert "another current rule" in printed("simulate", "--out", out, "--pairs", 4, code=2)
