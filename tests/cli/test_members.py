"""Members and their rules, from the pool's file to a checked and repaired draw."""

import json
from dataclasses import replace

import pytest

import kepfair
from kepfair import CurrentRule, InputError, Policy, RulesConflict
from kepfair.cli import main
from kepfair.errors import StoppedEarly
from kepfair.fairness.members import membership, with_present_members
from kepfair.importing.pools import parse_pool
from kepfair.records import lottery_checks
from kepfair.records.lottery_checks import check_pool, own_faults
from kepfair.records.lottery_file import parse_lottery, read_lottery
from kepfair.reports.member_words import rule_cost_words
from kepfair.schemes.members import with_members

# N1 and N2 of North can swap. N1 can instead be in a cycle of three with W1 and W2 of West.
# North's altruist can give to E1 of East alone.
TABLE = """donor,patient,compatible_with,country
DN1,N1,N2 W1,North
DN2,N2,N1,north
DW1,W1,W2,West
DW2,W2,N1,West
DE1,E1,,East
A,,E1,North
"""
PLAIN = Policy("utilitarian", members="country")
SEED = "the day's numbers"


def loaded(text=TABLE):
    return parse_pool({"pool.csv": text.encode()}).pool


def solved(**fields):
    return kepfair.solve(loaded(), replace(PLAIN, **fields))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `kepfair solve` on the pool, and gives its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pool.csv").write_text(TABLE)

    def run(flags):
        code = main(["solve", "pool.csv", "--concept", "utilitarian", *flags.split()])
        return code, " ".join("".join(capsys.readouterr()).split())

    return run


def test_the_summary_shows_who_loses_and_the_file_has_the_figures(command, tmp_path):
    code, text = command("--members Country --shares --out lottery.json")
    assert code == 0 and "North 2 1 1.00 1 2.00 3.00" in text
    assert "North gets 1.00 on average, which is fewer than the 2 transplants" in text
    document = json.loads((tmp_path / "lottery.json").read_text())
    assert document["format"] == 3
    assert document["flows"] == {"North": {"East": 1, "West": 1}, "West": {"North": 1, "West": 1}}
    counts = {"alone": 2, "received": 1, "given": 2, "fewest": 1, "balance": 1, "baseline": 1}
    assert document["members"]["North"] == pytest.approx(counts | {"share": 3})
    assert main(["draw", "lottery.json", "--seed", SEED, "--out", "draw.json"]) == 0
    assert main(["verify", "draw.json", "lottery.json", "--pool", "pool.csv"]) == 0


def test_the_summary_says_what_each_rule_costs(command):
    code, text = command("--members country --no-member-loses every-plan --barred east NORTH")
    assert code == 0
    assert (
        "alone costs 1.00 transplants on average, and takes away the chance of patients W1, W2."
        in text
    )
    assert (
        "east and NORTH costs 1.00 transplants on average, and takes away the chance of patient E1."
        in text
    )
    assert "E1, W1, W2: Relaxing the rules for centres or countries." in text


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--max-imbalance 1", "no meaning without members"),
        ("--shares", "--shares needs centres or countries"),
        ("--members centre", "No patient has a value for centre"),
        ("--members country --max-imbalance -1", "0 or more"),
        ("--members country --capacity North 1.5", "Give a whole number"),
        ("--members country --capacity North -1", "The capacity of North is -1"),
        ("--members country --capacity North 1 --capacity north 2", "both 1 and 2"),
        ("--members country --capacity South 1", "The pool has: East, North, West."),
        ("--members country --barred North South", "Nobody has country South"),
        ("--members country --barred North north", "barred from itself"),
    ],
)
def test_flags_that_cannot_be_used(command, flags, words):
    code, text = command(flags)
    assert code == 2 and words in text


def test_a_blank_member_is_an_error_that_names_the_person():
    pool = loaded(TABLE.replace("W2,West", "W2,").replace("E1,North", "E1,?"))
    with pytest.raises(InputError, match="for patient W1 or for altruist A"):
        kepfair.solve(pool, PLAIN)


def test_rules_that_cannot_all_hold_are_named_without_the_others():
    others = {"max_imbalance": 0, "barred": [("East", "West")], "max_loss": 1}
    for promise in ("average", "every-plan"):
        with pytest.raises(RulesConflict) as raised:
            solved(no_member_loses=promise, capacities={"North": 1, "West": 0}, **others)
        first, second = raised.value.rules
        assert first.startswith("no member") and second == "North receives at most 1 in any plan"


def test_what_is_ruled_out_is_not_allowed_again_to_make_up_a_conflict():
    """With DN2 free to give to N1, North's capacity would be below what it has alone."""
    south = "DS1,S1,S2 E1,South\nDS2,S2,S1,South\nDE1,E1,S1,"
    pool = loaded(TABLE.replace("DE1,E1,,", south)).without(donors=["A"])
    floor = kepfair.Floor("country", "East", 1)
    rules = {"floors": [floor], "capacities": {"North": 1}, "ruled_out": [("DN2", "N1")]}
    with pytest.raises(RulesConflict) as raised:
        kepfair.solve(pool, replace(PLAIN, no_member_loses="every-plan", **rules))
    assert raised.value.rules[0] == str(floor) and len(raised.value.rules) == 2


@pytest.mark.parametrize(
    ("balances", "is_matched"),
    [({}, True), ({"North": 1}, False), ({"East": -4}, False), ({"North": -4, "East": 4}, True)],
)
def test_a_balance_beyond_the_limit_may_shrink_but_not_grow(balances, is_matched):
    assert ("E1" in solved(max_imbalance=1, balances=balances).matchable) == is_matched


def test_a_balance_of_somebody_absent_is_noted():
    assert "absent_members" in [note.code for note in solved(balances={"Nort": 1}).notes]


def test_only_the_facts_bind_the_current_rule():
    solution = solved(no_member_loses="every-plan", capacities={"East": 0}, current=CurrentRule())
    figures = {name: (m.current, m.received) for name, m in solution.members.items()}
    assert figures == {"East": (0, 0), "North": (1, 2), "West": (2, 0)}
    assert solution.difference.lottery == -1
    assert check_pool(solution, loaded()).faults == ()


def test_members_without_a_rule_change_no_lottery_and_no_members_change_no_file():
    plain = kepfair.solve(loaded(), Policy("rawls"))
    named = kepfair.solve(loaded(), Policy("rawls", members="country"))
    assert with_members(plain, loaded(), "country") == named
    assert b"member" not in (data := kepfair.lottery_bytes(plain)) and b'"format": 1' in data


@pytest.mark.parametrize("by_cbc", [True, False])
@pytest.mark.parametrize(
    ("claimed", "words"),
    [
        ({"no_member_loses": "average"}, "North expects 1 transplants, and could have 2"),
        ({"no_member_loses": "every-plan"}, "North receives 1, and could have 2 alone"),
        ({"max_imbalance": 0}, "the balance of East changes by -1"),
        ({"capacities": {"West": 1}}, "West receives 2, above its capacity of 1"),
        ({"barred": [("West", "North")]}, "patient W1 of West, which is barred"),
    ],
)
def test_a_check_finds_each_rule_that_the_plans_break(claimed, words, by_cbc, monkeypatch):
    if not by_cbc:
        monkeypatch.setattr(lottery_checks, "_allowed_by_cbc", lambda *_: (None, "it is busy"))
    false = replace(solved(), policy=replace(PLAIN, **claimed))
    assert words in " ".join(check_pool(false, loaded()).faults)


@pytest.mark.parametrize("by_cbc", [True, False])
def test_a_check_finds_what_is_misstated_of_the_members(by_cbc, monkeypatch):
    if not by_cbc:
        monkeypatch.setattr(lottery_checks, "_allowed_by_cbc", lambda *_: (None, "it is busy"))
    true = kepfair.with_shares(solved(), loaded())
    people = replace(true.membership, patients={**true.membership.patients, "N2": "West"})
    changes = {"alone": {**true.alone, "North": 1}, "shares": {**true.shares, "East": 1}}
    assert check_pool(replace(true, membership=people, **changes), loaded()).faults == (
        "The pool gives patient N2 another country.",
        "The lottery states the share of East as 1, and the pool gives 0.5.",
        "The lottery states that North could have 1 transplants alone, and the pool gives 2.",
    )


def test_a_file_must_agree_with_itself():
    data = kepfair.lottery_bytes(solved())
    (fault,) = own_faults(read_lottery(data.replace(b'"fewest":2', b'"fewest":3'), "it"))
    assert "members[West][fewest] as 3" in fault
    with pytest.raises(InputError, match="is not in its membership"):
        parse_lottery(data.replace(b'"W1":"West",', b""))


@pytest.mark.parametrize(
    ("rule", "codes"),
    [
        ({"no_member_loses": "every-plan"}, ["no_member_loses"]),
        ({"no_member_loses": "average"}, ["no_member_loses"]),
        ({"capacities": {"West": 0}}, ["capacity"]),
        ({"max_imbalance": 0, "must_match": ["N2"]}, ["max_imbalance"] * 2),
        ({"barred": [("North", "West")]}, []),
    ],
)
def test_a_repair_says_which_rule_it_breaks_and_never_crosses_a_bar(rule, codes):
    pool, lottery = loaded(), kepfair.lottery_bytes(solved(**rule))
    drawn = kepfair.draw(lottery, SEED, pool=pool)
    repair = kepfair.repair(drawn, lottery, pool=pool, withdrawn=["N2"])
    assert [note.code for note in repair.broken_rules if note.code != "must_match"] == codes
    assert ("W1" in repair.gained) == bool(codes)
    assert kepfair.verify(repair, lottery, pool=pool)


def test_a_stop_leaves_a_cost_unknown_and_the_shares_out():
    solution = solved(no_member_loses="average")
    (cost,) = kepfair.rule_costs(solution, loaded(), cancel=lambda: True)
    assert cost.transplants is None and "not known" in rule_cost_words(cost)
    with pytest.raises(StoppedEarly):
        kepfair.with_shares(solution, loaded(), cancel=lambda: True)


def test_shares_are_for_at_most_eight_members():
    more = "".join(f"D{k},P{k},,Land {k}\n" for k in range(6))
    pool = loaded(TABLE.replace("DE1,", f"{more}DE1,"))
    with pytest.raises(InputError, match="at most 8 centres or countries, and this pool has 9"):
        kepfair.with_shares(kepfair.solve(pool, PLAIN), pool)


def test_a_round_without_a_member_drops_only_its_rules():
    pool = membership(loaded(), "country").own_pool(loaded(), ["North", "West"])
    kept = replace(PLAIN, capacities={"west": 1}, barred=[("North", "West")])
    more = {"capacities": {"west": 1, "East": 1}, "barred": [*kept.barred, ("East", "West")]}
    assert with_present_members(pool, replace(kept, **more)) == kept


def test_a_conflict_offers_the_stricter_promise_only_where_that_has_a_lottery():
    nash = Policy(members="country", no_member_loses="average")
    with pytest.raises(
        RulesConflict, match="Or require that no centre or country loses in any plan"
    ):
        kepfair.solve(loaded(), nash)
    stricter = kepfair.solve(loaded(), replace(nash, no_member_loses="every-plan"))
    assert set(stricter.unmatchable) == {"W1", "W2"}
    with pytest.raises(RulesConflict, match=r"drop one of them\.$"):
        kepfair.solve(loaded(), replace(nash, must_match=["W1"]))
