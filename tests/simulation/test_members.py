"""Members over the years, against a replay that lists every plan."""

import json
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest
from openpyxl import load_workbook

from kepfair import Design, InputError, Policy, Pool, generate_history, simulate
from kepfair.cli import main
from kepfair.importing.history.files import history_bytes
from kepfair.reports.outcome_words import cautions
from kepfair.study.simulation import SimulationFolder
from tests.simulation.histories import small_history, true_replay

BEST = Policy("utilitarian", utility="score")
NAMES = ("East", "North", "West")
SIZES = ["--member-size", "Large", "4", "--member-size", "Small", "1"]


def member_of(name):
    """A patient and their donors have the same number."""
    return NAMES[int(name[1:]) % 3]


def shared_history(seed):
    """Paired donors have no such column, so a bridge donor must get their patient's."""
    history = small_history(seed)
    pool = history.pool

    def placed(person):
        return replace(person, attributes={"centre": member_of(person.id)})

    donors = [donor if donor.patient else placed(donor) for donor in pool.donors]
    return replace(history, pool=Pool(map(placed, pool.patients), donors, pool.compatibilities))


def arcs_of(plan):
    return [(t.donor, t.patient) for exchange in plan for t in exchange]


def received(arcs, member):
    return sum(member_of(patient) == member for _, patient in arcs)


def balance(arcs, member):
    return sum(member_of(donor) == member for donor, _ in arcs) - received(arcs, member)


def within_limit(earlier, plans, opening=()):
    past = [arc for one in earlier for arc in one]
    before = {member: balance(past, member) + dict(opening).get(member, 0) for member in NAMES}

    def keeps(plan, member):
        after = before[member] + balance(arcs_of(plan), member)
        return min(-1, before[member]) <= after <= max(1, before[member])

    return [plan for plan in plans if all(keeps(plan, member) for member in NAMES)]


def none_loses(_, plans):
    def alone(member):
        own = (a for a in map(arcs_of, plans) if {member_of(n) for x in a for n in x} <= {member})
        return max(map(len, own))

    least = {member: alone(member) for member in NAMES}
    return [p for p in plans if all(received(arcs_of(p), m) >= least[m] for m in NAMES)]


def within_capacity(_, plans):
    return [plan for plan in plans if received(arcs_of(plan), "North") <= 1]


RULES = {
    "imbalance": ({"max_imbalance": 1}, within_limit),
    "earlier balances": (
        {"max_imbalance": 1, "balances": [("north", 2), ("West", -2)]},
        partial(within_limit, opening=[("North", 2), ("West", -2)]),
    ),
    "no member loses": ({"no_member_loses": "every-plan"}, none_loses),
    "capacity": ({"capacities": [("North", 1)]}, within_capacity),
}


def transplants(run):
    return [sorted(one.transplants) for one in run.rounds]


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_holds_with_balances_from_what_took_place(rule):
    (fields, allowed), changed = RULES[rule], 0
    for seed in (0, 1, 3, 6, 7, 8, 29):
        history, bridges = shared_history(seed), bool(seed % 2)
        policy, recourse = (
            replace(BEST, members="centre", **fields),
            ("internal", "none")[seed in (6, 7)],
        )
        how = {"recourse": recourse, "bridge_donors": 0 if bridges else None}
        outcomes = simulate(history, {"It": policy}, **how)
        due = true_replay(history, BEST, recourse, bridges, allowed)
        assert transplants(outcomes.of("It")[0]) == due
        changed += due != true_replay(history, BEST, recourse, bridges)
        for member in NAMES:
            opening = {k.title(): n for k, n in policy.balances}.get(member, 0)
            totals = [opening + sum(balance(r, member) for r in due[: k + 1]) for k in range(5)]
            assert [one.mean for one in outcomes.balances("It", member)] == totals
    assert changed


@pytest.mark.parametrize("seed", range(4))
def test_a_bar_holds_in_recourse_too_and_each_member_is_run_alone(seed):
    history = shared_history(seed)

    def replayed(keeps):
        arcs = [
            t
            for t in history.pool.compatibilities
            if keeps({*map(member_of, (t.donor, t.patient))})
        ]
        pool = Pool(history.pool.patients, history.pool.donors, arcs)
        return true_replay(replace(history, pool=pool), BEST, "internal")

    barred = replace(BEST, members="Centre", barred=[("West", "north")])
    outcomes = simulate(history, {"Open": BEST, "Barred": barred})
    due = replayed(lambda members: members != {"North", "West"})
    assert transplants(outcomes.of("Barred")[0]) == due
    alone = replayed(lambda members: len(members) == 1)
    for member in NAMES:
        gain = outcomes.gain("Barred", member)
        counts = [sum(received(one, member) for one in rounds) for rounds in (due, alone)]
        assert [gain.mean, gain.base] == counts


def test_a_round_in_which_a_member_must_lose_is_run_and_reported():
    rules = {"no_member_loses": "average", "capacities": [(name, 0) for name in NAMES]}
    histories = [shared_history(seed) for seed in range(3)]
    outcomes = simulate(histories, {"It": replace(BEST, members="centre", **rules)})
    assert outcomes.difference("It", "transplants").mean == 0
    assert "or a centre or country had to lose" in next(cautions(outcomes))


def test_members_get_their_shares_of_the_same_people():
    shape = {"rounds": 2, "pairs": 40, "altruists": 8}
    plain = generate_history(1, **shape)
    history = generate_history(1, members={"L": 6, "S": 1, "T": 1}, **shape)
    assert history.pool.compatibilities == plain.pool.compatibilities
    assert (history.patient_stays, history.failing) == (plain.patient_stays, plain.failing)
    for people, due in ((history.pool.patients, (30, 5, 5)), (history.pool.altruists, (6, 1, 1))):
        assert Counter(one.attributes["country"] for one in people) == dict(
            zip("LST", due, strict=True)
        )
    more = {"More": Design(more_pairs=16, more_altruists=4, compatible_share=0.2)}
    outcomes = simulate(history, {"Now": BEST}, members="country", designs=more)
    assert Counter(one.member for one in outcomes.of("More")[0].added) == {"L": 6, "S": 1, "T": 1}
    with pytest.raises(InputError, match="no results for 'U'"):
        outcomes.gain("Now", "U")


def test_the_command_tries_rules_under_todays_rule_and_exports_each_members_figures(
    capfd, tmp_path
):
    out, book, page = (str(tmp_path / name) for name in ("out", "it.xlsx", "it.html"))
    flags = ["--current", "uk-waiting", "--years", "0.5", "--histories", "2", "--pairs", "50"]
    flags += ["--capacity", "Large", "9", "--also", "--max-imbalance 0", "--out", out]
    assert main(["simulate", "--jobs", "1", *SIZES, *flags]) == 0
    assert "## What each centre or country gains from pooling" in capfd.readouterr().out
    again = ["--out", out, "--json", "--excel", book, "--report", page, "--results-by", "Country"]
    assert main(["simulate", *again]) == 0
    found, outcomes = (
        json.loads(capfd.readouterr().out),
        SimulationFolder(tmp_path / "out").outcomes(),
    )
    rule, limited = outcomes.policies.values()
    assert limited == replace(rule, max_imbalance=0) and rule.capacities == (("Large", 9),)
    assert list(outcomes.policies)[1] == "Imbalance at most 0"
    pooled = [m["pooled"] for m in found["members"] if m["measure"] == "transplants_a_year"][:2]
    assert sum(pooled) == outcomes.difference(outcomes.current, "transplants_a_year").mean > 0
    small = next(d for d in found["differences"] if d["measure"] == "share Country: Small")
    assert small["current_mean"] == pytest.approx(pooled[1] / 2 / 10)
    assert len(found["balances"]) == 2 * 2 * 6 == load_workbook(book)["Balances"].max_row - 1
    assert "Country: Small" in (report := (tmp_path / "it.html").read_text("utf-8"))
    assert "Compared with running alone" in report


def test_results_go_by_any_column_of_a_history():
    history = shared_history(0)
    outcomes = simulate(history, {"It": BEST})
    assert (outcomes.columns, outcomes.members) == (["centre"], [])
    arcs = [arc for one in true_replay(history, BEST, "internal") for arc in one]
    share = outcomes.by("Centre").difference("It", "share Centre: North").mean
    assert share == received(arcs, "North") / 5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--members", "centre"], "Give each member's size"),
        (["--member-size", "A", "0"], "above 0"),
        (["--member-size", "A", "big"], "Give a number"),
        (["--member-size", "A", "1", "--member-size", "a", "2"], "Two members are named A"),
        ([*SIZES, "--capacity", "Tiny", "1"], "Nobody has country Tiny"),
        ([*SIZES, "--max-imbalance", "1", "--balance", "Tiny", "1"], "Correct the balance"),
        ([*SIZES, "--also", "--members centre --max-imbalance 1"], "the same members"),
        ([*SIZES, "--results-by", "age"], "Name one of these: country"),
        (["FILE", "--members", "country"], "No patient has a value for country"),
        (["FILE", *SIZES], "--member-size is for generated histories"),
    ],
)
def test_bad_input_exits_2(capfd, tmp_path, words, message):
    (path := tmp_path / "history.json").write_bytes(history_bytes(shared_history(0)))
    size = [] if "FILE" in words else ["--pairs", "10", "--histories", "1", "--jobs", "1"]
    assert main(["simulate", *(str(path) if w == "FILE" else w for w in words), *size]) == 2
    assert message in capfd.readouterr().err
