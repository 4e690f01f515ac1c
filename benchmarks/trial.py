"""One timed piece of kepfair's work, in a process of its own. It prints what it measured as JSON.

Times leave out imports and reading the pool, as kep_solver's do.
"""

import json
import math
import os
import random
import sys
import time
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec

import kepfair
from kepfair import Floor, Planner, Policy, Pool, Priority
from kepfair.fairness.policy import paper_policies, recommended
from kepfair.fairness.presets import PRESETS, preset
from kepfair.solver.pricing.pricer import TIERS

IN_HIGHS = "our simplex, with HiGHS instead"


def cold(pool, concept, method="fast", time_limit=None, option=None, confirm=False, **settings):
    """An NSWP solve from nothing, and when its first usable lottery came."""
    import_all(method)
    pool, policy = _policy(pool, concept, option, settings)
    firsts = []

    def note_first(progress):
        if progress.best is not None:
            firsts.append(time.perf_counter() - start)

    start = time.perf_counter()
    solution = kepfair.solve(
        pool, policy, method=method, time_limit=time_limit, progress=note_first, confirm=confirm
    )
    seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "first": min([*firsts, seconds]),
        "status": solution.status,
        "gap": solution.gap,
        "point": (solution.utility, solution.fairness),
        "reference": solution.reference,
        "confirmed": solution.confirmed,
        "most": len(solution.baseline.transplants),
    }


def attempt(pool, **arguments):
    """A cold solve in which a failure is a result too."""
    try:
        return cold(pool, **arguments)
    except Exception as error:
        return {"seconds": None, "first": math.inf, "status": repr(error), "gap": None}


def without(pool, tier, time_limit, concept, option=None, **settings):
    """A cold solve without one pricing tier, in processor time, which counts CBC's too."""
    import_all()
    pool, policy = _policy(pool, concept, option, settings)
    if tier == IN_HIGHS:
        import_module("benchmarks.stand_ins").branch_in_highs()
    planner, start = Planner(pool), sum(os.times()[:4])
    planner._method = replace(planner._method, tiers=tuple(t for t in TIERS if t.name != tier))
    solution = planner.solve(policy, time_limit=time_limit)
    return {"seconds": sum(os.times()[:4]) - start, "status": solution.status, "gap": solution.gap}


def least_squares(pool, concept):
    seconds = import_module("benchmarks.stand_ins").time_least_squares()
    kepfair.solve(pool, Policy(concept))
    return seconds


def each_cold(pool, concepts, time_limit):
    """A cold solve for each concept. Every one gets a new pool object, which has cached nothing."""
    parts = pool.patients, pool.donors, pool.compatibilities
    return {concept: cold(Pool(*parts), concept, time_limit=time_limit) for concept in concepts}


def reweighed(pool, concept):
    """The slower of two changes of weight after a cold solve, without and with the whole front."""
    import_all()
    planner = Planner(pool)
    first = _seconds(planner, Policy(concept))
    direct = max(_seconds(planner, Policy(concept, weights=w)) for w in ((2, 1), (1, 2)))
    tracing = _seconds(planner, Policy(concept), whole_front=True)
    traced = max(_seconds(planner, Policy(concept, weights=w)) for w in ((3, 1), (1, 3)))
    return {"cold": first, "direct": direct, "tracing": tracing, "traced": traced}


def thirteen(pool):
    import_all()
    start = time.perf_counter()
    results = [result for _, result in Planner(pool).solve_all(paper_policies(Policy()))]
    optimal = sum(getattr(result, "status", None) == "optimal" for result in results)
    return {"seconds": time.perf_counter() - start, "optimal": optimal}


def named_pool(source):
    if os.path.exists(source):
        return kepfair.read_pool(source)
    profile, pairs = source.split(":")
    return kepfair.generate_pool(int(pairs), int(pairs) // 20, profile=profile, seed=1)


def _policy(pool, concept, option, settings):
    if option in PRESETS:
        return pool, preset(option, concept=concept, **settings)
    policy = Policy(concept, **settings)
    if option == "recommended":
        return pool, recommended(policy)
    return with_option(pool, policy, option) if option else (pool, policy)


def with_option(pool, policy, option):
    """The policy with one option. Scores and centres that the pool lacks are seeded ones."""
    dice = random.Random(0)
    pool = Pool(
        [
            replace(
                p, attributes={"centre": dice.choice("NS"), "waiting": str(dice.randint(1, 60))}
            )
            for p in pool.patients
        ],
        pool.donors,
        [replace(t, score=t.score or dice.randint(1, 90)) for t in pool.compatibilities],
    )
    baseline = kepfair.solve(pool, Policy("utilitarian"))
    plan = baseline.baseline
    north = sum(pool.patient_by_id[p].attributes["centre"] == "N" for p in plan.patients)
    left_out = next(name for name in baseline.matchable if name not in plan.patients)
    return pool, {
        "max-loss 0": replace(policy, max_loss=0),
        "max-loss 2": replace(policy, max_loss=2),
        "maximal": replace(policy, maximal=True),
        "even-ties": replace(policy, even_ties=True),
        "score": replace(policy, utility="score"),
        "failures": replace(policy, failure=0.2),
        "claims": replace(policy, claims="waiting"),
        "priority column": replace(policy, priority=Priority(column="waiting")),
        "rules": replace(
            policy,
            must_match=[left_out],
            ruled_out=[(t.donor, t.patient) for t in plan.transplants[:3]],
            floors=[Floor("centre", "N", north)],
        ),
    }[option]


def import_all(method="fast"):
    """Import what a solve otherwise imports once it needs it."""
    fast = (
        "solver.backends.cbc",
        *(f"solver.pricing.compiled.{m}" for m in ("core", "overlay", "tree", "paths", "patching")),
    )
    for module in ("schemes.pareto.conic", "solver.backends.cbc") if method == "paper" else fast:
        if find_spec(f"kepfair.{module}"):  # An earlier release may lack one.
            import_module(f"kepfair.{module}")


def _seconds(planner, policy, **options):
    start = time.perf_counter()
    if planner.solve(policy, **options).status != "optimal":
        sys.exit(f"{policy} was not proven optimal")
    return time.perf_counter() - start


if __name__ == "__main__":
    work, path, arguments = sys.argv[1:]
    works = cold, attempt, without, least_squares, each_cold, reweighed, thirteen
    trial = {function.__name__: function for function in works}[work]
    print(json.dumps(trial(named_pool(path), **json.loads(arguments))))
