"""Each formulation and each tier of the solver, made to carry the work, against brute force."""

import os
import random
import sys

import numpy as np
import pulp
import pytest

from kepfair import InputError, Planner, Policy, SolverError, generate_pool, solve
from kepfair.pool.plan import Exchange, Plan, plan_faults
from kepfair.samples import sample_pool
from kepfair.schemes import planner
from kepfair.solver import compiled, exact, formulation, licence, relaxation
from kepfair.solver.clock import Clock, Stopped
from kepfair.solver.crossover import cross
from kepfair.solver.graph import Graph, build_graph
from kepfair.solver.heuristics import Heuristics
from kepfair.solver.local_search import LocalSearch
from kepfair.solver.pricing import Pricer
from kepfair.solver.pursuit import Pursuit
from tests.schemes.agreement import assert_agrees
from tests.truth import random_pool


def check_some_policies(seed, **settings):
    pool = random_pool(seed, (7, 9))
    settings |= {"utility": ["transplants", "score"][seed % 2]}
    solving = Planner(pool)
    policies = [Policy(concept, **settings) for concept in ("if", "rawls", "nash")]
    return {name for policy in policies for name in assert_agrees(solving, pool, policy).solvers}


def graph_of(pool, *caps, scored=False):
    return build_graph(pool, [patient.id for patient in pool.patients], *caps, scored)


@pytest.fixture
def no_shortcuts(monkeypatch):
    """Leaves the master and the integer program alone with the work."""
    monkeypatch.setattr(Pursuit, "is_stuck", True)
    monkeypatch.setattr(relaxation, "violated_cuts", lambda *_: [])
    for tier in ((Heuristics, "improve"), (Pricer, "dive"), (Pricer, "_reach_for")):
        monkeypatch.setattr(*tier, lambda _self, givers, *_: givers)


@pytest.mark.parametrize("length", [1, 2, 3])
@pytest.mark.parametrize("seed", [0, 5, 7])
def test_chains_in_segments_and_cycles_as_arcs(monkeypatch, seed, length):
    monkeypatch.setattr(formulation, "_segment_length", lambda _: length)
    monkeypatch.setattr(formulation, "_can_list_cycles", lambda _: length == 2)
    check_some_policies(seed, max_cycle=4, max_chain=5, maximal=seed > 0)


@pytest.mark.parametrize("seed", [0, 1, 3, 5])
def test_the_master_and_cbc_alone(no_shortcuts, seed):
    assert "CBC" in check_some_policies(seed, maximal=seed > 1)


@pytest.mark.parametrize("length", [1, 2, 5])
@pytest.mark.parametrize("seed", [0, 1, 5, 7])
def test_the_compiled_tiers_on_small_pools(monkeypatch, seed, length):
    monkeypatch.setattr(compiled, "pays_off", lambda _: True)
    monkeypatch.setattr(formulation, "_segment_length", lambda _: length)
    monkeypatch.setattr(formulation, "_can_list_cycles", lambda _: length > 1)
    check_some_policies(seed, max_cycle=4, max_chain=5, maximal=seed > 1, max_loss=seed or None)


def test_highs_stands_in_where_cbc_cannot_start(no_shortcuts, monkeypatch, tmp_path):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(tmp_path / "absent"))
    assert "HiGHS in place of CBC" in check_some_policies(1)
    assert "solver_fallback" in {note.code for note in solve(random_pool(1, (7, 9))).notes}


def test_the_adapter_for_mosek_runs_end_to_end_with_clarabel(no_shortcuts, monkeypatch):
    monkeypatch.setattr(
        planner, "choose_masters", lambda _: licence.Masters("Clarabel", "Clarabel")
    )
    assert "Clarabel" in check_some_policies(1)


def test_mosek_without_a_licence(monkeypatch, tmp_path):
    monkeypatch.setenv("MOSEKLM_LICENSE_FILE", str(tmp_path / "absent.lic"))
    pool = sample_pool("seven-vertex")
    with pytest.raises(InputError, match=r"mosek\.com.*--master open"):
        solve(pool, master="mosek")
    assert any("MOSEK refused" in note.text for note in solve(pool).notes)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for CBC is a shell script")
def test_a_stop_inside_cbc_ends_its_process(monkeypatch, tmp_path):
    endless, pid = tmp_path / "cbc", tmp_path / "pid"
    endless.write_text(f"#!/bin/sh\necho $$ > {pid}.new; mv {pid}.new {pid}; exec sleep 600\n")
    endless.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(endless))
    graph, clock = graph_of(sample_pool("seven-vertex"), 3, 3), Clock(cancel=pid.exists)
    model = formulation.formulate(graph, clock)
    with pytest.raises(Stopped):
        exact.IntegerProgram(model, np.arange(len(model.heads)), clock).heaviest(graph.counting, 0)
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)


@pytest.mark.parametrize("seed", range(8))
def test_heuristics_keep_plans_real_and_never_lose_weight(seed):
    dice, pool = np.random.default_rng(seed), generate_pool(40, 4, seed=seed)
    caps = random.Random(seed).choice([(2, 0), (3, 3), (4, 6), (5, 1), (0, 2)])
    pool = random_pool(seed, (20, 30)) if seed % 2 else pool
    graph = graph_of(pool, *caps, scored=bool(seed % 2))
    search, plans = LocalSearch(graph), [graph.no_plan()]
    for step in range(60):
        weights = dice.normal(0.5, size=graph.blank.outcomes)
        if step % 3:
            new = search.step(plans[-1], weights)
        else:
            new = cross(graph, plans[-1], np.array(plans), weights, 0)
        assert graph.outcome(new) @ weights >= graph.outcome(plans[-1]) @ weights - 1e-9
        assert len(graph.plan(new).transplants) == (new >= 0).sum()
        assert list(plan_faults(graph.plan(new), pool, *caps)) == []
        plans.append(new)
    assert max((plan >= 0).sum() for plan in plans) > 0


def test_a_faulty_plan_never_leaves_the_solver(monkeypatch):
    pool = sample_pool("seven-vertex")
    open_cycle = Plan((Exchange("cycle", pool.compatibilities[:1]),))
    monkeypatch.setattr(Graph, "plan", lambda *_: open_cycle)
    with pytest.raises(SolverError, match="does not close"):
        solve(pool)


def test_caps_that_would_exhaust_memory_are_refused():
    pool = generate_pool(300, 10)
    with pytest.raises(InputError, match="Lower the cycle cap"):
        solve(pool, Policy("rawls", max_cycle=40))
    with pytest.raises(InputError, match="Lower the chain cap"):
        solve(generate_pool(500, 10), Policy("rawls", max_chain=500))
