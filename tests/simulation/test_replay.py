import itertools
import json
import math
from dataclasses import replace

import pytest

import kepfair
from kepfair import Floor, InputError, Policy, Pool, Priority, preset, simulate
from kepfair.importing.points_file import points_from_rows
from kepfair.pool.history import History, Stay, rounds_in_pool, with_rounds
from kepfair.reports.outcome_words import cautions
from kepfair.schemes import planner
from kepfair.simulation.register import Register
from tests.simulation.histories import ROUNDS, history_of, small_history, true_replay

BY_SCORE = Policy("utilitarian", utility="score")
MOST = Policy("utilitarian")


def run_of(history, policy, **options):
    (run,) = simulate(history, policy, **options).runs.values()
    return run


def transplants(history, policy, **options):
    return [sorted(one.transplants) for one in run_of(history, policy, **options).rounds]


@pytest.mark.parametrize("bridges", [False, True])
@pytest.mark.parametrize("recourse", ["none", "internal"])
def test_each_round_is_what_a_listing_of_every_plan_gives(recourse, bridges):
    made = 0
    for seed in range(15):
        history, options = small_history(seed), {"bridge_donors": 0 if bridges else None}
        truth = true_replay(history, BY_SCORE, recourse, bridges)
        assert transplants(history, BY_SCORE, recourse=recourse, **options) == truth, seed
        made += sum(map(len, truth))
    assert made > 40


def test_the_published_replays(shared):
    cases = map(json.loads, (shared / "expected/histories.jsonl").read_text("utf-8").splitlines())
    case = next(c for c in cases if "altruists" in c["history"] and "uk-score" in c["flags"])
    history = kepfair.read_history(shared / "pools" / case["history"])
    found = transplants(history, preset("uk", concept="utilitarian"), rounds=case["rounds"])
    assert found == [list(map(tuple, one)) for one in case["transplants"]]


@pytest.mark.parametrize("policy", [preset("over-time"), Policy("nash", claims="rounds_in_pool")])
def test_later_arrivals_and_failures_not_yet_found_change_no_earlier_round(policy, monkeypatch):
    history, cut = kepfair.generate_history(3, rounds=4, pairs=90), 2
    tested, crossmatch = [], Register.crossmatch

    def note(register, planned):
        tested.append({(t.donor, t.patient) for t in planned})
        return crossmatch(register, planned)

    monkeypatch.setattr(Register, "crossmatch", note)
    before = run_of(history, policy, rounds=cut).rounds
    plans, found = list(tested), set().union(*tested)
    assert history.failing & found and any(one.transplants for one in before)

    late = [name for name, stay in history.patient_stays.items() if stay.arrival >= cut]
    pool = history.pool.without(patients=late[::2])
    stays = {
        name: replace(stay, departure=None) if stay.departure > cut else stay
        for name, stay in history.patient_stays.items()
    }
    flipped = (history.failing & found) | (pool.transplant_by_ids.keys() - history.failing - found)
    tested.clear()
    other = replace(history, pool=pool, patient_stays=stays, failing=frozenset(flipped))
    after = run_of(other, policy).rounds
    assert after[:cut] == before and tested[: len(plans)] == plans
    assert after[cut:] != run_of(history, policy).rounds[cut:]


def test_a_policy_is_told_the_wait_and_never_the_departure():
    history = history_of(["D1 P2", "D2 P1"], {"P1": (0, 9), "P2": (2, 9)})
    told = [replace(p, attributes={"Departure": "9", "city": "A"}) for p in history.pool.patients]
    history = replace(history, pool=Pool(told, history.pool.donors, history.pool.compatibilities))
    shown = [dict(patient.attributes) for patient in Register(history).pool(3).patients]
    assert shown == [{"city": "A", "rounds_in_pool": "4"}, {"city": "A", "rounds_in_pool": "2"}]
    with pytest.raises(InputError, match="round 3 of 9: No patient has a value for Departure"):
        simulate(history, Policy(claims="Departure"))


def test_each_patients_fate_wait_and_chance():
    stays = {"P1": (0, 4), "P2": (1, 4), "P3": (1, 4), "P4": (0, 2), "P5": (9, 10), "P6": (3, None)}
    history = history_of(["D1 P2", "D2 P1", "D1 P3", "D3 P1"], stays)
    run = run_of(history, Policy("utilitarian", must_match=["P2"]), rounds=4)
    assert [(p.id, p.fate, p.wait, p.best_chance) for p in run.patients] == [
        ("P1", "transplanted", 1, 1),
        ("P2", "transplanted", 0, 1),
        ("P3", "waiting", 3, 0),
        ("P4", "left", 2, None),
        ("P6", "waiting", 1, None),
    ]


@pytest.mark.slow
def test_draws_follow_the_lottery_and_the_seed():
    history = history_of(
        ["D1 P2", "D2 P1", "D1 P3", "D3 P1"], dict.fromkeys(["P1", "P2", "P3"], (0, 1))
    )
    outcomes = simulate([history] * 60, Policy("rawls", "single"))
    winners = [run.patients[1].fate == "transplanted" for run in outcomes.runs.values()]
    assert 18 <= sum(winners) <= 42
    later = simulate([history] * 5, Policy("rawls", "single"), seed=7)
    assert list(later.runs.values()) == list(outcomes.runs.values())[7:12]
    assert {(r.with_real_chance, r.planned) for run in later.runs.values() for r in run.rounds} == {
        (3, 2)
    }


@pytest.mark.slow
def test_bridge_donors_leave_at_their_rate():
    history = history_of(["A1 P1", "D1 P2"], {"A1": (0, 1), "P1": (0, 1), "P2": (2, 3)})

    def share(attrition, count=100):
        runs = simulate([history] * count, MOST, bridge_donors=attrition).runs.values()
        return sum(run.rounds[2].transplants == (("D1", "P2"),) for run in runs) / count

    assert share(None, 5) == share(1, 5) == 0
    assert share(0.3) == pytest.approx(0.7**2, abs=0.13)


CYCLE, RATE = ["D1 P2", "D2 P3", "D3 P1"], 0.2


@pytest.mark.parametrize(
    ("arcs", "lost"),
    [
        (["A1 P1", "D1 P2"], 0),
        (["A1 P1", "D1 P2", "A1 P2"], 0),
        (["A1 P1", "D1 P2", "A1 P2", "D2 P1"], 0),
        ([*CYCLE, "D2 P1"], 0),
        # A fall-back that fails in turn looks only among its own two pairs, and misses the other.
        ([*CYCLE, "D2 P1", "D3 P2"], 2 * RATE**2 * (1 - RATE) ** 3),
    ],
)
def test_the_forecast_with_recourse_against_the_replay_of_every_set_of_failures(arcs, lost):
    names = {name for arc in arcs for name in arc.split() if name[0] != "D"}
    policy = Policy("utilitarian", failure=RATE, recourse="internal")
    stays, mean = dict.fromkeys(names, (0, 1)), 0
    for fails in itertools.product([False, True], repeat=len(arcs)):
        history = history_of(arcs, stays, itertools.compress(arcs, fails))
        chance = math.prod(RATE if failed else 1 - RATE for failed in fails)
        mean += chance * len(transplants(history, policy)[0])
    assert kepfair.solve(history.pool, policy).transplants == pytest.approx(mean + lost)


def test_rules_apply_to_those_present_and_a_round_without_them_is_counted():
    stays = {"P1": (0, 3), "P2": (0, 3), "P3": (1, 3), "P4": (1, 3), "P5": (1, 2)}
    history = history_of(["D1 P2", "D2 P1", "D3 P4", "D4 P3"], stays)
    policy = Policy("aristotle", must_match=["P5"], priority=Priority(patients=["P4"]))
    outcomes = simulate(history, {"Ours": policy})
    (run,) = outcomes.runs.values()
    assert [(len(r.transplants), r.rules_dropped) for r in run.rounds] == [(2, 0), (2, 1), (0, 0)]
    assert "Ours: in 1 of 3 rounds its minimums for groups" in next(cautions(outcomes))
    for wrong in (
        {"must_match": ["P9"]},
        {"floors": [Floor("centre", "X", 1)]},
        {"ruled_out": [("D1", "P4")]},
    ):
        with pytest.raises(InputError, match=r"P9|centre|P4"):
            simulate(history, Policy(**wrong))


def test_a_round_that_is_not_proven_is_counted_and_shown(monkeypatch):
    solve, calls = planner.solve, itertools.count()

    def sometimes(*arguments, **options):
        solution = solve(*arguments, **options)
        return replace(solution, status="time_limit") if next(calls) == 0 else solution

    monkeypatch.setattr(planner, "solve", sometimes)
    outcomes = simulate(small_history(1), {"Ours": MOST})
    assert [run.status for run in outcomes.runs.values()] == ["unproven"]
    assert list(cautions(outcomes)) == [
        f"Ours: in 1 of {ROUNDS} rounds the lottery was not proven best."
    ]


def test_a_donor_who_leaves_takes_their_patient_only_if_they_are_the_last():
    pool = small_history(1).pool
    second = next(donor for donor in pool.donors if donor.id.startswith("E"))
    first, everybody = "D" + second.id[1:], {p.id: Stay(0) for p in pool.patients}
    register = Register(
        History(pool, everybody, {first: Stay(0, 1), second.id: Stay(0, 2)}, frozenset())
    )
    assert [second.patient in register.pool(r).patient_by_id for r in range(3)] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"histories": "a.json"}, "Give a history"),
        ({"policies": [MOST]}, "Give a Policy"),
        ({"rounds": 0}, "number of rounds"),
        ({"recourse": "full"}, "no recourse"),
        ({"bridge_donors": 2}, "attrition"),
        ({"time_limit": 0}, "time limit"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(InputError, match=words):
        simulate(**{"histories": small_history(0), "policies": MOST} | arguments)


def test_who_must_be_matched_counts_in_recourse_and_beside_somebody_unmatchable():
    stays = dict.fromkeys(["P1", "P2", "P3", "P9"], (0, 1))
    history = history_of([*CYCLE, "D2 P1", "D3 P2"], stays, ["D3 P1"])
    for name in ("P1", "P3"):
        (one,) = run_of(history, Policy("utilitarian", must_match=[name, "P9"])).rounds
        assert {patient for _, patient in one.transplants} == {name, "P2"} and one.rules_dropped


def test_what_is_ruled_out_makes_nobody_matchable():
    history = history_of(["D1 P2", "D2 P1"], dict.fromkeys(["P1", "P2"], (0, 1)))
    run = run_of(history, Policy(ruled_out=[("D1", "P2")]))
    assert [patient.best_chance for patient in run.patients] == [None, None]


def test_a_column_may_be_blank_for_all_in_a_round_but_not_in_the_history():
    stays = {"P1": (0, 1), "P2": (0, 1), "P3": (1, 2), "P4": (1, 2), "P5": (1, 2)}
    history = history_of(["D1 P2", "D2 P1", "D3 P4", "D4 P3", "D3 P5", "D5 P3"], stays)
    marked = [
        replace(p, attributes={"urgent": "1"} if p.id == "P5" else {})
        for p in history.pool.patients
    ]
    urgent = replace(history, pool=Pool(marked, history.pool.donors, history.pool.compatibilities))
    points = points_from_rows(
        [{"label": "Urgent", "points": 5, "when": "patient urgent is 1"}], "table"
    )
    by_points = Policy("utilitarian", points=points, criteria=["score"])
    for policy in (by_points, Policy("aristotle", priority=Priority(column="urgent"))):
        assert transplants(urgent, policy) == [
            [("D1", "P2"), ("D2", "P1")],
            [("D3", "P5"), ("D5", "P3")],
        ]
        with pytest.raises(InputError, match="urgent"):
            simulate(history, policy)


@pytest.mark.parametrize(
    "cells", [{"rounds_in_pool": "7.0"}, {"Rounds in pool": "7"}, {"Patient rounds-in-pool": "7"}]
)
def test_the_count_of_rounds_is_found_as_a_points_table_finds_it(cells):
    patient = kepfair.Patient("P1", attributes=cells)
    assert rounds_in_pool(patient) == 7
    assert with_rounds(patient, 8).attributes == {"rounds_in_pool": "8"}
    with pytest.raises(InputError, match="P1 has rounds_in_pool 'many'"):
        rounds_in_pool(replace(patient, attributes=dict.fromkeys(cells, "many")))
