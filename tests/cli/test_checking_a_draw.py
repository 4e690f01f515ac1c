"""The commands with which patients and auditors check a draw."""

import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

from kepfair import Policy, Programme, solve, write_pool
from kepfair.cli import main
from kepfair.lottery.occasion import Occasion
from kepfair.records.verify_and_repair import read_record
from tests.lottery.forged import forged_draw
from tests.lottery.test_optimality import RIVALS, favouring
from tests.programme.filled import programme_in, with_team

VERIFY = ("verify", "record.json", "lottery.json")
DRAW = ("draw", "lottery.json", "--seed", "7", "--pool", "pool.json")
SEED = "Zürich 7"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KEPFAIR_DATA", str(tmp_path / "data"))
    write_pool(RIVALS, "pool.json")
    save(solve(RIVALS, Policy("leximin")))
    return lambda *words: (main(words), "".join(capsys.readouterr()))


def save(solution):
    for name, data in zip(VERIFY[1:], forged_draw(solution, SEED), strict=True):
        Path(name).write_bytes(data)


def test_verify_shows_the_draw_and_whose_claim_its_kind_is(run):
    drawn = read_record("record.json")
    code, printed = run(*VERIFY)
    shown = (drawn.fingerprint, SEED, f"{drawn.ticket:,}", "Cycle: donor", "Leximin")
    assert code == 0 and all(part in printed for part in shown)
    assert "does not say whether this draw is official" in printed
    made = {"pool_fingerprint": RIVALS.fingerprint, "made_by": "", "made_at": "2030-01-01T10:00"}
    for occasion, kind in (
        (Occasion(official=False, **made), "Practice draw"),
        (Occasion(official=True, number=1, **made), "Official draw"),
        (Occasion(official=True, number=2, reason="x\nNote: fine", **made), "Official REDRAW"),
    ):
        Path("record.json").write_bytes(replace(drawn, occasion=occasion).to_bytes())
        [line] = [line for line in run(*VERIFY)[1].splitlines() if "Kind of draw:" in line]
        assert f"Kind of draw: {kind}" in line and line.endswith("it cannot be checked here.")


def test_verify_compares_with_the_announcement(run):
    fingerprint = read_record("record.json").fingerprint
    grouped = " ".join(fingerprint[k : k + 8] for k in range(0, 64, 8)).upper()
    code, printed = run(*VERIFY, "--fingerprint", grouped, "--seed", SEED)
    assert code == 0 and printed.count("that you gave as announced") == 2
    code, printed = run(*VERIFY, "--fingerprint", "0" * 64)
    assert code == 1 and "made from another lottery" in printed
    code, printed = run(*VERIFY, "--seed", unicodedata.normalize("NFD", SEED))
    assert code == 1 and "how an accent is encoded" in printed
    for flags in (("--fingerprint", fingerprint[:12]), ("--fingerprint", ""), ("--seed", "")):
        assert run(*VERIFY, *flags)[0] == 2


def test_a_favoured_lottery_exits_1(run):
    code, printed = run(*VERIFY, "--pool", "pool.json", "--optimal")
    assert code == 0 and "The lottery is the best for its policy" in printed
    assert run(*VERIFY, "--optimal")[0] == 2
    save(favouring(Policy("leximin"), 0.9))
    assert run(*VERIFY, "--pool", "pool.json")[0] == 0
    assert run(*VERIFY, "--pool", "pool.json", "--optimal")[0] == 1
    assert run(*DRAW, "--optimal", "--out", "other.json")[0] == 2
    assert not Path("other.json").exists()


@pytest.mark.parametrize("flags", [(), ("--optimal",)])
def test_a_report_says_proven_only_of_what_was_checked(run, flags):
    assert run(*DRAW, *flags, "--export", "plan.html", "--export", "plan.xlsx")[0] == 0
    book = " ".join(row[0] for row in load_workbook("plan.xlsx")["Policy"].values)
    for text in (Path("plan.html").read_text("utf-8"), book):
        assert ("proven best" in text) == bool(flags) != ("has not been checked" in text)


def test_letters_singly_and_by_a_column(run):
    letters = ("letters", "lottery.json", "--pool", "pool.json", "--seed-source", "Saturday")
    assert "Wrote 1 letter to a.html" in run(*letters, "--patient", "a", "--out", "a.html")[1]
    for _ in range(2):
        assert run(*letters, "--by", "name", "--out", "all")[0] == 0
    assert len(list(Path("all").iterdir())) == 3
    assert Path("all/letters-a.html").read_bytes() == Path("a.html").read_bytes()
    before = Path("lottery.json").read_bytes()
    assert run(*letters, "--out", "lottery.json")[0] == 2
    assert run(*letters, "--by", "name", "--out", "lottery.json")[0] == 2
    assert run("notice", *VERIFY[1:], "--out", "lottery.json")[0] == 2
    assert Path("lottery.json").read_bytes() == before
    assert "name one that it has" in run(*letters, "--by", "centre", "--out", "all")[1]


def test_a_programme_writes_letters_and_its_notice(run):
    programme = Programme.create("Ours", RIVALS)
    letters = ("programme", "letters", "Ours", "--out", "letters.html")
    assert "Seal it first" in run(*letters)[1]
    programme.seal("Saturday's numbers")
    assert "Wrote 3 letters" in (printed := run(*letters)[1]) and "Warning" not in printed
    assert "Saturday" in Path("letters.html").read_text("utf-8")
    show = ("programme", "show", "Ours", "--notice", "notice.html", "--export", "plan.html")
    assert "no draw yet" in run(*show)[1]
    drawn = programme.draw(SEED)
    assert run(*show)[0] == 0 and "proven best" in Path("plan.html").read_text("utf-8")
    assert f"{drawn.ticket:,}" in Path("notice.html").read_text("utf-8")
    assert "proves nothing" in run(*letters)[1]


def test_a_viewer_gets_no_letters(run, tmp_path):
    Programme.create("Ours", RIVALS, owner="one@example.org").seal("Saturday")
    team = {role: f"{role}@example.org" for role in ("viewer", "coordinator")}
    with_team(programme_in(tmp_path / "data", "one@example.org"), **team)
    letters = ("programme", "letters", "Ours", "--out", "letters.html", "--owner")
    code, printed = run(*letters, team["viewer"])
    assert code == 2 and "may not see its patients" in printed
    assert not Path("letters.html").exists()
    assert run(*letters, team["coordinator"])[0] == 0
