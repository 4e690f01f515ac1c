"""Where a lottery's difference from the current rule comes from."""

import json
from dataclasses import astuple, replace

import pytest

from kepfair import (
    CurrentRule,
    Donor,
    Patient,
    Policy,
    Pool,
    Transplant,
    lottery_bytes,
    preset,
    solve,
    write_pool,
)
from kepfair.cli import main
from kepfair.lottery.recount import recounted
from kepfair.lottery.solution import Difference
from kepfair.programme.results import Result
from kepfair.records.lottery_checks import check_pool, own_faults
from kepfair.records.lottery_file import read_lottery
from kepfair.study.row import solved_row
from kepfair.study.table import parse_table, table_bytes
from tests.schemes.test_brute_force import seeds
from tests.schemes.test_compatible_pairs import mixed_pool
from tests.schemes.test_rules_brute_force import assert_verifies
from tests.truth import Truth

# The rule takes the cycle ab. Without its criterion it would take bcd, a chain can add all of xyz
# where the rule stops at x, and Rawls gives a half each to ab and bcd.
ARCS = ["ab", "ba", "bc", "cd", "db", "Ax", "xy", "yz"]
POOL = Pool(
    map(Patient, "abcdxyz"),
    [Donor("A"), *(Donor(name, name) for name in "abcdxyz")],
    [Transplant(*arc) for arc in ARCS],
)
POLICY = Policy("rawls", "single", current=CurrentRule(["two-ways"], max_chain=1))


def test_each_cause_gets_its_own_part():
    solution = solve(POOL, POLICY)
    assert astuple(solution.difference) == pytest.approx((1, 2, -0.5))
    [row] = parse_table(table_bytes([replace(solved_row(solution, POOL), pool="one")]), "it")
    assert (row.difference_criteria, row.difference_caps) == (1, 2)
    assert recounted(solution, POOL, Policy(failure=0.2)).difference is None
    assert solve(POOL, replace(POLICY, current=None)).difference is None


@pytest.mark.parametrize(
    "fields",
    [
        {"max_chain": 3},
        {"max_cycle": 2, "utility": "score"},
        {"failure": "pra-living", "max_loss": 0, "maximal": True},
        {"failure": 0.3, "dropout": 0.1, "compatible_pairs": True, "criteria": ["score:20%"]},
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", seeds(4, quick=1))
def test_the_parts_agree_with_brute_force(seed, fields):
    pool, rule = mixed_pool(seed), CurrentRule.of(preset("uk")) if seed % 4 < 3 else CurrentRule()
    solution = solve(pool, policy := Policy("rawls", current=rule, **fields))
    free = replace(policy, criteria=(), max_loss=None, maximal=False, utility="transplants")
    its, own = Truth(pool, replace(free, max_cycle=3, max_chain=rule.max_chain)), Truth(pool, free)
    today = own.rule.total(frozenset(solution.current.transplants), "expected")
    first, second = (max(t.rule.total(plan, "expected") for plan in t.plans) for t in (its, own))
    due = first - today, second - first, solution.transplants - second
    assert astuple(solution.difference) == pytest.approx(due, abs=1e-6)
    assert_verifies(solution, pool)


@pytest.mark.parametrize("failure", [0, 0.2])
def test_a_misstated_part_is_found(failure):
    solution = solve(POOL, replace(POLICY, failure=failure))
    criteria, caps, lottery = astuple(solution.difference)
    moved = replace(solution, difference=Difference(criteria, caps - 1, lottery + 1))
    assert not list(own_faults(read_lottery(lottery_bytes(moved), "it")))
    assert [fault.split()[10] for fault in check_pool(moved, POOL).faults] == ["caps", "lottery"]
    larger = replace(solution, difference=Difference(criteria, caps, lottery + 1))
    [fault] = own_faults(read_lottery(lottery_bytes(larger), "it"))
    assert "the sum of difference" in fault


def test_a_stop_leaves_the_lottery_proven_and_the_difference_unknown():
    steps = []
    solution = solve(
        POOL,
        POLICY,
        progress=steps.append,
        cancel=lambda: bool(steps) and steps[-1].phase == "where the difference comes from",
    )
    assert (solution.status, solution.difference) == ("optimal", None)
    assert solution.notes[-1].code == "difference_stopped"
    assert not Result(solution, "", None, is_local=True).is_reproducible
    assert solution.plans == solve(POOL, POLICY).plans
    assert_verifies(solution, POOL)


def test_the_command_names_the_causes_and_offers_the_rules_caps(tmp_path, capsys):
    write_pool(POOL, path := tmp_path / "pool.json")
    command = ["solve", str(path), "--concept", "rawls", "--scheme", "single"]
    command += ["--current-criteria", "two-ways", "--current-caps", "3", "1"]
    assert main(command) == 0
    out, err = (" ".join(text.split()) for text in capsys.readouterr())
    assert "is +2.50 transplants: +1.00 from the criteria" in out
    assert "+2.00 from the longest cycles and chains" in out and "−0.50 from the lottery" in out
    assert "give --max-cycle 3 --max-chain 1." in err
    assert main([*command, "--max-chain", "1", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["difference"] == pytest.approx(
        {"criteria": 1, "caps": 0, "lottery": -0.5}
    )
    assert "--max-chain" not in err
