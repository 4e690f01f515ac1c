import hashlib
import json
import re
import subprocess
import sys
from collections import Counter

import pytest

from kepfair import InputError, draw, lottery_bytes, verify, write_pool
from kepfair.cli import main
from tests.conftest import ROOT
from tests.lottery.by_hand import POOL, SOLUTION

LOTTERY = lottery_bytes(SOLUTION)
RESAVED = {
    "line ends": LOTTERY.replace(b"\n", b"\r\n"),
    "byte-order mark": b"\xef\xbb\xbf" + LOTTERY,
    "UTF-16": LOTTERY.decode().encode("utf-16"),
    "sorted keys": json.dumps(json.loads(LOTTERY), indent=2, sort_keys=True).encode(),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lottery.json").write_bytes(LOTTERY)
    write_pool(POOL, tmp_path / "pool.json")
    return tmp_path


def edited(data, **changes):
    return json.dumps(json.loads(data) | changes).encode()


@pytest.mark.parametrize("seed", ["1", "4-11-23", " Zoë:🎲 ", "b", "c"])
def test_the_recipe_in_the_docs_gives_the_same_draw(folder, seed):
    manual = (ROOT / "docs" / "verifying.md").read_text(encoding="utf-8")
    (folder / "redo.py").write_text(re.search(r"```python\n(.*?)```", manual, re.S)[1])
    redone = subprocess.check_output([sys.executable, "-IS", "redo.py", "lottery.json", seed])
    assert main(["draw", "lottery.json", "--seed", seed, "--out", "record.json"]) == 0
    record = json.loads((folder / "record.json").read_bytes())
    assert redone.decode().split() == [str(record[k]) for k in ("fingerprint", "ticket", "plan")]
    assert record["seed"] == seed
    assert record["exchanges"] == json.loads(LOTTERY)["plans"][record["plan"]]["exchanges"]
    assert main(["verify", "record.json", "lottery.json", "--pool", "pool.json"]) == 0


def test_plans_come_up_as_often_as_their_probabilities_say():
    wins = Counter(draw(LOTTERY, str(seed)).plan for seed in range(900))
    assert wins[0] == pytest.approx(600, abs=45) and wins[0] + wins[1] == 900


@pytest.mark.parametrize("seed", ["", " \n", 7, "\udcff"], ids=ascii)
def test_an_unusable_seed_is_refused(seed):
    with pytest.raises(InputError, match="The seed"):
        draw(LOTTERY, seed)


def test_a_record_needs_only_the_five_keys_and_may_be_saved_again():
    record = json.loads(draw(LOTTERY, "1").to_bytes())
    five = {key: record[key] for key in ("fingerprint", "seed", "ticket", "plan", "exchanges")}
    assert verify(json.dumps(five, indent=4).encode("utf-16"), LOTTERY, pool=POOL)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fingerprint": "0" * 64}, "names the fingerprint 000"),
        ({"fingerprint": "\ud800"}, "not hexadecimal"),
        ({"seed": "2"}, "its fingerprint and seed give"),
        ({"ticket": -5}, "has ticket -5"),
        ({"ticket": 10**9}, "no plan holds ticket"),
        ({"plan": -1}, "has no plan 0 (index -1)"),
        ({"exchanges": []}, "Only the lottery has the chain alt to p4"),
        ({"last_donors": {"p3": ["d3"]}}, "last donors"),
    ],
)
def test_verify_says_what_differs_in_the_record(change, message):
    verdict = verify(edited(draw(LOTTERY, "1").to_bytes(), **change), LOTTERY, pool=POOL)
    assert not verdict and not verdict.checked
    assert message in " ".join(verdict.differences)


def test_a_record_that_swaps_in_another_whole_plan_is_caught():
    drawn = draw(LOTTERY, "1")
    other = json.loads(LOTTERY)["plans"][1 - drawn.plan]["exchanges"]
    verdict = verify(edited(drawn.to_bytes(), plan=1 - drawn.plan, exchanges=other), LOTTERY)
    assert len(verdict.differences) == 1 and "holds ticket" in verdict.differences[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"666666667", b"666666668", "total 1,000,000,001"),
        (b"333333333,", b"333333334,", "Plan 2 holds 333,333,334 tickets"),
        (b'"probability":0.33', b'"probability":0.23', "probabilities total 0.9"),
        (b'"transplants": 3.6', b'"transplants": 3.9', "states transplants as 3.9"),
        (b'"p1":0.6', b'"p1":0.9', "states chances[p1] as 0.9"),
        (b'"fewest_transplants":3', b'"fewest_transplants":4', "measures[fewest_transplants]"),
        (b'"unmatchable": ["p5"]', b'"unmatchable": []', "states unmatchable"),
    ],
)
def test_a_lottery_at_odds_with_its_plans_fails_though_it_was_announced(old, new, message):
    forged = LOTTERY.replace(old, new)
    record = edited(draw(LOTTERY, "1").to_bytes(), fingerprint=hashlib.sha256(forged).hexdigest())
    assert message in " ".join(verify(record, forged).differences)
    with pytest.raises(InputError, match="nothing was drawn"):
        draw(forged, "1")


@pytest.mark.parametrize("how", RESAVED)
def test_a_lottery_that_was_saved_again_is_called_that(how):
    verdict = verify(draw(LOTTERY, "1"), RESAVED[how])
    assert len(verdict.differences) == 2 and "saved it again" in verdict.differences[1]
    with pytest.warns(UserWarning, match="new fingerprint"):
        drawn = draw(RESAVED[how], "1")
    assert drawn.fingerprint == hashlib.sha256(RESAVED[how]).hexdigest()


def test_a_changed_lottery_is_not_excused_as_saved_again():
    edits = [LOTTERY.replace(b"HiGHS", b"CBC"), LOTTERY.replace(b"666666667", b"1"), LOTTERY[:-20]]
    for changed in edits:
        said = " ".join(verify(draw(LOTTERY, "1"), changed).differences)
        assert "names the fingerprint" in said and "saved it again" not in said


def test_verify_lists_every_difference_and_exits_1(folder, capsys):
    (folder / "record.json").write_bytes(edited(draw(LOTTERY, "1").to_bytes(), seed="2"))
    write_pool(POOL.without(transplants=[("alt", "p4")]), folder / "other.json")
    assert main(["verify", "record.json", "lottery.json", "--pool", "other.json"]) == 1
    said = capsys.readouterr().out
    assert "seed give" in said and "another pool" in said
    assert re.search("plans 1, 2.*alt.*not compatible.*p4", said)


def test_swapped_or_newer_files_exit_2(folder, capsys):
    (folder / "record.json").write_bytes(edited(draw(LOTTERY, "1").to_bytes(), format=2))
    assert main(["verify", "lottery.json", "record.json"]) == 2
    assert re.search(r"lottery\.json cannot.*draw record", capsys.readouterr().err)
    assert main(["verify", "record.json", "lottery.json"]) == 2
    assert "Upgrade kepfair" in capsys.readouterr().err


def test_draw_never_overwrites_its_lottery_and_tells_of_a_replaced_record(folder, capsys):
    assert main(["draw", "lottery.json", "--seed", "1", "--out", "./lottery.json"]) == 2
    assert (folder / "lottery.json").read_bytes() == LOTTERY
    for seed, warned in [("1", False), ("1", False), ("2", True)]:
        assert main(["draw", "lottery.json", "--seed", seed, "--out", "record.json"]) == 0
        assert ("held another draw" in capsys.readouterr().err) == warned
