"""Time kep_solver's replay of a history under the UK rule. This runs in its own environment."""

import json
import sys
import time

from kep_solver import model
from kep_solver.fileio import read_json
from kep_solver.programme import DynamicSimulation, Programme


def uk_rule(*_):
    objectives = [
        model.EffectiveTwoWay(),
        model.TransplantCount(),
        model.ThreeWay(),
        model.BackArcs(),
        model.UKScore(),
    ]
    return Programme(objectives, 3, 3, "benchmark", build_alt_embed=3, full_details=False)


path, rounds = sys.argv[1:]
simulation = DynamicSimulation(
    uk_rule, int(rounds), read_json(path), match_run_function=lambda *_: True, scheduler=lambda _: 0
)
start = time.perf_counter()
_, performed = simulation.run()
seconds = time.perf_counter() - start
# A chain's length counts its altruist.
transplants = sum(len(e) - e.chain for exchanges in performed.values() for e in exchanges)
print(json.dumps({"seconds": seconds, "transplants": transplants}))
