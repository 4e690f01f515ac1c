"""Compatible pairs, from the pool's file to a repaired plan."""

import json
from dataclasses import replace

import pytest

import kepfair
from kepfair import InputError, Policy, Transplant
from kepfair.cli import main
from kepfair.importing.pools import parse_pool
from kepfair.importing.table.editing import PoolEdit, edited_pool
from kepfair.pool.own_donors import best_own_transplants
from kepfair.programme.next_round import NextRound
from kepfair.records.lottery_checks import check_pool
from kepfair.reports.drawn_plan import export_draw
from kepfair.reports.policy_words import policy_words
from kepfair.reports.remedy_words import what_would_help
from tests.dashboard.rivals import programme_in, saved_rivals
from tests.programme.filled import drawn as drawn_officially

# C's own donor scores 50. DP offers C 60, and DQ only 50.
SCORED = """donor,patient,compatible_with
DC,C,C:50 P:10 Q:10
DP,P,C:60
DQ,Q,C:50
"""
UNSCORED = """donor,patient,compatible_with,Agrees to exchange
DC,C,C P,{}
DP,P,C,
DE,E,E Q,no
DQ,Q,E,
"""
TYPED = """donor,donor_blood_group,donor_hla,patient,patient_blood_group,unacceptable_antigens,pra
D1,A,A1 A2 B7 B8 DR1 DR4,P1,A,none,0
D2,A,A1 A2 B7 B8 DR1 DR4,P2,B,none,0
D3,O,A2 A3 B7 B8 DR1 DR4,P3,A,A3,20
"""
ON = Policy("rawls", compatible_pairs=True)


def loaded(text, name="pool.csv"):
    return parse_pool({name: text.encode()})


def test_a_pair_takes_only_a_better_kidney_and_is_not_counted():
    pool = loaded(SCORED).pool
    solution = kepfair.solve(pool, ON)
    assert (solution.chances, solution.transplants) == ({"P": 1}, 1)
    assert (solution.exchange_chances, list(solution.unmatchable)) == ({"C": 1}, ["Q"])
    assert "another donor of their own" in what_would_help(pool, ON, ["Q"])["Q"].lower()
    assert kepfair.solve(pool, replace(ON, better_by=10)).transplants == 1
    assert kepfair.solve(pool, replace(ON, better_by=10.5)).exchange_chances == {"C": 0}


def test_without_the_setting_nothing_changes():
    pool, without = loaded(SCORED).pool, loaded(SCORED.replace("C:50 P", "P")).pool
    assert pool.fingerprint == without.fingerprint
    data = kepfair.lottery_bytes(kepfair.solve(pool))
    assert data == kepfair.lottery_bytes(kepfair.solve(without)) and b"compatible" not in data
    assert kepfair.solve(without, ON).notes[0].code == "no_compatible_pairs"


def test_without_scores_a_column_says_who_takes_part():
    solution = kepfair.solve(loaded(UNSCORED.format("yes")).pool, ON)
    assert (solution.chances, solution.exchange_chances) == ({"P": 1}, {"C": 1, "E": 0})


@pytest.mark.parametrize(
    ("text", "fields", "words"),
    [
        (UNSCORED.format(""), {}, "Add the column agrees_to_exchange"),
        (UNSCORED.format("perhaps"), {}, "Give yes or no"),
        (UNSCORED.format("yes"), {"better_by": 1}, "no other can be better by 1"),
        (SCORED, {"must_match": ["C"]}, "take patient C off the list"),
        (SCORED, {"better_by": -1}, "0 or more"),
        (SCORED, {"better_by": 1, "compatible_pairs": False}, "no meaning"),
    ],
)
def test_what_cannot_be_decided_is_refused(text, fields, words):
    with pytest.raises(InputError, match=words):
        kepfair.solve(loaded(text).pool, replace(ON, **fields))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize(
    ("text", "own"), [(SCORED, Transplant("DC", "C", 50)), (TYPED, Transplant("D1", "P1"))]
)
def test_an_own_donor_outlasts_reading_and_writing(tmp_path, text, own, suffix):
    kepfair.write_pool(loaded(text).pool, path := tmp_path / f"pool.{suffix}")
    assert best_own_transplants(kepfair.read_pool(path)) == {own.patient: own}


def test_uk_json_keeps_an_own_donor():
    def donor(own, *scores):
        return {"sources": [own], "matches": [{"recipient": p, "score": s} for p, s in scores]}

    text = json.dumps({"data": {"1": donor(1, (1, 7), (2, 3)), "2": donor(2, (1, 9))}})
    assert best_own_transplants(loaded(text, "pool.json").pool) == {"1": Transplant("1", "1", 7)}


def test_a_corrected_blood_group_ends_a_compatible_pair():
    text = "donor,donor_blood_group,patient,patient_blood_group,compatible_with\n"
    for before in (loaded(text + "D1,A,P1,A,P1 P2\nD2,O,P2,AB,P1\n"), loaded(TYPED)):
        assert list(best_own_transplants(before.pool)) == ["P1"]
        edit = PoolEdit({"D1": {"donor_blood_group": "B"}})
        assert not best_own_transplants(edited_pool(before.pool, before.record, edit).pool)


def test_another_score_for_the_own_donor_is_found_though_the_fingerprint_is_the_same():
    solution = kepfair.solve(loaded(SCORED).pool, ON)
    [fault] = check_pool(solution, loaded(SCORED.replace("C:50 P", "C:55 P")).pool).faults
    assert fault.endswith("own donors can give: C.")


def test_a_saved_lottery_is_not_used_once_an_own_donors_score_has_changed(tmp_path):
    saved_rivals(tmp_path, policy=ON, pool=(pool := loaded(SCORED).pool))
    results = programme_in(tmp_path).results
    assert results.find(pool, ON) is not None
    assert results.find(loaded(SCORED.replace("C:50 P", "C:65 P")).pool, ON) is None


def test_a_repair_offers_no_worse_kidney_and_takes_no_transplant_from_a_pair():
    pool = loaded(SCORED).pool
    lottery = kepfair.lottery_bytes(kepfair.solve(pool, ON))
    drawn = kepfair.draw(lottery, "a seed of some length", pool=pool)
    repair = kepfair.repair(drawn, lottery, pool=pool, failed=[("DP", "C"), ("DQ", "C")])
    assert (repair.exchanges, repair.lost) == ((), ("P",))
    assert kepfair.verify(repair.to_bytes(), lottery, pool=pool)
    assert b"Receives from donor DP, in an exchange." in export_draw(drawn, lottery, "csv")
    report = export_draw(repair, lottery, "html").decode()
    assert "Goes back to their own donor" in report and "own donor DC (score 50)" in report


def test_a_repair_prefers_a_patient_who_needs_the_exchange():
    text = "donor,patient,compatible_with\nDC,C,C:1\nDP,P,\nDQ,Q,\nA,none,P:9 C:9 Q:9\n"
    pool = loaded(text).pool
    lottery = kepfair.lottery_bytes(kepfair.solve(pool, replace(ON, concept="utilitarian")))
    for seed in range(6):
        drawn = kepfair.draw(lottery, f"a seed of some length {seed}", pool=pool)
        first = drawn.exchanges[0].transplants[0].patient
        repair = kepfair.repair(drawn, lottery, pool=pool, withdrawn=[first])
        assert set(repair.gained) == {"P", "Q"} - {first}


def test_from_a_generated_pool_to_a_verified_draw(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shape = ["--pairs", "15", "--profile", "sparse", "--compatible-share"]
    assert main(["generate", "pool.csv", *shape, "120%"]) == 2
    assert main(["generate", "pool.csv", *shape, "40%"]) == 0
    flags = ["--compatible-pairs", "--better-by", "5", "--confirm", "--out", "lottery.json"]
    assert main(["solve", "pool.csv", *flags]) == 0
    document = json.loads((tmp_path / "lottery.json").read_text())
    assert (document["format"], document["confirmed"]) == (3, True)
    assert list(document["exchange_chances"]) == [f"P{k}" for k in range(10, 16)]
    assert main(["draw", "lottery.json", "--seed", "the day's numbers", "--out", "draw.json"]) == 0
    assert main(["verify", "draw.json", "lottery.json", "--pool", "pool.csv"]) == 0
    assert capsys.readouterr().out.count("Compatible pairs, who have a transplant") == 2


def test_living_donor_rates_are_named_and_used():
    pool, policy = loaded(TYPED).pool, Policy("utilitarian", failure="pra-living")
    assert policy.failure_bands == ((0, 0.15), (25, 0.3), (50, 0.45), (75, 0.6))
    assert "living-donor rates, not its standard" in " ".join(policy_words(policy))
    assert "standard rates, not its living" in " ".join(policy_words(Policy(failure="pra")))
    assert kepfair.solve(pool, policy).transplants == pytest.approx(3 * 0.85**3)


@pytest.mark.parametrize(
    ("news", "staying"),
    [
        ({}, ["Q"]),
        ({"still_waiting": ["E"]}, ["E", "Q"]),
        ({"withdrawn_donors": ["DE"]}, ["E", "Q"]),
        ({"failed": [("DP", "C")]}, ["P", "Q"]),
    ],
)
def test_a_pair_who_has_their_own_donors_kidney_leaves_the_pool(tmp_path, news, staying):
    pool = loaded(SCORED + "DE,E,E:70\nDE2,E,Q:10\n").pool
    saved_rivals(tmp_path, policy=ON, pool=pool)
    drawn_officially(opened := programme_in(tmp_path))
    programme = kepfair.Programme(opened)
    with pytest.raises(InputError, match="Choose from: E"):
        programme.record(still_waiting=["Q"])
    programme.record(**news)
    assert list(NextRound(programme_in(tmp_path)).waiting().patient_by_id) == staying
