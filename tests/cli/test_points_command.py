"""`kepfair points`, and the examples of its manual page."""

import re
import shlex
from pathlib import Path

import pytest

from kepfair.cli import main
from tests.conftest import ROOT

PAGE = (ROOT / "docs" / "points.md").read_text("utf-8")
POOL = """\
donor,donor_blood_group,donor_age,donor_city,donor_ebv,donor_hla,patient,patient_blood_group,pra,\
patient_age,patient_prior_donation,patient_hla,patient_dialysis_days,patient_city,patient_ebv,\
compatible_with
D1,O,55,Ottawa,neg,A1 B8 DR17,P1,A,10,40,yes,A2 A3 B7 DR15,600,Ottawa,pos,P2
D2,A,45,Ottawa,pos,A2 A11 B7 DR15,P2,O,85,16,no,A1 A2 B8 B44 DR4 DR17,45,Regina,neg,P1
"""
CANADA = "--preset canada-2014"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pool.csv").write_text(POOL)


def points(words):
    return main(["points", *shlex.split(words, comments=True)])


def test_the_manuals_commands():
    commands = re.findall(r"^kepfair points (.*)$", PAGE, re.MULTILINE)
    assert [points(command) for command in commands] == [0] * 4


def test_the_manuals_table_gives_what_the_manual_shows(capsys):
    grid = re.findall(r"^\| (.*)\|$", PAGE.partition("## Conditions")[0], re.MULTILINE)
    Path("ours.csv").write_text("\n".join(grid).replace("|", ","))
    assert points("--points ours.csv pool.csv --show D1 P2") == 0
    title, shown = capsys.readouterr().out.split("\n\n")
    assert title == "Donor D1 to patient P2"
    assert f"```\n{shown}```" in PAGE


def test_the_summary_of_a_pool_with_every_canadian_column(capsys):
    assert points(f"{CANADA} pool.csv") == 0
    # D2 to P1 is 100 + 75 + 20 + 25 + 5 + 5, and D1 to P2 is 100 + 125 + 3 * 75 + 1.5 + 5.
    assert capsys.readouterr().out.splitlines()[-1].split() == ["Score", "2", "230", "to", "456.5"]


def test_a_blank_is_told(capsys):
    Path("pool.csv").write_text(POOL.replace(",600,", ",,"))
    assert points(f"{CANADA} pool.csv --show D2 P1") == 0
    out, err = capsys.readouterr()
    assert out.split()[-2:] == ["Score", "210"]
    assert "patient dialysis days is blank for 1 of 2 patients (P1)" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"{CANADA} --show D1 P2", "--show needs a pool"),
        (f"{CANADA} pool.csv --show D1 P1", "D1 cannot give to patient P1"),
        (f"{CANADA} --out points.json", ".xlsx or .csv"),
        (f"{CANADA} pool.csv --out pool.csv", "is a file being read"),
        ("--points pool.csv", "there is no points table"),
        ("--points absent.csv", "There is no file"),
    ],
)
def test_bad_input_exits_with_2(words, message, capsys):
    assert points(words) == 2
    assert message in capsys.readouterr().err
    assert Path("pool.csv").read_text() == POOL
