"""Time one plan in kep_solver: POOL CHAIN_CAP [CYCLE_CAP], or POOL uk for the UK rule."""

import json
import sys
import time

from kep_solver import model
from kep_solver.fileio import read_json
from kep_solver.programme import Programme

instance = read_json(sys.argv[1])
# Its chain cap counts the altruist, and ours does not.
is_uk = sys.argv[2] == "uk"
objectives, max_chain, kind = [model.TransplantCount()], is_uk or int(sys.argv[2]) + 1, model.PICEF
if is_uk:
    objectives = [
        model.EffectiveTwoWay(),
        *objectives,
        model.ThreeWay(),
        model.BackArcs(),
        model.UKScore(),
    ]
    max_chain, kind = 3, model.CycleAndChainModel
# Of its ways to list the embedded exchanges that the UK rule needs, 3 is the fastest.
programme = Programme(
    objectives,
    int(sys.argv[3]) if sys.argv[3:] else 3,
    max_chain,
    "benchmark",
    build_alt_embed=3 * is_uk,
    full_details=False,
    model=kind,
)
start = time.perf_counter()
solution, _ = programme.solve_single(instance)
seconds = time.perf_counter() - start
# It also counts each altruist's gift to the waiting list.
altruists = sum(donor.NDD for donor in instance.allDonors())
print(json.dumps({"seconds": seconds, "transplants": round(solution.values[is_uk]) - altruists}))
