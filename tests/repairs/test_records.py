"""`kepfair repair`, its record, its check and its exports, on the plan worked by hand."""

import csv
import io
import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

import kepfair
from kepfair import Floor, InputError, Policy, draw, lottery_bytes, repair, solve, verify
from kepfair.cli import main
from kepfair.reports.drawn_plan import export_draw
from tests.conftest import ROOT
from tests.lottery.by_hand import POOL
from tests.lottery.test_exports import CERTAIN, DRAWN, LOTTERY, Page
from tests.programme.test_migration import FORMAT_1
from tests.programme.two_rounds import FIRST

# The drawn plan is the cycle of p1 and p2, and the chain alt, p4, p3. Once both break, p2 and p3
# can swap.
NEWS = {"failed": [("d1", "p2"), ("d4", "p3")]}
REPAIRED = repair(DRAWN, LOTTERY, pool=POOL, **NEWS)
TWICE = repair(REPAIRED.to_bytes(), LOTTERY, pool=POOL, withdrawn_donors=["alt"])
FILES = ["lottery.json", "--pool", "pool.json"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lottery.json").write_bytes(LOTTERY)
    Path("record.json").write_bytes(DRAWN.to_bytes())
    kepfair.write_pool(POOL, "pool.json")


def gifts(record):
    return [" ".join(f"{t.donor}>{t.patient}" for t in e.transplants) for e in record.exchanges]


def test_a_repair_and_its_repair_tell_losses_against_the_draw():
    assert (gifts(REPAIRED), REPAIRED.lost) == (["alt>p4", "d2>p3 d3>p2"], ("p1",))
    assert (gifts(TWICE), TWICE.lost, TWICE.gained) == (["d2>p3 d3>p2"], ("p1", "p4"), ())
    assert REPAIRED.last_donors == {"p4": ("d4",)}
    assert verify(TWICE.to_bytes(), LOTTERY, pool=POOL)


def test_the_commands_in_the_manual(folder, capsys):
    manual = (ROOT / "docs" / "verifying.md").read_text("utf-8").partition("## Repairs")[2]
    ours = {"pool.xlsx": "pool.json", "D4": "d4", "P7": "p3", "P12": "p1", "A1": "alt"}
    for line in re.findall(r"^kepfair (.*)$", manual, re.MULTILINE):
        assert main([ours.get(word, word) for word in shlex.split(line)]) == 0
    said = capsys.readouterr().out
    assert "Patient p4 loses their transplant." in said and "The repair passes the check." in said
    record = json.loads(Path("repair-2.json").read_bytes())
    assert (record["lost"], record["gained"]) == (["p1", "p4"], [])
    assert (record["algorithm"], record["version"]) == ("seeded-repair-1", kepfair.__version__)


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ("", "No news was given"),
        ("--withdrawn p9", "no patient p9"),
        ("--withdrawn-donor p1", "no donor p1"),
        ("--failed p2 d1", "no transplant from donor p2 to patient d1"),
        ("--withdrawn p1 --export record.json", "would destroy an input"),
        ("--withdrawn p1 --export plan.pdf", "cannot be exported as pdf"),
    ],
)
def test_bad_news_writes_nothing(folder, capsys, news, message):
    assert main(["repair", "record.json", *FILES, "--out", "out.json", *news.split()]) == 2
    assert message in capsys.readouterr().err and not Path("out.json").exists()


@pytest.mark.parametrize(
    ("news", "warning"),
    [("d1", "Patient p1 has no donor left"), ("e3", "None of the plan's transplants")],
)
def test_news_that_may_not_be_what_was_meant(folder, capsys, news, warning):
    assert main(["repair", "record.json", *FILES, "--withdrawn-donor", news]) == 0
    assert warning in capsys.readouterr().err


def test_only_a_record_that_holds_is_repaired_and_only_for_new_news():
    with pytest.raises(InputError, match=r"nothing was repaired.*another pool"):
        repair(DRAWN, LOTTERY, pool=POOL.without(["p5"]), **NEWS)
    with pytest.raises(InputError, match="has all of this news already"):
        repair(REPAIRED, LOTTERY, pool=POOL, **NEWS)
    with pytest.raises(InputError, match="only against the pool"):
        verify(REPAIRED, LOTTERY)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["exchanges"], [], "Only the right repair has the cycle d2 to p3"),
        (["lost"], ["p1"], "should name p1, p4"),
        (["gained"], ["p5"], "should name nobody"),
        (["last_donors"], {"p3": ["e3"]}, "last donors"),
        (["broken_rules"], [{"code": "floor", "text": ""}], "All of them hold"),
        (["news", "withdrawn_donors"], ["x"], "news of repair 2 cannot be right"),
        (["earlier"], [], "Repair 1 is not"),
        (["earlier", 0, "news", "failed"], [["d1", "p2"]], "Repair 1 is not"),
        (["draw", "seed"], "8", "its fingerprint and seed give"),
    ],
)
def test_an_edited_repair_does_not_hold(path, value, message):
    place = document = json.loads(TWICE.to_bytes())
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    verdict = verify(json.dumps(document).encode(), LOTTERY, pool=POOL)
    assert message in " ".join(verdict.differences)


@pytest.mark.parametrize("record", [DRAWN, REPAIRED], ids=["draw", "repair"])
@pytest.mark.parametrize("change", [{"algorithm": "dice"}, {"format": 2}], ids=str)
def test_a_later_kind_of_record_asks_for_an_upgrade(record, change):
    with pytest.raises(InputError, match="Upgrade kepfair"):
        verify(json.dumps(json.loads(record.to_bytes()) | change).encode(), LOTTERY, pool=POOL)


@pytest.mark.parametrize(
    ("rules", "codes"),
    [
        ({}, []),
        ({"must_match": ["p1", "p2"]}, ["must_match"]),
        ({"max_loss": 0}, ["max_loss"]),
        ({"max_loss": 1}, []),
        ({"criteria": ["transplants", "three-ways"]}, ["criterion"]),
        ({"floors": [Floor("blood_group", "O", 2), Floor("blood_group", "A", 2)]}, ["floor"]),
    ],
    ids=str,
)
def test_it_names_the_rules_that_no_longer_hold(rules, codes):
    lottery = lottery_bytes(solve(POOL, Policy("utilitarian", **rules)))
    repaired = repair(draw(lottery, "1"), lottery, pool=POOL, **NEWS)
    assert [note.code for note in repaired.broken_rules] == codes
    assert len(verify(repaired.to_bytes(), lottery, pool=POOL).notes) == len(codes)


def test_what_the_policy_rules_out_stays_out_and_points_are_the_scores():
    points = kepfair.preset("canada-2014").points[:1]
    for ruled_out, scores in [([], [100] * 3), ([("d3", "p2")], [100])]:
        policy = Policy("utilitarian", ruled_out=ruled_out, points=points)
        lottery = lottery_bytes(solve(POOL, policy))
        repaired = repair(draw(lottery, "1"), lottery, pool=POOL, **NEWS)
        assert [t.score for e in repaired.exchanges for t in e.transplants] == scores


def test_an_untouched_chain_is_not_extended_though_the_plan_is_then_not_maximal():
    more = [*POOL.compatibilities, kepfair.Transplant("e3", "p1", 1.0)]
    pool = kepfair.Pool(POOL.patients, POOL.donors, more)
    policy = replace(CERTAIN.policy, maximal=True)
    lottery = lottery_bytes(replace(CERTAIN, policy=policy, pool_fingerprint=pool.fingerprint))
    repaired = repair(draw(lottery, "1"), lottery, pool=pool, withdrawn=["p2"])
    assert gifts(repaired) == ["alt>p4 d4>p3"]
    assert [note.code for note in repaired.broken_rules] == ["maximal"]


def test_every_export_has_the_plan_as_it_stands_and_what_changed():
    rows = list(csv.DictReader(export_draw(REPAIRED, LOTTERY, "csv").decode().splitlines()))
    assert [(r["donor"], r["patient"], r["change"], r["patients_who_lost"]) for r in rows] == [
        ("alt", "p4", "As drawn", "p1"),
        ("d2", "p3", "Has another donor", "p1"),
        ("d3", "p2", "Has another donor", "p1"),
    ]
    book = load_workbook(io.BytesIO(export_draw(REPAIRED, LOTTERY, "xlsx")))
    assert [row[3] for row in book["Plan"].values][1:] == ["alt", "d2", "d3"]
    assert list(book["Changes"].values)[1] == ("p1", "Loses their transplant", "d2", "–")
    assert "d4 to patient p3 could not go ahead" in dict(book["Repairs"].values)["Repair 1"]
    text = " ".join(Page(export_draw(TWICE, LOTTERY, "html")).text.split())
    for words in (
        "after repair 2",
        "2 patients lose",
        "Donor alt withdrew.",
        "has 2 transplants",
    ):
        assert words in text


def test_a_draw_of_the_first_release_can_be_repaired():
    lottery = FORMAT_1 / "lottery.json"
    repaired = repair(FORMAT_1 / "record.json", lottery, pool=POOL, withdrawn=["p4"])
    assert "p4" in repaired.lost and repaired.draw.version is None
    assert verify(repaired.to_bytes(), lottery, pool=POOL)


def test_a_frozen_repair_still_holds():
    """Never regenerate these files: every later release must verify them."""
    frozen = Path(__file__).parent / "format-1"
    assert verify(frozen / "repair.json", frozen / "lottery.json", pool=frozen / "pool.csv")


def test_drawing_from_a_lottery_without_transplants_warns(folder, capsys):
    Path("none.json").write_bytes(lottery_bytes(solve(POOL, Policy(max_cycle=0, max_chain=0))))
    assert main(["draw", "none.json", "--seed", "1"]) == 0
    assert "no transplants at all" in capsys.readouterr().err


def test_a_newcomers_slips_are_named(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pool.csv").write_text(FIRST)
    assert (
        main(
            [
                "solve",
                "pool.csv",
                "--max-chain",
                "2",
                "--criteria",
                "transplants",
                "--out",
                "lottery.json",
            ]
        )
        == 0
    )
    assert main(["draw", "lottery.json", "--seed", "6", "--out", "record.json"]) == 0
    for words, code, said in (
        ("lottery.json record.json --withdrawn P1", 2, "may be another kind of file"),
        ("record.json lottery.json --failed P3 D2", 2, "Give the donor first."),
        ("record.json lottery.json --withdrawn A", 2, "Give --withdrawn-donor A."),
        ("record.json lottery.json --withdrawn P7", 0, "1 patient withdrew, 1 patient loses"),
        ("record.json lottery.json --withdrawn P7", 0, "the best plan had 7, and this has 5."),
    ):
        capsys.readouterr()
        assert main(["repair", *words.split(), "--pool", "pool.csv"]) == code
        assert said in "".join(capsys.readouterr())


def test_a_repair_verifies_against_the_pool_saved_again(tmp_path):
    thirds = [replace(t, score=100 / 3) for t in POOL.compatibilities]
    pool = kepfair.Pool(POOL.patients, POOL.donors, thirds)
    lottery = lottery_bytes(solve(pool, Policy("utilitarian")))
    drawn = draw(lottery, "4 8 15 16 23 42")
    kepfair.write_pool(pool, tmp_path / "pool.xlsx")
    again, new = kepfair.read_pool(tmp_path / "pool.xlsx"), 0
    assert again.fingerprint == pool.fingerprint and again != pool
    for t in (t for exchange in drawn.exchanges for t in exchange.transplants):
        repaired = repair(drawn, lottery, pool=pool, failed=[(t.donor, t.patient)])
        new += bool(set(repaired.exchanges) - set(drawn.exchanges))
        assert verify(repaired.to_bytes(), lottery, pool=again)
    assert new
