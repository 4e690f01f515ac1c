"""Simulations by date: designs meet the same people, and are measured against today's."""

import json
import math
from dataclasses import replace
from itertools import pairwise

import pytest
from openpyxl import load_workbook

from kepfair import Donor, Patient, Policy, Pool, Transplant, generate_history, read_pool, simulate
from kepfair.cli import main
from kepfair.importing.history.files import history_bytes
from kepfair.pool.blood import groups_forbid
from kepfair.pool.history import History, Stay
from kepfair.pool.own_donors import giving_to_own
from kepfair.pool.points import PointsRule
from kepfair.reports.outcome_words import cautions, change_text, headline, relative_text
from kepfair.samples import sample_pool
from kepfair.simulation.curves import cumulative_incidence, pool_sizes
from kepfair.simulation.design import Design
from kepfair.simulation.differences import paired
from kepfair.simulation.generator import Programme, generate
from kepfair.simulation.given import as_generated
from kepfair.simulation.measures import TRANSPLANTS
from kepfair.simulation.record import PatientRecord, RoundRecord, Run
from kepfair.simulation.timeline import timeline
from kepfair.study.simulation import SimulationFolder
from tests.simulation.histories import small_history

SMALL = ["--pairs", 40, "--altruists", 4, "--histories", 2, "--concept", "utilitarian"]
MADE = generate(Programme(rounds=8, pairs=160, altruists=12, leaving=0.4, absence=0.3), 1, None, 1)


@pytest.fixture
def simulated(capfd):
    def run(*words):
        assert main(["simulate", "--jobs", "1", "--json", *map(str, words)]) == 0
        return json.loads(capfd.readouterr().out)

    return run


def also(*designs):
    return [word for design in designs for word in ("--also", design)]


@pytest.mark.parametrize(
    "start", [[], pytest.param(["--start", "data/typed.csv"], marks=pytest.mark.slow)]
)
def test_an_interval_of_3_gives_the_very_transplants_of_todays_rounds(simulated, start):
    flags = [*SMALL, *start, "--bridge-donors", 0.3]
    by_round = simulated("--rounds", 4, *flags)["runs"]
    by_date = simulated("--years", 1, "--interval", 3, *flags)["runs"]
    assert [run["rounds"] for run in by_date] == [run["rounds"] for run in by_round]
    for old, new in zip(by_round, by_date, strict=True):
        assert new["measures"]["transplants_a_year"] == old["measures"]["transplants"] > 0
        assert new["measures"]["left"] == old["measures"]["left"]


def test_a_design_compared_with_itself_differs_by_exactly_0(simulated):
    same = also("--interval 1", "--max-chain 3 --max-cycle 3 --interval 1 --altruists 4")
    flags = ["--years", 0.5, "--interval", 1, *SMALL[:-2]]
    found = simulated(*flags, *same)
    assert [one["name"] for one in found["policies"][1:]] == ["No change", "No change (2)"]
    assert len(found["differences"]) > 30
    assert {one["difference"] for one in found["differences"]} == {0}
    assert {(d["low"], d["high"]) for d in found["differences"] if d["histories"] > 1} == {(0, 0)}
    apart = simulated(*flags, *also("--more-pairs 8"))
    assert apart["runs"][0] == found["runs"][0]


@pytest.mark.parametrize("interval", [1, 2, 6])
def test_each_round_meets_those_who_are_there_on_its_date(interval):
    quarterly, other = (timeline(MADE, Design(interval=months)) for months in (3, interval))
    assert other.history.pool == quarterly.history.pool and other.dates == quarterly.dates
    assert other.history.failing == quarterly.history.failing
    for number in range(24 // interval):
        date = (number + 1) * interval
        absent = {
            name
            for name, one in other.dates.items()
            if not one.arrival < date <= one.departure
            or any(start < date <= start + 3 for start in one.absences)
        }
        assert set(other.history.absent(number)[0]) == absent
        if date % 3 == 0:
            assert other.history.absent(number) == MADE.history.absent(date // 3 - 1)


def test_what_a_design_adds_is_as_compatible_as_the_rest():
    made = timeline(MADE, Design(interval=1, more_pairs=30, more_altruists=5, across_from_pra=80))
    pool, known = made.history.pool, MADE.history
    assert (len(made.added), len(pool.altruists)) == (60, 22)
    kinds = {"between rounds": [], "further donor": [], "across": []}
    for patient in known.pool.patients:
        for donor in (d for d in pool.donors if d.patient not in (None, patient.id)):
            is_listed = (donor.id, patient.id) in pool.transplant_by_ids
            draw = is_listed, MADE.acceptance[patient.id]
            if made.dates[donor.patient].arrival >= made.dates[patient.id].departure:
                assert not is_listed
            elif groups_forbid(donor, patient):
                assert patient.pra >= 80 or not is_listed
                kinds["across"] += [draw] * (patient.pra >= 80)
            elif donor.patient in made.added:
                kinds["further donor"].append(draw)
            elif known.patient_stays[donor.patient].arrival == known.patient_stays[patient.id].end(
                99
            ):
                kinds["between rounds"].append(draw)
    for draws in kinds.values():
        found, due = map(sum, zip(*draws, strict=True))
        assert due > 50 and abs(found - due) < 4 * math.sqrt(due)


def test_a_larger_design_holds_the_smaller_one():
    made = generate(Programme(rounds=4, pairs=20), 0, sample_pool("sparse"), 1)
    few = timeline(made, Design(more_altruists=2)).history
    many = timeline(made, Design(more_altruists=5, more_pairs=3)).history
    assert set(made.history.pool.compatibilities) < set(few.pool.compatibilities)
    assert set(few.pool.compatibilities) < set(many.pool.compatibilities)
    assert few.failing == many.failing & few.pool.transplant_by_ids.keys()


def test_designs_keep_todays_rule_count_the_same_people_and_are_stored(simulated, tmp_path):
    designs = also("--interval 6", "--more-pairs 20", "--max-chain 1", "--across-blood-groups 0")
    flags = ["--years", 1, *SMALL[:-2], "--leaving", 0.5, "--current", "uk-waiting", *designs]
    out, book = tmp_path / "out", tmp_path / "book.xlsx"
    found = simulated(*flags, "--out", out, "--excel", book, "--report", tmp_path / "report.html")
    assert simulated("--out", out) == found
    assert json.loads((out / "simulation.json").read_text("utf-8"))["format"] == 2
    outcomes = SimulationFolder(out).outcomes()
    rule, rare, more, short, across = outcomes.policies
    assert (rare, more) == ("Matching every 6 months", "20 more pairs a year")
    assert outcomes.policies[rare] == replace(outcomes.policies[short], max_chain=2)
    assert outcomes.policies[rare] == outcomes.policies[rule]
    people = {
        name: [(p.id, p.came) for p in outcomes.of(name)[0].patients] for name in outcomes.policies
    }
    assert len(people[rule]) == 40 and all(one == people[rule] for one in people.values())
    assert [len(run.added) for run in outcomes.of(more)] == [20, 20]
    for run in outcomes.runs.values():
        dates = {
            p: (k + 1) * run.interval for k, r in enumerate(run.rounds) for _, p in r.transplants
        }
        assert dates == {p.id: p.went for p in run.everybody if p.fate == "transplanted"}
        assert all(0 < p.wait <= 12 for p in run.everybody)
    crossing = outcomes.difference(across, "across_blood_groups")
    assert crossing.base == 0 < crossing.mean
    report = (tmp_path / "report.html").read_text("utf-8")
    assert f"about {crossing.mean:g} transplants a year across blood groups" in report
    assert "in months" in report and "in rounds" not in report
    assert "wait in months" in next(load_workbook(book)["Patients"].values)


@pytest.mark.parametrize(("own_score", "better_by", "due"), [(40, 0, 1), (40, 20, 0), (60, 0, 0)])
def test_a_compatible_pair_exchanges_only_for_a_better_kidney(own_score, better_by, due):
    # The points make every transplant worth 1,000, and have no say in what the pair accepts.
    donors = [giving_to_own(Donor("DC", "C"), own_score), Donor("DP", "P")]
    arcs = [Transplant("DC", "P", 10), Transplant("DP", "C", 50)]
    stays = {"C": Stay(0, 1), "P": Stay(0, 1)}
    history = History(Pool([Patient("C"), Patient("P")], donors, arcs), stays, {}, frozenset())
    plain = Policy("utilitarian", points=(PointsRule("Any", 1000),))
    policy = replace(plain, compatible_pairs=True, better_by=better_by)
    outcomes = simulate(history, {"With": policy, "Without": plain})
    (run,) = outcomes.of("With")
    assert outcomes.difference("With", "transplants").mean == run.rounds[0].planned == due
    assert [(p.id, p.fate == "transplanted") for p in run.compatible] == [("C", bool(due))]
    assert "do not count the same patients" in next(cautions(outcomes))


def test_compatible_pairs_come_at_their_share_and_count_apart(simulated):
    flags = ["--years", 0.5, *SMALL, "--compatible-share", "60%", "--failure-scale", 0.5]
    found = simulated(*flags, *also("--compatible-pairs", "--compatible-pairs --better-by 100"))
    assert found["policies"][1]["name"] == "Compatible pairs as 60% of arrivals"
    for today, joined, choosy in zip(*[iter(found["runs"])] * 3, strict=True):
        counts = joined["measures"]
        names = [t["patient"] for one in joined["rounds"] for t in one["transplants"]]
        assert counts["compatible_pairs"] == 60 and counts["to_further_pairs"] == 0
        assert counts["compatible_exchanged"] == sum("more-C" in name for name in names) > 0
        assert counts["transplants"] == len(names) - counts["compatible_exchanged"]
        assert counts["transplants"] + counts["left"] + counts["waiting"] == 40
        # No score is better by 100, so the first round has today's exchanges to choose from.
        assert choosy["measures"]["compatible_exchanged"] == 0
        assert choosy["rounds"][0]["planned"] == today["rounds"][0]["planned"]


def test_equal_differences_in_few_histories_do_not_look_certain():
    doubled = paired([(2, 1), (2, 1)])
    assert (relative_text(doubled), doubled.is_clear) == ("+100.0%", False)
    assert change_text(TRANSPLANTS, doubled) == "+1.0 (too few histories for an interval)"


def test_a_column_of_months_gives_the_rounds_that_points_for_waiting_need(tmp_path, capfd):
    path, rule = (
        str(tmp_path / "counted.csv"),
        ["--preset", "uk-waiting", "--concept", "utilitarian"],
    )
    assert main(["solve", "data/sparse.csv", *rule]) == 2
    assert "--wait-column" in capfd.readouterr().err
    assert main(["convert", "data/sparse.csv", path, "--wait-column", "centre"]) == 2
    assert main(["convert", "data/sparse.csv", path, "--wait-column", "Waiting months"]) == 0
    assert main(["solve", path, *rule]) == 0
    again = str(tmp_path / "again.csv")
    assert main(["convert", path, again, "--wait-column", "waiting_months"]) == 0
    before, after = sample_pool("sparse"), read_pool(again)
    assert (after.donors, after.compatibilities) == (before.donors, before.compatibilities)
    for old, new in zip(before.patients, after.patients, strict=True):
        rounds = len(range(0, int(old.attributes["waiting_months"]) + 1, 3))
        assert new == replace(old, attributes={**old.attributes, "rounds_in_pool": str(rounds)})


def test_the_standard_changes_are_ranked_and_none_is_one_that_the_rule_cannot_use(capfd):
    flags = [
        "simulate",
        "--current",
        "uk-waiting",
        "--years",
        "0.5",
        "--pairs",
        "40",
        "--jobs",
        "1",
    ]
    assert main([*flags, "--histories", "2", "--what-helps", "--also", "--max-chain 3"]) == 0
    out, error = capfd.readouterr()
    assert "Chains of up to 3 patients: its first criterion" in error and "the caps" not in error
    table = out.split("## What would help most")[1].split("##")[0].splitlines()
    rows = [line.split("|")[1:3] for line in table if line.startswith("|")][2:]
    gains = {name.strip(): float(gain.split()[0].replace("−", "-")) for name, gain in rows}
    assert len(gains) == 8 and list(gains.values()) == sorted(gains.values(), reverse=True)
    assert gains["Chains of up to 3 patients"] == 0 and "Cycles of up to 4 patients" in gains


def test_curves_go_by_the_month():
    stays = [(0.5, 3, "transplanted"), (2.5, 3, "transplanted"), (0.2, 3, "waiting")]
    patients = tuple(PatientRecord("P", "O", 0, 0, 0, fate, 0, a, b) for a, b, fate in stays)
    run = Run(policy="", status="optimal", rounds=(RoundRecord(),), patients=patients, interval=3)
    assert cumulative_incidence([run], lambda _: True) == pytest.approx([1 / 3, 1 / 3, 2 / 3])
    assert pool_sizes([run], lambda _: True) == [2, 2, 3]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--years", "1", "--rounds", "4"], "Give --years in its place"),
        (["--rounds", "4", "--also", "--interval 1"], "A design goes by date"),
        (["--years", "1.1"], "whole quarters"),
        (["--years", "1", "--also", "--interval 5"], "an interval of 1, 2, 3, 4, 6, 12"),
        (["--interval", "0"], "whole number of months"),
        (["--also", "--more-altruists 0.01"], "bring nobody"),
        (["--also", "--altruists 3"], "can only add people"),
        (["--also", "--across-blood-groups 101"], "Give 0 to 100"),
        (["--pairs", "9", "--pairs-a-year", "9"], "not both"),
        (["--compatible-share", "0.3"], "Give --compatible-pairs too"),
        (["--also", "--compatible-share 90%"], "Give 0 to 0.8"),
        (["--pairs-a-year", "0"], "needs pairs"),
        (["--failure-rates", "living-donor", "--failure-scale", "2"], "Give 0 to 1.66"),
        (["data/sparse.csv", "--years", "1"], "for generated histories"),
    ],
)
def test_bad_input_exits_2(capfd, words, message):
    assert main(["simulate", *words]) == 2
    assert message in capfd.readouterr().err


@pytest.mark.parametrize("seed", range(3))
def test_a_given_history_keeps_its_own_rounds_at_an_interval_of_3(seed):
    history, policy = small_history(seed), Policy("utilitarian", utility="score")
    stays = history.patient_stays | {"P0": Stay(-2), "P1": Stay(9)}
    history = replace(
        history, patient_stays=stays, donor_stays=history.donor_stays | {"D2": Stay(2)}
    )
    designs = {"Monthly": Design(interval=1), "More": Design(more_altruists=8)}
    dated = simulate(history, {"Now": policy}, designs=designs, rounds=4)
    (plain,) = simulate(history, {"Now": policy}, rounds=4).of("Now")
    (now,), (monthly,), (more,) = map(dated.of, dated.compared)
    assert now.rounds == plain.rounds and len(monthly.rounds) == 12
    assert {p.id for p in monthly.patients} == {p.id for p in plain.patients}
    further = {donor for one in more.rounds for donor, _ in one.transplants}
    assert further - history.pool.donor_by_id.keys()


def test_a_given_historys_rates_are_estimated_from_it():
    found = as_generated(MADE.history, 0, "baseline", None, None)
    assert found.failure_scale == pytest.approx(1, abs=0.1)
    assert found.programme.leaving == pytest.approx(MADE.programme.leaving, abs=0.07)
    assert found.known_gaps == MADE.known_gaps
    errors = [abs(found.acceptance[name] - true) for name, true in MADE.acceptance.items()]
    assert sum(errors) / len(errors) < 0.05


def test_a_history_from_a_file_takes_designs(simulated, tmp_path):
    (path := tmp_path / "history.json").write_bytes(history_bytes(small_history(0)))
    flags = [path, "--concept", "utilitarian", "--rounds", 4]
    found = simulated(*flags, *also("--interval 6", "--pairs 30"))
    today, rare, more = found["runs"]
    assert today["rounds"] == simulated(*flags)["runs"][0]["rounds"] and len(rare["rounds"]) == 2
    assert sum(more["measures"][fate] for fate in ("transplants", "left", "waiting")) >= 12
    assert main(["simulate", str(path), *also("--interval 6")]) == 2


def test_crossmatches_can_fail_at_the_living_donor_rates(simulated, tmp_path):
    usual, living = (
        generate_history(3, rounds=2, pairs=120, failure_rates=name)
        for name in ("baseline", "living-donor")
    )
    assert usual.pool == living.pool and usual.failing < living.failing
    low = [t for t in usual.pool.compatibilities if usual.pool.patient_by_id[t.patient].pra < 25]
    failed = sum((t.donor, t.patient) in living.failing for t in low)
    assert failed / len(low) == pytest.approx(0.15, abs=0.02)
    flags = [
        "--rounds",
        2,
        "--pairs",
        120,
        "--seed",
        3,
        "--histories",
        1,
        "--concept",
        "utilitarian",
    ]
    flags += ["--out", tmp_path / "out", "--report", tmp_path / "it.html"]
    simulated(*flags, "--failure-rates", "living-donor")
    assert "the published living-donor rates" in (tmp_path / "it.html").read_text("utf-8")
    stored = SimulationFolder(tmp_path / "out").simulation().histories
    assert stored.sources(tmp_path)[0].fetch().load().history == living


def test_a_difference_is_split_into_causes_that_add_up():
    histories, caps = [small_history(seed) for seed in range(2)], {"max_cycle": 2, "max_chain": 1}
    rule, most = Policy("utilitarian", utility="score", **caps), Policy("utilitarian", **caps)
    policies = {"Rule": rule, "Both": Policy("rawls", "single")}
    designs = {"Both": Design(more_altruists=4)}
    outcomes = simulate(histories, policies, designs=designs, causes=True)
    assert list(outcomes.policies) == ["Rule", "Both"] and len(outcomes.runs) == 4
    each = [rule, most, Policy("utilitarian"), policies["Both"]]
    means = [simulate(histories, {"It": one}).difference("It", "transplants").mean for one in each]
    means.append(outcomes.difference("Both", "transplants").mean)
    parts = {name: one.change for name, one in outcomes.causes("Both", "transplants").items()}
    assert list(parts) == ["criteria", "caps", "lottery", "design"]
    assert list(parts.values()) == pytest.approx([b - a for a, b in pairwise(means)])
    assert parts["caps"] > 0 and "from the length of its cycles and chains" in headline(
        outcomes, "Both"
    )
    assert simulate(histories[0], policies).causes("Both", "transplants") == {}


@pytest.mark.parametrize(
    ("words", "causes"),
    [
        (["uk-waiting", "--no-causes"], {"lottery"}),
        (["over-time", "--no-causes"], set()),
        (["over-time"], {"criteria", "lottery"}),
    ],
)
def test_only_a_policy_with_other_criteria_needs_a_further_run(simulated, words, causes):
    flags = ["--rounds", 1, "--histories", 1, "--current", "uk-waiting", "--preset", *words]
    assert {one["cause"] for one in simulated(*flags)["causes"]} == causes
