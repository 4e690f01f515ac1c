"""Members as facts of a programme, and balances from what really took place."""

import csv
import io
from dataclasses import replace

import pytest

from kepfair import Conflict, Donor, Floor, InputError, Patient, Policy, Pool, Programme, Transplant
from kepfair.cli import main
from kepfair.programme.draws import seal_lottery
from kepfair.programme.facts import why_or_why_not
from kepfair.programme.rounds import take_back
from kepfair.programme.settings import changes_between
from kepfair.programme.state import WhatIf
from kepfair.programme.what_ifs import adopt_what_if
from kepfair.reports.checklist import lottery_warnings
from kepfair.reports.ledger_words import ledger_bytes
from kepfair.samples import sample_pool

HOMES = {"1": "East", "2": "West", "3": "West", "4": "North", "5": "East", "6": "West"}


def chain_pool(homes=HOMES, altruist="North"):
    """One long chain from a northern altruist to patient 4, and a cycle of patients 5 and 6."""
    return Pool(
        [
            Patient(f"P{k}", attributes={"country": it, "centre": f"C{k}"})
            for k, it in homes.items()
        ],
        [
            Donor("A", attributes={"country": altruist, "centre": "C4"}),
            *(Donor(f"D{k}", f"P{k}") for k in homes),
        ],
        [
            Transplant("A", "P1"),
            *(Transplant(f"D{a}", f"P{b}") for a, b in ("12", "23", "34", "56", "65")),
        ],
    )


@pytest.fixture
def programme(tmp_path):
    made = Programme.create("Shared", chain_pool(), folder=tmp_path)
    made.change(concept="utilitarian", max_chain=2, members="country")
    return made


def run_round(programme, **news):
    programme.seal("Saturday")
    programme.draw(f"seed {programme.round}")
    programme.record(**news)


def ledger(programme):
    text = ledger_bytes(programme._opened, "csv").decode("utf-8-sig")
    rows = csv.DictReader(io.StringIO(text))
    return {(row["Round"], row["Member"]): (row["Change"], row["Balance"]) for row in rows}


def test_a_balance_counts_what_took_place_and_not_what_was_planned(programme):
    run_round(programme, failed=[("D1", "P2")])
    assert programme.policy.balances == ()
    programme.next_round()
    assert dict(programme.policy.balances) == {"East": -1, "North": 1}
    assert ledger(programme)["1", "West"] == ("0", "0")


def test_a_record_that_is_taken_back_leaves_no_balance(programme):
    run_round(programme, failed=[("D1", "P2")])
    take_back(programme._opened)
    assert ledger(programme) == {}
    programme.record()
    programme.next_round()
    programme.next_round(again=True)
    assert dict(programme.policy.balances) == {"North": 1, "West": -1}


def test_a_bridge_donor_gives_for_their_patients_member(programme):
    run_round(programme)
    programme.next_round(bridge_donors=["D2"])
    run_round(programme)
    assert ledger(programme) == {
        ("1", "East"): ("0", "0"),
        ("1", "North"): ("1", "1"),
        ("1", "West"): ("-1", "-1"),
        ("2", "North"): ("-1", "0"),
        ("2", "West"): ("1", "0"),
    }


def test_the_limit_on_imbalance_starts_from_the_carried_balance(programme):
    run_round(programme)
    programme.next_round(bridge_donors=["D2"])
    programme.change(max_imbalance=0)
    # From a balance of 0, the kidney that West gives to North would break the limit.
    assert programme.solve().transplants == 2
    programme.change(balances={})
    assert programme.policy.balances == () and programme.solve().transplants == 1
    assert ledger(programme)["Agreed", "North"] == ("-1", "-1")


def test_another_column_has_its_own_balances_and_none_of_the_limits(programme):
    programme.change(capacities={"West": 5}, barred=[("North", "West")])
    run_round(programme)
    programme.next_round()
    programme.change(members="centre")
    policy = programme.policy
    assert (policy.capacities, policy.barred) == ((), ())
    assert dict(policy.balances) == {"C2": -1, "C4": 1}


def test_the_limits_of_an_absent_member_outlive_an_edit(programme):
    programme.change(capacities={"East": 1})
    for name in ("P1", "P5"):
        programme.hold("Unwell", patient=name)
    programme.change(capacities={"West": 2})
    programme.resume(patient="P1")
    assert dict(programme.policy.capacities) == {"East": 1, "West": 2}


def test_adopting_a_policy_keeps_what_the_members_agreed(programme):
    programme.change(no_member_loses="average", max_imbalance=1, capacities={"West": 2})
    before = programme.policy
    programme.adopt(Policy("rawls", max_chain=2))
    assert programme.policy == replace(before, concept="rawls", scheme="")


def test_a_limit_for_a_column_that_has_changed_meanwhile_is_refused(programme, tmp_path):
    Programme.open("Shared", folder=tmp_path).change(members="centre")
    with pytest.raises(Conflict, match="column of centres or countries"):
        programme.change(no_member_loses="average")


def test_a_blank_or_unknown_member_is_named_and_nothing_is_saved(programme):
    with pytest.raises(InputError, match="no centre or country for patient P3"):
        programme.correct(chain_pool(HOMES | {"3": ""}))
    with pytest.raises(InputError, match="no centre or country called Wset"):
        programme.change(capacities={"Wset": 1})
    programme.refresh()
    assert programme.pool == chain_pool() and programme.policy.capacities == ()


def test_a_round_without_members_is_said_to_be_in_no_balance(tmp_path, monkeypatch, capsys):
    programme = Programme.create("Late", chain_pool(altruist=""), folder=tmp_path)
    programme.change(concept="utilitarian", max_chain=2)
    run_round(programme)
    programme.next_round()
    monkeypatch.setenv("KEPFAIR_DATA", str(tmp_path))
    assert main(["programme", "ledger", "Late"]) == 2
    assert main(["programme", "policy", "Late", "--members", "country"]) == 0
    assert main(["programme", "ledger", "Late"]) == 0
    assert "Round 1 is not counted in the balances" in capsys.readouterr().out


def test_a_repair_does_not_take_a_bar_for_a_failure(programme):
    programme.change(barred=[("North", "West")])
    programme.seal("Saturday")
    programme.draw("seed")
    assert programme.repair(failed=[("D5", "P6")]).news.failed == (("D5", "P6"),)


def test_a_lottery_from_before_a_bar_cannot_be_sealed(programme):
    programme.solve()
    opened = programme._opened
    earlier = opened.results.find(programme.pool, programme.policy)
    programme.change(barred=[("East", "West")])
    with pytest.raises(InputError, match="ruled out or barred"):
        seal_lottery(opened, earlier, "Saturday", accept_doubts=True)
    assert "between their two members" in why_or_why_not(opened.seen, "D5", "P6")


@pytest.fixture
def command(programme, tmp_path, monkeypatch):
    monkeypatch.setenv("KEPFAIR_DATA", str(tmp_path))

    def run(action, flags):
        status = main(["programme", action, "Shared", *flags.split()])
        programme.refresh()
        return status

    return run


def test_the_command_removes_the_named_rules_and_nothing_else(programme, command, capsys):
    programme.change(capacities={"West": 2}, no_member_loses="average")
    kept = programme.policy
    programme.change(
        capacities={"West": 2, "North": 1},
        barred=[("East", "West")],
        max_imbalance=0,
        must_match=["P1"],
        floors=[Floor("country", "East", 1)],
    )
    programme.hold("Unwell", patient="P4")
    programme.hold("Away", donor="A")
    assert command("remove-rule", "--max-imbalance --capacity East") == 2
    assert "no rule “Capacity of East”" in capsys.readouterr().err
    assert programme.policy.max_imbalance == 0 and command("remove-rule", "") == 2
    flags = "--max-imbalance --capacity north --barred West East --must-match P1"
    assert command("remove-rule", f"{flags} --floor country east") == 0
    programme.resume(patient="P4")
    assert programme.policy == kept and command("remove-rule", flags) == 2
    assert command("remove-rule", "--members --no-member-loses") == 0
    assert programme.policy == Policy("utilitarian", max_chain=2)


def test_the_command_sets_a_balance_to_0_and_a_capacity_in_any_spelling(programme, command):
    programme.change(capacities={"West": 5})
    run_round(programme)
    programme.next_round()
    assert command("policy", "--balance north 0 --capacity west 2") == 0
    assert programme.policy.balances == (("West", -1),)
    assert programme.policy.capacities == (("west", 2),)


def test_the_checklist_warns_of_a_member_that_loses_by_pooling(tmp_path):
    programme = Programme.create("Three", sample_pool("countries"), folder=tmp_path)
    programme.change(members="country", max_cycle=2, max_chain=1, concept="if", scheme="single")
    solution = programme.solve()
    losers = [name for name, its in solution.members.items() if its.fewest < its.alone]
    warnings = lottery_warnings(programme._opened, programme.pool, solution)
    losses = [warning for warning in warnings if "could have alone" in warning]
    assert losers and all(name in loss for name, loss in zip(losers, losses, strict=True))


def test_the_checklist_tells_a_balance_that_was_set_by_hand_from_one_that_was_carried(programme):
    def by_hand():
        warnings = lottery_warnings(programme._opened, programme.pool, programme.solve())
        return [warning.split(": ")[1] for warning in warnings if "set by hand" in warning]

    run_round(programme)
    programme.next_round()
    assert programme.policy.balances and by_hand() == []
    programme.change(balances={"North": 3, "West": -1})
    assert by_hand() == ["North +2."]


def test_adopting_a_what_if_takes_its_rule_and_leaves_the_ledger_alone(programme):
    tried = replace(programme.policy, max_imbalance=1, balances={"East": 2, "West": -2})
    what_if = WhatIf("Owing", tuple(changes_between(programme.policy, tried)))
    staying = adopt_what_if(programme._opened, what_if)
    assert programme.policy.max_imbalance == 1 and ledger(programme) == {} and len(staying) == 2
