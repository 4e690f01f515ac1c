"""The corral, the cuts and the compiled searches, each against a truth of its own."""

import subprocess
import sys
from dataclasses import replace
from functools import cache, partial

import cvxpy as cp
import numpy as np
import pytest

from kepfair import SolverError, generate_pool
from kepfair.pool.plan import plan_faults
from kepfair.solver import compiled, formulation
from kepfair.solver.clock import Clock, Stopped
from kepfair.solver.compiled import jit, tree
from kepfair.solver.compiled.core import Core
from kepfair.solver.context import Context
from kepfair.solver.corral import Corral
from kepfair.solver.exchanges import Exchanges
from kepfair.solver.graph import build_graph
from kepfair.solver.part import replan_part
from kepfair.solver.pricing_lp import PricingLP
from kepfair.solver.rules import PlanRules
from tests.truth import random_pool


def weighed(pool, caps, seed, scored=False):
    """A context, nearly equal weights, which make the relaxation loose, and its pricing LP."""
    graph, clock = build_graph(pool, [p.id for p in pool.patients], *caps, scored), Clock()
    formulate = cache(partial(formulation.formulate, graph, clock))
    context = Context(graph, formulate, PlanRules(), clock, set())
    weights = 1 + 0.3 * np.random.default_rng(seed).normal(size=graph.blank.outcomes)
    program = replace(graph.blank, cost=weights, low=-np.ones(len(weights)))
    return context, weights, PricingLP(context, program, np.arange(1), (), 0.0)


def heaviest_by_cbc(context, weights):
    program = context.integer_program(np.arange(len(context.formulation.heads)), ())
    return context.graph.weigh(program.heaviest(weights, -np.inf)[0], weights)


def assert_real(graph, givers, pool, caps):
    assert len(graph.plan(givers).transplants) == (givers >= 0).sum()
    assert list(plan_faults(graph.plan(givers), pool, *caps)) == []


@pytest.mark.parametrize("size", [1, 3, 12])
@pytest.mark.parametrize("seed", range(4))
def test_the_corral_agrees_with_a_conic_solver(seed, size):
    dice, keys = np.random.default_rng(seed), np.arange(-8, 30)
    columns = dice.integers(-1, 3, (len(keys), size)) - 0.2
    gains = np.where(keys >= 0, dice.normal(size=len(keys)), -dice.random(len(keys)))
    corral = Corral(keys[5:20], columns[5:20], gains[5:20], np.ones(15))
    while True:
        slopes = gains - columns @ corral.residual
        slopes[keys >= 0] -= slopes[8 + corral.keys.max()]
        if slopes.max() < 1e-10:
            break
        assert corral.offer(keys[slopes.argmax()], columns[slopes.argmax()], gains[slopes.argmax()])

    shares = cp.Variable(len(keys), nonneg=True)
    goal = cp.Maximize(gains @ shares - cp.sum_squares(shares @ columns) / 2)
    truth = cp.Problem(goal, [cp.sum(shares[8:]) == 1]).solve(solver="CLARABEL")
    assert corral.gain - corral.residual @ corral.residual / 2 == pytest.approx(truth, abs=1e-6)
    assert corral.shares[corral.keys >= 0].sum() == pytest.approx(1)
    assert corral.residual == pytest.approx(corral.shares @ columns[8 + corral.keys])


@pytest.mark.parametrize("length", [1, 2])
def test_the_tree_and_the_cuts_end_at_cbcs_optimum(monkeypatch, length):
    monkeypatch.setattr(formulation, "_segment_length", lambda _: length)
    monkeypatch.setattr(formulation, "_can_list_cycles", lambda _: length > 1)
    loose = tightened = 0
    for seed in range(8):
        pool, caps = generate_pool(80, 3, profile="sparse", seed=seed), (3, 4)
        context, weights, lp = weighed(pool, caps, seed)
        truth, bounds = heaviest_by_cbc(context, weights), []
        for patience in (0, 4):
            relaxed = lp.solve(patience)
            vertex = lp.vertex(relaxed, 0.0, 100_000)
            plans = list(tree.better_plans(vertex, truth - 0.5, np.inf, 10_000, context.clock))
            assert all(map(context.formulation.is_plan, plans))
            best = context.formulation.givers(plans[-1])
            assert_real(context.graph, best, pool, caps)
            # Each plan found raises the floor by a fiftieth of its gain.
            assert truth - 0.01 <= context.graph.weigh(best, weights) <= truth + 1e-6
            bounds.append(relaxed.bound)
        assert bounds[1] >= truth - 1e-6
        loose += bounds[0] > truth + 0.02
        tightened += bounds[1] < bounds[0] - 0.02
    assert min(loose, tightened) >= 2


def test_overlapping_columns_are_no_plan():
    model = weighed(generate_pool(30, 2, seed=1), (3, 3), 0)[0].formulation
    sharing = np.flatnonzero((model.heads == model.heads[-1, 0]).any(axis=1) & (model.position < 2))
    assert model.is_plan(sharing[:1])
    assert not model.is_plan(sharing[:2])


@pytest.mark.parametrize("seed", range(8))
def test_ejection_and_parts_keep_plans_real(seed):
    caps = [(2, 0), (3, 3), (4, 6), (0, 2)][seed % 4]
    pool = (
        random_pool(seed, (20, 30))
        if seed % 2
        else generate_pool(120, 6, profile="sparse", seed=seed)
    )
    context, weights, lp = weighed(pool, caps, seed, scored=bool(seed % 2))
    graph, dice, relaxed = context.graph, np.random.default_rng(seed), lp.solve()
    core, givers = Core(context.formulation, relaxed), graph.no_plan()
    for _ in range(30):
        noisy = weights + dice.normal(size=len(weights))
        better = core.improve(givers, noisy)
        assert graph.weigh(better, noisy) >= graph.weigh(givers, noisy) - 1e-9
        assert_real(graph, givers := better, pool, caps)
        exchanges = Exchanges.of_plan(graph, givers)
        assert (exchanges.givers == givers).all()
        assert exchanges.worth(noisy).sum() == pytest.approx(graph.weigh(givers, noisy))
    givers = core.improve(core.improve(givers, weights), weights)
    assert graph.weigh(givers, weights) > 0.7 * relaxed.bound
    replanned = replan_part(graph, givers, weights, np.arange(3), context.clock, dice)
    assert_real(graph, replanned, pool, caps)


@pytest.mark.parametrize("shares", [[np.nan, 0.5], [0.0, 0.0]])
def test_spoilt_shares_never_become_a_lottery(shares):
    context = weighed(generate_pool(30, 2, seed=1), (3, 3), 0)[0]
    plans = [context.graph.no_plan(), context.formulation.givers(np.arange(1))]
    with pytest.raises(SolverError, match="Rounding errors"):
        context.plans.mix([context.plans.add(plan) for plan in plans], shares)


def test_no_stop_waits_for_the_compiler(monkeypatch, tmp_path):
    gate = tmp_path / "gate"
    (tmp_path / "slow.py").write_text(
        f"import os, time\nwhile not os.path.exists({str(gate)!r}): time.sleep(0.01)\nDONE = True"
    )
    monkeypatch.setattr(compiled, "__path__", [*compiled.__path__, str(tmp_path)])
    has_begun = Clock(cancel=lambda: "kepfair.solver.compiled.slow" in sys.modules)
    try:
        for _ in range(2):
            with pytest.raises(Stopped):
                compiled.load("slow", has_begun)
    finally:
        gate.touch()
    assert compiled.load("slow", Clock()).DONE


def test_a_function_is_compiled_where_its_code_cannot_be_kept():
    homeless = eval("lambda x: x + 1")  # It has no file, and so no folder for a cache.
    assert jit.compiled("(i8,)")(homeless)(1) == 2


def test_only_large_sparse_solves_import_numba():
    script = (
        "import sys, kepfair\n"
        "for size, profile in (40, 'sparse'), (110, 'saidman'), (200, 'sparse'):\n"
        "    pool = kepfair.generate_pool(size, 8, profile=profile, seed=1)\n"
        "    print(kepfair.solve(pool, kepfair.Policy('rawls')).status, 'numba' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["optimal", "False", "optimal", "False", "optimal", "True"]
