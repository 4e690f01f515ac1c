"""Alternating paths, against a listing of every plan."""

import numpy as np
import pytest

from kepfair import Policy
from kepfair.solver.pricing.compiled.paths import Arcs, Weights, alternate
from tests.solver.parts import assert_real, model_of
from tests.truth import every_plan, random_pool


@pytest.mark.parametrize("caps", [(0, 4), (2, 5), (3, 2), (4, 6), (3, 0)])
def test_every_result_is_a_plan_and_nearly_always_the_heaviest(caps):
    reached = 0
    for seed in range(30):
        pool, random = random_pool(seed, (7, 9)), np.random.default_rng(seed)
        graph = model_of(pool, caps, scored=True).graph
        gains, by_score = random.uniform(-0.3, 1, graph.n), seed % 2
        patients, donors = np.nonzero(graph.arcs.T)
        starts = np.searchsorted(patients, np.arange(graph.n + 1))
        arcs = Arcs(starts, donors.copy(), np.ascontiguousarray(np.where(graph.arcs.T, 0, np.inf)))
        weights = Weights(
            gains, by_score * graph.scores, gains, np.full(graph.n, 0.2), 0.05, 2.0, 9.0
        )

        def weigh(transplants, graph=graph, gains=gains, by_score=by_score):
            scores = sum(t.score for t in transplants) / graph.score_unit
            return by_score * scores + sum(
                gains[graph.patients.index(t.patient)] for t in transplants
            )

        plan, weight, fewest = graph.no_plan(), 0, 0
        for batch in range(20):
            plan = alternate(
                arcs, weights, plan, random.choice(graph.n, 50), (*caps, fewest, 20), batch
            )
            assert_real(graph, plan, pool, caps)
            before, weight = weight, weigh(graph.plan(plan, {}).transplants)
            assert weight >= before - 1e-9 and (plan >= 0).sum() >= fewest
            fewest = int((plan >= 0).sum()) * (batch >= 17)
        best = max(map(weigh, every_plan(pool, Policy(max_cycle=caps[0], max_chain=caps[1]))))
        reached += weight == pytest.approx(best)
    assert reached >= 27
