"""Whole rounds from the command line and from Python, on the store that the dashboard shows."""

import shlex
from pathlib import Path

import pytest

from kepfair import Conflict, InputError, Programme
from kepfair.cli import main
from tests.programme.two_rounds import ARRIVALS, FAILED, FIRST, POLICY, POOL, TOOK_PLACE

TWO_ROUNDS = """\
new Ours march.csv
policy Ours --concept rawls --max-chain 2
reading Ours --accept
seal Ours --seed-source Saturday
draw Ours --seed 6
repair Ours --failed D2 P3 --failed D7 P8
record Ours
next Ours --arrivals arrivals.csv --bridge-donor D5
reading Ours --accept
seal Ours --seed-source Sunday
draw Ours --seed 7
record Ours"""


def write_files(folder):
    (folder / "march.csv").write_text(FIRST)
    (folder / "arrivals.csv").write_text(ARRIVALS)


@pytest.fixture
def run(store, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path)

    def command(line, code=0):
        assert main(["programme", *shlex.split(line)]) == code
        return "".join(capsys.readouterr())

    return command


def test_two_rounds_whose_records_verify(run):
    said = [run(line) for line in TWO_ROUNDS.splitlines()]
    assert "donor D3 to patient P9, donor D5 to patient P6, donor D9 to patient P3" in said[-1]
    for number in (1, 2):
        run(f"show Ours --round {number} --export r.json --lottery l.json --pool p.json")
        assert main(["verify", "r.json", "l.json", "--pool", "p.json"]) == 0
    assert "round 2 is over" in run("show Ours") and "Ours" in run("list")
    assert run("log Ours").splitlines()[-1].startswith("12. ")
    run("log Ours --out log.xlsx")
    assert Path("log.xlsx").stat().st_size


def test_a_correction_is_shown_before_it_is_saved_and_no_flag_removes_a_fact(run):
    run("new Ours march.csv")
    run("policy Ours --must-match P4 --failure 0.1")
    run("rule-out Ours D1 P2 --reason 'Too small'")
    run("hold Ours --patient P7 --reason Fever")
    Path("april.csv").write_text(FIRST.replace("D6,P6,90", "D6,P6,95"))
    assert "PRA: from “90%” to “95%”" in run("correct Ours april.csv")
    assert Programme.open("Ours").pool.patient_by_id["P6"].pra == 90
    assert "patient P7 (on hold: Fever)" in run("correct Ours april.csv --accept")
    run("policy Ours --concept if")
    run("resume Ours --patient P7")
    programme = Programme.open("Ours")
    policy = programme.policy
    assert (policy.concept, policy.must_match, policy.failure) == ("if", ("P4",), 0.1)
    assert policy.ruled_out == (("D1", "P2"),) and len(programme.pool.patients) == 8


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("new Ours march.csv", "named Ours already"),
        ("show Theirs", "no programme named Theirs"),
        ("draw Ours --seed 1", "no sealed lottery"),
        ("repair Ours --failed D1 P2", "no official draw"),
        ("next Ours", "Round 1 is not over"),
        ("show Ours --lottery l.json", "no seal yet"),
        ("hold Ours --patient D1 --reason x", "no patient D1"),
        ("log Ours --out log.txt", "xlsx or csv"),
    ],
)
def test_an_action_out_of_turn_is_refused(run, line, phrase):
    run("new Ours march.csv")
    assert phrase in run(line, 2) and len(Programme.open("Ours").log()) == 1


def test_a_table_must_be_confirmed_as_read_before_a_seal_and_again_after_a_correction(run):
    run("new Ours march.csv")
    shown = run("reading Ours")
    assert "8 pairs and 1 altruist" in shown and "add --accept" in shown
    assert "Nobody has confirmed" in run("seal Ours --seed-source dice", 2)
    assert "Confirmed the reading of version 1" in run("reading Ours --accept")
    assert "no further confirmation" in run("reading Ours --accept")
    Path("april.csv").write_text(FIRST.replace("D6,P6,90", "D6,P6,95"))
    run("correct Ours april.csv --accept")
    with pytest.raises(InputError, match="Nobody has confirmed"):
        Programme.open("Ours").seal("dice")
    Programme.open("Ours").confirm_reading()
    assert "Announce these two lines" in run("seal Ours --seed-source dice")


def test_the_host_hands_a_programme_over(run):
    run("new Ours march.csv --owner old@example.org")
    assert "must keep an owner" in run(
        "team Ours --owner old@example.org --set old@example.org none", 2
    )
    assert "no role boss" in run("team Ours --owner old@example.org --set new@example.org boss", 2)
    run("team Ours --owner old@example.org --set New@example.org owner")
    assert "given up" in run("team Ours --owner old@example.org --set old@example.org none")
    assert run("team Ours --owner new@example.org") == "new@example.org: owner\n"
    assert "no programme named" in run("show Ours --owner old@example.org", 2)


def test_python_runs_a_round_and_is_told_of_a_conflict(tmp_path):
    write_files(tmp_path)
    ours = Programme.create("Ours", POOL, folder=tmp_path / "data")
    ours.adopt(POLICY)
    fingerprint = ours.seal("Saturday")
    assert ours.draw("6").fingerprint == fingerprint
    theirs = Programme.open("Ours", folder=tmp_path / "data")
    ours.repair(FAILED)
    with pytest.raises(Conflict):
        theirs.record()
    theirs.refresh()
    assert list(theirs.record().took_place) == TOOK_PLACE
    theirs.next_round(tmp_path / "arrivals.csv", bridge_donors=["D5"])
    assert theirs.round == 2 and theirs.solve().baseline.patients == {"P3", "P6", "P9"}
    with pytest.raises(InputError, match="no programme named"):
        Programme.open("Ours", folder=tmp_path / "data", owner="somebody@example.org")
