"""Samples of published optima, and the two methods against each other beyond brute force."""

import csv
import json

import pytest

from kepfair import Planner, Policy, generate_pool, read_pool, solve
from kepfair.samples import sample_pool


def test_most_transplants(shared):
    with (shared / "expected" / "most-transplants.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["pool"][-3:]) <= 125]
    for row in rows[::23]:
        pool = read_pool(shared / "pools" / "preflib" / f"{row['pool']}.wmd")
        caps = {name: int(row[name]) for name in ("max_cycle", "max_chain")}
        solution = solve(pool, Policy("utilitarian", **caps))
        assert (solution.status, solution.transplants) == ("optimal", int(row["transplants"])), row


@pytest.mark.parametrize("name", ["00000032.wmd", "00000085.wmd", "uk-like-100.json"])
def test_schemes(shared, name):
    cases = map(json.loads, (shared / "expected" / "schemes.jsonl").read_text().splitlines())
    case = next(case for case in cases if case["pool"].endswith(name))
    planner = Planner(read_pool(shared / "pools" / case["pool"]))
    for concept, expected in case["concepts"].items():
        solution = planner.solve(Policy(concept))
        assert solution.ideal == pytest.approx(expected["ideal"], rel=1e-4, abs=1e-5)
        assert solution.reference == pytest.approx(expected["reference"], abs=1e-4)
        if "nswp" in expected:
            point = solution.transplants, solution.fairness
            assert point == pytest.approx(expected["nswp"], rel=2e-3 if concept == "nash" else 1e-4)


@pytest.mark.parametrize("concept", ["if", "rawls", "aristotle", "nash"])
@pytest.mark.slow
def test_the_methods_agree(concept):
    pool = generate_pool(20, 1, seed=3) if concept == "if" else sample_pool("trade-off")
    policy = Policy(concept, weights=(1, 2))
    fast, paper = (solve(pool, policy, method=method) for method in ("fast", "paper"))
    assert fast.status == paper.status == "optimal"
    assert {"CBC", "Clarabel"} <= set(paper.solvers)
    close = {"rel": 1e-3 if concept == "nash" else 1e-4, "abs": 1e-5}
    assert (*fast.ideal, *fast.reference) == pytest.approx(
        (*paper.ideal, *paper.reference), **close
    )
    assert (fast.utility, fast.fairness) == pytest.approx((paper.utility, paper.fairness), **close)


def test_the_papers_table_for_pool_32_is_that_of_21_patients(shared):
    pool = read_pool(shared / "pools" / "preflib" / "00036-00000032.wmd")
    whole, best = solve(pool, Policy("if")), solve(pool, Policy("if", max_loss=0))
    assert (len(whole.matchable), len(best.matchable)) == (29, 18)
    assert whole.reference == pytest.approx((0, -12.345), abs=1e-3)
    assert (whole.transplants, whole.fairness) == pytest.approx((8.464, -4.172), abs=1e-3)
    swp = solve(pool, Policy("if", "swp"))
    assert (swp.transplants, swp.fairness) == pytest.approx((8.056, -3.778), abs=1e-3)
    planner = Planner(pool.without(pool.patient_by_id.keys() - {*best.matchable, "4", "5", "6"}))
    nswp, swp = (planner.solve(Policy("if", scheme)) for scheme in ("nswp", "swp"))
    assert nswp.reference == pytest.approx((0, -5.714), abs=1e-3)
    assert (nswp.transplants, nswp.fairness) == pytest.approx((10.5, -2.333), abs=1e-3)
    assert (swp.transplants, swp.fairness) == pytest.approx((12, -2.857), abs=1e-3)
